package embedded

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
)

const corrections = boltdb.Table[graph.Correction]("corrections") // by serial

func (s store) Corrections(context.Context) (graph.Corrections, error) {
	return corrections.ReadAll(s.db, "")
}

// correctAndPut carries out the roster's new corrections, and then stores its rows.
func correctAndPut(tx *bbolt.Tx, head *graph.Head, roster graph.Roster) error {
	known, err := corrections.All(tx, "")
	if err = errors.Join(err, roster.Check()); err != nil {
		return err
	}
	for _, c := range roster.Corrections.Since(graph.Corrections(known).Last()) {
		if err := errors.Join(correct(tx, c), corrections.Put(tx, boltdb.NumberKey(uint64(c.Serial)), c)); err != nil {
			return err
		}
		head.Corrected = c.Serial
	}
	return putRoster(tx, roster)
}

// correct takes out every row that has the id, and puts back what the correction leaves of them.
func correct(tx *bbolt.Tx, c graph.Correction) error {
	taken, found, err := takeOut(tx, c)
	if err != nil || !found {
		return err
	}
	if taken, err := isTaken(tx, c.Of, c.To); err != nil {
		return err
	} else if c.To != "" && taken != c.Merge {
		return fmt.Errorf("%w: the %s %q cannot become %q", graph.ErrInvalid, c.Of, c.From, c.To)
	}
	if c.Of == graph.ASchool && c.To == "" && slices.ContainsFunc(taken.Classes, func(class graph.Class) bool { return class.School == c.From }) {
		return fmt.Errorf("%w: the school %q has classes", graph.ErrInvalid, c.From)
	}
	if err := putRoster(tx, graph.Roster{Withdrawn: taken.Relations}); err != nil {
		return err
	}
	if c.Of == graph.AStudent {
		if err := moveFiles(tx, c.From, c.To); err != nil {
			return err
		}
	}
	return putRoster(tx, taken.Corrected(c))
}

// takeOut deletes the row of a person or place, and returns it with the rows that may refer to it.
func takeOut(tx *bbolt.Tx, c graph.Correction) (taken graph.Roster, found bool, err error) {
	var errs [5]error
	switch c.Of {
	case graph.AStudent:
		taken.Students, found, errs[0] = take(tx, students, c.From)
	case graph.ATeacher:
		taken.Teachers, found, errs[0] = take(tx, teachers, c.From)
	case graph.AClass:
		taken.Classes, found, errs[0] = take(tx, classes, c.From)
	case graph.ASchool:
		taken.Schools, found, errs[0] = take(tx, schools, c.From)
		taken.Classes, errs[1] = classes.All(tx, "")
		taken.Teachers, errs[2] = teachers.All(tx, "")
	}
	collect := func(_ string, r graph.Relation) error {
		taken.Relations = append(taken.Relations, r)
		return nil
	}
	if c.Merge {
		errs[1] = relationsOf.Each(tx, boltdb.Key(c.To), collect)
	}
	if c.Of.IsPerson() {
		errs[3] = relationsOf.Each(tx, boltdb.Key(c.From), collect)
	} else {
		errs[3], errs[4] = teachersAt.Each(tx, boltdb.Key(c.From), collect), studentsAt.Each(tx, boltdb.Key(c.From), collect)
	}
	return taken, found, errors.Join(errs[:]...)
}

func take[Row any](tx *bbolt.Tx, table boltdb.Table[Row], id string) ([]Row, bool, error) {
	row, found, err := table.Get(tx, id)
	return []Row{row}, found, errors.Join(err, table.Delete(tx, id))
}

// isTaken leaves it to putRoster that no id is both a teacher's and a student's.
func isTaken(tx *bbolt.Tx, of graph.Entity, id string) (taken bool, err error) {
	switch of {
	case graph.AStudent:
		_, taken, err = students.Get(tx, id)
	case graph.ATeacher:
		_, taken, err = teachers.Get(tx, id)
	case graph.AClass:
		_, taken, err = classes.Get(tx, id)
	case graph.ASchool:
		_, taken, err = schools.Get(tx, id)
	}
	return taken, err
}

func moveFiles(tx *bbolt.Tx, from, to string) error {
	list, err := files.All(tx, boltdb.Key(from))
	err = errors.Join(err, files.DeleteAll(tx, boltdb.Key(from)))
	for _, file := range list {
		if file.Student = to; to != "" {
			err = errors.Join(err, files.Put(tx, boltdb.Key(to, file.Path), file))
		}
	}
	return err
}
