package xacml

import (
	"errors"
	"fmt"
	"slices"

	"kaban/policies/internal/textfile"
	"kaban/policies/internal/xmltree"
	"kaban/policies/internal/xpaths"
	"kaban/policies/xacml/internal/message"
)

// Respond answers a request in XML or in the JSON profile, in the same format,
// with one result for each decision that it asks for. A malformed request gets an
// Indeterminate response; only an empty or oversized one gets an error.
func (e *Engine) Respond(request []byte) ([]byte, error) {
	format, err := message.FormatOf(request)
	if err != nil {
		return nil, err
	}
	parsed, err := format.Read(request)
	if err == nil && len(parsed.Groups) == 0 {
		err = errors.New("the request has no category; give it at least one, such as the subject, with its attributes")
	}
	if err != nil {
		return format.Write([]message.Result{indeterminate(Status{StatusSyntaxError, err.Error()})})
	}
	results, err := e.answerAll(parsed)
	if err != nil {
		results = []message.Result{indeterminate(statusOf(err))}
	}
	return format.Write(results)
}

func indeterminate(status Status) message.Result {
	return message.Result{Decision: Indeterminate.String(), StatusCode: status.Code, StatusMessage: status.Message}
}

func (e *Engine) answerAll(request *message.Request) ([]message.Result, error) {
	budget := &xpaths.Budget{}
	individuals, err := e.individualRequests(request, budget)
	if err != nil {
		return nil, err
	}
	if repeatedSize(individuals) > 4*textfile.MaxSize {
		return nil, fmt.Errorf("the individual requests come to more than the limit of %d MiB", 4*textfile.MaxSize>>20)
	}
	results := make([]message.Result, len(individuals))
	for i, groups := range individuals {
		results[i] = e.answer(groups, request.ListPolicies, budget)
	}
	if !request.CombinedDecision {
		return results, nil
	}
	combined, err := combineResults(results)
	return []message.Result{combined}, err
}

// repeatedSize estimates the bytes that the requests would take if each were written out.
func repeatedSize(individuals []individual) (total int) {
	const markup = 100
	sizes := map[*message.Group]int{}
	for _, group := range slices.Concat(individuals...) {
		if sizes[group] == 0 {
			sizes[group] = markup + len(group.Category)
			for _, a := range group.Attributes {
				sizes[group] += len(a.ID) + len(a.Issuer)
				for _, v := range a.Values {
					sizes[group] += markup + len(v.Lexical())
				}
			}
		}
		total += sizes[group]
	}
	return total
}

func (e *Engine) answer(groups individual, listPolicies bool, budget *xpaths.Budget) message.Result {
	ev := e.begin(requestOf(groups))
	defer e.end(ev)
	ev.listPolicies, ev.Contents, ev.Budget = listPolicies, map[string]*xmltree.Node{}, budget
	for _, group := range groups {
		ev.Contents[group.Category] = group.Content
	}
	o := ev.decide(e.root)
	if err := budget.Err(); err != nil {
		// Or a large request could silence a Deny under permit-unless-deny.
		o = failure(mightEither, err)
	}
	var result Result
	ev.report(o, &result)
	answer := message.Result{
		Decision: result.Decision.String(), StatusCode: result.Status.Code, StatusMessage: result.Status.Message,
		Obligations: messageDirectives(result.Obligations), Advice: messageDirectives(result.Advice), Returned: returned(groups),
	}
	if cause, ok := errors.AsType[*statusError](o.err); ok && cause.missing != nil {
		key := cause.missing
		answer.Missing = &message.Missing{Category: key.category, ID: key.id, DataType: key.kind.URI(), Issuer: key.issuer}
	}
	if listPolicies {
		answer.Policies = []message.Policy{}
		listed := map[*policy]bool{}
		for _, p := range ev.applied {
			if !listed[p] {
				listed[p] = true
				answer.Policies = append(answer.Policies, message.Policy{Set: p.set, ID: p.id, Version: string(p.version)})
			}
		}
	}
	return answer
}

func requestOf(groups individual) *Request {
	request := &Request{}
	for _, group := range groups {
		for _, a := range group.Attributes {
			for i := range a.Values {
				request.add(group.Category, a.ID, a.Issuer, &a.Values[i], i > 0)
			}
		}
	}
	return request
}

// returned keeps the attributes that the request wants back.
func returned(groups individual) (kept []*message.Group) {
	for _, group := range groups {
		attributes := slices.DeleteFunc(slices.Clone(group.Attributes), func(a message.Attribute) bool {
			return !a.Returned || len(a.Values) == 0
		})
		if len(attributes) > 0 {
			kept = append(kept, &message.Group{Category: group.Category, ID: group.ID, Attributes: attributes})
		}
	}
	return kept
}

func messageDirectives(directives []Directive) (converted []message.Directive) {
	for _, directive := range directives {
		d := message.Directive{ID: directive.ID}
		for _, a := range directive.Assignments {
			d.Assignments = append(d.Assignments, message.Assignment{ID: a.AttributeID, Category: a.Category, Issuer: a.Issuer, Value: a.Value.v})
		}
		converted = append(converted, d)
	}
	return converted
}

// combineResults gives the one decision that CombinedDecision asks for.
func combineResults(results []message.Result) (message.Result, error) {
	first := results[0]
	for _, result := range results {
		switch {
		case len(result.Obligations)+len(result.Advice) > 0:
			return first, errors.New("decisions with obligations or advice cannot be combined")
		case result.Decision != first.Decision:
			return first, errors.New("the decisions differ, so they cannot be combined")
		case result.StatusCode != StatusOK:
			return first, errors.New(result.StatusMessage)
		}
	}
	return message.Result{Decision: first.Decision, StatusCode: StatusOK}, nil
}
