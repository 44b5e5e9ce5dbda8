package roster

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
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
	ends       map[relationKey]rowEnd
}

func newReader(known graph.Roster, cal calendar.Calendar, report *table.Report) *reader {
	return &reader{
		students: index(known.Students, studentID),
		calendar: cal, report: report, ids: ids.New(known), unreadable: map[ids.Kind]bool{}, ends: map[relationKey]rowEnd{},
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

func (r *reader) student(row table.Row) {
	id, name := r.define(row, ids.Student)
	kana := r.students[id].Kana
	if row.Has("kana") {
		kana = row.Text("kana")
	}
	r.roster.Students = append(r.roster.Students, graph.Student{ID: id, Name: name, Kana: kana, Username: r.students[id].Username, Email: r.students[id].Email})
}

func (r *reader) teacher(row table.Row) {
	id, name := r.define(row, ids.Teacher)
	roles, err := r.teachers[id].Roles, error(nil)
	if row.Has("roles") && row.Short("roles") && len(roles) > 0 {
		err = errors.New("the row ends before it; to remove the teacher's roles, leave the cell empty but keep its separator")
	} else if row.Has("roles") {
		roles, err = parseRoles(row.Code("roles"))
	}
	r.report.Add(row.Wrong("roles", err))
	r.roster.Teachers = append(r.roster.Teachers, graph.Teacher{ID: id, Name: name, Roles: roles, Username: r.teachers[id].Username, Email: r.teachers[id].Email})
}

func parseRoles(text string) (roles []graph.Role, err error) {
	for part := range strings.SplitSeq(text, ";") {
		group, name, _ := strings.Cut(part, "=")
		role := graph.Role{Group: strings.ToLower(table.Trim(group)), Name: table.Trim(name)}
		switch {
		case table.Trim(part) == "" || slices.Contains(roles, role):
		case graph.CheckID(role.Group) != nil || ids.CheckName(role.Name) != nil || strings.ContainsAny(role.Name, "=,、"):
			return nil, fmt.Errorf("%q is not a role; write roles as post=trainee;department=health", part)
		default:
			roles = append(roles, role)
		}
	}
	return roles, nil
}
