package enforce

import (
	"fmt"
	"strconv"

	"kaban/enforce/graph"
	"kaban/policies/parts"
	"kaban/policies/xacml"
)

// Parts returns the policy's rules on elements and fields. It may be nil.
func (j *Judge) Parts() *parts.Rules { return j.facts.Parts }

// Permit is one request that permits an action on a file.
type Permit struct {
	Decision
	request *graph.Path // one of the judge's requests
}

// Permits returns every request that permits. Rules on parts narrow each
// one by itself, so a relation that does not open a file opens none of its parts.
func (j *Judge) Permits(action Action, resource Resource) (permits []Permit) {
	for path := range j.requests {
		if decision, _ := j.evaluate(path, action, resource); decision.Permit {
			permits = append(permits, Permit{decision, path})
		}
	}
	return permits
}

// Variables returns what rules on parts know of the request that gave a permit.
func (j *Judge) Variables(permit Permit) parts.Variables {
	cal := j.facts.Calendar
	variables := parts.Variables{
		SubjectID: j.facts.User, SubjectType: "none", ResourceOwner: j.facts.Student,
		CurrentYear: strconv.Itoa(cal.YearOf(cal.DateOf(j.facts.Now))),
	}
	// A post at a workflow's school is no relation to the student.
	if paired := j.paired[permit.request]; permit.Path != nil && (paired == nil || !paired.isPost) {
		variables.SubjectType, variables.SubjectTeachingArea = string(permit.Path.Kind), permit.Path.Subject
	} else if j.facts.User == j.facts.Student {
		variables.SubjectType = "owner"
	}
	return variables
}

// Roles returns what a schema's lists can call the user in the request that gave a permit: its
// subjectType, and each role that counts there, as group=name.
func (j *Judge) Roles(permit Permit) []string {
	roles := []string{j.Variables(permit).SubjectType}
	for role := range j.rolesIn(permit.request) {
		roles = append(roles, role.Group+"="+role.Name)
	}
	return roles
}

// DecideElement narrows a permit on a file to the parts that exactly these expressions
// select. The request has no actionId, so the rules about files do not answer it.
func (j *Judge) DecideElement(permit Permit, action Action, resource Resource, expressions []string) Decision {
	decision, _ := j.underEveryReading(permit.request, resource, func(resource Resource) (Decision, bool) {
		return j.underEveryRole(permit.request, func() Decision { return j.decideElement(permit, action, resource, expressions) }), true
	})
	return decision
}

func (j *Judge) decideElement(permit Permit, action Action, resource Resource, expressions []string) Decision {
	r := j.emptyRequest()
	r.Add(xacml.CategoryAction, "urn:kaban:attribute:elementAction", xacml.String(string(action)))
	for _, expression := range expressions {
		r.Add(xacml.CategoryResource, parts.ElementID, xacml.String(expression))
	}
	j.addSubject(r, permit.request)
	j.addEarlierName(r, permit.request, action, resource)
	j.addResource(r, resource)
	j.addEnvironment(r)
	result := j.facts.Policy.Decide(r)
	if result.Decision == xacml.Indeterminate {
		return Decision{Err: fmt.Errorf("the policy could not decide on an element: %s", result.Status.Message)}
	}
	rule, masked, err := maskOf(result.Obligations)
	switch {
	case result.Decision != xacml.Permit || err != nil:
		return Decision{Rule: result.Rule, Err: err}
	case masked && permit.Masked:
		permit.Mask = permit.Mask.And(rule)
	case masked:
		permit.Masked, permit.Mask = true, rule
	}
	return permit.Decision
}
