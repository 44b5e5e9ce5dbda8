package enforce

import (
	"slices"

	"kaban/enforce/graph"
	"kaban/policies/xacml"
)

const teachingArea = "urn:kaban:attribute:subjectTeachingArea"

// addEarlierName lets a policy that knows nothing of other names see one as the teacher's subject.
// Such a policy would also open the name's folder for writing, or in full for a year that they taught.
// So it is told only of a reading, and only of a year that was over before the two met.
func (j *Judge) addEarlierName(r *xacml.Request, path *graph.Path, action Action, resource Resource) {
	if path = relationOf(path); path == nil || action != Read || !slices.Contains(path.OtherNames, resource.Area) {
		return
	}
	cal := j.facts.Calendar
	if shared, _ := path.Shared(); cal.Year(resource.Year).To < min(shared.From, cal.DateOf(j.facts.Now)) {
		r.Add(xacml.CategorySubject, teachingArea, xacml.String(resource.Area))
	}
}
