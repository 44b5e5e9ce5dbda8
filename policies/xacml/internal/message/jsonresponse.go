package message

import (
	"bytes"
	"encoding/json"
)

type jsonResult struct {
	Decision string
	Status   struct {
		StatusCode    struct{ Value string }
		StatusMessage string        `json:",omitempty"`
		StatusDetail  []jsonMissing `json:",omitempty"`
	}
	Obligations          []jsonDirective `json:",omitempty"`
	AssociatedAdvice     []jsonDirective `json:",omitempty"`
	Category             []jsonGroup     `json:",omitempty"`
	PolicyIdentifierList *jsonPolicies   `json:",omitempty"`
}

type jsonMissing struct {
	Category string
	ID       string `json:"AttributeId"`
	DataType string
	Issuer   string `json:",omitempty"`
}

type jsonDirective struct {
	ID                  string           `json:"Id"`
	AttributeAssignment []jsonAssignment `json:",omitempty"`
}

type jsonAssignment struct {
	ID       string `json:"AttributeId"`
	Value    jsonValue
	DataType string
	Category string `json:",omitempty"`
	Issuer   string `json:",omitempty"`
}

type jsonPolicies struct {
	Policies []jsonPolicy `json:"PolicyIdReference,omitempty"`
	Sets     []jsonPolicy `json:"PolicySetIdReference,omitempty"`
}

type jsonPolicy struct {
	ID      string `json:"Id"`
	Version string
}

func writeJSON(results []Result) ([]byte, error) {
	var document struct{ Response []jsonResult }
	for _, result := range results {
		r := jsonResult{
			Decision: result.Decision, PolicyIdentifierList: toJSONPolicies(result.Policies),
			Obligations: toJSONDirectives(result.Obligations), AssociatedAdvice: toJSONDirectives(result.Advice),
		}
		r.Status.StatusCode.Value, r.Status.StatusMessage = result.StatusCode, result.StatusMessage
		if result.Missing != nil {
			r.Status.StatusDetail = []jsonMissing{jsonMissing(*result.Missing)}
		}
		for _, group := range result.Returned {
			g, err := toJSONGroup(group)
			if err != nil {
				return nil, err
			}
			r.Category = append(r.Category, g)
		}
		document.Response = append(document.Response, r)
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(document)
	return text.Bytes(), err
}

func toJSONDirectives(directives []Directive) (converted []jsonDirective) {
	for _, directive := range directives {
		d := jsonDirective{ID: directive.ID}
		for _, a := range directive.Assignments {
			d.AttributeAssignment = append(d.AttributeAssignment, jsonAssignment{a.ID, jsonValue{a.Value}, a.Value.DataType(), a.Category, a.Issuer})
		}
		converted = append(converted, d)
	}
	return converted
}

// toJSONGroup relies on an attribute of a JSON request having one type.
func toJSONGroup(group *Group) (jsonGroup, error) {
	g := jsonGroup{CategoryID: group.Category, ID: group.ID}
	for _, a := range group.Attributes {
		values := make([]jsonValue, len(a.Values))
		for i, v := range a.Values {
			values[i] = jsonValue{v}
		}
		raw, err := json.Marshal(values)
		if err != nil {
			return g, err
		}
		if len(values) == 1 {
			raw = raw[1 : len(raw)-1]
		}
		g.Attribute = append(g.Attribute, jsonAttribute{a.ID, raw, values[0].DataType(), a.Issuer, true})
	}
	return g, nil
}

func toJSONPolicies(policies []Policy) *jsonPolicies {
	if policies == nil {
		return nil
	}
	converted := &jsonPolicies{}
	for _, p := range policies {
		if p.Set {
			converted.Sets = append(converted.Sets, jsonPolicy{p.ID, p.Version})
		} else {
			converted.Policies = append(converted.Policies, jsonPolicy{p.ID, p.Version})
		}
	}
	return converted
}
