package roster

import (
	"slices"

	"kaban/enforce/graph"
)

// After returns the roster as it will be once the plan is applied to known.
func (p Plan) After(known graph.Roster) graph.Roster {
	withdrawn := index(p.Changes.Withdrawn, keyOf)
	kept := slices.DeleteFunc(slices.Clone(known.Relations), func(r graph.Relation) bool {
		_, gone := withdrawn[keyOf(r)]
		return gone
	})
	after := graph.Contents{Roster: graph.Roster{
		Schools:   updated(known.Schools, p.Changes.Schools, schoolID),
		Classes:   updated(known.Classes, p.Changes.Classes, classID),
		Teachers:  updated(known.Teachers, p.Changes.Teachers, teacherID),
		Students:  updated(known.Students, p.Changes.Students, studentID),
		Subjects:  subjectsAfter(known.Subjects, p.Changes.Subjects),
		Relations: updated(kept, p.Changes.Relations, keyOf),
	}}
	after.Sort()
	return after.Roster
}

func updated[Row any, Key comparable](known, changes []Row, key func(Row) Key) []Row {
	changed := index(changes, key)
	return append(slices.Clone(changes), slices.DeleteFunc(slices.Clone(known), func(row Row) bool {
		_, replaced := changed[key(row)]
		return replaced
	})...)
}
