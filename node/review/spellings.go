package review

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

// spellings are a roster's ids and subjects, by their folded forms.
type spellings struct{ people, schools, subjects map[string][]string }

func folded(name string) string { return strings.ToLower(norm.NFC.String(width.Fold.String(name))) }

func spellingsOf(roster graph.Roster) spellings {
	s := spellings{map[string][]string{}, map[string][]string{}, map[string][]string{}}
	add := func(to map[string][]string, name string) {
		if key := folded(name); !slices.Contains(to[key], name) {
			to[key] = append(to[key], name)
		}
	}
	for _, teacher := range roster.Teachers {
		add(s.people, teacher.ID)
	}
	for _, student := range roster.Students {
		add(s.people, student.ID)
	}
	for _, school := range roster.Schools {
		add(s.schools, school.ID)
	}
	for _, relation := range roster.Relations {
		add(s.subjects, relation.Subject)
	}
	for _, subject := range roster.Subjects {
		for _, name := range subject.OtherNames {
			add(s.subjects, name)
		}
	}
	return s
}

// spelt returns a name as the roster has it, or "". An exact match comes first, since a graph that was edited directly can hold both.
func spelt(known map[string][]string, name string) string {
	if alike := known[folded(name)]; slices.Contains(alike, name) {
		return name
	} else if alike != nil {
		return alike[0]
	}
	return ""
}

func (w *World) findUser(id string) (string, error) {
	if found := spelt(w.spellings().people, id); found != "" {
		return found, nil
	}
	return id, say.Error("the roster has no teacher or student %q",
		"名簿に、IDが %q の教職員や生徒はいません", id)
}

// FindStudent takes an id in any letter case, and returns it as the roster spells it.
func (w *World) FindStudent(id string) (string, error) {
	if found := spelt(w.spellings().people, id); w.hasStudent(found) {
		return found, nil
	}
	return id, say.Error("the roster has no student %q",
		"名簿に、IDが %q の生徒はいません", id)
}

func (w *World) findSchool(id string) (string, error) {
	if found := spelt(w.spellings().schools, id); found != "" {
		return found, nil
	}
	return id, say.Error("the roster has no school %q",
		"名簿に、IDが %q の学校はありません", id)
}

// Respell returns a file's path with its subject in the roster's letter case.
func (w *World) Respell(path string) string {
	names := strings.Split(strings.TrimPrefix(path, "/"), "/")
	if len(names) < 4 || names[0] != "Record" {
		return path
	}
	names[2] = cmp.Or(spelt(w.spellings().subjects, names[2]), names[2])
	return strings.Join(names, "/")
}
