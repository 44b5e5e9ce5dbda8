package roster

import (
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/internal/xlsx"
	"kaban/node/roster/internal/ids"
)

const otherNamesColumn = "other names"

// subjectsLayout is a table that most schools do without. It is known only by its exact
// name or its header, since many other sheets have 教科 in their names.
var subjectsLayout = &layout{names: []string{"subjects", "教科"}, defines: "subject", columns: []table.Column{
	{Name: "name", Also: []string{"教科", "教科名", "subject", "名前", "名称"}}, {Name: otherNamesColumn, Also: []string{"別名", "旧名", "aliases"}},
}, read: (*reader).otherNames}

func withSubjects(tables []*layout) []*layout { return append(slices.Clip(tables), subjectsLayout) }

func subjectName(s graph.Subject) string { return s.Name }

func (r *reader) otherNames(row table.Row) {
	subject := graph.Subject{Name: r.ids.Subject(row.Code("name"))}
	for name := range strings.FieldsFuncSeq(row.Code(otherNamesColumn), func(c rune) bool { return strings.ContainsRune(";,、\r\n", c) }) {
		if name = r.ids.Subject(table.Trim(name)); name != "" && name != subject.Name && !slices.Contains(subject.OtherNames, name) {
			subject.OtherNames = append(subject.OtherNames, name)
			r.report.Add(row.Wrong(otherNamesColumn, checkSubjectName(name)))
		}
	}
	r.report.Add(row.Wrong("name", checkSubjectName(subject.Name)))
	if slices.ContainsFunc(r.roster.Subjects, func(s graph.Subject) bool { return s.Name == subject.Name }) {
		r.report.Add(row.Wrong("name", say.Error("%q is in an earlier row too; put all its other names in one cell, as 外国語;外国語活動",
			"「%s」は前の行にもあります。別名は「外国語;外国語活動」のように1つのセルにまとめてください", subject.Name)))
	}
	r.roster.Subjects = append(r.roster.Subjects, subject)
}

func checkSubjectName(name string) error {
	if err := ids.CheckName(name); err != nil {
		return err
	}
	if (graph.Subject{Name: name}).Check() != nil || table.IsDitto(name) {
		return say.Error("%q cannot be a subject's folder; write each name out, with ; between several", "「%s」は教科のフォルダー名にできません。名前を省略せずに書き、複数あるときは ; で区切ってください", name)
	}
	return nil
}

// planSubjects adds the subjects whose other names change.
func (p *draft) planSubjects(read, known []graph.Subject) {
	before := index(known, subjectName)
	for _, subject := range read {
		if slices.Equal(subject.OtherNames, before[subject.Name].OtherNames) {
			continue
		}
		line := say.Both("Remove the other names of the subject %s.", "教科「%s」の別名をなくします。", subject.Name)
		if len(subject.OtherNames) > 0 {
			line = say.Both("Count earlier years' records under %[2]s as those of the subject %[1]s.", "過去の年度の「%[2]s」の記録を、教科「%[1]s」の記録として扱います。", subject.Name,
				say.Text{English: strings.Join(subject.OtherNames, ", "), Japanese: strings.Join(subject.OtherNames, "」「")})
		}
		p.Changes.Subjects, p.Lines = append(p.Changes.Subjects, subject), append(p.Lines, line.In(p.language))
	}
}

func subjectsAfter(known, changes []graph.Subject) []graph.Subject {
	all := slices.DeleteFunc(updated(known, changes, subjectName), func(s graph.Subject) bool { return len(s.OtherNames) == 0 })
	if len(all) == 0 {
		return nil
	}
	return all
}

// subjectSheets returns the table, if it has rows.
func subjectSheets(subjects []graph.Subject, language Language) []xlsx.Sheet {
	if len(subjects) == 0 {
		return nil
	}
	sheet := xlsx.Sheet{Name: language.pick(subjectsLayout.names[0], subjectsLayout.names[1])}
	for _, c := range subjectsLayout.columns {
		sheet.Columns = append(sheet.Columns, xlsx.Column{Header: language.pick(c.Name, c.Also[0])})
	}
	for _, subject := range subjects {
		sheet.Rows = append(sheet.Rows, []string{subject.Name, strings.Join(subject.OtherNames, ";")})
	}
	return []xlsx.Sheet{sheet}
}
