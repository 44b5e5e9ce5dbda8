// Package graphtest is the one test suite that every graph store passes. It reaches a store only through
// the interfaces of package graph, and only tests may import it.
package graphtest

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
)

// Run tests a store. Each call of empty returns an empty graph, and may discard the last one.
func Run(t *testing.T, empty func(*testing.T) graph.Graph) {
	for name, test := range map[string]func(*testing.T, graph.Graph){
		"slice": testSlice, "attendance": testAttendance, "paths from a teacher": testPathsFrom, "people": testPeople,
		"update": testUpdate, "invalid roster": testInvalid, "place": testPlace,
		"policy": testPolicy, "files": testFiles, "withdraw": testWithdraw, "schools and posts": testSchools,
		"numbers, sign-in names and a role's school": func(t *testing.T, g graph.Graph) { testDetails(t, g, empty) },
		"directory":             testSignInNames,
		"subjects' other names": func(t *testing.T, g graph.Graph) { testSubjects(t, g, empty) },
		"corrections":           func(t *testing.T, g graph.Graph) { testCorrections(t, g, empty) },
		"export and import":     func(t *testing.T, g graph.Graph) { testCopy(t, g, empty) },
	} {
		t.Run(name, func(t *testing.T) {
			g := empty(t)
			same(t, must(g.Head(t.Context())), graph.Head{})
			same(t, must(g.Apply(t.Context(), school())), graph.Head{Revision: 1})
			test(t, g)
		})
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}

func is(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got %v, want %v", err, want)
	}
}

func testAttendance(t *testing.T, g graph.Graph) {
	must(g.Apply(t.Context(), graph.Roster{
		Classes:   []graph.Class{{ID: "untaught", Name: "U", School: "high"}},
		Relations: []graph.Relation{relation("s", graph.Belong, "untaught", "", years(2010, 2010))},
	}))
	got := must(g.Slice(t.Context(), "s")).Attendance
	slices.SortFunc(got, func(a, b graph.Attendance) int { return cmp.Compare(a.From, b.From) })
	same(t, got, []graph.Attendance{{School: "high", Period: years(2010, 2010)}, {School: "junior", Period: years(2019, 2019)}})
}

func testSlice(t *testing.T, g graph.Graph) {
	roster, slice := school(), must(g.Slice(t.Context(), "s"))
	same(t, slice.Student, roster.Students[0])
	expectPaths(t, slice.Paths,
		"homeroom belong() junior/room s 2019-04-01..2020-03-31",
		"math teach(math) junior/room s 2019-04-01..2020-03-31",
		"math teach(理科) junior/room s 2020-03-31..2020-03-31",
		"nurse staff() junior/room s 2019-04-01..2020-03-31",
		"officer manage() high/ s 2019-04-01..2020-03-31")
	staff := slice.Paths[slices.IndexFunc(slice.Paths, func(p graph.Path) bool { return p.Kind == graph.Staff })]
	same(t, staff, graph.Path{
		Teacher: roster.Teachers[4], Student: roster.Students[0], Kind: graph.Staff,
		TeacherPeriod: roster.Relations[9].Period, StudentPeriod: years(2019, 2019),
		School: roster.Schools[0], Class: roster.Classes[0],
	})
	expectPaths(t, must(g.Slice(t.Context(), "s2")).Paths, "nurse staff() junior/high s2 2019-04-01..2020-03-31")
	expectPaths(t, must(g.Slice(t.Context(), "s3")).Paths)
	ExpectNarrowSlices(t, g, roster)
	for _, id := range []string{"nobody", "math", "", awkward} {
		_, err := g.Slice(t.Context(), id)
		is(t, err, graph.ErrNotFound)
	}
}

func testPathsFrom(t *testing.T, g graph.Graph) {
	expectPaths(t, must(g.PathsFrom(t.Context(), "nurse")),
		"nurse staff() junior/high s2 2019-04-01..2020-03-31",
		"nurse staff() junior/room s 2019-04-01..2020-03-31")
	expectPaths(t, must(g.PathsFrom(t.Context(), "officer")), "officer manage() high/ s 2019-04-01..2020-03-31")
	expectPaths(t, must(g.PathsFrom(t.Context(), "homeroom")), "homeroom belong() junior/room s 2019-04-01..2020-03-31")
	for _, id := range []string{"earlier", "s", "nobody"} {
		expectPaths(t, must(g.PathsFrom(t.Context(), id)))
	}
}

func testPeople(t *testing.T, g graph.Graph) {
	roster := school()
	same(t, must(g.Roles(t.Context(), "nurse")), roster.Teachers[4].Roles)
	same(t, len(must(g.Roles(t.Context(), "s"))), 0)
	same(t, must(g.Students(t.Context(), "")), roster.Students)
	same(t, must(g.Students(t.Context(), "two")), roster.Students[1:])
}

func testSchools(t *testing.T, g graph.Graph) {
	roster := school()
	junior, high, open := roster.Schools[0], roster.Schools[1], roster.Relations[7].Period
	same(t, must(g.Schools(t.Context())), []graph.School{high, junior})
	posts := must(g.Posts(t.Context(), "officer"))
	slices.SortFunc(posts, func(a, b graph.Post) int { return cmp.Compare(a.Kind, b.Kind) })
	same(t, posts, []graph.Post{{Kind: graph.Manage, School: high, Period: open}, {Kind: graph.Staff, School: high, Period: open}})
	for _, id := range []string{"math", "s", "office", "", awkward} {
		same(t, len(must(g.Posts(t.Context(), id))), 0)
	}
}

func testUpdate(t *testing.T, g graph.Graph) {
	ended := relation("s2", graph.Belong, "high", "", years(2019, 2019))
	ended.To = calendar.NewDate(2019, time.August, 31)
	back := relation("s2", graph.Belong, "high", "", years(2021, 2021))
	head := must(g.Apply(t.Context(), graph.Roster{
		Classes:   []graph.Class{{ID: "high", Name: "moved", School: "high"}},
		Students:  []graph.Student{{ID: "s2", Name: "renamed", Node: "elsewhere"}},
		Relations: []graph.Relation{ended, back},
	}))
	same(t, head.Revision, 2)
	slice := must(g.Slice(t.Context(), "s2"))
	same(t, slice.Student, graph.Student{ID: "s2", Name: "renamed", Node: "two"})
	expectPaths(t, slice.Paths,
		"officer staff() high/high s2 2019-04-01..2019-08-31",
		"officer staff() high/high s2 2021-04-01..2022-03-31")
}

func testWithdraw(t *testing.T, g graph.Graph) {
	before, all := must(g.Export(t.Context())), school().Relations
	withdrawn := []graph.Relation{all[1], all[2], all[3], all[6]}
	_, err := g.Apply(t.Context(), graph.Roster{Withdrawn: withdrawn, Classes: []graph.Class{{ID: "c", School: "nowhere"}}})
	is(t, err, graph.ErrInvalid)
	same(t, must(g.Export(t.Context())), before)

	nearMisses := []graph.Relation{
		relation("s", graph.Belong, "room", "", years(2018, 2019)), relation("s", graph.Belong, "high", "", years(2019, 2019)),
		relation("math", graph.Teach, "room", "art", years(2018, 2019)), relation("nobody", graph.Belong, "room", "", years(2019, 2019)),
	}
	withdrawn[0].To++ // a relation is not known by its end
	same(t, must(g.Apply(t.Context(), graph.Roster{Withdrawn: slices.Concat(withdrawn, nearMisses, withdrawn)})).Revision, 2)
	expectPaths(t, must(g.Slice(t.Context(), "s")).Paths,
		"math teach(math) junior/room s 2019-04-01..2020-03-31",
		"nurse staff() junior/room s 2019-04-01..2020-03-31")
	expectPaths(t, must(g.PathsFrom(t.Context(), "nurse")), "nurse staff() junior/room s 2019-04-01..2020-03-31")
	same(t, len(must(g.Export(t.Context())).Relations), len(all)-len(withdrawn))

	must(g.Apply(t.Context(), graph.Roster{Withdrawn: all, Relations: all}))
	same(t, must(g.Export(t.Context())).Roster, before.Roster)
}

func testInvalid(t *testing.T, g graph.Graph) {
	before, year := must(g.Export(t.Context())), years(2019, 2019)
	bad := []graph.Roster{
		{Classes: []graph.Class{{ID: "c", School: "nowhere"}}},
		{Teachers: []graph.Teacher{{ID: "s"}}},
		{Students: []graph.Student{{ID: "math", Node: "one"}}},
		{Teachers: []graph.Teacher{{ID: "both"}}, Students: []graph.Student{{ID: "both", Node: "one"}}},
		{Students: []graph.Student{{ID: "../x", Node: "one"}}},
	}
	for _, r := range []graph.Relation{
		relation("nobody", graph.Belong, "room", "", year), relation("s", graph.Belong, "junior", "", year),
		relation("s", graph.Teach, "room", "math", year), relation("math", graph.Choice, "high", "", year),
		relation("math", graph.Teach, "room", "", year), relation("math", "like", "room", "", year),
		relation("math", graph.Belong, "room", "", years(2019, 2017)),
	} {
		bad = append(bad, graph.Roster{Relations: []graph.Relation{r}})
	}
	for _, roster := range bad {
		roster.Schools = []graph.School{{ID: "must-not-stay"}}
		_, err := g.Apply(t.Context(), roster)
		is(t, err, graph.ErrInvalid)
	}
	same(t, must(g.Export(t.Context())), before)
}

// winners runs attempt several times at once and counts the successes.
func winners(t *testing.T, attempt func(rival string) error) int32 {
	var won atomic.Int32
	var running sync.WaitGroup
	for _, rival := range []string{"a", "b", "c", "d"} {
		running.Go(func() {
			if err := attempt(rival); err == nil {
				won.Add(1)
			} else {
				is(t, err, graph.ErrConflict)
			}
		})
	}
	running.Wait()
	return won.Load()
}

func testPlace(t *testing.T, g graph.Graph) {
	same(t, winners(t, func(node string) error {
		_, err := g.Place(t.Context(), "s", "one", node)
		return err
	}), 1)
	same(t, must(g.Head(t.Context())).Revision, 2)
	same(t, len(must(g.Students(t.Context(), "one"))), 0)
	_, err := g.Place(t.Context(), "nobody", "one", "two")
	is(t, err, graph.ErrConflict)
}

func testPolicy(t *testing.T, g graph.Graph) {
	same(t, winners(t, func(hash string) error {
		_, err := g.SetPolicy(t.Context(), graph.Policy{Version: 2, Hash: hash})
		return err
	}), 1)
	_, err := g.SetPolicy(t.Context(), graph.Policy{Version: 1, Hash: "older"})
	is(t, err, graph.ErrConflict)
	want := graph.Head{Revision: 1, Policy: graph.Policy{Version: 3, Hash: "newer"}}
	same(t, must(g.SetPolicy(t.Context(), want.Policy)), want)
	same(t, must(g.Head(t.Context())), want)
}

func testFiles(t *testing.T, g graph.Graph) {
	kept := graph.File{Student: "s", Path: "Personal/" + awkward, Type: "Personal"}
	gone := graph.File{Student: "s", Path: "ePortfolio/a.txt", Type: "ePortfolio"}
	other := graph.File{Student: "s2", Path: gone.Path, Type: "ePortfolio"}
	same(t, must(g.Slice(t.Context(), "s")).HasFiles, false)
	is(t, g.SetFiles(t.Context(), "one", "s", []graph.File{kept, gone}), nil)
	is(t, g.SetFiles(t.Context(), "two", "s2", []graph.File{other}), nil)
	is(t, g.SetFiles(t.Context(), "one", "s", []graph.File{kept}), nil)
	is(t, g.SetFiles(t.Context(), "two", "s", nil), graph.ErrConflict)
	contents := must(g.Export(t.Context()))
	same(t, contents.Files, []graph.File{kept, other})
	same(t, contents.Head.Revision, 1)
	same(t, must(g.Slice(t.Context(), "s")).HasFiles, true)
	same(t, must(g.Slice(t.Context(), "s3")).HasFiles, false)
}

func testCopy(t *testing.T, g graph.Graph, empty func(*testing.T) graph.Graph) {
	want := graph.Contents{Roster: school(), Files: []graph.File{{Student: "s", Path: "Personal/a", Type: "Personal"}}}
	want.Head = must(g.SetPolicy(t.Context(), graph.Policy{Version: 7, Hash: "abc"}))
	want.Sort()
	is(t, g.SetFiles(t.Context(), "one", "s", want.Files), nil)
	same(t, must(g.Export(t.Context())), want)
	is(t, g.Import(t.Context(), want), graph.ErrConflict)

	second := empty(t)
	is(t, second.Import(t.Context(), want), nil)
	same(t, must(second.Export(t.Context())), want)
	same(t, len(must(second.Slice(t.Context(), "s")).Paths), 5)
}
