package parts

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// maxOutline bounds the outline of a schema whose references multiply.
const maxOutline = 2000

// Part is a part of a document as the rules name it, whether or not a document has it.
type Part struct {
	Name string
	// Within is the index of the nearest part around it. The first of an outline is the root, within itself.
	Within int
	// Expressions are those that are sure to select an element or attribute. Conditions are
	// those that name it with a predicate, and so may select nothing.
	Expressions, Conditions []string
	// Allowed is about a JSON value.
	Allowed Allowed
}

// Documents returns the rules on each kind of XML document, which the caller must not change.
func (r *Rules) Documents() []*Elements {
	if r == nil {
		return nil
	}
	return r.elements
}

// BoundPlaces returns, as they were written, the places that rules on elements are bound to.
func (r *Rules) BoundPlaces() (patterns []string) {
	if r != nil {
		for _, b := range r.bindings {
			patterns = append(patterns, b.patterns...)
		}
	}
	return patterns
}

// RoleNames returns the roles that a document can give.
func (s *Schema) RoleNames() []string { return slices.Sorted(maps.Keys(s.roles)) }

// Outline returns the values that lead to a Permission, with what roles may do with each. Their
// names are JSON Pointers, with * for any item or other key. The list is the same for all roles.
func (s *Schema) Outline(roles []string) (outline []Part) {
	var visit func(name string, within int, shapes, around []*shape, inherited Allowed)
	visit = func(name string, within int, shapes, around []*shape, inherited Allowed) {
		limits := slices.ContainsFunc(shapes, func(s *shape) bool { return s.limits(map[*shape]bool{}) })
		if len(outline) >= maxOutline || (outline != nil && !limits) {
			return
		}
		at, allowed := len(outline), allowedBy(shapes, roles, inherited)
		outline = append(outline, Part{Name: cmp.Or(name, "/"), Within: within, Allowed: allowed})
		if slices.Contains(around, shapes[0]) { // a schema that holds itself
			return
		}
		around = append(slices.Clip(around), shapes[0])
		below := map[string][]*shape{}
		for _, s := range shapes {
			for key := range s.properties {
				below[key] = ofMember(shapes, key)
			}
			for pattern, matching := range s.patterns {
				below["("+pattern.String()+")"] = append(below["("+pattern.String()+")"], matching)
			}
			for _, other := range []*shape{s.additional, s.items} {
				if other != nil {
					below["*"] = append(below["*"], other)
				}
			}
		}
		for _, key := range slices.Sorted(maps.Keys(below)) {
			visit(name+"/"+key, at, withAlso(below[key]), around, allowed)
		}
	}
	visit("", 0, withAlso([]*shape{s.top}), nil, Allowed{true, true})
	return outline
}

// Outline returns the root and each branch of the expressions. It tells which lies within which by
// their text alone, so two that overlap in another way count as apart.
func (e *Elements) Outline() []Part {
	byName := map[string][]string{"/" + e.root: {"/" + e.root}}
	for _, x := range e.expressions {
		for _, branch := range x.branches {
			if branch.Root == e.root {
				byName[strings.Join(branch.Steps, "")] = branch.Steps
			}
		}
	}
	names := slices.Sorted(maps.Keys(byName))
	outline, around := make([]Part, len(names)), make([][]int, len(names))
	for i, name := range names {
		outline[i].Name = name
		for _, x := range e.expressions {
			var selects, own bool
			for _, branch := range x.branches {
				selects, own = selects || covers(branch.Steps, byName[name]), own || slices.Equal(branch.Steps, byName[name])
			}
			if selects {
				outline[i].Expressions = append(outline[i].Expressions, x.text)
			}
			if own && strings.Contains(name, "[") {
				outline[i].Conditions = append(outline[i].Conditions, x.text)
			}
		}
		for j, other := range names {
			if j != i && covers(byName[other], byName[name]) {
				around[i] = append(around[i], j)
			}
		}
	}
	for i := range outline {
		for _, j := range around[i] {
			if len(around[j]) > len(around[outline[i].Within]) {
				outline[i].Within = j
			}
		}
	}
	return outline
}

var predicates = regexp.MustCompile(`(?s)\[.*`)

// covers reports whether outer selects all that inner does, or elements around it.
func covers(outer, inner []string) bool {
	if len(outer) == 0 || len(inner) == 0 {
		return len(outer) == 0
	}
	atAnyDepth := strings.HasPrefix(outer[0], "//")
	if atAnyDepth && covers(outer, inner[1:]) {
		return true
	}
	wanted, step := strings.TrimLeft(outer[0], "/"), strings.TrimLeft(inner[0], "/")
	fits := wanted == step || wanted == predicates.ReplaceAllString(step, "") || (wanted == "*" && !strings.HasPrefix(step, "@"))
	return fits && (atAnyDepth || !strings.HasPrefix(inner[0], "//")) && covers(outer[1:], inner[1:])
}
