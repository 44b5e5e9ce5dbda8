package neo4j

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"kaban/enforce/graph"
)

// The corrections are a list of JSON texts on the head, whose lock puts them in order.
const (
	correctionsMap   = `{corrections: head.corrections}`
	appendCorrection = matchHead + `SET head.corrections = coalesce(head.corrections, []) + $text`
)

var (
	correctionsQuery = withHead(`RETURN ` + correctionsMap)
	labels           = map[graph.Entity]string{graph.AStudent: "Student", graph.ATeacher: "Teacher", graph.AClass: "Class", graph.ASchool: "School"}
)

func (s *store) Corrections(ctx context.Context) (graph.Corrections, error) {
	found, err := s.read(ctx, correctionsQuery, "")
	if err != nil || len(found) == 0 {
		return nil, err
	}
	all, err := decodeCorrections(found[0])
	return all, s.failure(err)
}

func (tx transaction) corrections(ctx context.Context) (graph.Corrections, error) {
	found, err := tx.one(ctx, matchHead+`RETURN `+correctionsMap, nil)
	if err != nil {
		return nil, err
	}
	return decodeCorrections(found)
}

func decodeCorrections(r row) (all graph.Corrections, err error) {
	texts, _ := r["corrections"].([]any)
	for _, value := range texts {
		var c graph.Correction
		if text, _ := value.(string); json.Unmarshal([]byte(text), &c) != nil || c.Check() != nil || c.Serial <= all.Last() {
			return nil, fmt.Errorf("the Kaban node has the correction %v, which Kaban did not write; undo the edit or restore a backup", value)
		}
		all = append(all, c)
	}
	return all, nil
}

// correctAndPut carries out the roster's new corrections, and then stores its rows.
func (tx transaction) correctAndPut(ctx context.Context, head *graph.Head, roster graph.Roster) error {
	if len(roster.Corrections) == 0 {
		return tx.putRoster(ctx, roster)
	}
	known, err := tx.corrections(ctx)
	if err != nil {
		return err
	}
	for _, c := range roster.Corrections.Since(known.Last()) {
		if err := tx.correct(ctx, c); err != nil {
			return err
		}
		text, _ := json.Marshal(c) // plain data cannot fail
		if err := tx.run(ctx, appendCorrection, row{"text": string(text)}); err != nil {
			return err
		}
		head.Corrected = c.Serial
	}
	return tx.putRoster(ctx, roster)
}

// correct renames a node in place, so that what was added to it in Cypher stays.
func (tx transaction) correct(ctx context.Context, c graph.Correction) error {
	label := labels[c.Of]
	exists, rivals := map[string]bool{c.From: false, c.To: false}, map[string]bool{c.To: false}
	if err := tx.markStored(ctx, label, exists); err != nil || !exists[c.From] {
		return err
	}
	if rival, has := map[string]string{"Student": "Teacher", "Teacher": "Student"}[label]; has {
		if err := tx.markStored(ctx, rival, rivals); err != nil {
			return err
		}
	}
	if c.To != "" && (exists[c.To] != c.Merge || rivals[c.To]) {
		return fmt.Errorf("%w: the %s %q cannot become %q", graph.ErrInvalid, c.Of, c.From, c.To)
	}
	referring, files, err := tx.referringTo(ctx, c)
	if err != nil {
		return err
	}
	change := `SET n.id = $to`
	if c.To == "" || c.Merge {
		change = `DETACH DELETE n`
	}
	if err := tx.run(ctx, `MATCH (n:`+label+` {id: $from}) `+change, row{"from": c.From, "to": c.To}); err != nil {
		return err
	}
	if c.To != "" {
		if err := unwind(ctx, tx, putFile, files, encodeFile); err != nil {
			return err
		}
	}
	return tx.putRoster(ctx, referring.Corrected(c))
}

// referringTo returns what will not follow the node by itself. It takes a student's files away, and returns them under the new id.
func (tx transaction) referringTo(ctx context.Context, c graph.Correction) (rows graph.Roster, files []graph.File, err error) {
	switch c.Of {
	case graph.ASchool:
		found, err := tx.one(ctx, `MATCH (:Class)-[:in]->(school:School {id: $id}) RETURN school {.id} LIMIT 1`, row{"id": c.From})
		if err != nil {
			return rows, nil, err
		} else if found != nil && c.To == "" {
			return rows, nil, fmt.Errorf("%w: the school %q has classes", graph.ErrInvalid, c.From)
		}
		rows.Teachers, err = collect(ctx, tx, `MATCH (teacher:Teacher) RETURN `+withSignInNames("teacher", teacherMap), decodeTeacher)
		rows.Teachers = slices.DeleteFunc(rows.Teachers, func(t graph.Teacher) bool {
			return !slices.ContainsFunc(t.Roles, func(role graph.Role) bool { return role.School == c.From })
		})
		return rows, nil, err
	case graph.AStudent:
		err = tx.each(ctx, listFiles, byID(c.From), func(r row) error {
			if file := decodeFile(asRow(r["file"])); file.Path != "" {
				file.Student = c.To
				files = append(files, file)
			}
			return nil
		})
		if err == nil {
			err = tx.replaceFiles(ctx, c.From, nil)
		}
		if err != nil || !c.Merge {
			return rows, files, err
		}
		all, err := tx.exportRelations(ctx)
		for _, student := range []string{c.To, c.From} { // of two numbers on one list, the first stays
			for _, r := range all {
				if r.Person == student {
					rows.Relations = append(rows.Relations, r)
				}
			}
		}
		return rows, files, err
	default:
		return rows, nil, nil
	}
}
