package enforce

import (
	"sync"
	"time"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/policies/xacml"
)

const (
	subjectID     = "urn:oasis:names:tc:xacml:1.0:subject:subject-id"
	resourceID    = "urn:oasis:names:tc:xacml:1.0:resource:resource-id"
	resourceOwner = "urn:kaban:attribute:resourceOwner"

	currentTime     = "urn:oasis:names:tc:xacml:1.0:environment:current-time"
	currentDateTime = "urn:oasis:names:tc:xacml:1.0:environment:current-dateTime"
)

// KnowsNames reports whether a policy looks at the id of the user or of the student. If
// not, it treats alike all who have the same roles and paths.
func KnowsNames(policy *xacml.Engine) bool {
	return policy.Reads(xacml.CategorySubject, subjectID) || policy.Reads(xacml.CategoryResource, resourceOwner)
}

func knowsTime(policy *xacml.Engine) bool {
	return policy.Reads(xacml.CategoryEnvironment, currentTime) || policy.Reads(xacml.CategoryEnvironment, currentDateTime)
}

// requests lends their memory to the judges, of which there is one for each HTTP request.
var requests = sync.Pool{New: func() any { return new(xacml.Request) }}

func (j *Judge) emptyRequest() *xacml.Request {
	if j.request == nil {
		j.request = new(xacml.Request)
	}
	j.request.Reset()
	return j.request
}

// ask builds the XACML request for one of j.requests. policies/attributes.alfa
// gives these identifiers their names. What it adds must follow from a question.
func (j *Judge) ask(path *graph.Path, action Action, resource Resource) *xacml.Request {
	r := j.emptyRequest()
	r.Add(xacml.CategoryAction, "urn:oasis:names:tc:xacml:1.0:action:action-id", xacml.String(string(action)))
	j.addSubject(r, path)
	j.addEarlierName(r, path, action, resource)
	j.addResource(r, resource)
	j.addEnvironment(r)
	return r
}

func (j *Judge) addSubject(r *xacml.Request, path *graph.Path) {
	const category = xacml.CategorySubject
	for role := range j.rolesIn(path) {
		r.Add(category, "urn:kaban:role:"+role.Group, xacml.String(role.Name))
	}
	if paired := j.paired[path]; paired != nil {
		j.addWorkflow(r, paired)
		if path = relationOf(path); paired.isPost {
			path = nil // it does not lead to the student, so rules about paths must not see it
		}
	}
	r.Add(category, subjectID, xacml.String(j.facts.User))
	subjectType := "none"
	if path != nil {
		subjectType = string(path.Kind)
	} else if j.facts.User == j.facts.Student {
		subjectType = "owner"
	}
	r.Add(category, "urn:kaban:attribute:subjectType", xacml.String(subjectType))
	if path == nil {
		return
	}
	if path.Subject != "" {
		r.Add(category, teachingArea, xacml.String(path.Subject))
	}
	for _, name := range path.OtherNames {
		r.Add(category, "urn:kaban:attribute:subjectOtherNames", xacml.String(name))
	}
	shared, _ := path.Shared()
	addPeriod(r, category, "urn:kaban:attribute:sharedFrom", "urn:kaban:attribute:sharedTo", shared)
	addPeriod(r, category, "urn:kaban:attribute:subjectInteractFrom", "urn:kaban:attribute:subjectInteractTo", path.TeacherPeriod)
	addPeriod(r, xacml.CategoryResource, "urn:kaban:attribute:resourceOwnerInteractFrom", "urn:kaban:attribute:resourceOwnerInteractTo", path.StudentPeriod)
}

func (j *Judge) addResource(r *xacml.Request, resource Resource) {
	const category = xacml.CategoryResource
	r.Add(category, resourceID, xacml.String(j.respelt(resource.Path)))
	r.Add(category, resourceOwner, xacml.String(j.facts.Student))
	r.Add(category, "urn:kaban:attribute:resourceType", xacml.String(resource.Type))
	r.Add(category, "urn:kaban:attribute:resourceDate", dateValue(j.facts.Calendar.DateOf(resource.Modified)))
	if offer := resource.Offer; offer.Made {
		how := "whole"
		if offer.Masked {
			how = "masked"
		}
		r.Add(category, "urn:kaban:attribute:resourceShare", xacml.String(how))
		r.Add(category, "urn:kaban:attribute:resourceShareUntil", dateValue(offer.Until))
	}
	if resource.Area != "" {
		r.Add(category, "urn:kaban:attribute:resourceArea", xacml.String(resource.Area))
		r.Add(category, "urn:kaban:attribute:resourceYear", xacml.Integer(int64(resource.Year)))
		addPeriod(r, category, "urn:kaban:attribute:resourceYearFirst", "urn:kaban:attribute:resourceYearLast", j.facts.Calendar.Year(resource.Year))
	}
}

func (j *Judge) addEnvironment(r *xacml.Request) {
	const category = xacml.CategoryEnvironment
	if j.clock.now.IsZero() || !j.clock.now.Equal(j.facts.Now) {
		now := j.Now()
		today := j.facts.Calendar.DateOf(now)
		year := j.facts.Calendar.YearOf(today)
		period := j.facts.Calendar.Year(year)
		j.clock = clock{j.facts.Now, [...]xacml.Value{
			dateValue(today), xacml.Time(now), xacml.DateTime(now), xacml.Integer(int64(year)), dateValue(period.From), dateValue(period.To),
		}}
	}
	for i, id := range clockIDs {
		r.Add(category, id, j.clock.values[i])
	}
}

var clockIDs = [...]string{
	"urn:oasis:names:tc:xacml:1.0:environment:current-date", currentTime, currentDateTime,
	"urn:kaban:attribute:currentYear", "urn:kaban:attribute:currentYearFirst", "urn:kaban:attribute:currentYearLast",
}

// clock is the attributes of one instant, which all of a judge's requests share.
type clock struct {
	now    time.Time
	values [len(clockIDs)]xacml.Value
}

func addPeriod(r *xacml.Request, category, fromID, toID string, period calendar.Period) {
	r.Add(category, fromID, dateValue(period.From))
	r.Add(category, toID, dateValue(period.To))
}

func dateValue(d calendar.Date) xacml.Value { return xacml.Date(d.Split()) }
