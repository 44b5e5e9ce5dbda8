package adminpages

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
	"kaban/node/roster"
)

const (
	maxPeopleShown = 200
	browsePath     = "/web/admin/roster/browse"
)

// formColumns are the columns that a form can fill in, by table.
var formColumns = map[string][]string{
	"schools": {"id", "name"}, "classes": {"id", "name", "school", "grade", "number"},
	"teachers": {"id", "name", "roles"}, "students": {"id", "name", "kana"},
	"relations": {"person", "relation", "target", "subject", "from", "to"},
}

type browsePage struct {
	Problems      []string
	Sent          url.Values
	Filter, Class string
	places
	People []listedPerson
	More   int
}

type listedPerson struct {
	ID, Name, Kana string
	IsStudent      bool
	// Now are the places with which they have a relation today or later.
	Now     string
	HasLeft bool
}

// places are what a relation can lead to.
type places struct {
	Schools []graph.School
	Classes []graph.Class // each named with its school, if there are several
}

func placesOf(known graph.Roster) places {
	p, schools := places{known.Schools, slices.Clone(known.Classes)}, map[string]string{}
	for _, school := range known.Schools {
		schools[school.ID] = school.Name
	}
	for i, class := range p.Classes {
		if len(schools) > 1 {
			p.Classes[i].Name = schools[class.School] + " " + class.Name
		}
	}
	slices.SortStableFunc(p.Classes, func(a, b graph.Class) int { return cmp.Compare(a.Name, b.Name) })
	return p
}

// namer returns what names a relation's target.
func (p places) namer() func(graph.Relation) string {
	schools, classes := map[string]string{}, map[string]string{}
	for _, school := range p.Schools {
		schools[school.ID] = school.Name
	}
	for _, class := range p.Classes {
		classes[class.ID] = class.Name
	}
	return func(r graph.Relation) string {
		if r.Kind.ToClass() {
			return classes[r.Target]
		}
		return schools[r.Target]
	}
}

func browseRoster(v *web.Visit) error {
	return administer(v, func(client *admin.Client) error { return showPeople(v, client, nil) })
}

func showPeople(v *web.Visit, client *admin.Client, problems []string) error {
	installation, _, err := client.Installation(v.Request.Context())
	if err != nil {
		return err
	}
	known, query := installation.Known, v.Request.URL.Query()
	page := browsePage{Problems: problems, Sent: v.Request.PostForm, Filter: query.Get("filter"), Class: query.Get("class"), places: placesOf(known)}
	nameOf, now, inClass := page.namer(), map[string][]string{}, map[string]bool{}
	for _, r := range known.Relations {
		held := now[r.Person]
		if r.To >= installation.Today {
			inClass[r.Person] = inClass[r.Person] || r.Kind.ToClass() && r.Target == page.Class
			if !slices.Contains(held, nameOf(r)) {
				held = append(held, nameOf(r))
			}
		}
		now[r.Person] = held
	}
	wanted := web.SearchKey(page.Filter)
	add := func(p listedPerson) {
		held, hasHadAny := now[p.ID]
		p.Now, p.HasLeft = strings.Join(held, " / "), hasHadAny && held == nil
		switch {
		case page.Class != "" && !inClass[p.ID] || !strings.Contains(web.SearchKey(p.ID+"\x00"+p.Name+"\x00"+p.Kana+"\x00"+p.Now), wanted):
		case len(page.People) < maxPeopleShown:
			page.People = append(page.People, p)
		default:
			page.More++
		}
	}
	for _, teacher := range known.Teachers {
		add(listedPerson{ID: teacher.ID, Name: teacher.Name})
	}
	for _, student := range known.Students {
		add(listedPerson{ID: student.ID, Name: student.Name, Kana: student.Kana, IsStudent: true})
	}
	return web.Render(v, statusOf(problems), "browse", v.Say("roster"), page)
}

// planRow plans the one row that a form holds, as if a file held it.
func planRow(v *web.Visit, installation roster.Installation) (roster.Plan, error) {
	form, cells := v.Request.PostForm, map[string]string{}
	for _, column := range formColumns[form.Get("table")] {
		if form.Has(column) {
			cells[column] = form.Get(column)
		}
	}
	if form.Get("table") == "teachers" { // where their title is held
		installation.School = form.Get("school")
	}
	input, err := installation.Enter(form.Get("table"), cells)
	if err != nil {
		return roster.Plan{}, err
	}
	return installation.Import(input, false)
}

// addEntry adds a person, a class or a school. Whoever adds one does not mean to change another.
func addEntry(v *web.Visit) error {
	return propose(v, showPeople, func(_ *admin.Client, installation roster.Installation, revision uint64) (proposal, error) {
		plan, err := planRow(v, installation)
		if err != nil {
			// These forms cannot reassign an id, so a refusal must not advise it.
			installation.Reassign = true
			if _, otherErr := planRow(v, installation); otherErr == nil {
				err = say.Error("the id %q is in use, or was until it was corrected; choose another", "ID %q はすでに使われているか、訂正前のIDです。別のIDにしてください", v.Request.PostFormValue("id"))
			}
			return proposal{}, err
		}
		p := proposalOf(plan, installation, revision, browsePath)
		if count := func(r *graph.Roster) int { return len(r.Schools) + len(r.Classes) + len(r.Teachers) + len(r.Students) }; count(p.After) == count(p.Before) {
			return p, say.Error("the id %q is in use; choose another", "ID %q はすでに使われています。別のIDにしてください", v.Request.PostFormValue("id"))
		}
		for _, teacher := range plan.Changes.Teachers {
			p.Next = personURL(teacher.ID)
		}
		for _, student := range plan.Changes.Students {
			p.Next = personURL(student.ID)
		}
		return p, nil
	})
}
