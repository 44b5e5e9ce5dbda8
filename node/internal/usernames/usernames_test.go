package usernames

import (
	"slices"
	"testing"

	"kaban/enforce/graph"
)

func TestANameStandsForOnePersonOrNone(t *testing.T) {
	people := []graph.SignInNames{
		{ID: "u1", Username: "Mori", Email: "mori@school.example"},
		{ID: "u2", Username: "SATO", Email: "u2@school.example"},
		{ID: "sato", Username: "both@school.example", Email: "Both@school.example"},
		{ID: "u3", Username: "u3", Email: "home@family.example"},
		{ID: "u4", Username: `SCHOOL\u4`, Email: "HOME@family.example"},
		{ID: "u5", Username: "home@family.example"},
		{ID: "Twin", Username: "ガク"}, {ID: "twin"}, {ID: "u6", Username: "TWIN"},
	}
	for range 2 {
		x := New(people)
		for name, want := range map[string]string{
			"u1": "u1", "U1": "u1", "mORI": "u1", "MORI@school.example": "u1", "SATO": "sato", "both@school.example": "sato", "カ\u3099ク": "Twin",
			"home@family.example": "", `SCHOOL\u4`: "", "": "", "nobody": "", "Twin": "Twin", "twin": "twin", "TWIN": "",
		} {
			if got := x.Find(name); got != want {
				t.Errorf("%q is %q, want %q", name, got, want)
			}
		}
		for name, want := range map[string]string{"u1": "u1", "U1": "", "U3": "u3", "MORI": "u1", "SATO": "", "": ""} {
			if got := x.FindTyped(name); got != want {
				t.Errorf("with a password, %q is %q, want %q", name, got, want)
			}
		}
		for id, want := range map[string]string{"u1": "Mori", "u2": "u2@school.example", "u4": "u4", "u5": "u5", "gone": "gone"} {
			if got := x.Handiest(id); got != want {
				t.Errorf("%s is told %q, want %q", id, got, want)
			}
		}
		slices.Reverse(people)
	}
}
