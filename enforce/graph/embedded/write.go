package embedded

import (
	"context"
	"errors"
	"fmt"

	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
)

// update runs change in one transaction and stores the head that it leaves.
func (s store) update(change func(*bbolt.Tx, *graph.Head) error) (head graph.Head, err error) {
	err = s.db.Update(func(tx *bbolt.Tx) error {
		if head, _, err = heads.Get(tx, headKey); err != nil {
			return err
		}
		if err := change(tx, &head); err != nil {
			return err
		}
		return heads.Put(tx, headKey, head)
	})
	return head, err
}

func (s store) Apply(_ context.Context, roster graph.Roster) (graph.Head, error) {
	return s.update(func(tx *bbolt.Tx, head *graph.Head) error {
		head.Revision++
		return correctAndPut(tx, head, roster)
	})
}

func (s store) Import(_ context.Context, contents graph.Contents) error {
	_, err := s.update(func(tx *bbolt.Tx, head *graph.Head) error {
		if *head != (graph.Head{}) {
			return fmt.Errorf("%w: it is not empty", graph.ErrConflict)
		}
		*head = contents.Head
		err := correctAndPut(tx, head, contents.Roster)
		for _, file := range contents.Files {
			err = errors.Join(err, files.Put(tx, boltdb.Key(file.Student, file.Path), file))
		}
		return err
	})
	return err
}

func (s store) SetPolicy(_ context.Context, policy graph.Policy) (graph.Head, error) {
	return s.update(func(_ *bbolt.Tx, head *graph.Head) error {
		if policy.Version <= head.Policy.Version {
			return fmt.Errorf("%w: policy version %d is in force", graph.ErrConflict, head.Policy.Version)
		}
		head.Policy = policy
		return nil
	})
}

func (s store) Place(_ context.Context, id, from, to string) (graph.Head, error) {
	return s.update(func(tx *bbolt.Tx, head *graph.Head) error {
		student, err := heldBy(tx, id, from)
		if err != nil {
			return err
		}
		head.Revision++
		student.Node = to
		return students.Put(tx, id, student)
	})
}

func (s store) SetFiles(_ context.Context, node, student string, list []graph.File) error {
	return s.db.Update(func(tx *bbolt.Tx) error {
		if _, err := heldBy(tx, student, node); err != nil {
			return err
		}
		err := files.DeleteAll(tx, boltdb.Key(student))
		for _, file := range list {
			file.Student = student
			err = errors.Join(err, files.Put(tx, boltdb.Key(student, file.Path), file))
		}
		return err
	})
}

func heldBy(tx *bbolt.Tx, id, node string) (graph.Student, error) {
	student, found, err := students.Get(tx, id)
	if err == nil && (!found || student.Node != node) {
		err = fmt.Errorf("%w: node %q does not hold student %q", graph.ErrConflict, node, id)
	}
	return student, err
}
