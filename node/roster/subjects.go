package roster

import (
	"slices"
	"strings"

	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/subjects"
)

// subjectsIn reads a cell that names a subject or several. place is where it is.
func (r *reader) subjectsIn(cell string, place func() say.Text) ([]string, error) {
	if all, seen := r.subjectCells[cell]; seen {
		return all, nil
	}
	all, err := subjects.Split(cell, func(subject string) bool { return r.knownSubjects[strings.ToLower(subject)] })
	if err != nil {
		return nil, err
	}
	for i := range all {
		all[i] = r.ids.Subject(all[i])
	}
	if len(all) > 1 {
		r.report.Note(say.Both("%s: %q is read as %d subjects", "%s: 「%s」は%dつの教科として読み込みます", place(), cell, len(all)))
	}
	r.subjectCells[cell] = all
	return all, nil
}

// noteNewSubjects shows a slip such as 数字, which would be a folder of its own. In a first roster all are new.
func (r *reader) noteNewSubjects() {
	var added []say.Text
	for _, relation := range r.roster.Relations {
		if s := relation.Subject; s != "" && !r.knownSubjects[strings.ToLower(s)] && !slices.Contains(added, say.Same(s)) {
			added = append(added, say.Same(s))
		}
	}
	if len(added) > 0 && (len(r.known.Relations) > 0 || r.lists.year != 0) {
		r.report.Note(say.Both("new subjects, each with a folder of its own: %s. Check the spelling",
			"新しい教科です（教科ごとにフォルダーができます）: %s。表記に誤りがないか確かめてください", say.Join(added)))
	}
}

// subjectsOf returns those of a row of relations, or one empty one if it has none.
func (r *reader) subjectsOf(row table.Row, key relationKey) ([]string, error) {
	cell := row.Code("subject")
	if cell == "" {
		r.subjectAbove = ""
		return []string{""}, nil
	}
	// Whatever has been stored as a subject, its row must still find it, if only to end it.
	key.subject = r.ids.Subject(cell)
	if _, known := r.relations[key]; known {
		r.subjectAbove = cell
		return []string{key.subject}, nil
	}
	if table.IsDitto(row.Text("subject")) && r.subjectAbove != "" {
		cell = r.subjectAbove
	}
	r.subjectAbove = cell
	all, err := r.subjectsIn(cell, row.Place)
	if err == nil && len(all) == 0 {
		return []string{""}, nil
	}
	return all, err
}
