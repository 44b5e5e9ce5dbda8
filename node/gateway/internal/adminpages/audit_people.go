package adminpages

import (
	"cmp"
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/node/audit"
	"kaban/node/gateway/internal/web"
)

const maxChoices = 50

// personField is a name or an id that was typed into the audit search, and whom it stands for.
type personField struct {
	Typed string
	// ID is empty if nothing was typed, or if it is not known who is meant.
	ID, Name string
	// Nobody says that nobody on the roster fits.
	Nobody  bool
	Choices []personChoice
	More    int
}

type personChoice struct{ ID, Name, Where string }

func (f personField) settled() bool { return f.Typed == "" || f.ID != "" }

func (w auditWords) findStudent(typed string) personField {
	field := w.find(typed, false)
	if now := w.roster.Corrections.Follow(graph.AStudent, field.Typed); field.ID != field.Typed && now != field.Typed && w.names[now] != "" {
		return personField{Typed: field.Typed, ID: now, Name: w.names[now]}
	}
	return field
}

// findUser also takes what the roster does not have: an administrator, a former id, or what was typed at a failed sign-in.
func (w auditWords) findUser(typed string) personField {
	field := w.find(typed, true)
	administrators := strings.TrimSuffix(audit.Administrator(""), ":")
	switch key := web.SearchKey(typed); {
	case field.ID == field.Typed:
	case key == administrators || key == "管理者":
		return personField{Typed: field.Typed, ID: administrators}
	case w.roster.Corrections.Take(graph.ATeacher, field.Typed):
		return personField{Typed: field.Typed, ID: field.Typed}
	case field.Nobody:
		field.ID, field.Nobody = field.Typed, !strings.HasPrefix(field.Typed, audit.Administrator(""))
	}
	return field
}

// find takes an exact id for that person, and anything else for part of a name.
func (w auditWords) find(typed string, teachersToo bool) personField {
	field := personField{Typed: strings.TrimSpace(strings.ToValidUTF8(typed, "\uFFFD"))}
	if field.Typed == "" {
		return field
	}
	wanted := web.SearchKey(field.Typed)
	var fitting []personChoice
	consider := func(id, name, kana, signIn, kind string) {
		if id == field.Typed || wanted != "" && (strings.Contains(web.SearchKey(name+"\x00"+kana), wanted) || wanted == web.SearchKey(id) || wanted == web.SearchKey(signIn)) {
			fitting = append(fitting, personChoice{id, cmp.Or(name, id), w.v.Say(kind)})
		}
	}
	if teachersToo {
		for _, t := range w.roster.Teachers {
			consider(t.ID, t.Name, "", t.Username, "ground-staff")
		}
	}
	for _, s := range w.roster.Students {
		consider(s.ID, s.Name, s.Kana, s.Username, "student")
	}
	if i := slices.IndexFunc(fitting, func(c personChoice) bool { return c.ID == field.Typed }); i >= 0 {
		fitting = fitting[i : i+1]
	}
	if field.Nobody = len(fitting) == 0; len(fitting) == 1 {
		field.ID, field.Name = fitting[0].ID, fitting[0].Name
		return field
	}
	field.More = max(0, len(fitting)-maxChoices)
	field.Choices = fitting[:len(fitting)-field.More]
	for i, choice := range field.Choices {
		field.Choices[i].Where += w.latestClassOf(choice.ID)
	}
	return field
}

// latestClassOf tells apart people of one name.
func (w auditWords) latestClassOf(id string) string {
	var latest *graph.Relation
	for i, r := range w.roster.Relations {
		if r.Person == id && r.Kind == graph.Belong && r.From <= w.v.Today() && (latest == nil || r.From > latest.From) {
			latest = &w.roster.Relations[i]
		}
	}
	if latest == nil {
		return ""
	}
	return " · " + w.classes[latest.Target]
}
