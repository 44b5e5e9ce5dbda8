package neo4j

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	bolt "github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
)

// shape is a dated relation type with the labels at its ends. No other combination means anything.
type shape struct {
	person string
	kind   graph.Kind
	target string
}

var shapes = []shape{
	{"Teacher", graph.Belong, "Class"}, {"Teacher", graph.Teach, "Class"},
	{"Teacher", graph.Manage, "School"}, {"Teacher", graph.Staff, "School"},
	{"Student", graph.Belong, "Class"}, {"Student", graph.Choice, "School"},
}

// relationMap is what decodeRelation reads of the relation in a variable.
func relationMap(variable string) string {
	return fmt.Sprintf(`%[1]s {kind: type(%[1]s), .subject, .from, .to, number: toIntegerOrNull(%[1]s.number)}`, variable)
}

// decodeRelation accepts a period that ends before it starts: it overlaps nothing.
func decodeRelation(person, target string, r row) (graph.Relation, error) {
	relation := graph.Relation{Person: person, Kind: graph.Kind(r.text("kind")), Target: target, Subject: r.text("subject")}
	number, _ := r["number"].(int64)
	relation.Number = max(0, int(number)) // it grants nothing, so an unreadable one is none
	err := relation.Check()
	if err == nil {
		relation.Period, err = decodePeriod(r)
	}
	if err != nil {
		return graph.Relation{}, fmt.Errorf("the relation %s %s %s cannot be read: %w", person, relation.Kind, target, err)
	}
	return relation, nil
}

func decodePeriod(r row) (calendar.Period, error) {
	if r["from"] == nil {
		return calendar.Period{}, errors.New("it has no `from`; set it as date('2019-04-01')")
	}
	from, readable := decodeDate(r["from"])
	if !readable {
		return calendar.Period{}, fmt.Errorf("its `from` is %v; set it as date('2019-04-01')", r["from"])
	}
	if r["to"] == nil {
		return calendar.Period{From: from, To: calendar.Forever}, nil
	}
	to, readable := decodeDate(r["to"])
	if !readable {
		return calendar.Period{}, fmt.Errorf("its `to` is %v; set it as date('2020-03-31')", r["to"])
	}
	return calendar.Period{From: from, To: to}, nil
}

// decodeDate takes a datetime as the date that it shows in its own zone.
func decodeDate(value any) (date calendar.Date, readable bool) {
	var moment time.Time
	switch value := value.(type) {
	case bolt.Date:
		moment = value.Time()
	case bolt.LocalDateTime:
		moment = value.Time()
	case time.Time:
		moment = value
	case string:
		for _, layout := range []string{time.DateOnly, time.RFC3339, "2006-01-02T15:04:05"} {
			if moment, err := time.Parse(layout, value); err == nil {
				return decodeDate(moment)
			}
		}
		return 0, false
	default:
		return 0, false
	}
	return calendar.NewDate(moment.Date()), moment.Year() >= 0 && moment.Year() <= 9999
}

func encodeDate(date calendar.Date) bolt.Date {
	year, month, day := date.Split()
	return bolt.DateOf(time.Date(year, month, day, 0, 0, 0, 0, time.UTC))
}

// identity is what a relation is known by.
func identity(r graph.Relation) graph.Relation {
	r.To, r.Year, r.Number = 0, 0, 0
	return r
}

// matchEnds finds the person and target of one row. Without the hint, a plan made for a small graph could scan.
func (s shape) matchEnds() string {
	return fmt.Sprintf(`
		MATCH (person:%[1]s {id: row.person}) USING INDEX SEEK person:%[1]s(id)
		MATCH (target:%[2]s {id: row.target})`, s.person, s.target)
}

// putStatement has no MERGE, which would miss a relation whose `from` someone retyped as text
// or a datetime, and so leave it granting after the roster has ended it.
func (s shape) putStatement() string {
	return s.matchEnds() + fmt.Sprintf(`
		WITH person, target, row, [(person)-[r:%[1]s]->(other) WHERE other = target
			AND coalesce(r.subject, '') = coalesce(row.properties.subject, '')
			AND toStringOrNull(r.from) STARTS WITH toString(row.properties.from) | r] AS known
		FOREACH (r IN known | SET r += row.properties)
		FOREACH (properties IN CASE size(known) WHEN 0 THEN [row.properties] ELSE [] END |
			CREATE (person)-[r:%[1]s]->(target) SET r = properties)`, s.kind)
}

func putRow(r graph.Relation) row {
	properties := row{"from": encodeDate(r.From), "to": encodeDate(r.To), "year": r.Year, "number": unlessZero(r.Number)}
	if r.Subject != "" {
		properties["subject"] = r.Subject
	}
	return row{"person": r.Person, "target": r.Target, "properties": properties}
}

// put adds or updates relations of this shape.
func (s shape) put(ctx context.Context, tx transaction, relations []graph.Relation) error {
	return unwind(ctx, tx, s.putStatement(), lastOfEach(relations, identity), putRow)
}

// removeStatement finds relations as putStatement does.
func (s shape) removeStatement() string {
	return s.matchEnds() + fmt.Sprintf(`
		FOREACH (known IN [(person)-[r:%s]->(other) WHERE other = target
			AND coalesce(r.subject, '') = row.subject
			AND toStringOrNull(r.from) STARTS WITH row.from | r] | DELETE known)`, s.kind)
}

func removeRow(r graph.Relation) row {
	return row{"person": r.Person, "target": r.Target, "subject": r.Subject, "from": r.From.String()}
}

// remove deletes those of the relations that have this shape.
func (s shape) remove(ctx context.Context, tx transaction, relations []graph.Relation) error {
	ofKind := slices.DeleteFunc(slices.Clone(relations), func(r graph.Relation) bool { return r.Kind != s.kind })
	return unwind(ctx, tx, s.removeStatement(), ofKind, removeRow)
}
