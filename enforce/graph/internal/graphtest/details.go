package graphtest

import (
	"slices"
	"testing"

	"kaban/enforce/graph"
)

func testDetails(t *testing.T, g graph.Graph, empty func(*testing.T) graph.Graph) {
	plain, ctx := must(g.Export(t.Context())), t.Context()
	teacher := graph.Teacher{ID: "homeroom", Name: "H", Roles: []graph.Role{{Group: "post", Name: "a:b=c", School: "junior"}, {Group: "post", Name: "d:e"}}}
	student, member := school().Students[0], school().Relations[0]
	member.Number = 12
	detailed := graph.Roster{Teachers: []graph.Teacher{teacher}, Students: []graph.Student{student}, Relations: []graph.Relation{member}}
	detailed.Teachers[0].Username, detailed.Teachers[0].Email = "Sato", "sato@school.example"
	detailed.Students[0].Username, detailed.Students[0].Email = awkward, "s@school.example"
	must(g.Apply(ctx, detailed))

	slice := must(g.Slice(ctx, "s"))
	same(t, slice.Student, student)
	same(t, must(g.Students(ctx, "one")), []graph.Student{student})
	same(t, must(g.Roles(ctx, "homeroom")), teacher.Roles)
	inSlice := slice.Paths[slices.IndexFunc(slice.Paths, func(p graph.Path) bool { return p.Kind == graph.Belong })]
	for _, path := range []graph.Path{inSlice, must(g.PathsFrom(ctx, "homeroom"))[0], must(g.SlicesFor(ctx, "homeroom", []string{"s"}))[0].Paths[0]} {
		same(t, path.Number, 12)
		same(t, path.Teacher, teacher)
		same(t, path.Student, student)
	}

	contents := must(g.Export(ctx))
	same(t, contents.Teachers[1], detailed.Teachers[0])
	same(t, contents.Students[0], detailed.Students[0])
	same(t, slices.Contains(contents.Relations, member), true)
	same(t, len(contents.Relations), len(plain.Relations))
	must(g.Apply(ctx, school()))
	same(t, must(g.Export(ctx)).Roster, plain.Roster)

	second := empty(t)
	is(t, second.Import(ctx, contents), nil)
	same(t, must(second.Export(ctx)), contents)
}
