package neo4j

import (
	"context"
	"errors"

	"kaban/enforce/graph"
)

var schema = []string{
	`CREATE CONSTRAINT kaban_head_id IF NOT EXISTS FOR (n:Kaban) REQUIRE n.id IS UNIQUE`,
	`CREATE CONSTRAINT kaban_school_id IF NOT EXISTS FOR (n:School) REQUIRE n.id IS UNIQUE`,
	`CREATE CONSTRAINT kaban_class_id IF NOT EXISTS FOR (n:Class) REQUIRE n.id IS UNIQUE`,
	`CREATE CONSTRAINT kaban_teacher_id IF NOT EXISTS FOR (n:Teacher) REQUIRE n.id IS UNIQUE`,
	`CREATE CONSTRAINT kaban_student_id IF NOT EXISTS FOR (n:Student) REQUIRE n.id IS UNIQUE`,
	`CREATE CONSTRAINT kaban_file_id IF NOT EXISTS FOR (n:File) REQUIRE n.id IS UNIQUE`,
	`CREATE CONSTRAINT kaban_subject_id IF NOT EXISTS FOR (n:Subject) REQUIRE n.id IS UNIQUE`,
	`CREATE INDEX kaban_student_node IF NOT EXISTS FOR (n:Student) ON (n.node)`,
	// A plan that is older than a name looks it up each time that it meets it.
	`UNWIND ['belong', 'teach', 'manage', 'staff', 'choice', 'in', 'have'] AS name CALL db.createRelationshipType(name) RETURN null`,
	`UNWIND ['name', 'kana', 'roles', 'type', 'grade', 'number', 'subject', 'from', 'to', 'otherNames', 'username', 'email', 'providerId'] AS name CALL db.createProperty(name) RETURN null`,
}

const (
	isOccupied = `EXISTS {MATCH (:School)} OR EXISTS {MATCH (:Class)} OR EXISTS {MATCH (:Teacher)}
		OR EXISTS {MATCH (:Student)} OR EXISTS {MATCH (:File)}`
	survey = `WITH ` + isOccupied + ` AS occupied OPTIONAL ` + matchHead + `RETURN {occupied: occupied, head: ` + headMap + `}`

	awaitIndex = `CALL db.awaitIndex('kaban_student_node')`
	createHead = `MERGE (head:Kaban {id: 'head'})
		ON CREATE SET head.format = $format, head.revision = 0, head.policyVersion = 0, head.policyHash = ''`
)

// Prepare checks the stored format and creates the constraints, indexes and head that are
// missing. Until some process has called it on a database, every call on that graph fails.
// Other kinds of graph need no preparing, and are left alone.
func Prepare(ctx context.Context, g graph.Graph) error {
	s, isNeo4j := g.(*store)
	if !isNeo4j {
		return nil
	}
	if err := s.checkOwnership(ctx); err != nil {
		return err
	}
	for _, statement := range schema {
		if _, err := s.fetch(ctx, bulkLimit, statement, nil); err != nil && !lostRace(err) {
			return err
		}
	}
	if _, err := s.fetch(ctx, bulkLimit, awaitIndex, nil); err != nil {
		return err
	}
	// The head comes last, so that whoever finds it can rely on the constraints.
	if _, err := s.fetch(ctx, bulkLimit, createHead, row{"format": format}); err != nil {
		return err
	}
	// Planning these queries can take a fresh server longer than a node waits for an answer.
	for query, parameters := range map[string]row{sliceQuery: byID(""), pathsFromQuery: byID(""), slicesForQuery: between("", nil), teacherQuery: byID("")} {
		if _, err := s.fetch(ctx, bulkLimit, query, parameters); err != nil {
			return err
		}
	}
	return nil
}

// checkOwnership refuses another format, and data without a head: a new head would start the
// policy versions again, and so let an old policy back in.
func (s *store) checkOwnership(ctx context.Context) error {
	found, err := s.fetch(ctx, rehearsalLimit, survey, nil)
	if err != nil {
		return err
	}
	if head := asRow(found["head"]); head != nil {
		_, err = decodeHead(head)
	} else if found.flag("occupied") {
		err = errors.New("the database holds schools, classes, people or files but no Kaban node; use an empty database or restore a backup")
	}
	return s.failure(err)
}

// lostRace reports whether another process created the same rule at the same moment.
func lostRace(err error) bool {
	return isRefusal(err, "Neo.ClientError.Schema.EquivalentSchemaRuleAlreadyExists")
}
