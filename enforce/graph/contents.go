package graph

import (
	"cmp"
	"slices"
)

// Contents is all that a graph holds.
type Contents struct {
	Head Head `json:"head"`
	Roster
	Files []File `json:"files,omitempty"`
}

// Sort orders every list by what its rows are known by, so that equal graphs compare equal.
func (c *Contents) Sort() {
	slices.SortFunc(c.Schools, func(a, b School) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(c.Classes, func(a, b Class) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(c.Teachers, func(a, b Teacher) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(c.Students, func(a, b Student) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(c.Relations, func(a, b Relation) int {
		return cmp.Or(cmp.Compare(a.Person, b.Person), cmp.Compare(a.Kind, b.Kind),
			cmp.Compare(a.Target, b.Target), cmp.Compare(a.Subject, b.Subject), cmp.Compare(a.From, b.From))
	})
	slices.SortFunc(c.Subjects, func(a, b Subject) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(c.Files, func(a, b File) int {
		return cmp.Or(cmp.Compare(a.Student, b.Student), cmp.Compare(a.Path, b.Path))
	})
}
