package oneroster

import (
	"cmp"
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
		said[idIn(row, "userSourcedId")] = r.withRole(said[idIn(row, "userSourcedId")], row)
	}
	for _, row := range r.active[enrollmentsFile] {
		e, role := said[idIn(row, "userSourcedId")], r.enrolledAs(row)
		e.studies, e.teaches = e.studies || role == ids.Student, e.teaches || role == ids.Teacher
		said[idIn(row, "userSourcedId")] = e
	}
	teachers, students := map[string]graph.Teacher{}, map[string]graph.Student{}
	for _, teacher := range r.known.Teachers {
		teachers[teacher.ID] = teacher
	}
	for _, student := range r.known.Students {
		students[student.ID] = student
	}
	for _, row := range r.active[usersFile] {
		e := said[idIn(row, "sourcedId")]
		if row.Text("role") != "" {
			e = r.withRole(e, row)
		}
		kind, err := r.kindOf(row, e)
		if kind == "" {
			r.leaveOut(row, err)
			continue
		}
		id, err := r.ids.Define(row, "sourcedId", kind)
		name := nameIn(row)
		if r.sds { // names are needed only where it creates accounts
			name = cmp.Or(name, teachers[id].Name, students[id].Name, row.Text("username"))
		}
		r.report.Add(err, row.Wrong("familyName", ids.CheckName(name)))
		if kind == ids.Student {
			known := students[id]
			r.KanaGiven[id] = kanaIn(row) != ""
			if row.Text(classNumber) != "" {
				r.numbered[[2]string{foldID(id), idIn(row, homeClass)}] = row
			}
			r.Roster.Students = append(r.Roster.Students, graph.Student{
				ID: id, Name: name, Kana: cmp.Or(kanaIn(row), known.Kana),
				Username: r.signInNameIn(row, "username", known.Username), Email: r.signInNameIn(row, "email", known.Email), ProviderID: known.ProviderID,
			})
		} else {
			known := teachers[id]
			r.Roster.Teachers = append(r.Roster.Teachers, graph.Teacher{
				ID: id, Name: name, Roles: known.Roles,
				Username: r.signInNameIn(row, "username", known.Username), Email: r.signInNameIn(row, "email", known.Email), ProviderID: known.ProviderID,
			})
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
		return "", say.Error("the user is both a student and staff; one id can be only one",
			"児童生徒と教職員の両方の役割があります。1つの ID はどちらか一方にしてください")
	case e.staff:
		return ids.Teacher, nil
	case !r.sds && e.student && !e.studies && (known.Kind == ids.Teacher || e.teaches && known.Kind == ""):
		r.note(row, "role", say.Error("%s is listed as a student but enrolled only as a teacher, and is read as a teacher",
			"%s は児童生徒とされていますが、クラスには教員としてだけ登録されているため、教員として取り込みます", row.Code("sourcedId")))
		return ids.Teacher, nil
	case e.student:
		return ids.Student, nil
	case (e.hasRole || r.sds) && !e.teaches && !e.studies:
		return "", nil
	case e.hasRole:
		return "", say.Error("the user is enrolled as a teacher or student, but has neither role",
			"クラスには教員か児童生徒として登録されていますが、どちらの役割もありません")
	case known.Kind == "":
		return "", say.Error("the user has no role, here or in roles.csv", "この行にも roles.csv にも役割がありません")
	}
	return known.Kind, nil
}

// leaveOut is for a user who is neither staff nor a student, or with a doubt, could be either.
func (r *reader) leaveOut(row table.Row, doubt error) {
	r.absentUsers[idIn(row, "sourcedId")] = true
	_, isKnown := r.ids.Find(ids.Person, row.Code("sourcedId"))
	switch {
	case doubt == nil:
		r.report.Note(say.Both("users.csv: users who are neither staff nor students, such as guardians, are not read", "users.csv: 保護者など、教職員でも児童生徒でもない人は取り込みません"))
		if !r.sds && r.modes[rolesFile] != delta { // a delta has only the roles that changed
			r.dismiss(row)
		}
	case isKnown || r.Delta: // their access may be meant to end, or the row will not come again
		r.report.Add(row.Wrong("role", doubt))
	default:
		r.note(row, "sourcedId", say.Error("%s is left out, with their enrollments: %v", "%s とその在籍・担当は取り込みません。%v", row.Code("sourcedId"), doubt))
	}
}

func (r *reader) readEnabled(row table.Row, kind ids.Kind) {
	switch enabled := table.Key(row.Text("enabledUser")); {
	case r.sds || enabled == "true":
	case enabled != "false":
		r.report.Add(row.Wrong("enabledUser", say.Error("%q is neither true nor false", "「%s」は true でも false でもありません", row.Text("enabledUser"))))
	case kind == ids.Teacher:
		r.note(row, "enabledUser", say.Error("teacher %s is not enabled, and has no relations",
			"教員 %s は無効になっているため、担任や担当はなくなります", row.Code("sourcedId")))
		r.dismiss(row)
	default:
		r.note(row, "enabledUser", say.Error("student %s is not enabled, but stays enrolled; see `kaban account disable`",
			"児童生徒 %s は無効になっていますが、在籍はそのままです。サインインを止めるには、アカウントを無効にしてください（kaban account disable）", row.Code("sourcedId")))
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
