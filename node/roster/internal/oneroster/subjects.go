package oneroster

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

func (r *reader) subjectsOf(row table.Row, id string) ([]string, error) {
	if r.sds {
		return r.sdsSubjectsOf(row), nil
	}
	classType := table.Key(row.Text("classType"))
	if classType == "homeroom" {
		return []string{""}, nil
	}
	if classType != "scheduled" {
		r.report.Add(row.Wrong("classType", say.Error("%q is neither homeroom nor scheduled", "「%s」は homeroom でも scheduled でもありません", row.Text("classType"))))
	}
	subjects := listIn(row, "subjects")
	course, hasCourse := r.courses[idIn(row, "courseSourcedId")]
	switch {
	case len(subjects) > 0:
	case hasCourse && len(listIn(course, "subjects")) > 0:
		subjects = listIn(course, "subjects")
	case hasCourse:
		subjects = []string{course.Code("title")}
	case row.Text("courseSourcedId") == "":
		subjects = []string{row.Code("title")}
	default:
		subjects, _ = r.knownSubjects(id)
	}
	if len(subjects) == 0 || slices.Contains(subjects, "") {
		return nil, say.Error("the class's subject is not known; add its subjects, or its course, to the set",
			"クラスの教科が分かりません。subjects を入れるか、courses.csv も一緒に出力してください")
	}
	for i := range subjects {
		subjects[i] = r.folderFor(subjects[i])
	}
	slices.Sort(subjects)
	return slices.Compact(subjects), nil
}

// folderFor makes a subject, which is not the office's to retype, into a name that a folder can have.
func (r *reader) folderFor(subject string) string {
	joint := "-"
	if strings.ContainsFunc(subject, func(c rune) bool { return c > unicode.MaxASCII }) {
		joint = "・"
	}
	var parts []string
	for part := range strings.FieldsFuncSeq(subject, func(c rune) bool { return c == '/' || c == '\\' || unicode.IsControl(c) }) {
		if part = table.Trim(part); strings.Trim(part, ".") != "" {
			parts = append(parts, part)
		}
	}
	safe := cmp.Or(strings.Join(parts, joint), "_")
	folder := r.ids.Subject(safe)
	if safe != subject {
		r.report.Note(say.Both("the subject %q cannot be a folder's name, so its records go in the folder %q", "教科「%s」はそのままではフォルダー名にできないため、フォルダー名を「%s」にします", subject, folder))
	}
	return folder
}

// knownSubjects returns what the class's latest teachers teach, if they all teach the same.
func (r *reader) knownSubjects(class string) ([]string, error) {
	latest, byTeacher := calendar.Date(0), map[string][]string{}
	for _, relation := range r.atClass[class] {
		if r.isTeacher(relation.Person) {
			latest = max(latest, min(relation.To, r.today))
		}
	}
	for _, relation := range r.atClass[class] {
		if r.isTeacher(relation.Person) && relation.To >= latest {
			byTeacher[relation.Person] = append(byTeacher[relation.Person], relation.Subject)
		}
	}
	var agreed []string
	for _, subjects := range byTeacher {
		subjects = slices.Compact(slices.Sorted(slices.Values(subjects)))
		if agreed != nil && !slices.Equal(agreed, subjects) || subjects[0] == "" && len(subjects) > 1 {
			return nil, errNoSubject
		}
		agreed = subjects
	}
	if agreed == nil {
		return nil, errNoSubject
	}
	return agreed, nil
}

var errNoSubject = say.Error("it is not known whether the class is a homeroom, or of which subject; add the class to the set",
	"このクラスが学級なのか、どの教科の授業なのか分かりません。classes.csv にも行を加えてください")

// checkChangedClasses refuses a delta that changes what a class's teachers are, but leaves their enrollments out.
func (r *reader) checkChangedClasses() {
	for _, row := range r.active[classesFile] {
		named, _ := r.ids.Find(ids.Class, row.Code("sourcedId"))
		if c := r.classes[named.ID]; r.Delta && c != nil && c.subjectsErr == nil && slices.ContainsFunc(r.running(named.ID), func(relation graph.Relation) bool {
			return r.isTeacher(relation.Person) && !slices.Contains(c.subjects, relation.Subject) && !r.enrolled[[2]string{relation.Person, named.ID}]
		}) {
			r.report.Add(row.Wrong("subjects", say.Error("the class's type or subject has changed; add its teachers' enrollments, or import a bulk set with --replace",
				"クラスの種類か教科が変わっています。担当教員の行も加えるか、全件（bulk）のファイルを置き換え（--replace）で取り込んでください")))
		}
	}
}
