package oneroster

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

func (r *reader) readUsers() {
	said := map[string]evidence{}
	for _, row := range r.active[rolesFile] {
		said[idIn(row, "userSourcedId")] = said[idIn(row, "userSourcedId")].with(r.roleIn(row))
	}
	for _, row := range r.active[enrollmentsFile] {
		e, role := said[idIn(row, "userSourcedId")], table.Key(row.Text("role"))
		e.studies, e.teaches = e.studies || role == "student", e.teaches || role == "teacher"
		said[idIn(row, "userSourcedId")] = e
	}
	roles := map[string][]graph.Role{}
	for _, teacher := range r.known.Teachers {
		roles[teacher.ID] = teacher.Roles
	}
	kana := map[string]string{}
	for _, student := range r.known.Students {
		kana[student.ID] = student.Kana
	}
	for _, row := range r.active[usersFile] {
		e := said[idIn(row, "sourcedId")]
		if row.Text("role") != "" {
			e = e.with(r.roleIn(row))
		}
		kind, err := r.kindOf(row, e)
		if r.report.Add(row.Wrong("role", err)); kind == "" {
			r.leaveOut(row, err == nil)
			continue
		}
		id, err := r.ids.Define(row, "sourcedId", kind)
		name := nameIn(row)
		r.report.Add(err, row.Wrong("familyName", ids.CheckName(name)))
		if kind == ids.Student {
			r.Roster.Students = append(r.Roster.Students, graph.Student{ID: id, Name: name, Kana: cmp.Or(kanaIn(row), kana[id])})
		} else {
			r.Roster.Teachers = append(r.Roster.Teachers, graph.Teacher{ID: id, Name: name, Roles: roles[id]})
		}
		r.readEnabled(row, kind)
	}
	for _, row := range r.deleted[usersFile] {
		r.dismiss(row)
	}
	r.endRoles()
}

// kindOf returns "" for someone who is neither staff nor a student.
func (r *reader) kindOf(row table.Row, e evidence) (ids.Kind, error) {
	known, _ := r.ids.Find(ids.Person, row.Code("sourcedId"))
	switch {
	case e.student && e.staff:
		return "", errors.New("the user is both a student and staff; one id can be only one")
	case e.staff:
		return ids.Teacher, nil
	case e.student && !e.studies && (known.Kind == ids.Teacher || e.teaches && known.Kind == ""):
		r.note(row, "role", fmt.Errorf("%s is listed as a student but enrolled only as a teacher, and is read as a teacher", row.Code("sourcedId")))
		return ids.Teacher, nil
	case e.student:
		return ids.Student, nil
	case e.hasRole && !e.teaches && !e.studies:
		return "", nil
	case e.hasRole:
		return "", errors.New("the user is enrolled as a teacher or student, but has neither role")
	case known.Kind == "":
		return "", errors.New("the user has no role, here or in roles.csv")
	}
	return known.Kind, nil
}

func (r *reader) leaveOut(row table.Row, asFamily bool) {
	r.absentUsers[idIn(row, "sourcedId")] = true
	if asFamily {
		r.report.Note(say.Same("users.csv: users who are neither staff nor students, such as guardians, are not read"))
	}
	if asFamily && r.modes[rolesFile] != delta { // a delta has only the roles that changed
		r.dismiss(row)
	}
}

func (r *reader) readEnabled(row table.Row, kind ids.Kind) {
	switch enabled := table.Key(row.Text("enabledUser")); {
	case enabled == "true":
	case enabled != "false":
		r.report.Add(row.Wrong("enabledUser", fmt.Errorf("%q is neither true nor false", row.Text("enabledUser"))))
	case kind == ids.Teacher:
		r.note(row, "enabledUser", fmt.Errorf("teacher %s is not enabled, and has no relations", row.Code("sourcedId")))
		r.dismiss(row)
	default:
		r.note(row, "enabledUser", fmt.Errorf("student %s is not enabled, but stays enrolled; see `kaban account disable`", row.Code("sourcedId")))
	}
}

func (r *reader) dismiss(user table.Row) {
	r.absentUsers[idIn(user, "sourcedId")] = true
	if known, found := r.ids.Find(ids.Person, user.Code("sourcedId")); found {
		r.Ended = append(r.Ended, r.ofPerson[known.ID]...)
	}
}

func (r *reader) isTeacher(id string) bool {
	person, _ := r.ids.Find(ids.Person, id)
	return person.Kind == ids.Teacher
}

func nameIn(row table.Row) string {
	given, family := row.Text("givenName"), row.Text("familyName")
	if strings.ContainsFunc(given+family, func(r rune) bool {
		return unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul)
	}) {
		return table.Trim(family + " " + given)
	}
	return table.Trim(given + " " + family)
}

const (
	kanaFamily = "metadata.jp.kanaFamilyName"
	kanaGiven  = "metadata.jp.kanaGivenName"
)

func kanaIn(row table.Row) string {
	return table.Trim(row.Text(kanaFamily) + " " + row.Text(kanaGiven))
}
