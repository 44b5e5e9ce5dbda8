package graphtest

import (
	"testing"

	"kaban/enforce/graph"
)

func testCorrections(t *testing.T, g graph.Graph, empty func(*testing.T) graph.Graph) {
	ctx := t.Context()
	must(g.Apply(ctx, graph.Roster{
		Teachers:  []graph.Teacher{{ID: "head", Name: "H", Username: "h", Roles: []graph.Role{{Group: "post", Name: "principal", School: "high"}}}},
		Relations: []graph.Relation{relation("s2", graph.Belong, "room", "", years(2019, 2020))},
	}))
	is(t, g.SetFiles(ctx, "two", "s2", []graph.File{{Path: "Personal/a.txt", Type: "Personal"}}), nil)
	correct := func(c graph.Correction) (graph.Head, error) {
		return g.Apply(ctx, graph.Roster{Corrections: graph.Corrections{c}})
	}
	for _, wrong := range []graph.Correction{
		{Of: graph.AStudent, From: "s", To: "s2"}, {Of: graph.AStudent, From: "s", To: "math"}, {Of: graph.ATeacher, From: "math", To: "s"},
		{Of: graph.AStudent, From: "s", To: "nobody", Merge: true}, {Of: graph.AClass, From: "room", To: "high"},
		{Of: graph.ASchool, From: "junior"}, {Of: graph.AClass, From: "room", To: "a/b"},
	} {
		wrong.Serial = 1
		_, err := correct(wrong)
		is(t, err, graph.ErrInvalid)
	}

	want := must(g.Export(ctx))
	for i, c := range []graph.Correction{
		{Of: graph.AStudent, From: "s2", To: "S2"}, {Of: graph.AStudent, From: "S2", To: "s", Merge: true}, {Of: graph.ATeacher, From: "math", To: "s2"},
		{Of: graph.ASchool, From: "high", To: "senior"}, {Of: graph.AClass, From: "room", To: "2-1"}, {Of: graph.ASchool, From: "junior", To: "high"},
		{Of: graph.AClass, From: "high"}, {Of: graph.ATeacher, From: "homeroom"}, {Of: graph.AStudent, From: "s3"},
	} {
		c.Serial = int64(10 + i)
		must(correct(c))
		same(t, must(correct(c)).Corrected, c.Serial) // the second time does nothing
		want.Roster = want.Corrected(c)
		want.Corrections = append(want.Corrections, c)
		want.Sort()
		same(t, must(g.Export(ctx)).Roster, want.Roster)
	}
	expectPaths(t, must(g.Slice(ctx, "s")).Paths,
		"nurse staff() high/2-1 s 2019-04-01..2021-03-31", "officer manage() senior/ s 2019-04-01..2020-03-31",
		"s2 teach(math) high/2-1 s 2019-04-01..2020-03-31", "s2 teach(理科) high/2-1 s 2020-03-31..2021-03-31")
	same(t, must(g.Roles(ctx, "head")), []graph.Role{{Group: "post", Name: "principal", School: "senior"}})
	same(t, must(g.(graph.Corrector).Corrections(ctx)), want.Corrections)
	same(t, want.Corrections.Follow(graph.AStudent, "s2"), "s")
	same(t, want.Corrections.Since(12).Follow(graph.ATeacher, "s2"), "s2")

	contents := must(g.Export(ctx))
	same(t, contents.Files, []graph.File{{Student: "s", Path: "Personal/a.txt", Type: "Personal"}})
	second := empty(t)
	is(t, second.Import(ctx, contents), nil)
	same(t, must(second.Export(ctx)), contents)
}
