package oneroster

import (
	"errors"
	"slices"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

// readHomeClasses enrolls each student in the Japan Profile's home class, unless an enrollment speaks of it.
func (r *reader) readHomeClasses() {
	hasEnrollment := map[string]bool{}
	for pair := range r.enrolled {
		hasEnrollment[pair[0]] = true
	}
	for _, row := range r.active[usersFile] {
		student, _ := r.ids.Find(ids.Person, row.Code("sourcedId"))
		if student.Kind != ids.Student || row.Text(homeClass) == "" || r.absentUsers[idIn(row, "sourcedId")] || r.absentClasses[idIn(row, homeClass)] {
			continue
		}
		target, err := r.ids.Refer(row, homeClass, ids.Class)
		switch {
		case err != nil && hasEnrollment[student.ID]: // some systems write the class's name
			r.report.Note(say.Same("users.csv: where " + homeClass + " is no class's sourcedId, only the student's enrollments are read"))
		case err != nil:
			r.report.Add(err)
		case !r.enrolled[[2]string{student.ID, target.ID}]:
			r.enrollAtHome(row, student.ID, target.ID)
		}
	}
}

func (r *reader) enrollAtHome(row table.Row, student, class string) {
	c, known := r.classOf(class), r.ofPerson[student]
	wasIn := slices.ContainsFunc(known, func(relation graph.Relation) bool { return relation.Kind == graph.Belong && relation.Target == class })
	hasClass := slices.ContainsFunc(known, func(relation graph.Relation) bool {
		_, overlaps := relation.Overlap(c.term)
		return overlaps && relation.Kind == graph.Belong
	})
	switch {
	case r.Delta && wasIn && (hasClass || c.termErr != nil):
	case c.termErr != nil || r.Delta && hasClass:
		r.report.Add(row.Wrong(homeClass, errors.New("nothing says from when the student is in this class; add the enrollment")))
	default:
		r.add(row, homeClass, graph.Relation{Person: student, Target: class, Period: c.term})
	}
}
