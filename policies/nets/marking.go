package nets

import (
	"maps"
	"strings"
)

// Marking counts the tokens of every level at once. A key is "place" for the system net's
// plain tokens, "place(object)" for where an object lies, or "object.place" inside one.
// Empty places are left out.
type Marking map[string]int

// Event is what fires as one: a system transition with those that it is synchronised with,
// or a transition of an object that none is synchronised with, named "object.transition".
type Event struct {
	Transition
	take, give Marking
}

// Event returns the event of that name, or nil. TakeBack is one of a net that keeps its marking.
func (n *Net) Event(name string) *Event {
	if name == TakeBack && n.KeepsMarking {
		return &takeBack
	}
	return find(n.Events, name)
}

// Start returns the initial marking.
func (n *Net) Start() Marking {
	marking := Marking{}
	n.eachLevel(func(level *Level, prefix string) {
		for _, place := range level.Places {
			if place.Tokens > 0 {
				marking[prefix+place.Name] = place.Tokens
			}
			for _, object := range place.Objects {
				marking[Arc{Place: place.Name, Object: object}.key()] = 1
			}
		}
	})
	return marking
}

// eachLevel also gives what the level's names begin with in a marking or an event.
func (n *Net) eachLevel(visit func(level *Level, prefix string)) {
	visit(&n.Level, "")
	for i := range n.Objects {
		visit(&n.Objects[i], n.Objects[i].Name+".")
	}
}

func (a Arc) key() string {
	if a.Object == "" {
		return a.Place
	}
	return a.Place + "(" + a.Object + ")"
}

func (m Marking) add(prefix string, arcs []Arc) {
	for _, arc := range arcs {
		m[prefix+arc.key()] += arc.Weight
	}
}

// Enables reports whether every level has the tokens that an event takes.
func (m Marking) Enables(event *Event) bool {
	for key, needed := range event.take {
		if m[key] < needed {
			return false
		}
	}
	return true
}

// After returns the marking that an enabled event leads to.
func (m Marking) After(event *Event) Marking {
	next := Marking{}
	maps.Copy(next, m)
	for key, given := range event.give {
		next[key] += given
	}
	for key, taken := range event.take {
		if next[key] -= taken; next[key] == 0 {
			delete(next, key)
		}
	}
	return next
}

// Marked yields each key, and also the bare name of a place in which an object lies.
func (m Marking) Marked(yield func(string) bool) {
	for key := range m {
		place, _, holdsObject := strings.Cut(key, "(")
		if !yield(key) || (holdsObject && !yield(place)) {
			return
		}
	}
}
