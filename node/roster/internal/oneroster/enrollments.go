package oneroster

import (
	"errors"
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

func (r *reader) readEnrollments() {
	for _, row := range r.deleted[enrollmentsFile] {
		r.unenroll(row)
	}
	for _, row := range r.active[enrollmentsFile] {
		switch role, err := r.enrolledAs(row), r.checkRole(row); {
		case err != nil && r.Delta:
			r.report.Add(err)
		case err != nil:
			r.report.Note(say.Both("%v; the row is left out", "%v。この行は取り込みません", err))
		case role == "":
			r.report.Note(say.Both("enrollments.csv: the role %s gives no relation", "enrollments.csv: 役割が %s の行は、在籍や担当になりません", row.Code("role")))
			r.checkLesserRole(row)
		case !r.absentUsers[idIn(row, "userSourcedId")] && !r.absentClasses[idIn(row, "classSourcedId")]:
			r.enroll(row, role)
		}
	}
}

func (r *reader) enroll(row table.Row, role ids.Kind) {
	person, personErr := r.ids.Refer(row, "userSourcedId", ids.Person)
	target, classErr := r.ids.Refer(row, "classSourcedId", ids.Class)
	if r.sds && classErr == nil && r.classes[target.ID] == nil { // nothing else would say what kind of class it is
		classErr = row.Wrong("classSourcedId", say.Error("classes.csv has no class %q", "classes.csv に「%s」がありません", target.ID))
	}
	if r.report.Add(personErr, classErr); personErr != nil || classErr != nil {
		return
	}
	if person.Kind != role {
		words := map[ids.Kind]say.Text{ids.Teacher: say.Both("teacher", "教職員"), ids.Student: say.Both("student", "児童生徒")}
		r.note(row, "role", say.Error("%s is a %s, and cannot be enrolled as a %s; the row is left out", "%s は%sのため、%sとしては登録できません。この行は取り込みません", person.ID, words[person.Kind], words[role]))
		r.checkLesserRole(row)
		return
	}
	r.enrolled[[2]string{person.ID, target.ID}] = true
	c := r.classOf(target.ID)
	period, err := r.periodOf(row, c.term, c.termErr)
	subjects := []string{""}
	if role == ids.Teacher {
		subjects, err = c.subjects, errors.Join(err, row.Wrong("classSourcedId", c.subjectsErr))
	}
	if r.report.Add(err); err != nil {
		return
	}
	period = r.withinTenure(row, r.schoolOf[target.ID], period)
	// A changed enrollment takes the place of what it was. One of no days was cancelled.
	if cancelled := period.To < period.From; r.Delta || cancelled {
		r.endOverlapping(person.ID, target.ID, calendar.Period{From: period.From, To: max(period.From, period.To)})
		if cancelled {
			return
		}
	}
	for _, subject := range subjects {
		r.add(row, "classSourcedId", graph.Relation{Person: person.ID, Target: target.ID, Subject: subject, Period: period})
	}
}

func (r *reader) add(row table.Row, column string, relation graph.Relation) {
	relation.Kind, relation.Year = graph.Belong, r.calendar.YearOf(relation.From)
	if relation.Subject != "" {
		relation.Kind = graph.Teach
	}
	r.report.Add(row.Wrong(column, relation.Check()))
	key := relation
	key.To = 0
	if !r.isTeacher(relation.Person) {
		relation.Number = r.numberOf(row, relation)
	}
	if to, twice := r.ends[key]; !twice {
		r.ends[key], r.Roster.Relations = relation.To, append(r.Roster.Relations, relation)
	} else if to != relation.To {
		r.report.Add(row.Wrong("endDate", say.Error("an earlier row has this enrollment with the last day %v",
			"同じ在籍・担当が前の行にもあり、その終了日は %v です", to)))
	}
}

func (r *reader) endOverlapping(person, class string, period calendar.Period) {
	r.endWhere(r.ofPerson[person], func(relation graph.Relation) bool {
		_, overlaps := relation.Overlap(period)
		return overlaps && relation.Kind.ToClass() && relation.Target == class
	})
}

func (r *reader) unenroll(row table.Row) {
	for _, column := range []string{"userSourcedId", "classSourcedId"} {
		if row.Text(column) == "" {
			r.report.Add(row.Wrong(column, say.Error("it is empty, so there is no telling which relation ends; import a bulk set with --replace",
				"空欄のため、どの在籍・担当が終わるのか分かりません。全件（bulk）のファイルを置き換え（--replace）で取り込んでください")))
			return
		}
	}
	if role := table.Key(row.Text("role")); role != "" && role != "teacher" && role != "student" {
		return // it gave no relation
	}
	person, personErr := r.ids.Refer(row, "userSourcedId", ids.Person)
	target, classErr := r.ids.Refer(row, "classSourcedId", ids.Class)
	if err := errors.Join(personErr, classErr); err != nil {
		r.report.Note(say.Both("%v, so nothing ends", "%v。終了するものはありません", err))
		return
	}
	period, err := r.periodOf(row, calendar.Period{From: 0, To: calendar.Forever}, nil)
	r.report.Add(err)
	r.enrolled[[2]string{person.ID, target.ID}] = true
	r.endOverlapping(person.ID, target.ID, calendar.Period{From: period.From, To: max(period.From, period.To)})
}

// checkLesserRole refuses a delta's row that could be a teacher's enrollment with a new role, or a second one beside it.
func (r *reader) checkLesserRole(row table.Row) {
	person, _ := r.ids.Find(ids.Person, row.Code("userSourcedId"))
	target, _ := r.ids.Find(ids.Class, row.Code("classSourcedId"))
	if r.Delta && !r.enrolled[[2]string{person.ID, target.ID}] && slices.ContainsFunc(r.running(target.ID), func(relation graph.Relation) bool { return relation.Person == person.ID }) {
		r.report.Add(row.Wrong("role", say.Error("%s has a relation to this class, which this row may or may not end; import a bulk set with --replace",
			"%s はこのクラスに登録されていますが、この行でそれが終わるのかどうか分かりません。全件（bulk）のファイルを置き換え（--replace）で取り込んでください", person.ID)))
	}
}
