package admin

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/node/roster"
)

func TestSlipsAreByClassAndNumber(t *testing.T) {
	tokyo, _ := calendar.New("Asia/Tokyo", "04-01")
	in := roster.Installation{Calendar: tokyo, Today: calendar.NewDate(2020, 3, 20), Known: graph.Roster{
		Schools:  []graph.School{{ID: "north", Name: "北"}},
		Classes:  []graph.Class{{ID: "a", Name: "10組", School: "north", Number: "10"}, {ID: "b", Name: "2組", School: "north", Number: "2"}, {ID: "club", Name: "部", School: "north"}},
		Teachers: []graph.Teacher{{ID: "sato", Name: "<b>佐藤"}},
	}}
	belong := func(person, class string, number, year int) {
		in.Known.Relations = append(in.Known.Relations, graph.Relation{Person: person, Kind: graph.Belong, Target: class, Number: number, Period: tokyo.Year(year)})
	}
	for i := range 6 {
		id := fmt.Sprint("s", i)
		in.Known.Students = append(in.Known.Students, graph.Student{ID: id, Name: id})
	}
	belong("sato", "b", 0, 2019)
	belong("s0", "b", 0, 2019)
	belong("s1", "club", 0, 2019)
	belong("s1", "b", 10, 2019)
	belong("s2", "a", 1, 2018)
	belong("s2", "b", 9, 2019)
	belong("s3", "a", 1, 2020)
	accounts := []Account{{User: "s4", Bound: true}, {User: "s5", InvitedUntil: time.Now().Add(time.Hour)}}
	laidOut := func(who Invitees, want ...string) {
		t.Helper()
		users, err := who.In(in, accounts)
		links := map[string]string{}
		for _, user := range users {
			links[user] = "https://kaban.example/" + user
		}
		sheet := who.Slips(in, links)
		var got []string
		for _, group := range sheet.Groups {
			for _, slip := range group.Slips {
				got = append(got, group.Class+"/"+slip.SignInName)
			}
		}
		var text strings.Builder
		if err != nil || !slices.Equal(got, want) || sheet.Write(&text) != nil || strings.Contains(text.String(), "<b>") {
			t.Errorf("%+v gives %q, %v; want %q, and no markup", who, got, err, want)
		}
	}
	laidOut(Invitees{Teachers: true, Students: true}, "/sato", "2組/s2", "2組/s1", "2組/s0", "10組/s3")
	laidOut(Invitees{Students: true, Again: true}, "/s5", "2組/s2", "2組/s1", "2組/s0", "10組/s3")
	laidOut(Invitees{Class: "club"}, "部/s1")
}
