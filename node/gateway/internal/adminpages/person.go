package adminpages

import (
	"cmp"
	"net/url"
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
	"kaban/node/roster"
)

type personPage struct {
	Problems []string
	// Sent is the form that was refused, so that nothing has to be typed again.
	Sent                  url.Values
	ID, Name, Kana, Roles string
	IsStudent             bool
	Relations             []relationRow
	places
	Subjects       []string
	Today, YearEnd calendar.Date
}

type relationRow struct {
	graph.Relation
	What, Place string
	// LastDay is empty for a relation that lasts until further notice.
	LastDay string
}

// addable is a kind of relation, with the key of its form's title.
type addable struct {
	Word  graph.Kind
	Title string
}

// Kinds are the relations that such a person can have.
func (p personPage) Kinds() []addable {
	if p.IsStudent {
		return []addable{{graph.Belong, "add-place"}, {graph.Choice, "add-choice"}}
	}
	return []addable{{graph.Belong, "add-homeroom"}, {graph.Teach, "add-teach"}, {graph.Staff, "add-staff"}, {graph.Manage, "add-manage"}}
}

func personURL(id string) string { return web.PageURL("admin/roster/person", "id", id) }

func personForm(v *web.Visit) error {
	return administer(v, func(client *admin.Client) error { return showPerson(v, client, nil) })
}

// showPerson is of the person whom the address names.
func showPerson(v *web.Visit, client *admin.Client, problems []string) error {
	installation, _, err := client.Installation(v.Request.Context())
	if err != nil {
		return err
	}
	installation.Language = v.Language()
	known, cal, id := installation.Known, installation.Calendar, v.Request.URL.Query().Get("id")
	page := personPage{
		Problems: problems, Sent: v.Request.PostForm, ID: id, places: placesOf(known),
		Today: installation.Today, YearEnd: cal.Year(cal.YearOf(installation.Today)).To,
	}
	if i := slices.IndexFunc(known.Students, func(s graph.Student) bool { return s.ID == id }); i >= 0 {
		page.Name, page.Kana, page.IsStudent = known.Students[i].Name, known.Students[i].Kana, true
	} else if i := slices.IndexFunc(known.Teachers, func(t graph.Teacher) bool { return t.ID == id }); i >= 0 {
		page.Name, page.Roles = known.Teachers[i].Name, installation.WrittenRoles(known.Teachers[i])
	} else {
		return say.Error("the roster has no teacher or student %q", "名簿に %q という教員・生徒はいません", id)
	}
	nameOf := page.namer()
	for _, r := range known.Relations {
		if r.Subject != "" && !slices.Contains(page.Subjects, r.Subject) {
			page.Subjects = append(page.Subjects, r.Subject)
		}
		if r.Person != id {
			continue
		}
		row := relationRow{Relation: r, What: v.Say("ground-"+string(r.Kind), v.SaySubject(r.Subject)), Place: nameOf(r)}
		if page.IsStudent {
			row.What = v.Say("student-" + string(r.Kind))
		}
		if r.To != calendar.Forever {
			row.LastDay = r.To.String()
		}
		page.Relations = append(page.Relations, row)
	}
	slices.SortStableFunc(page.Relations, func(a, b relationRow) int { return cmp.Compare(b.From, a.From) })
	return web.Render(v, statusOf(problems), "person", v.Say("roster"), page)
}

func editPerson(v *web.Visit) error {
	id := v.Request.URL.Query().Get("id")
	return proposePlan(v, personURL(id), showPerson, func(installation roster.Installation) (roster.Plan, error) {
		if v.Request.PostFormValue("form") != "transfer" {
			return planRow(v, installation)
		}
		day, err := dateIn(v, "on", installation.Today)
		if err != nil {
			return roster.Plan{}, err
		}
		return installation.Transfer(id, v.Request.PostFormValue("class"), day)
	})
}
