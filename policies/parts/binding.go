package parts

import (
	"errors"
	"strings"

	"kaban/internal/doctree"
)

// PlaceSuffix ends the name of a file that binds rules on elements to a place.
const PlaceSuffix = ".place.json"

// binding says that every file in a place is a document with one root element.
type binding struct {
	patterns []string
	places   []place
	elements *Elements
}

func (r *Rules) readBinding(d *doctree.Document) (b binding, err error) {
	const form = `it must be like {"Place": "Personal/health/", "Root": "card"}`
	for _, keyword := range d.Root.Children {
		if keyword.Name != "Place" && keyword.Name != "Root" && keyword.Name != "$comment" {
			return b, d.ErrorAt(keyword.Start, "%s would be ignored; %s", keyword.Path(nil), form)
		}
	}
	root := d.Root.Member("Root")
	if root == nil || root.Kind != doctree.String {
		return b, errors.New(form)
	}
	if b.elements = r.ElementsOf(root.Value); b.elements == nil || b.elements.root != root.Value {
		var roots []string
		for _, elements := range r.elements {
			roots = append(roots, elements.root)
		}
		return b, d.ErrorAt(root.Start, "no rule is about the root element %q; the policy's expressions begin with [%s]", root.Value, strings.Join(roots, ", "))
	}
	b.patterns = patternsIn(d)
	b.places, err = placesIn(d, "*")
	return b, err
}

// ElementsAt returns the expressions that are bound to the place of a file, or nil.
func (r *Rules) ElementsAt(path string) *Elements {
	if r == nil || r.bindings == nil {
		return nil
	}
	return r.elementsIn(placesOf(path))
}

// BindsElementsIn reports whether a file directly in a folder can be bound to expressions.
func (r *Rules) BindsElementsIn(folder string) bool {
	return r != nil && r.bindings != nil && r.elementsIn([]place{append(placeOf(folder), []rune{anyRun})}) != nil
}

func (r *Rules) elementsIn(places []place) *Elements {
	for _, b := range r.bindings {
		if overlap(b.places, places) {
			return b.elements
		}
	}
	return nil
}
