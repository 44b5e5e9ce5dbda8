package roster

import (
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/width"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
)

type form func(string) string

var isoDate = regexp.MustCompile(`\d{4}-\d\d-\d\d`)

func encoded(e encoding.Encoding) form {
	return func(text string) string { return must(e.NewEncoder().String(text)) }
}

func replaced(pairs ...string) form { return strings.NewReplacer(pairs...).Replace }

func dated(layout string, yearsBefore int) form {
	return func(text string) string {
		return isoDate.ReplaceAllStringFunc(text, func(date string) string {
			year, month, dayOfMonth := day(date).Split()
			if year <= yearsBefore {
				return date
			}
			return fmt.Sprintf(layout, year-yearsBefore, month, dayOfMonth)
		})
	}
}

// eachRow rewrites rows, of which the header is row 0.
func eachRow(change func(row int, cells []string) []string) form {
	return func(text string) (changed string) {
		for i, line := range strings.Split(strings.TrimSpace(text), "\n") {
			changed += strings.Join(change(i, strings.Split(line, ",")), ",") + "\n"
		}
		return changed
	}
}

func eachCell(change func(row int, cell string) string) form {
	return eachRow(func(row int, cells []string) []string {
		for i := range cells {
			cells[i] = change(row, cells[i])
		}
		return cells
	})
}

func headers(change form) form {
	return eachCell(func(row int, cell string) string {
		if row == 0 {
			return change(cell)
		}
		return cell
	})
}

var savedForms = map[string][]form{
	"BOM":               {encoded(unicode.UTF8BOM)},
	"CP932":             {replaced("\n", "\r\n"), encoded(japanese.ShiftJIS)},
	"Unicode text":      {replaced(",", "\t", "\n", "\r\n"), encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))},
	"UTF-16BE":          {encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM))},
	"UTF-16 bare":       {encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM))},
	"semicolons":        {replaced(",", ";")},
	"old Mac":           {replaced("\n", "\r")},
	"title":             {func(text string) string { return "令和元年度　名簿,,\nPrinted:,2019/4/1\n\n" + text }},
	"empty rows":        {replaced("\n", "\n,,\n\n　\n")},
	"no final line end": {strings.TrimSpace},
	"header repeated":   {func(text string) string { return text + strings.SplitN(text, "\n", 2)[0] }},
	"header case":       {headers(strings.ToUpper)},
	"wide headers":      {headers(func(cell string) string { return width.Widen.String(cell[:1] + " " + cell[1:]) })},
	"quotes":            {eachCell(func(_ int, cell string) string { return `"` + cell + `"` })},
	"spaces":            {eachCell(func(_ int, cell string) string { return " " + cell + "　" })},
	"column order":      {eachRow(func(_ int, cells []string) []string { slices.Reverse(cells); return cells })},
	"extra column":      {eachRow(func(_ int, cells []string) []string { return append(cells, "備考") })},
	"wide ids":          {replaced("std-", "ｓｔｄ－", "a-2-1", "ａ－２－１")},
	"whole numbers":     {replaced(",2,1\n", ",2.0,1.00E+00\n")},
	"slashes":           {dated("%d/%d/%d", 0)},
	"kanji dates":       {dated("%d年%d月%d日", 0)},
	"era":               {dated("令和%d年%d月%d日", 2018)},
	"short era":         {dated("H%d.%d.%d", 1988)},
	"wide dates":        {func(text string) string { return isoDate.ReplaceAllStringFunc(text, width.Widen.String) }},
	"serial dates": {func(text string) string {
		return isoDate.ReplaceAllStringFunc(text, func(date string) string { return fmt.Sprint(int(day(date) - day("1899-12-30"))) })
	}},
	"Japanese": {
		headers(replaced("id", "コード", "name", "名　前", "type", "校種", "school", "学校", "grade", "学年", "number", "組", "roles", "役職",
			"person", "人物", "relation", "関係", "target", "対象", "subject", "教科", "from", "開始日", "to", "終了日")),
		replaced(",belong,", ",所属,", ",teach,", ",教科担当,", ",manage,", ",入試担当,", ",choice,", ",志願,"), encoded(japanese.ShiftJIS),
	},
}

func TestReferenceSchool(t *testing.T) {
	r := must(Read(os.DirFS(referenceSchool), graph.Roster{}, tokyo))
	counts := []int{len(r.Schools), len(r.Classes), len(r.Teachers), len(r.Students), len(r.Relations)}
	last := graph.Relation{Person: "std-g", Kind: graph.Choice, Target: "highschool_a", Year: 2019, Period: calendar.Period{From: day("2020-01-10"), To: day("2020-02-28")}}
	if !slices.Equal(counts, []int{3, 4, 5, 20, 47}) || r.Relations[46] != last ||
		r.Classes[1] != (graph.Class{ID: "a-3-1", Name: "3年1組", School: "school_a", Grade: "3", Number: "1"}) {
		t.Errorf("%+v", r)
	}
}

func TestEverySavedFormGivesTheReferenceSchool(t *testing.T) {
	want := schoolFrom(t, referenceSchool).Known
	for name, steps := range savedForms {
		t.Run(name, func(t *testing.T) {
			saved := referenceFiles()
			for file := range saved {
				for _, step := range steps {
					saved[file] = step(saved[file])
				}
			}
			schoolFrom(t, saved.folder(t)).is(want)
		})
	}
}

func TestNamesOfFilesAndZips(t *testing.T) {
	clean, want := referenceFiles(), schoolFrom(t, referenceSchool).Known
	renamed := files{
		"学校.csv": clean["schools.csv"], "クラス.CSV": clean["classes.csv"], "教員.txt": clean["teachers.csv"],
		"Students.csv": clean["students.csv"], "関係.csv": clean["relations.csv"],
		"_students old.csv": "id,name\nx,X\n", "._学校.csv": "\x00\x05", "~$関係.csv": "x", "readme.txt": "Ask the office.",
	}
	s := emptySchool(t)
	expectNotes(t, s.imports(renamed.folder(t), false), "readme.txt is not read")
	s.is(want)
	fromWindows := files{}
	for name, content := range renamed {
		fromWindows[encoded(japanese.ShiftJIS)("名簿\\"+name)] = content
	}
	schoolFrom(t, oneFile(t, "a.zip", fromWindows.zipped(""))).is(want)
}

func TestOneFileIsKnownByItsNameOrHeader(t *testing.T) {
	clean, s := referenceFiles(), emptySchool(t)
	for _, table := range []string{"schools", "classes", "teachers"} {
		expectNotes(t, s.imports(oneFile(t, "list", clean[table+".csv"]), false), "read as the table "+table)
	}
	s.refuses(oneFile(t, "A中学校.csv", clean["students.csv"]), "A中学校.csv: by its header it could be schools or teachers or students")
	s.refuses(oneFile(t, "list.csv", "id,name,school\nx,X,school_a\n"), "could be schools or classes or teachers or students")
	s.refuses(oneFile(t, "list.csv", "a,b\n"), "neither its name nor its header")
	s.imports(oneFile(t, "students 2019 (2).csv", clean["students.csv"]), false)
	s.imports(oneFile(t, "april.csv", clean["relations.csv"]), false)
	s.imports(oneFile(t, "名簿.csv", "生徒ID,氏名\nstd-a,生徒 a\n"), false)
	s.is(schoolFrom(t, referenceSchool).Known)
}

func TestNamesKeepTheirCharacters(t *testing.T) {
	const name = "\uFA19\uFA10 葛\U000E0100子"
	if got := schoolFrom(t, oneFile(t, "students.csv", "id,name\na,"+name+"\n")).Known.Students[0].Name; got != name {
		t.Errorf("%+q", got)
	}
}

func TestEverySavedFormGivesTheSameClassListAndGrid(t *testing.T) {
	clean := files{"名簿.csv": listText, "担当.csv": gridText}
	want := sakuraSchool(t)
	want.imports(clean.folder(t), false)
	forms := maps.Clone(savedForms)
	forms["wide headers"] = []form{headers(func(cell string) string { return strings.Join(strings.Split(cell, ""), "　") })}
	forms["wide ids"] = []form{width.Widen.String, replaced("，", ",", "　", " ")}
	forms["whole numbers"] = []form{replaced(",1,2,1,", ",1.0,2.00E+00,1.0,")}
	for name, steps := range forms {
		t.Run(name, func(t *testing.T) {
			saved, s := maps.Clone(clean), sakuraSchool(t)
			for _, file := range []string{"名簿.csv", "担当.csv"} {
				for _, step := range steps {
					saved[file] = step(saved[file])
				}
				s.importsText(file, saved[file])
			}
			s.is(want.Known)
		})
	}
}
