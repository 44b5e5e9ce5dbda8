package oneroster

import (
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

var (
	staffRoles = []string{
		"teacher", "aide", "proctor", "counselor", "principal",
		"administrator", "siteadministrator", "districtadministrator", "systemadministrator",
	}
	familyRoles = []string{"guardian", "parent", "relative"}
)

func (r *reader) isStaff(role string) bool {
	return slices.Contains(staffRoles, role) || r.sds && slices.Contains(sdsStaffRoles, role)
}

// checkRole refuses a word that OneRoster does not have. School Data Sync lets a school add its own.
func (r *reader) checkRole(row table.Row) error {
	if role := table.Key(row.Text("role")); r.sds || role == "student" || r.isStaff(role) || slices.Contains(familyRoles, role) || strings.HasPrefix(role, "ext:") {
		return nil
	}
	return row.Wrong("role", say.Error("%q is not a OneRoster role, such as teacher or student", "「%s」は OneRoster の役割（teacher や student など）ではありません", row.Text("role")))
}

// enrolledAs returns the kind of person that an enrollment is for, or "" if it gives no relation.
func (r *reader) enrolledAs(row table.Row) ids.Kind {
	switch role := table.Key(row.Text("role")); {
	case role == "student":
		return ids.Student
	case role == "teacher" || r.sds && slices.Contains(sdsTeachingRoles, role):
		return ids.Teacher
	}
	return ""
}

// evidence is all that a set says of what a user is.
type evidence struct{ hasRole, student, staff, studies, teaches bool }

func (r *reader) withRole(e evidence, row table.Row) evidence {
	r.report.Add(r.checkRole(row))
	role := table.Key(row.Text("role"))
	e.hasRole, e.student, e.staff = true, e.student || role == "student", e.staff || r.isStaff(role)
	return e
}

// endRoles ends the classes, at one school, of someone who is no longer its teacher or student.
func (r *reader) endRoles() {
	keyOf := func(row table.Row) [3]string {
		return [3]string{idIn(row, "userSourcedId"), idIn(row, "orgSourcedId"), table.Key(row.Text("role"))}
	}
	held := map[[3]string]bool{}
	for _, row := range r.active[rolesFile] {
		held[keyOf(row)] = true
	}
	for _, row := range r.deleted[rolesFile] {
		if key := keyOf(row); slices.Contains(key[:], "") {
			r.report.Add(row.Wrong("userSourcedId", say.Error("a deleted role needs its user, org and role", "削除する役割の行には、userSourcedId、orgSourcedId、role が必要です")))
		} else if person, found := r.ids.Find(ids.Person, key[0]); found && key[2] == string(person.Kind) && !held[key] {
			r.endWhere(r.ofPerson[person.ID], func(relation graph.Relation) bool {
				return relation.Kind.ToClass() && strings.EqualFold(r.schoolOf[relation.Target], key[1])
			})
		}
	}
}
