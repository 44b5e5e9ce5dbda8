package neo4j

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"kaban/enforce/graph"
)

var (
	teacherQuery     = withHead(`MATCH (teacher:Teacher {id: $by.id})` + seekTeacher + `RETURN ` + teacherMap)
	allStudentsQuery = withHead(`MATCH (student:Student) RETURN ` + studentMap)
	studentsOfQuery  = withHead(`MATCH (student:Student {node: $by.id}) USING INDEX SEEK student:Student(node) RETURN ` + studentMap)
	signInNamesQuery = withHead(`MATCH (person:Teacher|Student)
		RETURN person {.id, username: toStringOrNull(person.username), email: toStringOrNull(person.email), providerId: toStringOrNull(person.providerId)}`)
)

const (
	lockStudent = `MATCH (student:Student {id: $id})` + seekStudent + `SET student.lock = true REMOVE student.lock RETURN ` + studentMap
	moveStudent = `MATCH (student:Student {id: $id})` + seekStudent + `SET student.node = $node`
)

func (s *store) Roles(ctx context.Context, user string) ([]graph.Role, error) {
	found, err := s.read(ctx, teacherQuery, user)
	if err != nil || len(found) == 0 {
		return nil, err
	}
	teacher, err := decodeTeacher(found[0])
	return teacher.Roles, s.failure(err)
}

func (s *store) Students(ctx context.Context, node string) ([]graph.Student, error) {
	query := studentsOfQuery
	if node == "" {
		query = allStudentsQuery
	}
	found, err := s.read(ctx, query, node)
	if err != nil {
		return nil, err
	}
	students := make([]graph.Student, len(found))
	for i, r := range found {
		if students[i], err = decodeStudent(r); err != nil {
			return nil, s.failure(err)
		}
	}
	slices.SortFunc(students, func(a, b graph.Student) int { return cmp.Compare(a.ID, b.ID) })
	return students, nil
}

func (s *store) SignInNames(ctx context.Context) ([]graph.SignInNames, error) {
	found, err := s.read(ctx, signInNamesQuery, "")
	all := make([]graph.SignInNames, len(found))
	for i, r := range found {
		all[i] = graph.SignInNames{ID: r.text("id"), Username: r.text("username"), Email: r.text("email"), ProviderID: r.text("providerId")}
	}
	return all, err
}

func (s *store) Place(ctx context.Context, student, from, to string) (graph.Head, error) {
	return s.update(ctx, quickLimit, func(ctx context.Context, tx transaction, head *graph.Head) error {
		if err := tx.claim(ctx, student, from); err != nil {
			return err
		}
		head.Revision++
		return tx.run(ctx, moveStudent, row{"id": student, "node": to})
	})
}

// claim fails unless node holds the student, and keeps it so until the transaction ends.
func (tx transaction) claim(ctx context.Context, student, node string) error {
	found, err := tx.one(ctx, lockStudent, row{"id": student})
	if err == nil && (found == nil || found.text("node") != node) {
		err = fmt.Errorf("%w: node %q does not hold student %q", graph.ErrConflict, node, student)
	}
	return err
}
