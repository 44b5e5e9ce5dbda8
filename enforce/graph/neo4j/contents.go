package neo4j

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"kaban/enforce/graph"
)

func (s *store) Import(ctx context.Context, contents graph.Contents) error {
	if err := checkContents(contents); err != nil {
		return err
	}
	_, err := s.update(ctx, bulkLimit, func(ctx context.Context, tx transaction, head *graph.Head) error {
		found, err := tx.one(ctx, survey, nil)
		if err != nil {
			return err
		}
		if *head != (graph.Head{}) || found.flag("occupied") {
			return fmt.Errorf("%w: it is not empty", graph.ErrConflict)
		}
		*head = contents.Head
		if err := tx.correctAndPut(ctx, head, contents.Roster); err != nil {
			return err
		}
		return unwind(ctx, tx, putFile, contents.Files, encodeFile)
	})
	return err
}

func checkContents(contents graph.Contents) error {
	students := make(map[string]bool, len(contents.Students))
	for _, student := range contents.Students {
		students[student.ID] = true
	}
	for _, file := range contents.Files {
		if !students[file.Student] {
			return fmt.Errorf("%w: there is no student %q to have a file", graph.ErrInvalid, file.Student)
		}
	}
	return contents.Check()
}

// Export holds the head's lock, because Neo4j has no snapshots and a roster could otherwise land
// halfway through. It refuses what Import would refuse, so that no backup fails only on restore.
func (s *store) Export(ctx context.Context) (graph.Contents, error) {
	var contents graph.Contents
	_, err := s.update(ctx, bulkLimit, func(ctx context.Context, tx transaction, head *graph.Head) (err error) {
		contents = graph.Contents{Head: *head}
		if err := tx.exportNodes(ctx, &contents); err != nil {
			return err
		}
		if contents.Corrections, err = tx.corrections(ctx); err != nil {
			return err
		}
		contents.Relations, err = tx.exportRelations(ctx)
		return err
	})
	if err == nil {
		err = checkContents(contents)
	}
	if err != nil {
		return graph.Contents{}, err
	}
	contents.Sort()
	return contents, nil
}

func collect[T any](ctx context.Context, tx transaction, query string, decode func(row) (T, error)) (all []T, err error) {
	err = tx.each(ctx, query, nil, func(r row) error {
		item, err := decode(r)
		all = append(all, item)
		return err
	})
	return all, err
}

func (tx transaction) exportNodes(ctx context.Context, c *graph.Contents) (err error) {
	if c.Schools, err = collect(ctx, tx, `MATCH (school:School) RETURN `+schoolMap, decodeSchool); err != nil {
		return err
	}
	if c.Classes, err = collect(ctx, tx, `MATCH (class:Class) RETURN `+classMap, func(r row) (graph.Class, error) {
		class, _, err := decodeClass(r)
		return class, err
	}); err != nil {
		return err
	}
	if c.Teachers, err = collect(ctx, tx, `MATCH (teacher:Teacher) RETURN `+withSignInNames("teacher", teacherMap), decodeTeacher); err != nil {
		return err
	}
	if c.Students, err = collect(ctx, tx, `MATCH (student:Student) RETURN `+withSignInNames("student", studentMap), decodeStudent); err != nil {
		return err
	}
	if c.Subjects, err = collect(ctx, tx, allSubjects, decodeSubject); err != nil {
		return err
	}
	c.Files, err = collect(ctx, tx, `MATCH (student:Student)-[:have]->(file:File) WHERE file.path IS NOT NULL RETURN `+fileMap,
		func(r row) (graph.File, error) { return decodeFile(r), nil })
	return err
}

func (tx transaction) exportRelations(ctx context.Context) (all []graph.Relation, err error) {
	for _, s := range shapes {
		query := fmt.Sprintf(`MATCH (person:%s)-[r:%s]->(target:%s)
			RETURN {person: person.id, target: target.id, year: toIntegerOrNull(r.year), relation: %s}`,
			s.person, s.kind, s.target, relationMap("r"))
		relations, err := collect(ctx, tx, query, func(r row) (graph.Relation, error) {
			relation, err := decodeRelation(r.text("person"), r.text("target"), asRow(r["relation"]))
			year, _ := r["year"].(int64)
			relation.Year = int(year)
			return relation, err
		})
		if err != nil {
			return nil, err
		}
		all = append(all, relations...)
	}
	// Cypher lets a relation be created twice. The longer one covers all the days of both.
	slices.SortStableFunc(all, func(a, b graph.Relation) int { return cmp.Compare(a.To, b.To) })
	return lastOfEach(all, identity), nil
}
