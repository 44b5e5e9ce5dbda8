package review

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"kaban/enforce/workflow"
	"kaban/policies/nets"
	"kaban/policies/xacml"
)

const (
	// maxStates bounds the search in a net, whose places may be unbounded.
	maxStates = 128
	// maxAgedStates bounds those in which the passing of time is tried too.
	maxAgedStates = 32
	// maxAges bounds the numbers of a policy that are tried as an instance's age in days.
	maxAges     = 12
	oldest      = 3660
	integerType = "http://www.w3.org/2001/XMLSchema#integer"
	oneDay      = 24 * time.Hour
)

// story is something that can have happened in a workflow: steps, each as soon as it could be, and then a wait.
type story struct {
	nets  [2]*nets.Net
	steps []string
	wait  time.Duration
	// ends are the instance in each world when the story is over, or nil if it cannot happen there. They have no starter or school.
	ends [2]*workflow.Instance
}

// net returns the later of the story's nets.
func (s *story) net() *nets.Net { return cmp.Or(s.nets[1], s.nets[0]) }

// findStories returns one for each state that the two worlds' nets can be in together, the shortest
// first, and the names of the workflows that have more states than were tried.
func (d *differ) findStories() (stories []*story, cutShort []string) {
	var names []string
	for _, w := range d.worlds {
		for _, net := range w.attached.Nets.All() {
			names = append(names, net.Name)
		}
	}
	ages := d.ages()
	for _, name := range distinct(names) {
		both := [2]*nets.Net{d.worlds[0].attached.Nets.Find(name), d.worlds[1].attached.Nets.Find(name)}
		found, seen := []*story{d.tell(both, nil, 0)}, map[string]bool{}
		for i := 0; i < len(found); i++ {
			for _, event := range found[i].nextEvents() {
				next := d.tell(both, append(slices.Clip(found[i].steps), event), 0)
				if state := next.state(); !seen[state] && len(found) < maxStates {
					seen[state], found = true, append(found, next)
				} else if !seen[state] {
					cutShort = append(cutShort, name)
				}
			}
		}
		stories = append(stories, found...)
		for i, s := range found[1:] {
			if i == maxAgedStates {
				cutShort = append(cutShort, name)
				break
			}
			for _, wait := range d.waitsAfter(s, ages) {
				stories = append(stories, d.tell(both, s.steps, wait))
			}
		}
	}
	return stories, distinct(cutShort)
}

func (s *story) nextEvents() (events []string) {
	for _, in := range s.ends {
		if in != nil {
			for _, event := range in.Enabled() {
				events = append(events, event.Name)
			}
			events = slices.AppendSeq(events, maps.Keys(in.Deadlines))
		}
	}
	return distinct(events)
}

func (s *story) state() (key string) {
	for _, in := range s.ends {
		if key += "|"; in != nil {
			key += fmt.Sprint(in.Marking, in.Progress, in.Ended())
		}
	}
	return key
}

// ages are those at which a rule on an instance's age can begin or cease to hold.
func (d *differ) ages() (ages []time.Duration) {
	for _, w := range d.worlds {
		reads := func(name string) bool { return w.policy.Reads(xacml.CategoryResource, "urn:kaban:attribute:"+name) }
		if reads("workflowStartYear") || reads("workflowStartDate") {
			ages = append(ages, 366*oneDay)
		}
		if !reads("workflowDays") {
			continue
		}
		numbers := w.policy.Constants(integerType)
		for _, text := range numbers[:min(len(numbers), maxAges)] {
			if days, err := strconv.Atoi(text); err == nil && days >= 0 && days < oldest {
				ages = append(ages, time.Duration(days)*oneDay, time.Duration(days+1)*oneDay)
			}
		}
	}
	return ages
}

// waitsAfter returns how long to wait after a story to find what another timer, or another rule on ages, changes.
func (d *differ) waitsAfter(s *story, ages []time.Duration) (waits []time.Duration) {
	now := d.worlds[1].noon(d.day)
	for _, in := range s.ends {
		if in == nil || d.samePolicy {
			continue
		}
		for _, due := range in.Deadlines {
			waits = append(waits, due.Sub(now))
		}
		for _, age := range ages {
			waits = append(waits, age-now.Sub(in.Steps[0].Time))
		}
	}
	slices.Sort(waits)
	return slices.DeleteFunc(slices.Compact(waits), func(wait time.Duration) bool { return wait <= 0 })
}

// tell makes a story that is over at noon.
func (d *differ) tell(both [2]*nets.Net, steps []string, wait time.Duration) *story {
	s, now := &story{nets: both, steps: steps, wait: wait}, d.worlds[1].noon(d.day)
	for i, net := range both {
		if net == nil {
			continue
		}
		if in, end := play(net, steps, now); in != nil {
			if early := end.Sub(now) + wait; early > 0 {
				in, _ = play(net, steps, now.Add(-early))
			}
			s.ends[i], _ = in.Advance(workflow.Clock{Now: now})
		}
	}
	return s
}

// play returns the instance and the time after the steps, or neither if the net does not allow them.
func play(net *nets.Net, steps []string, at time.Time) (*workflow.Instance, time.Time) {
	in := workflow.New(net, "", "")
	for _, name := range steps {
		if due, timed := in.Deadlines[name]; timed {
			in, _ = in.Advance(workflow.Clock{Now: due})
			at = due
		} else if enables(in, name) {
			in, _ = in.Fire(net.Event(name), "", "", workflow.Clock{Now: at})
		} else {
			return nil, time.Time{}
		}
	}
	return in, at
}
