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
	return fmt.Sprintf(`%[1]s {kind: type(%[1]s), .subject, .from, .to}`, variable)
}

// decodeRelation accepts a period that ends before it starts: it overlaps nothing.
func decodeRelation(person, target string, r row) (graph.Relation, error) {
	relation := graph.Relation{Person: person, Kind: graph.Kind(r.text("kind")), Target: target, Subject: r.text("subject")}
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
	r.To, r.Year = 0, 0
	return r
}

// put adds or updates relations of this shape. MERGE would miss a relation whose `from` someone
// retyped as text or a datetime, and so leave it granting after the roster has ended it.
func (s shape) put(ctx context.Context, tx transaction, relations []graph.Relation) error {
	statement := fmt.Sprintf(`
		MATCH (person:%[1]s {id: row.person}) USING INDEX SEEK person:%[1]s(id)
		MATCH (target:%[3]s {id: row.target})
		WITH person, target, row, [(person)-[r:%[2]s]->(other) WHERE other = target
			AND coalesce(r.subject, '') = coalesce(row.properties.subject, '')
			AND toStringOrNull(r.from) STARTS WITH toString(row.properties.from) | r] AS known
		FOREACH (r IN known | SET r += row.properties)
		FOREACH (properties IN CASE size(known) WHEN 0 THEN [row.properties] ELSE [] END |
			CREATE (person)-[r:%[2]s]->(target) SET r = properties)`, s.person, s.kind, s.target)
	return unwind(ctx, tx, statement, lastOfEach(relations, identity), func(r graph.Relation) row {
		properties := row{"from": encodeDate(r.From), "to": encodeDate(r.To), "year": r.Year}
		if r.Subject != "" {
			properties["subject"] = r.Subject
		}
		return row{"person": r.Person, "target": r.Target, "properties": properties}
	})
}

// remove deletes those of the relations that have this shape. It finds them as put does.
func (s shape) remove(ctx context.Context, tx transaction, relations []graph.Relation) error {
	statement := fmt.Sprintf(`
		MATCH (person:%[1]s {id: row.person}) USING INDEX SEEK person:%[1]s(id)
		FOREACH (known IN [(person)-[r:%[2]s]->(target:%[3]s) WHERE target.id = row.target
			AND coalesce(r.subject, '') = row.subject
			AND toStringOrNull(r.from) STARTS WITH row.from | r] | DELETE known)`, s.person, s.kind, s.target)
	ofKind := slices.DeleteFunc(slices.Clone(relations), func(r graph.Relation) bool { return r.Kind != s.kind })
	return unwind(ctx, tx, statement, ofKind, func(r graph.Relation) row {
		return row{"person": r.Person, "target": r.Target, "subject": r.Subject, "from": r.From.String()}
	})
}
