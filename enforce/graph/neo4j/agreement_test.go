//go:build integration

package neo4j

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/enforce/graph/embedded"
	"kaban/enforce/graph/internal/graphtest"
	"kaban/internal/neo4jtest"
)

const people, places = 15, 4

// randomRoster draws from so few ids and days that rows repeat and periods touch.
// Schools and classes share their ids.
func randomRoster(random *rand.Rand) (r graph.Roster) {
	pick := func(prefix string, among int) string { return fmt.Sprint(prefix, random.IntN(among)) }
	for i := range 2 * places {
		id := fmt.Sprint("p", i%places)
		r.Schools = append(r.Schools, graph.School{ID: id, Name: pick("学校", 9), Type: pick("type", 2)})
		r.Classes = append(r.Classes, graph.Class{ID: id, Name: pick("組", 9), School: pick("p", places), Grade: pick("", 3)})
	}
	for i := range 2 * people {
		teacher := graph.Teacher{ID: fmt.Sprint("t", i%people), Name: pick("先生", 99)}
		for range random.IntN(3) {
			teacher.Roles = append(teacher.Roles, graph.Role{Group: pick("group", 2), Name: pick("role", 3), School: []string{"", "p1"}[random.IntN(2)]})
		}
		r.Teachers = append(r.Teachers, teacher)
		r.Students = append(r.Students, graph.Student{ID: fmt.Sprint("s", i%people), Name: pick("生徒", 99), Node: pick("n", 3)})
	}
	for range 150 {
		s, from := shapes[random.IntN(len(shapes))], schoolYear(2019).From+calendar.Date(random.IntN(8))
		relation := graph.Relation{Person: pick("s", people), Kind: s.kind, Target: pick("p", places), Year: 2018 + random.IntN(2)}
		relation.Period = calendar.Period{From: from, To: from + calendar.Date(random.IntN(3))}
		if s.person == "Teacher" {
			relation.Person = pick("t", people)
		} else {
			relation.Number = random.IntN(3)
		}
		if s.kind == graph.Teach {
			relation.Subject = pick("subject", 2)
		}
		if random.IntN(8) == 0 {
			relation.To = calendar.Forever
		}
		r.Relations = append(r.Relations, relation)
	}
	return r
}

func inOrder(paths []graph.Path) (lines []string) {
	for _, path := range paths {
		lines = append(lines, fmt.Sprintf("%+v", path))
	}
	slices.Sort(lines)
	return lines
}

func testSameAsEmbedded(t *testing.T, server *neo4jtest.Server) {
	ctx, random := t.Context(), rand.New(rand.NewPCG(2019, 12))
	g, reference := empty(t, server), must(embedded.Open(filepath.Join(t.TempDir(), "graph.db")))
	defer reference.Close()
	ok(t, Prepare(ctx, reference))
	kinds := map[graph.Kind]bool{}
	for range 4 {
		roster := randomRoster(random)
		same(t, must(g.Apply(ctx, roster)), must(reference.Apply(ctx, roster)))
		same(t, must(g.Export(ctx)), must(reference.Export(ctx)))
		same(t, must(g.Students(ctx, "n1")), must(reference.Students(ctx, "n1")))
		graphtest.ExpectNarrowSlices(t, g, roster)
		for i := range people {
			student, teacher := fmt.Sprint("s", i), fmt.Sprint("t", i)
			got, want := must(g.Slice(ctx, student)), must(reference.Slice(ctx, student))
			same(t, got.Student, want.Student)
			same(t, inOrder(got.Paths), inOrder(want.Paths))
			same(t, inOrder(must(g.PathsFrom(ctx, teacher))), inOrder(must(reference.PathsFrom(ctx, teacher))))
			same(t, must(g.Roles(ctx, teacher)), must(reference.Roles(ctx, teacher)))
			for _, path := range got.Paths {
				kinds[path.Kind] = true
			}
		}
	}
	same(t, kinds, map[graph.Kind]bool{graph.Belong: true, graph.Teach: true, graph.Manage: true, graph.Staff: true})
}
