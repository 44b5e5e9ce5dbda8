// Package audit describes what nodes and the gateway record: who did what, when, from where and on what
// ground. An entry never holds content or a secret. It stores nothing: package chain does.
package audit

import (
	"time"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
)

// Outcomes of an Entry. A permitted change is recorded before it is made, so a second
// entry follows if it then fails.
const (
	Permitted = "permitted"
	Refused   = "refused"
	Failed    = "failed"
)

// Entry is one line of a log.
type Entry struct {
	Time time.Time `json:"time"`
	// User is a teacher's or student's id, "administrator:" and a login name, or for a timed
	// firing "workflow:" and its name.
	User string `json:"user"`
	From string `json:"from,omitempty"`
	// Student is empty in the gateway's log, which has administration and failed sign-ins.
	Student string `json:"student,omitempty"`

	// Action is read, list, write, delete, withdraw, share, audit, watch or fire, or an administrative act.
	Action string `json:"action"`
	Method string `json:"method,omitempty"`
	Path   string `json:"path,omitempty"`
	// Detail is an earlier version's id, a destination, or what an act was about.
	Detail string `json:"detail,omitempty"`
	// Content is an id of what was read or withdrawn, which stays when the file is renamed.
	Content string `json:"content,omitempty"`

	Outcome string `json:"outcome"`
	Status  int    `json:"status,omitempty"`
	Reason  string `json:"reason,omitempty"`

	Relation      *Relation `json:"relation,omitempty"`
	Rule          string    `json:"rule,omitempty"`
	PolicyVersion uint64    `json:"policyVersion,omitempty"`
	Masked        bool      `json:"masked"`

	// Corrected is the serial of the roster's last correction when the entry was written. Its ids are as of then.
	Corrected int64 `json:"corrected,omitempty"`
}

// Follow returns the entry with the ids that its user, class and school have after the corrections.
func (e Entry) Follow(all graph.Corrections) Entry {
	since := all.Since(e.Corrected)
	if e.User = since.Follow(graph.ATeacher, e.User); e.Relation != nil && len(since) > 0 {
		relation := *e.Relation
		relation.School, relation.Class = since.Follow(graph.ASchool, relation.School), since.Follow(graph.AClass, relation.Class)
		e.Relation = &relation
	}
	return e
}

// Relation is the path on which a decision permitted, with its shared period.
type Relation struct {
	Kind    graph.Kind `json:"kind"`
	Subject string     `json:"subject,omitempty"`
	School  string     `json:"school"`
	Class   string     `json:"class,omitempty"`
	calendar.Period
}

// Administrator returns the User of an administrator with that login name.
func Administrator(login string) string { return "administrator:" + login }
