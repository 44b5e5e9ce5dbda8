// Package workflow runs instances of nets. It knows nothing of who may fire what, and stores nothing.
package workflow

import (
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"kaban/policies/nets"
)

// keptSteps bounds an instance. The audit log has every step, and patterns have seen them all.
const keptSteps = 20

// Instance is one run of a workflow for one student. It never changes: a firing makes another.
type Instance struct {
	// ID sorts as the instances began.
	ID string `json:"id"`
	// Net is as it was when the instance began.
	Net     *nets.Net `json:"net"`
	Starter string    `json:"starter"`
	School  string    `json:"school,omitempty"`

	Marking  nets.Marking  `json:"marking"`
	Progress nets.Progress `json:"progress"`
	// Deadlines are when each timed event that is enabled will fire.
	Deadlines map[string]time.Time `json:"deadlines,omitempty"`
	// Steps are the first and the latest of the Fired firings.
	Steps []Step `json:"steps"`
	Fired int    `json:"fired"`
	// Lag is how far the real clock was ahead of the instance's own at the last firing by a user.
	Lag time.Duration `json:"lag,omitempty"`
	// TakenBack says that a user has ended an instance whose final marking was kept.
	TakenBack bool `json:"takenBack,omitempty"`
}

// Step is a firing. A timed one has no user.
type Step struct {
	Transition string    `json:"transition"`
	Time       time.Time `json:"time"`
	User       string    `json:"user,omitempty"`
	Reason     string    `json:"reason,omitempty"`
}

// Clock is an instant, as decisions see it and as it really is. They differ on a testbed,
// whose pinned day starts again at midnight.
type Clock struct{ Now, Real time.Time }

// At returns the clock for an instant at which decisions see now.
func At(now time.Time) Clock { return Clock{now, time.Now()} }

// NewID returns the id for an instance that begins now.
func NewID() string {
	return strconv.FormatInt(time.Now().UnixMicro(), 36) + strings.ToLower(rand.Text()[:4])
}

// New returns an instance in which nothing has fired. Its first firing starts it.
func New(net *nets.Net, id, school string) *Instance {
	return &Instance{ID: id, Net: net, School: school, Marking: net.Start()}
}

// GoString tells states of instances apart, which an address, printed in its place, would not.
func (in *Instance) GoString() string {
	return fmt.Sprintf("%s %s %d %v %v", in.Net.Name, in.ID, in.Fired, in.Marking, in.Progress)
}

// Enabled returns the events that a user could fire.
func (in *Instance) Enabled() (events []*nets.Event) {
	if in.Kept() {
		return []*nets.Event{in.Net.Event(nets.TakeBack)}
	}
	for i := range in.Net.Events {
		if event := &in.Net.Events[i]; event.After == 0 && in.Marking.Enables(event) {
			events = append(events, event)
		}
	}
	return events
}

// Kept reports whether the instance rests in a final marking that its net keeps. It counts as running.
func (in *Instance) Kept() bool {
	return in.Net.KeepsMarking && !in.TakenBack && in.Net.IsFinal(in.Marking)
}

// Ended reports whether nothing can fire any more.
func (in *Instance) Ended() bool { return len(in.Deadlines) == 0 && in.Enabled() == nil }

// now is the instance's own time, which goes on when a pinned clock falls back.
func (in *Instance) now(clock Clock) time.Time {
	if elapsed := clock.Real.Add(-in.Lag); in.Fired > 0 && !clock.Real.IsZero() && elapsed.After(clock.Now) {
		return elapsed
	}
	return clock.Now
}

// Fire returns the instance after a user has fired an event, or false if it is not one of Enabled.
func (in *Instance) Fire(event *nets.Event, user, reason string, clock Clock) (*Instance, bool) {
	takesBack := event.Name == nets.TakeBack && in.Kept()
	if !takesBack && (event.After > 0 || !in.Marking.Enables(event)) {
		return nil, false
	}
	now := in.now(clock)
	next := in.after(event, Step{event.Name, now.UTC(), user, reason})
	if takesBack { // it is no step of the net
		next.Marking, next.Progress, next.TakenBack = in.Marking, in.Progress, true
	}
	if next.Lag = clock.Real.Sub(now).Round(time.Second); in.Fired == 0 {
		next.Starter = user
	}
	return next, true
}

// Advance fires the timed events that are due, each as of its deadline, however long ago that was.
func (in *Instance) Advance(clock Clock) (_ *Instance, steps []Step) {
	for now := in.now(clock); len(in.Deadlines) > 0; {
		var first *nets.Event
		for i := range in.Net.Events {
			event := &in.Net.Events[i]
			if due, timed := in.Deadlines[event.Name]; timed && !due.After(now) && (first == nil || due.Before(in.Deadlines[first.Name])) {
				first = event
			}
		}
		if first == nil {
			break
		}
		step := Step{Transition: first.Name, Time: in.Deadlines[first.Name]}
		in, steps = in.after(first, step), append(steps, step)
	}
	return in, steps
}

// after keeps the deadline of an event that stays enabled, unless that event has just fired.
func (in *Instance) after(fired *nets.Event, step Step) *Instance {
	next := *in
	next.Marking, next.Progress = in.Marking.After(fired), in.Net.Follow(in.Progress, fired.Name)
	if next.Fired, next.Steps = in.Fired+1, append(slices.Clone(in.Steps), step); len(next.Steps) > keptSteps {
		next.Steps = slices.Delete(next.Steps, 1, 2)
	}
	next.Deadlines = map[string]time.Time{}
	for i := range in.Net.Events {
		if event := &in.Net.Events[i]; event.After > 0 && next.Marking.Enables(event) {
			due, running := in.Deadlines[event.Name]
			if !running || event.Name == fired.Name {
				due = step.Time.Add(event.After)
			}
			next.Deadlines[event.Name] = due
		}
	}
	return &next
}

// Running returns those of the instances that have not ended by then, as they then are.
func Running(instances []*Instance, clock Clock) (running []*Instance) {
	for _, in := range instances {
		if in, _ = in.Advance(clock); !in.Ended() {
			running = append(running, in)
		}
	}
	return running
}

// Repeats returns the running instance that a user would repeat by starting this one, if there is one.
func (in *Instance) Repeats(user string, running []*Instance) *Instance {
	for _, other := range running {
		if other.Net.Name == in.Net.Name && other.Starter == user && other.School == in.School && !other.Ended() {
			return other
		}
	}
	return nil
}
