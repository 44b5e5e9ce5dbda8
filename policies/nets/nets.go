// Package nets is the language of workflows: object Petri nets. It keeps no running workflow, and
// decides for no user.
//
// A workflow is a system net whose tokens are plain, or are objects: nets with a marking of
// their own. A transition that carries an object can be synchronised with one inside it.
package nets

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"kaban/policies/xacml"
)

// Suffix ends the name of a net's source file.
const Suffix = ".net"

const maxWorkflows = 32

// Net is a workflow that has been checked. It never changes.
type Net struct {
	// Level is the system net, which has the workflow's name.
	Level
	Objects []Level
	// AsksSchool says that whoever starts the workflow names a school.
	AsksSchool bool
	// AsksAnother says that it cannot be one that the student attends that day.
	AsksAnother bool
	// KeepsMarking says that an instance in which nothing can fire still counts in decisions, until TakeBack.
	KeepsMarking bool
	// Shared says that a student has one instance at a time, in which all users fire.
	Shared bool
	// Events are all that can fire, in the order of the text.
	Events []Event

	patterns []pattern
	text     string
}

// Level is the system net, or an object.
type Level struct {
	Named
	Places      []Place
	Transitions []Transition
}

// Named is a name for policies, and optional labels for people.
type Named struct {
	Name, English, Japanese string

	line int
}

// Label returns the words for a language, "ja" or "en", or the best that there are.
func (n Named) Label(language string) string {
	if language == "ja" {
		return cmp.Or(n.Japanese, n.English, n.Name)
	}
	return cmp.Or(n.English, n.Japanese, n.Name)
}

// Place has the plain tokens and the objects that it starts with.
type Place struct {
	Named
	Tokens  int
	Objects []string
}

// Transition is one of a level.
type Transition struct {
	Named
	From, To []Arc
	// With are the transitions inside objects that fire with this one, as "object.transition".
	With []string
	// After, if not 0, is how long it is enabled before it fires by itself. Nobody else fires it.
	After      time.Duration
	AsksReason bool
}

// Arc carries one object, or else Weight plain tokens.
type Arc struct {
	Place, Object string
	Weight        int
}

// Set is the nets of one policy.
type Set struct{ nets []*Net }

// Load parses and checks nets.
func Load(sources []xacml.Source) (*Set, error) {
	if len(sources) > maxWorkflows {
		return nil, fmt.Errorf("a policy can have at most %d workflows, and this has %d", maxWorkflows, len(sources))
	}
	set := &Set{}
	for _, source := range sources {
		net, err := Parse(source)
		if err != nil {
			return nil, err
		}
		if other := slices.Index(set.nets, set.Find(net.Name)); other >= 0 {
			return nil, fmt.Errorf("%s:%d: the workflow %s is also in %s", source.Name, net.line, net.Name, sources[other].Name)
		}
		set.nets = append(set.nets, net)
	}
	return set, nil
}

// All returns the nets, which the caller must not change. A nil set has none.
func (s *Set) All() []*Net {
	if s == nil {
		return nil
	}
	return s.nets
}

// Find returns the net of that name, or nil.
func (s *Set) Find(name string) *Net {
	for _, net := range s.All() {
		if net.Name == name {
			return net
		}
	}
	return nil
}

func (n Named) named() Named { return n }

type hasName interface{ named() Named }

func find[T hasName](all []T, name string) *T {
	for i := range all {
		if all[i].named().Name == name {
			return &all[i]
		}
	}
	return nil
}
