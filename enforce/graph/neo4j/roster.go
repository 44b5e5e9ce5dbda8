package neo4j

import (
	"context"

	"kaban/enforce/graph"
)

const (
	putSchool = `MERGE (school:School {id: row.id}) SET school.name = row.name, school.type = row.type`
	putClass  = `MATCH (school:School {id: row.school})
		MERGE (class:Class {id: row.id}) SET class.name = row.name, class.grade = row.grade, class.number = row.number
		FOREACH (former IN [(class)-[r:in]->(other) WHERE other <> school | r] | DELETE former)
		MERGE (class)-[:in]->(school)`
	putTeacher = `MERGE (teacher:Teacher {id: row.id}) SET teacher.name = row.name, teacher.roles = row.roles,
		teacher.username = row.username, teacher.email = row.email, teacher.providerId = row.providerId`
	putStudent = `MERGE (student:Student {id: row.id}) SET student.name = row.name, student.kana = row.kana, student.node = coalesce(student.node, row.node),
		student.username = row.username, student.email = row.email, student.providerId = row.providerId`
)

func (s *store) Apply(ctx context.Context, roster graph.Roster) (graph.Head, error) {
	if err := roster.Check(); err != nil {
		return graph.Head{}, err
	}
	return s.update(ctx, bulkLimit, func(ctx context.Context, tx transaction, head *graph.Head) error {
		head.Revision++
		return tx.correctAndPut(ctx, head, roster)
	})
}

// putRoster checks the references first: Cypher would skip a row that matches nothing.
func (tx transaction) putRoster(ctx context.Context, roster graph.Roster) error {
	known, err := tx.lookUp(ctx, roster)
	if err != nil {
		return err
	}
	if err := known.check(roster); err != nil {
		return err
	}
	if err := tx.putNodes(ctx, roster); err != nil {
		return err
	}
	if err := tx.putSubjects(ctx, roster.Subjects); err != nil {
		return err
	}
	for _, s := range shapes {
		if err := s.remove(ctx, tx, roster.Withdrawn); err != nil {
			return err
		}
	}
	byShape := map[shape][]graph.Relation{}
	for _, relation := range roster.Relations {
		s := known.shapeOf(relation)
		byShape[s] = append(byShape[s], relation)
	}
	for _, s := range shapes {
		if err := s.put(ctx, tx, byShape[s]); err != nil {
			return err
		}
	}
	return nil
}

func (tx transaction) putNodes(ctx context.Context, roster graph.Roster) error {
	if err := unwind(ctx, tx, putSchool, roster.Schools, func(s graph.School) row {
		return row{"id": s.ID, "name": s.Name, "type": s.Type}
	}); err != nil {
		return err
	}
	classes := lastOfEach(roster.Classes, func(c graph.Class) string { return c.ID })
	if err := unwind(ctx, tx, putClass, classes, func(c graph.Class) row {
		return row{"id": c.ID, "name": c.Name, "school": c.School, "grade": c.Grade, "number": c.Number}
	}); err != nil {
		return err
	}
	if err := unwind(ctx, tx, putTeacher, roster.Teachers, func(t graph.Teacher) row {
		return row{"id": t.ID, "name": t.Name, "roles": encodeRoles(t.Roles), "username": unlessZero(t.Username), "email": unlessZero(t.Email), "providerId": unlessZero(t.ProviderID)}
	}); err != nil {
		return err
	}
	return unwind(ctx, tx, putStudent, roster.Students, func(s graph.Student) row {
		return row{"id": s.ID, "name": s.Name, "kana": s.Kana, "node": s.Node, "username": unlessZero(s.Username), "email": unlessZero(s.Email), "providerId": unlessZero(s.ProviderID)}
	})
}
