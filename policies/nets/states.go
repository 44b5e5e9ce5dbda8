package nets

import "fmt"

// State is what a policy can be told of an instance of a net.
type State struct {
	Marking Marking
	// Matched are the patterns that the firings so far match.
	Matched []string
	// Started is false for the one state in which nothing has fired. Only `fire` and `watch` are asked there.
	Started bool
	// Final says that nothing can fire. Unless the net keeps its marking, the instance has
	// then ended: it can be watched, but decisions on files no longer see it.
	Final bool
	// Firable are the transitions that a user can fire, with TakeBack where a final marking is kept.
	Firable []string
}

// States returns the states that an instance can reach if every firing is permitted, nearest
// first. It stops at limit, as it must for a net whose places fill without bound, and then all is false.
func (n *Net) States(limit int) (states []State, all bool) {
	states, all = []State{{Marking: n.Start()}}, true
	progress, seen := []Progress{nil}, map[string]bool{}
	for at := 0; at < len(states); at++ {
		state := states[at]
		state.Matched, state.Final = n.Matched(progress[at]), n.IsFinal(state.Marking)
		if state.Final && n.KeepsMarking {
			state.Firable = []string{TakeBack}
		}
		for i := range n.Events {
			event := &n.Events[i]
			if !state.Marking.Enables(event) {
				continue
			}
			if event.After == 0 {
				state.Firable = append(state.Firable, event.Name)
			}
			marking, followed := state.Marking.After(event), n.Follow(progress[at], event.Name)
			switch key := fmt.Sprint(marking, followed); { // maps print in the order of their keys
			case seen[key]:
			case len(states) >= limit:
				all = false
			default:
				seen[key] = true
				states, progress = append(states, State{Marking: marking, Started: true}), append(progress, followed)
			}
		}
		states[at] = state
	}
	return states, all
}

// Patterns returns the names of the net's patterns.
func (n *Net) Patterns() (names []string) {
	for i := range n.patterns {
		names = append(names, n.patterns[i].Name)
	}
	return names
}

// Line returns the line of the net's source on which the name is declared.
func (n Named) Line() int { return n.line }
