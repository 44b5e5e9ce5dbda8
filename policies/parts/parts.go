// Package parts holds a policy's rules on the elements of XML and the fields of JSON, and its spelling
// of names. It says what they allow, and never builds a view or touches a stored file.
package parts

import (
	"fmt"
	"strings"
	"sync/atomic"

	"kaban/internal/doctree"
	"kaban/policies/xacml"
)

// Suffix ends the name of a JSON Schema's file.
const Suffix = ".schema.json"

// Rules are those of one policy. They are immutable, and nil is a policy with none.
type Rules struct {
	serial   uint64
	elements []*Elements
	schemas  []*Schema
	bindings []binding
	spellings
}

var loaded atomic.Uint64

// Load checks the elements that a policy names, and compiles its schemas. A source whose name ends
// in PlaceSuffix binds elements to a place.
func Load(engine *xacml.Engine, schemas []xacml.Source) (*Rules, error) {
	elements, err := elementsIn(engine)
	if err != nil {
		return nil, err
	}
	rules := &Rules{serial: loaded.Add(1), elements: elements, spellings: spellingsIn(engine)}
	var taken [][]place // by source
	for _, source := range schemas {
		places, err := rules.add(source)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", source.Name, err)
		}
		for i, other := range taken {
			if overlap(places, other) {
				return nil, fmt.Errorf("%s: a file could be in its Place and in that of %s; a file has one schema or root element", source.Name, schemas[i].Name)
			}
		}
		taken = append(taken, places)
	}
	return rules, nil
}

// add takes in a schema or a binding, and returns its places.
func (r *Rules) add(source xacml.Source) (places []place, err error) {
	text, err := doctree.Decode(source.Text, nil)
	if err != nil {
		return nil, err
	}
	d, err := doctree.ParseJSON(text)
	if err != nil {
		return nil, err
	}
	if strings.HasSuffix(strings.ToLower(source.Name), PlaceSuffix) {
		b, err := r.readBinding(d)
		if err != nil {
			return nil, err
		}
		r.bindings, places = append(r.bindings, b), b.places
	} else {
		schema, err := compileSchema(source, d)
		if err != nil {
			return nil, err
		}
		r.schemas, places = append(r.schemas, schema), schema.places
	}
	for _, pattern := range patternsIn(d) {
		r.placed = append(r.placed, mentionOfPlace(pattern))
	}
	return places, nil
}

// Any reports whether the policy has a rule on elements or a schema.
func (r *Rules) Any() bool { return r.OnElements() || (r != nil && r.schemas != nil) }

// OnElements reports whether the policy has a rule on elements.
func (r *Rules) OnElements() bool { return r != nil && r.elements != nil }

// Serial differs between any two policies that a process has loaded.
func (r *Rules) Serial() uint64 {
	if r == nil {
		return 0
	}
	return r.serial
}
