package roster

import (
	"strconv"
	"strings"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
)

// directory words ids as the people and places that they name.
type directory struct {
	schools  map[string]graph.School
	classes  map[string]graph.Class
	teachers map[string]graph.Teacher
	students map[string]graph.Student
}

func directoryOf(r graph.Roster) directory {
	return directory{index(r.Schools, schoolID), index(r.Classes, classID), index(r.Teachers, teacherID), index(r.Students, studentID)}
}

func (d directory) isStudent(id string) bool {
	_, is := d.students[id]
	return is
}

func (d directory) person(id string) say.Text {
	return say.Named(d.teachers[id].Name+d.students[id].Name, id)
}

func (d directory) school(id string) say.Text { return say.Named(d.schools[id].Name, id) }
func (d directory) class(id string) say.Text  { return say.Named(d.classes[id].Name, id) }

// schoolOf returns the id of the school at which a relation holds.
func (d directory) schoolOf(r graph.Relation) string {
	if r.Kind.ToClass() {
		return d.classes[r.Target].School
	}
	return r.Target
}

// relation words a relation as a noun, without its days.
func (d directory) relation(r graph.Relation) say.Text {
	who := d.person(r.Person)
	switch {
	case r.Kind == graph.Belong && d.isStudent(r.Person):
		return say.Both("the place of %s in %s", "%sの%sへの在籍", who, d.class(r.Target))
	case r.Kind == graph.Belong:
		return say.Both("the post of %s as homeroom teacher of %s", "%sの%sの担任", who, d.class(r.Target))
	case r.Kind == graph.Teach:
		return say.Both("the post of %s as %s teacher of %s", "%[1]sの%[3]sでの%[2]sの担当", who, r.Subject, d.class(r.Target))
	case r.Kind == graph.Manage:
		return say.Both("the post of %s as admissions officer of %s", "%sの%sの入試担当", who, d.school(r.Target))
	case r.Kind == graph.Staff:
		return say.Both("the post of %s on the staff of %s", "%sの%sでの勤務", who, d.school(r.Target))
	default:
		return say.Both("the application of %s to %s", "%sの%sへの志願", who, d.school(r.Target))
	}
}

// dated words a relation with its days.
func (d directory) dated(r graph.Relation) say.Text {
	if r.To == calendar.Forever {
		return say.Both("%s from %s until further notice", "%s（%sから、終了日なし）", d.relation(r), say.Day(r.From))
	}
	return say.Both("%s from %s to %s", "%s（%sから%sまで）", d.relation(r), say.Day(r.From), say.Day(r.To))
}

// description holds all that an import can change of a row.
type description struct {
	what   say.Text
	fields []field // what has already given the first
}

type field struct{ name, value say.Text }

func fieldOf(english, japanese, value string) field {
	return field{say.Text{English: english, Japanese: japanese}, say.Same(value)}
}

func (d directory) describeSchool(s graph.School) description {
	return description{say.Both("the school %s", "学校「%s」", say.Named(s.Name, s.ID)),
		[]field{fieldOf("name", "学校名", s.Name), fieldOf("type", "校種", s.Type)}}
}

func (d directory) describeClass(c graph.Class) description {
	return description{say.Both("the class %s", "学級「%s」", say.Named(c.Name, c.ID)), []field{
		fieldOf("name", "学級名", c.Name), {say.Both("school", "学校"), d.school(c.School)}, fieldOf("grade", "学年", c.Grade), fieldOf("number", "組", c.Number),
	}}
}

func (d directory) describeTeacher(t graph.Teacher) description {
	return description{say.Both("the teacher %s", "教員「%s」", say.Named(t.Name, t.ID)), []field{
		fieldOf("name", "氏名", t.Name), {say.Both("roles", "役割"), d.roles(t.Roles)},
		fieldOf("sign-in name", "ログイン名", t.Username), fieldOf("e-mail address", "メールアドレス", t.Email), fieldOf("provider id", "学校アカウントID", t.ProviderID),
	}}
}

func (d directory) describeStudent(s graph.Student) description {
	return description{say.Both("the student %s", "生徒「%s」", say.Named(s.Name, s.ID)), []field{
		fieldOf("name", "氏名", s.Name), fieldOf("kana", "ふりがな", s.Kana),
		fieldOf("sign-in name", "ログイン名", s.Username), fieldOf("e-mail address", "メールアドレス", s.Email), fieldOf("provider id", "学校アカウントID", s.ProviderID),
	}}
}

func (d directory) describeRelation(r graph.Relation) description {
	last, number := field{name: say.Both("last day", "終了日")}, ""
	if r.To != calendar.Forever {
		last.value = say.Day(r.To)
	}
	if r.Number != 0 {
		number = strconv.Itoa(r.Number)
	}
	return description{d.dated(r), []field{last, fieldOf("number on the class list", "出席番号", number)}}
}

func (d description) added() say.Text {
	var details []say.Text
	for _, f := range d.fields[1:] {
		if f.value.English != "" {
			details = append(details, say.Both("%s %s", "%sは%s", f.name, f.value))
		}
	}
	if details == nil {
		return say.Both("Add %s.", "%sを追加します。", d.what)
	}
	return say.Both("Add %s, with %s.", "%sを追加します。%sです。", d.what, say.Join(details))
}

// changedTo reports false if nothing differs.
func (d description) changedTo(next description) (say.Text, bool) {
	quoted := func(value say.Text) say.Text {
		if value.English == "" {
			return say.Both("none", "なし")
		}
		return say.Both(`"%s"`, "「%s」", value)
	}
	var details []say.Text
	for i, f := range d.fields {
		if value := next.fields[i].value; value != f.value {
			details = append(details, say.Both("the %s from %s to %s", "%sを%sから%sに", f.name, quoted(f.value), quoted(value)))
		}
	}
	return say.Both("For %s, change %s.", "%sについて、%s変更します。", d.what, say.Join(details)), details != nil
}

func formatRoles(roles []graph.Role) string {
	var parts []string
	for _, role := range roles {
		text := role.Group + "=" + role.Name
		if role.School != "" {
			text = role.School + ":" + text
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, ";")
}
