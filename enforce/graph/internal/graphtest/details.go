package graphtest

import (
	"slices"
	"strings"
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
	detailed.Teachers[0].ProviderID, detailed.Students[0].ProviderID = "100000000000000000001", "100000000000000000002"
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

func testSignInNames(t *testing.T, g graph.Graph) {
	must(g.Apply(t.Context(), graph.Roster{
		Teachers: []graph.Teacher{{ID: "math", Username: "Mori"}}, Students: []graph.Student{{ID: "s2", Node: "two", Email: "s@school.example", ProviderID: "2"}},
	}))
	got, want := must(g.(graph.Directory).SignInNames(t.Context())), must(g.Export(t.Context())).SignInNames()
	for _, all := range [][]graph.SignInNames{got, want} {
		slices.SortFunc(all, func(a, b graph.SignInNames) int { return strings.Compare(a.ID, b.ID) })
	}
	same(t, got, want)
	same(t, got[2], graph.SignInNames{ID: "math", Username: "Mori"})
}

func testSubjects(t *testing.T, g graph.Graph, empty func(*testing.T) graph.Graph) {
	ctx, math := t.Context(), graph.Subject{Name: "math", OtherNames: []string{"算数", `x'})`}}
	expect := func(g graph.Graph, want []string) {
		t.Helper()
		for _, path := range slices.Concat(must(g.Slice(ctx, "s")).Paths, must(g.PathsFrom(ctx, "math")), must(g.SlicesFor(ctx, "math", []string{"s"}))[0].Paths) {
			if path.Subject == math.Name {
				same(t, path.OtherNames, want)
			} else {
				same(t, path.OtherNames, nil)
			}
		}
	}
	_, err := g.Apply(ctx, graph.Roster{Subjects: []graph.Subject{{Name: "math", OtherNames: []string{"../a"}}}})
	is(t, err, graph.ErrInvalid)
	must(g.Apply(ctx, graph.Roster{Subjects: []graph.Subject{{Name: "math", OtherNames: []string{"earlier"}}, math, {Name: "art"}}}))
	expect(g, math.OtherNames)
	contents := must(g.Export(ctx))
	same(t, contents.Subjects, []graph.Subject{math})

	must(g.Apply(ctx, graph.Roster{Subjects: []graph.Subject{{Name: "math"}}}))
	expect(g, nil)
	same(t, len(must(g.Export(ctx)).Subjects), 0)

	second := empty(t)
	is(t, second.Import(ctx, contents), nil)
	expect(second, math.OtherNames)
}
