package oneroster

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

const maxClassNumber = 9999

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
			r.report.Note(say.Both("users.csv: where %s is no class's sourcedId, only the student's enrollments are read", "users.csv: %s がクラスの sourcedId でない児童生徒は、enrollments.csv の在籍だけを取り込みます", homeClass))
		case err != nil:
			r.report.Add(err)
		case !r.enrolled[[2]string{student.ID, target.ID}]:
			r.enrollAtHome(row, student.ID, target.ID)
		}
	}
}

// numberOf returns a student's 出席番号 in a class, from the row that enrolls them or else from their own.
func (r *reader) numberOf(row table.Row, relation graph.Relation) int {
	if user, found := r.numbered[[2]string{foldID(relation.Person), foldID(relation.Target)}]; found && row.Text(classNumber) == "" {
		row = user
	}
	if row.Has(classNumber) && !row.Short(classNumber) {
		number, err := strconv.Atoi(cmp.Or(strings.TrimSuffix(row.Code(classNumber), "番"), "0"))
		if err == nil && 0 <= number && number <= maxClassNumber {
			return number
		}
		r.note(row, classNumber, say.Error("%q is not a number in class, and is left out", "「%s」は出席番号として読めないため、取り込みません", row.Text(classNumber)))
	}
	for _, known := range r.ofPerson[relation.Person] {
		if known.Kind == graph.Belong && known.Target == relation.Target && known.Year == relation.Year && known.Number != 0 {
			return known.Number
		}
	}
	return 0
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
		r.report.Add(row.Wrong(homeClass, say.Error("nothing says from when the student is in this class; add the enrollment",
			"いつからこの学級に在籍するのか分かりません。enrollments.csv に行を加えてください")))
	default:
		r.add(row, homeClass, graph.Relation{Person: student, Target: class, Period: c.term})
	}
}
