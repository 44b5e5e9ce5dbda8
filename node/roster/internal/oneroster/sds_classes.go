package oneroster

import (
	"regexp"
	"slices"
	"strings"

	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

// maxHomeroomTeachers are the 担任 and the 副担任.
const maxHomeroomTeachers = 2

// A group is as 1年1組, 2年A組, 3年松組, 1年さくら組 or A組.
const (
	grade = `[0-9一二三四五六]年`
	group = `(` + grade + ` ?([0-9A-Za-z]{1,2}|\p{Han}|\p{Hiragana}{1,5})|[0-9A-Za-z]{1,2})組`
)

var (
	// className finds a class's name at either end of a title, or a grade before more words.
	className     = regexp.MustCompile(`^(` + group + `|[0-9]-[0-9A-Za-z]\b|` + grade + `生? )[ _・:-]*|[ _・:(-]+` + group + `\)?$`)
	homeroomWords = []string{"", "学級", "学級活動", "学活", "ホームルーム", "hr", "homeroom"}
	subjectCode   = regexp.MustCompile(`^\d*$`)
)

// sdsSubjectsOf goes by names, since the format has no type of class. A name is weak evidence for
// opening personal details: where all who teach a class are in its team, it gives them nothing.
func (r *reader) sdsSubjectsOf(row table.Row) []string {
	subject := row.Code("title")
	if course, found := r.courses[idIn(row, "courseSourcedId")]; found {
		if subject = course.Code("subject"); subjectCode.MatchString(subject) {
			subject = course.Code("title")
		}
		if subject == "" {
			r.report.Add(course.Wrong("title", errEmpty))
		}
	} else if row.Text("courseSourcedId") != "" {
		r.report.Add(row.Wrong("courseSourcedId", say.Error("courses.csv has no course %q", "courses.csv に「%s」がありません", row.Code("courseSourcedId"))))
	}
	subject = strings.Trim(className.ReplaceAllString(subject, ""), " ")
	if !slices.Contains(homeroomWords, table.Key(subject)) {
		return []string{r.folderFor(subject)}
	}
	switch teachers := len(r.teachersOf[idIn(row, "sourcedId")]); {
	case teachers > maxHomeroomTeachers:
		r.note(row, "title", say.Error("%q looks like a homeroom but has %d teachers, so they get no relation to it; name its homeroom teachers in a relations table",
			"「%s」は学級のようですが教員が%d人いるため、だれも担任にしません。担任は「関係」の表で登録してください", row.Text("title"), teachers))
		return nil
	case teachers > 0:
		r.note(row, "title", say.Error("%q is read as a homeroom, and its teachers as homeroom teachers", "「%s」は学級として、その教員は担任として取り込みます", row.Text("title")))
	}
	return []string{""}
}

func (r *reader) countTeachers() {
	for _, row := range r.active[enrollmentsFile] {
		class, user := idIn(row, "classSourcedId"), idIn(row, "userSourcedId")
		if r.enrolledAs(row) == ids.Teacher && !slices.Contains(r.teachersOf[class], user) {
			r.teachersOf[class] = append(r.teachersOf[class], user)
		}
	}
}
