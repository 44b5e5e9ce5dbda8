package admin

import (
	"slices"
	"testing"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
)

func TestAPreviewIsOfTheDaysOnWhichChangesBegin(t *testing.T) {
	const today = 100
	held := func(person string, from, to calendar.Date) graph.Relation {
		return graph.Relation{Person: person, Kind: graph.Belong, Target: "c", Period: calendar.Period{From: from, To: to}}
	}
	running, teachers := held("a", 1, calendar.Forever), []graph.Teacher{{ID: "t"}}
	before := graph.Roster{Teachers: teachers, Relations: []graph.Relation{running}}
	for name, c := range map[string]struct {
		after graph.Roster
		want  []calendar.Date
	}{
		"no relation": {before, []calendar.Date{today}},
		"April":       {graph.Roster{Relations: []graph.Relation{held("a", 1, 199), held("a", 200, 500)}}, []calendar.Date{200}},
		"removed":     {graph.Roster{}, []calendar.Date{today}},
		"the busiest next": {graph.Roster{Relations: []graph.Relation{running, held("b", 5, 500), held("c", 150, 500), held("d", 200, 500), held("e", 200, 500)}},
			[]calendar.Date{today, 200, 150}},
		"a role": {graph.Roster{Teachers: []graph.Teacher{{ID: "t", Roles: []graph.Role{{Group: "post", Name: "nurse"}}}}, Relations: []graph.Relation{held("a", 1, 199)}},
			[]calendar.Date{today, 200}},
	} {
		if got := firstDays(before, c.after, today); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
