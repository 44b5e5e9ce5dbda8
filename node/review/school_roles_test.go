package review

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"kaban/enforce/graph"
	"kaban/policies/roles"
)

// withHeadOfNorth has someone who works at both schools, and is the principal of one.
func withHeadOfNorth() graph.Roster {
	r := twoSchools()
	r.Teachers = append(r.Teachers, graph.Teacher{ID: "head", Roles: []graph.Role{{Group: "post", Name: "principal", School: "n"}}})
	r.Students = append(r.Students, graph.Student{ID: "twin"}) // who differs from "other" only in the school
	for _, relation := range []graph.Relation{
		{Person: "head", Kind: graph.Staff, Target: "n"}, {Person: "head", Kind: graph.Staff, Target: "s"}, {Person: "twin", Kind: graph.Belong, Target: "n1"},
	} {
		relation.Period = tokyo.Year(2019)
		r.Relations = append(r.Relations, relation)
	}
	return r
}

func TestDiffTellsApartTheSchoolsOfARole(t *testing.T) {
	without := defaultWith(`post == "principal"`, `post == "nobody"`)
	var changed []string
	for _, change := range Diff(NewWorld(without, tokyo, withHeadOfNorth()), NewWorld(defaultWith(), tokyo, withHeadOfNorth()), nil, today) {
		changed = append(changed, change.User+" "+change.Student)
	}
	if fmt.Sprint(changed) != "[head pupil head twin]" {
		t.Errorf("%q", changed)
	}
}

func TestRoleAtOneSchoolIsARoleOfThatSchool(t *testing.T) {
	table, _, err := NewWorld(defaultWith(), tokyo, withHeadOfNorth()).Roles(today, roles.English)
	reads := map[string]bool{}
	for _, role := range must(table, err).Roles {
		if strings.Contains(role.Name, "staff") && !strings.Contains(role.Name, "nurse") {
			reads[role.Name] = role.Has[slices.Index(table.Permissions, "read ePortfolio")]
		}
	}
	if fmt.Sprint(reads) != "map[North: staff post=principal:true staff:false]" {
		t.Error(reads)
	}
}
