package api

import (
	"slices"

	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/policies/nets"
)

// Firing is the body of PUT ?fire on a repository.
type Firing struct {
	Workflow   string `json:"workflow"`
	Transition string `json:"transition"`
	// Instance may be empty to start one, or if only one can be meant.
	Instance string `json:"instance,omitempty"`
	Reason   string `json:"reason,omitempty"`
	School   string `json:"school,omitempty"`
}

// OwnSchool is the reason of the 400 for a Firing that names a school in Instance.OwnSchools.
const OwnSchool = "The student attends that school now. Name another school."

// The reasons of 409s for a Firing that the pages put in their reader's words.
const (
	// NotNow tells nothing of the instance, which the user may not be allowed to watch.
	NotNow         = "That cannot be done now. It has been done already, or someone else is at work on it."
	TooManyRunning = "This student has as many instances of the workflow as there can be. End one, or take one back."
)

// Fired answers a Firing.
type Fired struct {
	// Instance is empty for a shared one that the user may not watch: an id tells when it began.
	Instance string `json:"instance"`
	Ended    bool   `json:"ended"`
	Kept     bool   `json:"kept,omitempty"`
}

// Workflows answers GET ?workflows on a repository, with what the user may see and do.
type Workflows struct {
	Student string `json:"student"`
	// Instances are the running ones and then the ended ones, each newest first.
	Instances []Instance `json:"instances"`
	// Startable are instances in which nothing has fired. They have no id.
	Startable []Instance `json:"startable"`
	// Schools are those that the instances name, and those that a startable one can name.
	Schools []graph.School `json:"schools"`
}

// Instance is one as a user sees it.
type Instance struct {
	Workflow string `json:"workflow"`
	ID       string `json:"id,omitempty"`
	School   string `json:"school,omitempty"`
	Ended    bool   `json:"ended"`
	// Kept says that it has reached a final marking, which counts until it is taken back.
	Kept bool `json:"kept,omitempty"`
	// Shared says that it is the student's only one, in which all users fire.
	Shared bool `json:"shared,omitempty"`

	Net     *nets.Net    `json:"net"`
	Marking nets.Marking `json:"marking"`
	// Steps are the first and the latest of the Fired firings. Due are the timed ones to come.
	Steps []workflow.Step `json:"steps,omitempty"`
	Fired int             `json:"fired"`
	Due   []workflow.Step `json:"due,omitempty"`
	// MayFire are the enabled transitions that the policy permits while no lock is held.
	MayFire []string `json:"mayFire,omitempty"`
	// OwnSchools are the ids that a startable one cannot name, since it asks for another school.
	OwnSchools []string `json:"ownSchools,omitempty"`
}

// InstanceOf leaves MayFire empty.
func InstanceOf(in *workflow.Instance) Instance {
	seen := Instance{Workflow: in.Net.Name, ID: in.ID, School: in.School, Ended: in.Ended(), Net: in.Net, Marking: in.Marking, Steps: in.Steps, Fired: in.Fired}
	seen.Kept, seen.Shared = in.Kept(), in.Net.Shared
	for _, event := range in.Net.Events {
		if due, timed := in.Deadlines[event.Name]; timed {
			seen.Due = append(seen.Due, workflow.Step{Transition: event.Name, Time: due})
		}
	}
	slices.SortStableFunc(seen.Due, func(a, b workflow.Step) int { return a.Time.Compare(b.Time) })
	return seen
}

// IncomingStudent says that an instance names a school, so that the gateway puts the student into
// the trees of that school's teachers; or that the instance has Ended. It grants nothing.
type IncomingStudent struct {
	School   string `json:"school"`
	Student  string `json:"student"`
	Instance string `json:"instance"`
	Ended    bool   `json:"ended,omitempty"`
}
