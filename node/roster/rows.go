package roster

import (
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

// reader turns the rows of the five tables into a roster. A known row keeps the values
// of the columns that its table leaves out: a role can be what forbids something.
type reader struct {
	calendar calendar.Calendar
	report   *table.Report
	ids      *ids.Registry
	roster   graph.Roster
	// unreadable holds the kinds whose table could not be read; references to them prove nothing.
	unreadable map[ids.Kind]bool
	schools    map[string]graph.School
	classes    map[string]graph.Class
	teachers   map[string]graph.Teacher
	students   map[string]graph.Student
	relations  map[relationKey]graph.Relation
	ends       map[relationKey]rowEnd
	// tabled holds the kinds of relation that the table relations has.
	tabled  map[personKind]bool
	hasRows bool

	known         graph.Roster
	today         calendar.Date
	givenSchool   string
	knownSubjects map[string]bool // in lower case
	subjectCells  map[string][]string
	subjectAbove  string
	lists         schoolYear
	withdrawn     []graph.Relation
	kanaGiven     map[string]bool
	unreplaced    []say.Text

	// terms are the titles that were read, and written the roles that were spelt out, by teacher.
	terms        map[appointment][]term
	appointments []appointment
	written      map[string][]graph.Role
}

func (in Installation) newReader(report *table.Report) *reader {
	known, subjects := in.Known, map[string]bool{}
	for _, relation := range known.Relations {
		subjects[strings.ToLower(relation.Subject)] = relation.Subject != ""
	}
	return &reader{
		kanaGiven: map[string]bool{}, terms: map[appointment][]term{}, written: map[string][]graph.Role{},
		known: known, today: in.Today, givenSchool: in.School, knownSubjects: subjects, subjectCells: map[string][]string{},
		students: index(known.Students, studentID), relations: index(known.Relations, keyOf), tabled: map[personKind]bool{},
		calendar: in.Calendar, report: report, ids: ids.New(known), unreadable: map[ids.Kind]bool{}, ends: map[relationKey]rowEnd{},
		schools: index(known.Schools, schoolID), classes: index(known.Classes, classID), teachers: index(known.Teachers, teacherID),
	}
}

func (r *reader) define(row table.Row, kind ids.Kind) (id, name string) {
	id, err := r.ids.Define(row, "id", kind)
	r.report.Add(err, row.Wrong("name", ids.CheckName(row.Text("name"))))
	return id, row.Text("name")
}

func (r *reader) refer(row table.Row, column string, kind ids.Kind) (found ids.Named, ok bool) {
	found, err := r.ids.Refer(row, column, kind)
	if !r.unreadable[kind] {
		r.report.Add(err)
	}
	return found, err == nil
}

func codeOr(row table.Row, column, known string) string {
	if row.Has(column) {
		return row.Code(column)
	}
	return known
}

// plainNumber makes 2 of 2.0 and 2.00E+00, as programs write it.
func plainNumber(text string) string {
	if value, err := strconv.ParseFloat(text, 64); err == nil && strings.ContainsAny(text, ".+") && value == float64(int16(value)) {
		return strconv.Itoa(int(value))
	}
	return text
}

func (r *reader) school(row table.Row) {
	id, name := r.define(row, ids.School)
	r.roster.Schools = append(r.roster.Schools, graph.School{ID: id, Name: name, Type: codeOr(row, "type", r.schools[id].Type)})
}

func (r *reader) class(row table.Row) {
	id, name := r.define(row, ids.Class)
	school, _ := r.refer(row, "school", ids.School)
	r.roster.Classes = append(r.roster.Classes, graph.Class{
		ID: id, Name: name, School: school.ID,
		Grade: plainNumber(codeOr(row, "grade", r.classes[id].Grade)), Number: plainNumber(codeOr(row, "number", r.classes[id].Number)),
	})
}

// rareOr is codeOr for a column that is added to a table's end, where not every row may reach.
func rareOr(row table.Row, column, known string) string {
	if row.Short(column) {
		return known
	}
	return codeOr(row, column, known)
}

func (r *reader) student(row table.Row) {
	id, name := r.define(row, ids.Student)
	s := r.students[id]
	s.ID, s.Name, s.Node = id, name, ""
	if row.Has("kana") {
		s.Kana, r.kanaGiven[id] = row.Text("kana"), row.Text("kana") != ""
	}
	if strings.ContainsFunc(s.Kana, func(c rune) bool { return 'ｦ' <= c && c <= 'ﾟ' }) && row.Has("kana") {
		s.Kana = norm.NFC.String(width.Fold.String(s.Kana))
	}
	if table.IsDitto(name) {
		r.report.Add(row.Wrong("name", table.NothingToRepeat(name)))
	}
	s.Username, s.Email = rareOr(row, "username", s.Username), rareOr(row, "email", s.Email)
	s.ProviderID = r.providerID(row, s.ProviderID)
	r.roster.Students = append(r.roster.Students, s)
}

func (r *reader) teacher(row table.Row) {
	id, name := r.define(row, ids.Teacher)
	t := r.teachers[id]
	roles, posts, err := r.rolesOf(row, id, t.Roles)
	r.report.Add(row.Wrong("roles", err))
	t.ID, t.Name, t.Roles = id, name, roles
	t.Username, t.Email = rareOr(row, "username", t.Username), rareOr(row, "email", t.Email)
	t.ProviderID = r.providerID(row, t.ProviderID)
	r.roster.Teachers = append(r.roster.Teachers, t)
	for _, post := range posts {
		r.title(row, t, post)
	}
}

// attendanceNumber reads a 出席番号, or 0 from an empty cell.
func attendanceNumber(cell string) (int, error) {
	const most = 9999
	number, err := strconv.Atoi(plainNumber(table.Trim(strings.TrimSuffix(cell, "番"))))
	if cell != "" && (err != nil || number < 1 || number > most) {
		return 0, say.Error("%q is not a number in a class; write 1 to %d, or leave it empty", "「%s」は出席番号として読めません。1〜%d の数を書くか、空欄にしてください", cell, most)
	}
	return number, nil
}
