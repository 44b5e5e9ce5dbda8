package embedded

import (
	"context"
	"errors"
	"fmt"

	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
)

func (s store) Slice(_ context.Context, id string) (slice graph.Slice, err error) {
	err = s.db.View(func(tx *bbolt.Tx) error {
		if slice, err = sliceOf(tx, id, func(graph.Relation) bool { return true }); err == nil {
			slice.Attendance, err = attendanceOf(tx, id)
		}
		return err
	})
	return slice, err
}

func attendanceOf(tx *bbolt.Tx, student string) (all []graph.Attendance, err error) {
	err = relationsOf.Each(tx, boltdb.Key(student), func(_ string, relation graph.Relation) error {
		if relation.Kind != graph.Belong {
			return nil
		}
		class, _, err := classes.Get(tx, relation.Target)
		all = append(all, graph.Attendance{School: class.School, Period: relation.Period})
		return err
	})
	return all, err
}

func (s store) SlicesFor(_ context.Context, user string, ids []string) (slices []graph.Slice, err error) {
	err = s.db.View(func(tx *bbolt.Tx) error {
		for _, id := range ids {
			slice, err := sliceOf(tx, id, func(ofTeacher graph.Relation) bool { return ofTeacher.Person == user })
			if err == nil {
				slices = append(slices, slice)
			} else if !errors.Is(err, graph.ErrNotFound) {
				return err
			}
		}
		return nil
	})
	return slices, err
}

func sliceOf(tx *bbolt.Tx, id string, wanted func(ofTeacher graph.Relation) bool) (graph.Slice, error) {
	student, found, err := students.Get(tx, id)
	if err != nil {
		return graph.Slice{}, err
	}
	if !found {
		return graph.Slice{}, fmt.Errorf("student %q is %w", id, graph.ErrNotFound)
	}
	slice := graph.Slice{Student: unlisted(student), HasFiles: files.Has(tx, boltdb.Key(id))}
	err = relationsOf.Each(tx, boltdb.Key(id), func(_ string, ofStudent graph.Relation) error {
		prefixes, err := teacherEnds(tx, ofStudent)
		for _, prefix := range prefixes {
			err = errors.Join(err, teachersAt.Each(tx, prefix, func(_ string, ofTeacher graph.Relation) error {
				if !wanted(ofTeacher) {
					return nil
				}
				return join(tx, &slice.Paths, ofTeacher, ofStudent)
			}))
		}
		return err
	})
	return slice, err
}

func (s store) PathsFrom(_ context.Context, teacher string) (paths []graph.Path, err error) {
	err = s.db.View(func(tx *bbolt.Tx) error {
		if _, found, err := teachers.Get(tx, teacher); !found {
			return err
		}
		return relationsOf.Each(tx, boltdb.Key(teacher), func(_ string, ofTeacher graph.Relation) error {
			prefixes, err := studentEnds(tx, ofTeacher)
			for _, prefix := range prefixes {
				err = errors.Join(err, studentsAt.Each(tx, prefix, func(_ string, ofStudent graph.Relation) error {
					return join(tx, &paths, ofTeacher, ofStudent)
				}))
			}
			return err
		})
	})
	return paths, err
}

func at(target string, kind graph.Kind) string { return boltdb.Key(target, string(kind)) }

// teacherEnds returns where in teachersAt the relations lie that can meet a student's.
func teacherEnds(tx *bbolt.Tx, ofStudent graph.Relation) ([]string, error) {
	if ofStudent.Kind == graph.Choice {
		return []string{at(ofStudent.Target, graph.Manage)}, nil
	}
	class, _, err := classes.Get(tx, ofStudent.Target)
	return []string{at(class.ID, graph.Belong), at(class.ID, graph.Teach), at(class.School, graph.Staff)}, err
}

// studentEnds returns where in studentsAt the relations lie that can meet a teacher's.
func studentEnds(tx *bbolt.Tx, ofTeacher graph.Relation) (prefixes []string, err error) {
	switch ofTeacher.Kind {
	case graph.Manage:
		return []string{at(ofTeacher.Target, graph.Choice)}, nil
	case graph.Staff:
		err = classes.Each(tx, "", func(_ string, class graph.Class) error {
			if class.School == ofTeacher.Target {
				prefixes = append(prefixes, at(class.ID, graph.Belong))
			}
			return nil
		})
		return prefixes, err
	default:
		return []string{at(ofTeacher.Target, graph.Belong)}, nil
	}
}

// join appends the path through two relations that meet, if their periods overlap.
func join(tx *bbolt.Tx, paths *[]graph.Path, ofTeacher, ofStudent graph.Relation) error {
	path := graph.Path{
		Kind: ofTeacher.Kind, Subject: ofTeacher.Subject,
		TeacherPeriod: ofTeacher.Period, StudentPeriod: ofStudent.Period, Number: ofStudent.Number,
	}
	if _, overlap := path.Shared(); !overlap {
		return nil
	}
	var errs [5]error
	if path.Subject != "" {
		var subject graph.Subject
		subject, _, errs[4] = subjects.Get(tx, path.Subject)
		path.OtherNames = subject.OtherNames
	}
	school := ofStudent.Target
	if ofStudent.Kind.ToClass() {
		path.Class, _, errs[0] = classes.Get(tx, ofStudent.Target)
		school = path.Class.School
	}
	path.School, _, errs[1] = schools.Get(tx, school)
	path.Teacher, _, errs[2] = teachers.Get(tx, ofTeacher.Person)
	path.Student, _, errs[3] = students.Get(tx, ofStudent.Person)
	path.Teacher.Username, path.Teacher.Email, path.Teacher.ProviderID, path.Student = "", "", "", unlisted(path.Student)
	*paths = append(*paths, path)
	return errors.Join(errs[:]...)
}

// unlisted is a student as graph.Source gives them.
func unlisted(student graph.Student) graph.Student {
	student.Username, student.Email, student.ProviderID = "", "", ""
	return student
}
