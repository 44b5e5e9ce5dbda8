package admin

import (
	"slices"
	"testing"

	"kaban/enforce/graph"
)

func TestPromotedStudentsAreFound(t *testing.T) {
	known := graph.Roster{Students: []graph.Student{{ID: "s1"}, {ID: "s2"}}}
	got := promotedStudents(known, []Account{{User: "s1", Administrator: true}, {User: "s2"}, {User: "t1", Administrator: true}})
	if !slices.Equal(got, []string{"s1"}) {
		t.Errorf("got %v", got)
	}
}
