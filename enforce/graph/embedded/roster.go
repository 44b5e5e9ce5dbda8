package embedded

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
)

func putRoster(tx *bbolt.Tx, roster graph.Roster) error {
	if err := roster.Check(); err != nil {
		return err
	}
	var problems []error
	for _, school := range inKeyOrder(roster.Schools, func(s graph.School) string { return s.ID }) {
		problems = append(problems, schools.Put(tx, school.ID, school))
	}
	for _, class := range inKeyOrder(roster.Classes, func(c graph.Class) string { return c.ID }) {
		problems = append(problems, mustExist(tx, schools, "school", class.School), classes.Put(tx, class.ID, class))
	}
	for _, teacher := range inKeyOrder(roster.Teachers, func(t graph.Teacher) string { return t.ID }) {
		problems = append(problems, mustBeFree(tx, students, teacher.ID), teachers.Put(tx, teacher.ID, teacher))
	}
	for _, student := range inKeyOrder(roster.Students, func(s graph.Student) string { return s.ID }) {
		known, found, err := students.Get(tx, student.ID)
		if found {
			student.Node = known.Node
		}
		problems = append(problems, err, mustBeFree(tx, teachers, student.ID), students.Put(tx, student.ID, student))
	}
	for _, subject := range roster.Subjects {
		if len(subject.OtherNames) == 0 {
			problems = append(problems, subjects.Delete(tx, subject.Name))
		} else {
			problems = append(problems, subjects.Put(tx, subject.Name, subject))
		}
	}
	for _, r := range roster.Withdrawn {
		problems = append(problems, relationsOf.Delete(tx, personKey(r)), teachersAt.Delete(tx, targetKey(r)), studentsAt.Delete(tx, targetKey(r)))
	}
	for _, r := range inKeyOrder(roster.Relations, personKey) {
		problems = append(problems, relationsOf.Put(tx, personKey(r), r))
	}
	for _, r := range inKeyOrder(roster.Relations, targetKey) {
		problems = append(problems, putAtTarget(tx, r))
	}
	return errors.Join(problems...)
}

// inKeyOrder returns rows by key, and rows of one key as given. bbolt splits a page only
// at commit, so many keys in any other order take quadratic time.
func inKeyOrder[Row any](rows []Row, key func(Row) string) []Row {
	keys, order := make([]string, len(rows)), make([]int, len(rows))
	for i, row := range rows {
		keys[i], order[i] = key(row), i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), a-b) })
	sorted := make([]Row, len(rows))
	for i, from := range order {
		sorted[i] = rows[from]
	}
	return sorted
}

func personKey(r graph.Relation) string {
	return boltdb.Key(r.Person, string(r.Kind), r.Target, r.Subject, r.From.String())
}

func targetKey(r graph.Relation) string {
	return boltdb.Key(r.Target, string(r.Kind), r.Person, r.Subject, r.From.String())
}

// putAtTarget also checks both ends of the relation.
func putAtTarget(tx *bbolt.Tx, r graph.Relation) error {
	_, isTeacher, err := teachers.Get(tx, r.Person)
	byTarget := teachersAt
	if !isTeacher {
		byTarget = studentsAt
		err = errors.Join(err, mustExist(tx, students, "person", r.Person))
	}
	if r.Kind.ToClass() {
		err = errors.Join(err, mustExist(tx, classes, "class", r.Target))
	} else {
		err = errors.Join(err, mustExist(tx, schools, "school", r.Target))
	}
	if err != nil {
		return err
	}
	if !r.Kind.Allows(isTeacher) {
		return fmt.Errorf("%w: %q cannot have a %s relation", graph.ErrInvalid, r.Person, r.Kind)
	}
	return byTarget.Put(tx, targetKey(r), r)
}

func mustExist[T any](tx *bbolt.Tx, table boltdb.Table[T], what, id string) error {
	_, found, err := table.Get(tx, id)
	if !found {
		return fmt.Errorf("%w: there is no %s %q", graph.ErrInvalid, what, id)
	}
	return err
}

func mustBeFree[T any](tx *bbolt.Tx, others boltdb.Table[T], id string) error {
	_, found, err := others.Get(tx, id)
	if found {
		return fmt.Errorf("%w: %q is both a teacher and a student", graph.ErrInvalid, id)
	}
	return err
}
