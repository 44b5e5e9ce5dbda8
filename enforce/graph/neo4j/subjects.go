package neo4j

import (
	"context"
	"fmt"

	"kaban/enforce/graph"
)

const (
	// allSubjects goes through the index, like every read whose plan is kept.
	allSubjects = `MATCH (subject:Subject) USING INDEX SEEK subject:Subject(id) WHERE subject.id >= '' RETURN subject {.id, .otherNames}`
	putSubject  = `MERGE (subject:Subject {id: row.id}) SET subject.otherNames = row.otherNames
		WITH subject WHERE coalesce(size(subject.otherNames), 0) = 0 DETACH DELETE subject`
)

// withSubjects is withHead for a query of paths, for readPaths.
func withSubjects(query string) string {
	return keepPlan + matchHead + `RETURN {head: ` + headMap + `, subjects: COLLECT {` + allSubjects + `}, rows: COLLECT {` + query + `}}`
}

// subjectRows are by name, and decoded only when a path needs one: an unreadable one spoils no other.
type subjectRows map[string]row

func (s *store) readPaths(ctx context.Context, query string, parameters row) ([]row, subjectRows, error) {
	found, err := s.readWith(ctx, query, parameters)
	byName := subjectRows{}
	for _, r := range found.rows("subjects") {
		byName[r.text("id")] = r
	}
	return found.rows("rows"), byName, err
}

func decodeSubject(r row) (graph.Subject, error) {
	if r == nil {
		return graph.Subject{}, nil
	}
	subject := graph.Subject{Name: r.text("id")}
	items, isList := r["otherNames"].([]any)
	for _, item := range items {
		name, _ := item.(string)
		subject.OtherNames = append(subject.OtherNames, name)
	}
	if subject.Check() != nil || !isList && r["otherNames"] != nil {
		return graph.Subject{}, fmt.Errorf("subject %q has the otherNames %v; set them to a list of folders' names, as ['算数']", subject.Name, r["otherNames"])
	}
	return subject, nil
}

func (tx transaction) putSubjects(ctx context.Context, all []graph.Subject) error {
	return unwind(ctx, tx, putSubject, lastOfEach(all, func(s graph.Subject) string { return s.Name }), func(s graph.Subject) row {
		return row{"id": s.Name, "otherNames": s.OtherNames}
	})
}
