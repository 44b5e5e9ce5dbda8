package oneroster

import (
	"errors"
	"fmt"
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
		if role := r.roleIn(row); role != "teacher" && role != "student" {
			r.report.Note(say.Same(fmt.Sprintf("enrollments.csv: the role %s gives no relation", row.Code("role"))))
			r.checkLesserRole(row)
		} else if !r.absentUsers[idIn(row, "userSourcedId")] && !r.absentClasses[idIn(row, "classSourcedId")] {
			r.enroll(row, ids.Kind(role))
		}
	}
}

func (r *reader) enroll(row table.Row, role ids.Kind) {
	person, personErr := r.ids.Refer(row, "userSourcedId", ids.Person)
	target, classErr := r.ids.Refer(row, "classSourcedId", ids.Class)
	if personErr == nil && person.Kind != role {
		personErr = row.Wrong("role", fmt.Errorf("%s is a %s, and cannot be enrolled as a %s", person.ID, person.Kind, role))
	}
	if r.report.Add(personErr, classErr); personErr != nil || classErr != nil {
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
	if to, twice := r.ends[key]; !twice {
		r.ends[key], r.Roster.Relations = relation.To, append(r.Roster.Relations, relation)
	} else if to != relation.To {
		r.report.Add(row.Wrong("endDate", fmt.Errorf("an earlier row has this enrollment with the last day %v", to)))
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
			r.report.Add(row.Wrong(column, errors.New("it is empty, so there is no telling which relation ends; import a bulk set with --replace")))
			return
		}
	}
	if role := table.Key(row.Text("role")); role != "" && role != "teacher" && role != "student" {
		return // it gave no relation
	}
	person, personErr := r.ids.Refer(row, "userSourcedId", ids.Person)
	target, classErr := r.ids.Refer(row, "classSourcedId", ids.Class)
	if err := errors.Join(personErr, classErr); err != nil {
		r.report.Note(say.Same(err.Error() + ", so nothing ends"))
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
		r.report.Add(row.Wrong("role", fmt.Errorf("%s has a relation to this class, which this row may or may not end; import a bulk set with --replace", person.ID)))
	}
}
