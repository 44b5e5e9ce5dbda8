// Package embedded keeps the graph in one file, for a school that runs no database. It touches no other
// file and no network, and decides nothing.
package embedded

import (
	"context"
	"errors"
	"io/fs"
	"slices"

	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
)

const format = 2

const (
	heads    = boltdb.Table[graph.Head]("head")
	schools  = boltdb.Table[graph.School]("schools")
	classes  = boltdb.Table[graph.Class]("classes")
	teachers = boltdb.Table[graph.Teacher]("teachers")
	students = boltdb.Table[graph.Student]("students")
	subjects = boltdb.Table[graph.Subject]("subjects")
	files    = boltdb.Table[graph.File]("files") // student, path

	// Each relation is stored twice, to be found from either end.
	relationsOf = boltdb.Table[graph.Relation]("relations")          // person, kind, target, subject, from
	teachersAt  = boltdb.Table[graph.Relation]("teachers-by-target") // target, kind, person, subject, from
	studentsAt  = boltdb.Table[graph.Relation]("students-by-target") // the same

	headKey = "head"
)

type store struct {
	db *bbolt.DB
	*boltdb.Guard
}

// Open opens the graph in a file, or creates it if there is no file. Only one process can have it open.
func Open(path string) (graph.Graph, error) {
	db, err := boltdb.Open(path, format)
	if errors.Is(err, fs.ErrNotExist) {
		if err = boltdb.Create(path, format); err == nil {
			db, err = boltdb.Open(path, format)
		}
	}
	if err != nil {
		return nil, err
	}
	return store{db, boltdb.NewGuard(db)}, nil
}

func (s store) Close() error { return s.db.Close() }

func (s store) Head(context.Context) (graph.Head, error) {
	head, _, err := heads.Read(s.db, headKey)
	return head, err
}

func (s store) Roles(_ context.Context, user string) ([]graph.Role, error) {
	teacher, _, err := teachers.Read(s.db, user)
	return teacher.Roles, err
}

func (s store) Posts(_ context.Context, user string) (posts []graph.Post, err error) {
	err = s.db.View(func(tx *bbolt.Tx) error {
		return relationsOf.Each(tx, boltdb.Key(user), func(_ string, relation graph.Relation) error {
			if relation.Kind != graph.Manage && relation.Kind != graph.Staff {
				return nil
			}
			school, _, err := schools.Get(tx, relation.Target)
			posts = append(posts, graph.Post{Kind: relation.Kind, School: school, Period: relation.Period})
			return err
		})
	})
	return posts, err
}

func (s store) Schools(context.Context) ([]graph.School, error) { return schools.ReadAll(s.db, "") }

func (s store) Students(_ context.Context, node string) ([]graph.Student, error) {
	all, err := students.ReadAll(s.db, "")
	for i := range all {
		all[i] = unlisted(all[i])
	}
	return slices.DeleteFunc(all, func(student graph.Student) bool { return node != "" && student.Node != node }), err
}

func (s store) SignInNames(context.Context) ([]graph.SignInNames, error) {
	var people graph.Roster
	err := s.db.View(func(tx *bbolt.Tx) error {
		var errs [2]error
		people.Teachers, errs[0] = teachers.All(tx, "")
		people.Students, errs[1] = students.All(tx, "")
		return errors.Join(errs[:]...)
	})
	return people.SignInNames(), err
}

func (s store) Export(context.Context) (c graph.Contents, err error) {
	err = s.db.View(func(tx *bbolt.Tx) error {
		var errs [9]error
		c.Head, _, errs[0] = heads.Get(tx, headKey)
		c.Schools, errs[1] = schools.All(tx, "")
		c.Classes, errs[2] = classes.All(tx, "")
		c.Teachers, errs[3] = teachers.All(tx, "")
		c.Students, errs[4] = students.All(tx, "")
		c.Relations, errs[5] = relationsOf.All(tx, "")
		c.Files, errs[6] = files.All(tx, "")
		c.Subjects, errs[7] = subjects.All(tx, "")
		c.Corrections, errs[8] = corrections.All(tx, "")
		return errors.Join(errs[:]...)
	})
	c.Sort()
	return c, err
}
