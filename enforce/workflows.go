package enforce

import (
	"slices"
	"time"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/policies/xacml"
)

// The actions on an instance of a workflow.
const (
	Fire Action = "fire"
	// Watch is seeing an instance's marking and steps.
	Watch Action = "watch"
)

const workflowName = "urn:kaban:attribute:workflow"

// KnowsWorkflows reports whether a policy has rules about workflows.
func KnowsWorkflows(policy *xacml.Engine) bool {
	return policy.Reads(xacml.CategoryResource, workflowName)
}

// pairing is the request that joins one instance to one path, to one of the user's posts at
// the instance's school, or to neither. Thus no two instances or posts meet in a bag.
type pairing struct {
	// key stands for the request wherever a path does. It has no Kind if there is no path or post.
	key      graph.Path
	isPost   bool
	instance *workflow.Instance
}

func (j *Judge) pair(instances ...*workflow.Instance) {
	j.pairings = nil
	for _, instance := range instances {
		for _, path := range j.facts.Paths {
			j.pairings = append(j.pairings, pairing{path, false, instance})
		}
		for _, post := range j.facts.Posts {
			if post.School.ID == instance.School {
				j.pairings = append(j.pairings, pairing{graph.Path{
					Teacher: graph.Teacher{ID: j.facts.User}, Student: graph.Student{ID: j.facts.Student}, Kind: post.Kind, School: post.School,
					TeacherPeriod: post.Period, StudentPeriod: calendar.Period{From: post.From, To: calendar.Forever},
				}, true, instance})
			}
		}
		j.pairings = append(j.pairings, pairing{instance: instance})
	}
	if j.paired = nil; j.pairings != nil {
		j.paired = make(map[*graph.Path]*pairing, len(j.pairings))
		for i := range j.pairings {
			j.paired[&j.pairings[i].key] = &j.pairings[i]
		}
	}
}

// relationOf returns the path or post of a request, or nil if it has neither.
func relationOf(key *graph.Path) *graph.Path {
	if key == nil || key.Kind == "" {
		return nil
	}
	return key
}

// Firing is what a policy is told of an attempt to fire.
type Firing struct {
	Transition string
	// Locked says that a WebDAV lock is held somewhere in the repository.
	Locked bool
}

// MayFire decides on a firing, whether or not the marking enables it.
func (j *Judge) MayFire(instance *workflow.Instance, firing Firing) Decision {
	return j.decideAbout(instance, Fire, firing)
}

// MayWatch decides on seeing an instance. One that has not started stands for the workflow as such.
func (j *Judge) MayWatch(instance *workflow.Instance) Decision {
	return j.decideAbout(instance, Watch, Firing{})
}

func (j *Judge) decideAbout(instance *workflow.Instance, action Action, firing Firing) (refusal Decision) {
	about := &Judge{facts: j.facts, firing: firing}
	about.pair(instance)
	for i := range about.pairings {
		switch next, _ := about.evaluate(&about.pairings[i].key, action, Resource{Modified: j.facts.Now}); {
		case next.Permit && !next.Masked: // an instance cannot be masked
			return next
		case !next.Permit && refusal.Err == nil && (next.Err != nil || next.Rule != ""):
			refusal = next
		}
	}
	return refusal
}

// ExplainAbout goes through every request that MayFire or MayWatch could make.
func (j *Judge) ExplainAbout(instance *workflow.Instance, action Action, firing Firing) []Explanation {
	about := &Judge{facts: j.facts, firing: firing}
	about.pair(instance)
	return slices.DeleteFunc(about.Explain(action, Resource{Modified: j.facts.Now}), func(e Explanation) bool { return e.Instance == nil })
}

// ageOf counts days as a net's `after` does, so that a rule and a timer end at the same instant.
func (j *Judge) ageOf(instance *workflow.Instance) (began calendar.Date, days int64, started bool) {
	if len(instance.Steps) == 0 {
		return 0, 0, false
	}
	first := instance.Steps[0].Time
	return j.facts.Calendar.DateOf(first), int64(max(0, j.facts.Now.Sub(first)/(24*time.Hour))), true
}

func (j *Judge) addWorkflow(r *xacml.Request, paired *pairing) {
	const category = xacml.CategoryResource
	instance := paired.instance
	r.Add(category, workflowName, xacml.String(instance.Net.Name))
	for place := range instance.Marking.Marked {
		r.Add(category, "urn:kaban:attribute:workflowMarking", xacml.String(place))
	}
	for _, pattern := range instance.Net.Matched(instance.Progress) {
		r.Add(category, "urn:kaban:attribute:workflowMatches", xacml.String(pattern))
	}
	if instance.Starter != "" {
		r.Add(category, "urn:kaban:attribute:workflowStarter", xacml.String(instance.Starter))
	}
	if began, days, started := j.ageOf(instance); started {
		r.Add(category, "urn:kaban:attribute:workflowStartDate", dateValue(began))
		r.Add(category, "urn:kaban:attribute:workflowStartYear", xacml.Integer(int64(j.facts.Calendar.YearOf(began))))
		r.Add(category, "urn:kaban:attribute:workflowDays", xacml.Integer(days))
	}
	if instance.School != "" {
		r.Add(category, "urn:kaban:attribute:workflowSchool", xacml.String(instance.School))
	}
	r.Add(xacml.CategorySubject, "urn:kaban:attribute:subjectIsStarter", xacml.Boolean(instance.Starter == j.facts.User))
	if paired.isPost {
		r.Add(xacml.CategorySubject, "urn:kaban:attribute:schoolRelation", xacml.String(string(paired.key.Kind)))
		addPeriod(r, xacml.CategorySubject, "urn:kaban:attribute:schoolRelationFrom", "urn:kaban:attribute:schoolRelationTo", paired.key.TeacherPeriod)
	}
	if j.firing.Transition != "" {
		r.Add(xacml.CategoryAction, "urn:kaban:attribute:workflowTransition", xacml.String(j.firing.Transition))
		r.Add(category, "urn:kaban:attribute:repositoryLocked", xacml.Boolean(j.firing.Locked))
	}
}
