package roster

import (
	"slices"
	"strings"
	"unicode"

	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/classname"
	"kaban/node/roster/internal/subjects"
)

// list is a sheet as a school keeps it for itself: a class list or a teachers' grid. It has no dates,
// since it is of one school and one year.
type list struct {
	source
	isGrid   bool
	sections []table.Section
	// file is the name of its workbook, without the extension.
	file string
}

var (
	classListNames = []string{"class-list", "学級名簿"}
	gridNames      = []string{"teachers-grid", "担当表"}

	homeroomWords = []string{"担任", "副担任", "学級担任", "正担任", "担任名", "担任氏名", "副担", "クラス担任", "hr担任", "homeroom", "homeroomteacher", "assistant", "assistanthomeroom"}

	// Either of the last two may hold 2, 2組, 1-2 or 1年2組.
	classColumns = []table.Column{
		{Name: "grade", Also: []string{"学年"}, Otherwise: []string{"年", "新学年"}, Optional: true, Rare: true},
		{Name: "section", Also: []string{"組"}, Otherwise: []string{"新組"}, Optional: true, Rare: true},
		{Name: "class", Also: []string{"学級", "クラス"}, Optional: true, Rare: true, Otherwise: []string{
			"学級名", "クラス名", "年組", "年・組", "学年組", "学年・組", "学年学級", "学年・学級", "所属学級", "在籍学級", "新学級", "新クラス", "HR", "ホームルーム", "学級ID", "クラスID",
		}},
	}
	classListColumns = slices.Concat(pupilColumns, classColumns, []table.Column{
		{Name: "number", Also: []string{"出席番号"}, Otherwise: []string{"出席No", "出席No.", "出席", "番号", "番", "No", "No.", "№"}, Optional: true, Rare: true},
		{Name: "school", Also: []string{"学校", "学校名"}, Optional: true, Rare: true},
	})
	// A grid's other columns are whatever its header says.
	gridColumns = append(slices.Clone(classColumns),
		table.Column{Name: "homeroom", Otherwise: homeroomWords, Optional: true, Rare: true},
		table.Column{Name: "name", Otherwise: slices.Concat(pupilName.Also, pupilName.Otherwise, []string{"name", "姓"}), Optional: true, Rare: true})
)

func namesClass(header table.Row) bool {
	return slices.ContainsFunc(classColumns, func(c table.Column) bool { return header.Has(c.Name) })
}

func isGridHeader(header table.Row) bool {
	taught := len(slices.DeleteFunc(header.Cells(), func(cell string) bool { return !subjects.IsUsual(cell) }))
	// A header that does not name its column of classes has an empty corner, or one such as 学級＼教科.
	first := header.Cells()[0]
	corner := first == "" && header.ColumnAt(1) == "homeroom" && (taught > 0 || !slices.ContainsFunc(header.Cells()[2:], isNoHomeroomWord)) || strings.ContainsAny(first, `＼\／`)
	return !header.Has("name") && (namesClass(header) && (header.Has("homeroom") || taught > 0) || corner && header.Has("homeroom"))
}

func isNoHomeroomWord(cell string) bool {
	return cell != "" && !slices.Contains(homeroomWords, table.Key(cell))
}

// asList returns the source as a list, if its header makes it one.
func (s source) asList(file string) (l list, is bool) {
	sheet, err := s.load(&table.Report{})
	if err != nil {
		return l, false // whoever reads it says why
	}
	fits := func(l *layout) bool { return sheet.Fit(l.columns) != table.NoFit }
	if slices.ContainsFunc(layouts, func(l *layout) bool { return l != studentsLayout && s.bare().isNamed(l) && fits(l) }) {
		return l, false
	}
	l = list{source: s, file: file}
	if l.sections, _ = sheet.Sections(gridColumns, isGridHeader); len(l.sections) > 0 && !fits(classesLayout) {
		l.isGrid = true
		return l, true
	}
	l.sections, _ = sheet.Sections(classListColumns, func(header table.Row) bool {
		return header.Has("name") && (header.Has("id") || header.Has("number") || header.Has("kana") || namesClass(header))
	})
	if len(l.sections) == 0 {
		return l, false
	}
	header := l.sections[0].Header
	ofStaff := slices.ContainsFunc(slices.Concat(header.Cells(), []string{s.name}), func(text string) bool {
		return slices.ContainsFunc([]string{"教員id", "職員", "教員名簿", "教員一覧", "役割", "役職", "職名", "roles", "teachers", "staff"}, func(word string) bool {
			return strings.Contains(table.Key(text), word)
		})
	})
	if ofStaff && !fitsOnly(sheet, studentsLayout) || fits(classesLayout) && !header.Has("kana") && !s.bare().isNamed(studentsLayout) && !l.hasHeader("氏名") {
		return l, false
	}
	titled, _ := l.titled(l.sections[0].Above)
	return l, namesClass(header) || titled.Number != "" || l.hasHeader("出席番号") && (!header.Has("id") || !s.bare().isNamed(studentsLayout))
}

func fitsOnly(sheet table.Sheet, l *layout) bool {
	return slices.Equal(layoutsThat(func(l *layout) bool { return sheet.Fit(l.columns) != table.NoFit }), []*layout{l})
}

func (l list) hasHeader(names ...string) bool {
	return slices.ContainsFunc(l.sections[0].Header.Cells(), func(cell string) bool { return slices.Contains(names, table.Key(cell)) })
}

// bare is the source without a year or a copy's number around its name.
func (s source) bare() source {
	return source{name: strings.TrimFunc(s.name, func(r rune) bool { return !unicode.IsLetter(r) })}
}

func titleOf(rows ...table.Row) string {
	var cells []string
	for _, row := range rows {
		cells = append(cells, row.Cells()...)
	}
	return strings.Join(cells, " ")
}

// titled returns the class that the titles and the sheet's name give. A sheet that was copied often keeps one of the two.
func (l list) titled(titles []table.Row) (classname.Name, error) {
	inTitle, inName := classname.InTitle(titleOf(titles...)), classname.InTitle(l.name)
	name := inTitle.Or(inName)
	if inTitle.Contradicts(inName) {
		return name, say.Error("the title says %s, but the sheet's or file's name says %s; correct one",
			"表題は %s ですが、シート名（ファイル名）は %s です。どちらかを直してください", inTitle, inName)
	}
	if inFile := classname.InTitle(l.file); !inFile.Contradicts(name) {
		name = name.Or(inFile)
	}
	return name, nil
}

// The template's examples. Their mark is no part of an id or a class, so one that is left in imports nobody.
var (
	exampleMarks  = []string{"(example)", "(例)"}
	examplePupils = map[Language][][]string{
		English:  {{"(example) 260001", "1", "1", "1", "Hanako Sample", "さんぷる はなこ"}, {"(example) 260002", "1", "2", "1", "Taro Sample", "さんぷる たろう"}},
		Japanese: {{"（例）260001", "1", "1", "1", "見本 花子", "みほん はなこ"}, {"（例）260002", "1", "2", "1", "見本 太郎", "みほん たろう"}},
	}
	exampleGrid = map[Language][][]string{
		English:  {{"(example) 1-1", "t01", "t03", "t01", "t02, t03"}, {"(example) 1-2", "Ichiro Sample", "t03", "t01", "t02"}},
		Japanese: {{"（例）1年1組", "t01", "t03", "t01", "t02、t03"}, {"（例）1年2組", "見本 一郎", "t03", "t01", "t02"}},
	}
)

func isMarkedAsExample(row table.Row) bool {
	return slices.ContainsFunc(row.Cells(), func(cell string) bool {
		return strings.ContainsAny(cell, "(（") && slices.ContainsFunc(exampleMarks, func(mark string) bool { return strings.HasPrefix(table.Key(cell), mark) })
	})
}

// dropExamples takes out the template's rows. One that was partly typed over is refused: it is someone's data.
func (l *list) dropExamples(report *table.Report) {
	examples := slices.Concat(slices.Concat(examplePupils[English], examplePupils[Japanese], exampleGrid[English], exampleGrid[Japanese])...)
	isTyped := func(cell string) bool {
		return cell != "" && !slices.ContainsFunc(examples, func(example string) bool { return table.Key(example) == table.Key(cell) })
	}
	for i := range l.sections {
		l.sections[i].Rows = slices.DeleteFunc(l.sections[i].Rows, func(row table.Row) bool {
			marked := isMarkedAsExample(row)
			if marked && slices.ContainsFunc(row.Cells(), isTyped) {
				report.Add(row.Refused(say.Error("it is marked as an example, but has been changed; remove the mark, or the row",
					"記入例の印が付いたまま書き換えられています。「（例）」を消すか、行を削除してください")))
			}
			return marked
		})
	}
}

func (l list) isEmpty() bool {
	return !l.hasDataAbove() && !slices.ContainsFunc(l.sections, func(s table.Section) bool { return len(s.Rows) > 0 })
}

func (l list) hasDataAbove() bool {
	return !l.isGrid && slices.ContainsFunc(l.sections[0].Above, isPupilAboveHeader)
}

// setListsApart returns the lists among sources, and the rest. file is their workbook's name, if they are of one.
func (in Installation) setListsApart(sources []source, file string, report *table.Report) (lists []list, rest []source) {
	for _, s := range sources {
		l, is := s.asList(file)
		if is && (in.School != "" || !l.isAlsoStudents(len(sources) == 1)) {
			l.dropExamples(report)
			lists = append(lists, l)
			continue
		} else if is {
			report.Note(say.Both("%s: only its pupils are imported; to make their classes and put them in, give --school",
				"%s: 児童生徒だけを取り込みます。学級と在籍も登録するには、学校（--school）を指定してください", s.label))
		}
		rest = append(rest, s)
	}
	return lists, rest
}

// isAlsoStudents reports whether a class list passes for the table students, by its name or its header.
func (l list) isAlsoStudents(alone bool) bool {
	named := l.isNamed(studentsLayout) || alone && (l.bare().isNamed(studentsLayout) || source{name: l.file}.bare().isNamed(studentsLayout))
	return !l.isGrid && l.sections[0].Header.Has("id") && (named || alone && l.hasHeader("生徒id", "児童id", "児童生徒id"))
}

func (l list) kind() say.Text {
	if l.isGrid {
		return say.Both("a teachers' grid", "担当表")
	}
	return say.Both("a class list", "学級名簿")
}
