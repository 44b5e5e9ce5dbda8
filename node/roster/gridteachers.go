package roster

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

var (
	nobody       = regexp.MustCompile(`^([ー―‐−–—×/／＼\\・*]*|なし|無し?|未定|none|n/a)$`)
	betweenNames = regexp.MustCompile(`[、,;/・&\n\r]`)
)

// teachersIn returns the ids of those whom a cell names.
func (r *reader) teachersIn(cell string) (teachers []string, err error) {
	cell = width.Fold.String(cell)
	if nobody.MatchString(table.Key(cell)) || r.unreadable[ids.Teacher] {
		return nil, nil
	}
	if id, err := r.teacherCalled(cell); err == nil || !betweenNames.MatchString(cell) && !r.areIDs(strings.Fields(cell)) {
		if err != nil {
			return nil, err
		}
		return []string{id}, nil
	}
	for _, part := range betweenNames.Split(cell, -1) {
		names := strings.Fields(part)
		if !r.areIDs(names) {
			names = []string{table.Trim(part)}
		}
		for _, name := range names {
			id, err := r.teacherCalled(name)
			if err != nil {
				return nil, err
			}
			teachers = append(teachers, id)
		}
	}
	return teachers, nil
}

func (r *reader) areIDs(words []string) bool {
	return !slices.ContainsFunc(words, func(word string) bool {
		named, _ := r.ids.Find(ids.Teacher, word)
		return named.Kind != ids.Teacher
	})
}

// teacherCalled finds a teacher by id, by full name, or by family name. A name never finds one who is known
// only at other schools: this school's teacher of that name may just not have been entered yet.
func (r *reader) teacherCalled(text string) (string, error) {
	if named, _ := r.ids.Find(ids.Teacher, text); named.Kind == ids.Teacher {
		return named.ID, nil
	}
	key := strings.TrimSuffix(strings.TrimSuffix(table.Key(text), "先生"), "教諭")
	var here, elsewhere []say.Text
	id := ""
	for _, t := range r.teachersByName()[key] {
		if r.lists.elsewhere[t.ID] {
			elsewhere = append(elsewhere, say.Named(t.Name, t.ID))
		} else {
			id, here = t.ID, append(here, say.Named(t.Name, t.ID))
		}
	}
	switch {
	case len(here) == 1:
		return id, nil
	case len(here) > 1:
		return "", say.Error("%q could be any of %s; write the id", "「%s」に当たる教職員が複数います（%s）。ID で書いてください", text, say.Join(here))
	case len(elsewhere) > 0:
		return "", say.Error("%q is known only at another school, as %s; if that is who is meant, write the id",
			"「%s」に当たるのは他校の教職員（%s）だけです。その人であれば ID で書いてください", text, say.Join(elsewhere))
	}
	return "", say.Error("there is no teacher with the id or name %q; add them to the table teachers, or correct the cell",
		"「%s」という ID や氏名の教職員は登録されていません。「教員」の表に加えるか、セルを直してください", text)
}

// teachersByName holds each teacher under their full name and under its first word.
func (r *reader) teachersByName() map[string][]graph.Teacher {
	if r.lists.byName != nil {
		return r.lists.byName
	}
	r.lists.byName, r.lists.elsewhere = map[string][]graph.Teacher{}, map[string]bool{}
	read := index(r.roster.Teachers, teacherID)
	for _, t := range updated(r.known.Teachers, r.roster.Teachers, teacherID) {
		r.lists.byName[table.Key(t.Name)] = append(r.lists.byName[table.Key(t.Name)], t)
		if words := strings.Fields(t.Name); len(words) > 1 {
			r.lists.byName[table.Key(words[0])] = append(r.lists.byName[table.Key(words[0])], t)
		}
		_, isRead := read[t.ID]
		relations := r.lists.ofPerson[t.ID]
		r.lists.elsewhere[t.ID] = !isRead && len(relations) > 0 && !slices.ContainsFunc(relations, r.isHere)
	}
	return r.lists.byName
}
