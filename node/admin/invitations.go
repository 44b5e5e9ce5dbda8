package admin

import (
	"cmp"
	"slices"
	"time"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/internal/auth"
	"kaban/node/internal/slips"
	"kaban/node/roster"
)

// Invitees says whom to invite, among those who have no way to sign in yet.
type Invitees struct {
	Teachers, Students bool
	// Class is the id of one whose students are meant.
	Class string
	// Again includes those who have an open invitation, whose link then ends.
	Again bool
}

// In returns their ids, leavers included.
func (who Invitees) In(installation roster.Installation, accounts []Account) (users []string, err error) {
	known, settled := installation.Known, map[string]bool{}
	if who.Class != "" && !slices.ContainsFunc(known.Classes, func(c graph.Class) bool { return c.ID == who.Class }) {
		return nil, say.Error("the roster has no class with the id %q; `kaban roster export` lists them", "ID が「%s」の学級は名簿にありません", who.Class)
	}
	for _, a := range accounts {
		settled[a.User] = a.HasPassword || a.Bound || a.Disabled || !who.Again && a.InvitedUntil.After(time.Now())
	}
	for _, teacher := range known.Teachers {
		if who.Teachers && !settled[teacher.ID] {
			users = append(users, teacher.ID)
		}
	}
	seats := seatsIn(installation, who.Class)
	for _, student := range known.Students {
		if !settled[student.ID] && (who.Class == "" && who.Students || who.Class != "" && seats[student.ID].Target == who.Class) {
			users = append(users, student.ID)
		}
	}
	return users, nil
}

// seatsIn returns the relation under which each person is listed. It has not ended, and is by preference
// to the class that was asked for, a belonging, the present or earliest, with a 出席番号, and to a homeroom.
func seatsIn(installation roster.Installation, class string) map[string]graph.Relation {
	homerooms := map[string]bool{}
	for _, c := range installation.Known.Classes {
		homerooms[c.ID] = c.Number != ""
	}
	first := func(a, b bool) int {
		if a == b {
			return 0
		} else if a {
			return -1
		}
		return 1
	}
	begins := func(r graph.Relation) calendar.Date { return max(r.From, installation.Today) }
	seats := map[string]graph.Relation{}
	for _, r := range installation.Known.Relations {
		seat, has := seats[r.Person]
		if r.To >= installation.Today && r.Kind != graph.Choice && (!has || 0 > cmp.Or(
			first(r.Kind.ToClass() && r.Target == class, seat.Kind.ToClass() && seat.Target == class), first(r.Kind == graph.Belong, seat.Kind == graph.Belong),
			cmp.Compare(begins(r), begins(seat)), first(r.Number != 0, seat.Number != 0), first(homerooms[r.Target], homerooms[seat.Target]))) {
			seats[r.Person] = r
		}
	}
	return seats
}

// SlipSheet is invitations to print. Its method Write gives the HTML.
type SlipSheet = slips.Sheet

// Slips lays out links that InviteUsers has just returned: by school and class, in the order of 出席番号.
func (who Invitees) Slips(installation roster.Installation, links map[string]string) SlipSheet {
	known, seats, names := installation.Known, seatsIn(installation, who.Class), UsernamesIn(installation.Known)
	schools, classes := map[string]string{}, map[string]graph.Class{}
	for _, school := range known.Schools {
		schools[school.ID] = school.Name
	}
	for _, class := range known.Classes {
		classes[class.ID] = class
	}
	type placed struct {
		slips.Slip
		class    graph.Class // of staff, it has only a school
		staff    bool
		kana, id string
	}
	var all []placed
	place := func(id, name, kana string, staff bool) {
		seat := seats[id]
		class := graph.Class{School: seat.Target}
		if seat.Kind.ToClass() {
			class = classes[seat.Target]
		}
		if staff {
			class = graph.Class{School: class.School}
		}
		if links[id] != "" {
			all = append(all, placed{slips.Slip{Number: seat.Number, Name: name, SignInName: names.Of(id), Link: links[id]}, class, staff, kana, id})
		}
	}
	for _, teacher := range known.Teachers {
		place(teacher.ID, teacher.Name, "", true)
	}
	for _, student := range known.Students {
		place(student.ID, student.Name, student.Kana, false)
	}
	counting := func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) } // 2 before 10
	slices.SortFunc(all, func(a, b placed) int {
		x, y := a.class, b.class
		return cmp.Or(cmp.Compare(x.School, y.School), counting(x.Grade, y.Grade), counting(x.Number, y.Number), counting(x.Name, y.Name), cmp.Compare(x.ID, y.ID),
			cmp.Compare(uint(a.Number-1), uint(b.Number-1)), cmp.Compare(a.kana, b.kana), cmp.Compare(a.id, b.id)) // those with no number last
	})
	sheet := SlipSheet{Language: say.Language(installation.Language), Until: installation.Calendar.Local(time.Now().Add(auth.InvitationLifetime))}
	groups := map[placed]int{}
	for _, p := range all {
		key := placed{class: p.class, staff: p.staff}
		if _, begun := groups[key]; !begun {
			groups[key] = len(sheet.Groups)
			sheet.Groups = append(sheet.Groups, slips.Group{School: schools[p.class.School], Class: p.class.Name, Staff: p.staff})
		}
		sheet.Groups[groups[key]].Slips = append(sheet.Groups[groups[key]].Slips, p.Slip)
	}
	return sheet
}
