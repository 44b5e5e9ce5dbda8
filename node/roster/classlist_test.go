package roster

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

const (
	listHeader = "学籍番号,学年,組,出席番号,氏名,ふりがな\n"
	listText   = listHeader + "p01,1,1,1,青空 一花,あおぞら いちか\np02,1,1,2,海野 二郎,うみの じろう\np03,1,2,1,川辺 三奈,かわべ みな\n"
	gridText   = "学級,担任,副担任,数学,技術・家庭\n1年1組,sato,kato,伊藤 仮名,sato\n1年2組,ito,kato,ito、kato,\n"
	allYear    = "from 2019-04-01 to 2020-03-31"
)

// sakuraSchool has one class and three teachers, and is the school that lists are imported for.
func sakuraSchool(t testing.TB) *school {
	s := schoolFrom(t, files{
		"schools.csv":  "id,name\nsakura,さくら中学校\nume,うめ小学校\n",
		"classes.csv":  "id,name,school,grade,number\nc1a,1年1組,sakura,1,1\n",
		"teachers.csv": "id,name\nsato,佐藤 架空\nito,伊藤 仮名\nkato,加藤 見本\n",
	}.folder(t))
	s.School = "sakura"
	return s
}

func (s *school) importsText(name, text string) Plan {
	s.t.Helper()
	return s.imports(oneFile(s.t, name, text), false)
}

func listedSchool(t testing.TB) *school {
	s := sakuraSchool(t)
	s.importsText("名簿.csv", listText)
	return s
}

func sheetOf(text string) string { return sheetData(strings.Split(strings.TrimSpace(text), "\n")...) }

func TestAClassListMakesClassesPupilsAndPlaces(t *testing.T) {
	s := sakuraSchool(t)
	plan := s.importsText("生徒.csv", "学籍番号,学年,組,出席番号,氏名,フリガナ,性別,生年月日,メールアドレス\n"+
		"p01,1,1,7,青空　一花,ｱｵｿﾞﾗ ｲﾁｶ,女,2006/5/1,parent@example.org\np03,1,A,1,川辺 三奈,かわべ みな,女,2006/6/1,\n")
	year := tokyo.Year(2019)
	s.is(graph.Roster{
		Schools: s.Known.Schools, Teachers: s.Known.Teachers,
		Classes: []graph.Class{
			{ID: "c1a", Name: "1年1組", School: "sakura", Grade: "1", Number: "1"}, {ID: "sakura-1-a", Name: "1年A組", School: "sakura", Grade: "1", Number: "A"},
		},
		Students: []graph.Student{{ID: "p01", Name: "青空　一花", Kana: "アオゾラ イチカ", Node: "one"}, {ID: "p03", Name: "川辺 三奈", Kana: "かわべ みな", Node: "one"}},
		Relations: []graph.Relation{
			{Person: "p01", Kind: graph.Belong, Target: "c1a", Period: year, Year: 2019, Number: 7},
			{Person: "p03", Kind: graph.Belong, Target: "sakura-1-a", Period: year, Year: 2019, Number: 1},
		},
	})
	if all := fmt.Sprint(plan); strings.Contains(all, "2006") || strings.Contains(all, "女") || strings.Contains(all, "parent") {
		t.Error(all)
	}
}

func TestEveryLayoutOfAClassListGivesTheSameSchool(t *testing.T) {
	const (
		short            = "学籍番号,出席番号,氏名,ふりがな\n"
		hana, jiro, mina = "p01,1,青空 一花,あおぞら いちか\n", "p02,2,海野 二郎,うみの じろう\n", "p03,1,川辺 三奈,かわべ みな\n"
	)
	combined := func(first, second string) string {
		return "学級," + short + first + "," + hana + first + "," + jiro + second + "," + mina
	}
	paths := map[string]string{
		"a sheet for each class": workbook(t, "", "1年1組", sheetOf(short+hana+jiro), "１－２", sheetOf(short+mina), "メモ", sheetOf("なし")),
		"classes in titles": workbook(t, "", "Sheet1", sheetOf("令和元年度 第1学年1組 名簿,,担任,佐藤\n"+short+hana+jiro)+merged("A1:B1"),
			"2組", sheetOf("1年,,2019年4月8日現在\n"+short+mina)),
		"merged cells":          workbook(t, "", "名簿", sheetOf(replaced("p02,1,1", "p02,,", "p03,1", "p03,")(listText))+`<mergeCells><mergeCell ref="B2:B4"/><mergeCell ref="C2:C3"/></mergeCells>`),
		"a file for each class": files{"1年1組.csv": short + hana + jiro, "名簿_1-2.csv": short + mina}.folder(t),
	}
	for name, text := range map[string]string{
		"words":               replaced(",1,1,", ",１年,１組,", ",1,2,1,", ",第一学年,二組,01番,")(listText),
		"spaced headers":      replaced("氏名", "氏　　名", "学籍番号", "生徒ＩＤ", "出席番号", "\"出席\n番号\"", "組", "クラス")(listText),
		"1-2":                 combined("1-1", "１ー２"),
		"1年2組":                combined("1年1組", "中1年 2組"),
		"a known class's id":  combined("c1a", "1の2"),
		"dittos":              replaced("p02,1,1", "p02,〃,同上", "p03,1", "p03,″")(listText),
		"only where it turns": replaced("p02,1,1", "p02,,", "p03,1", "p03,")(listText),
		"halves of names":     replaced("氏名,ふりがな", "姓,名,せい,めい", " ", ",")(listText),
		"a serial number too": eachRow(func(row int, cells []string) []string { return append(cells, []string{"No.", "1", "2", "3"}[row]) })(listText),
		"totals":              listText + ",1,2,2,,\n合計,,,3,,\n,,,,男子 1名 女子 2名 計 3名,\n男,1,女,2,計,3\n※1年3組は別紙,,,,,\n",
		"one below the other": "1年1組\n" + short + hana + jiro + "計,2名\n\n1年2組,,担任,伊藤\n" + short + mina,
		"captions":            "1年1組\n" + short + hana + jiro + "1-2\n" + mina,
		"English":             replaced(listHeader, "Student ID,Grade,Class,Number,Name,Kana\n")(listText),
	} {
		paths[name] = oneFile(t, "名簿 2019-04.csv", text)
	}
	want := listedSchool(t).Known
	for name, path := range paths {
		t.Run(name, func(t *testing.T) {
			s := sakuraSchool(t)
			s.imports(path, false)
			s.is(want)
		})
	}
}

func TestDoubtfulClassListsAreRefusedWithTheirPlace(t *testing.T) {
	for cause, text := range map[string]string{
		"needs a column of ids":                      "学年,組,出席番号,氏名\n1,1,1,青空 一花\n",
		"row 5, column id (学籍番号): it is empty":       listText + ",1,2,2,森 四季,\n",
		"row 5, column name (氏名): it is empty":       listText + "p04,1,2,2,,\n",
		`"p01" is also in 名簿.csv, row 2`:             listText + "p01,1,2,2,青空 一花,\n",
		`"P02" is also in 名簿.csv, row 3`:             listText + "P02,1,ひまわり,2,森 四季,\n",
		"row 5: its class is not known":              listText + "p04,1,,,森 四季,\n",
		"row 2: its class is not known":              "学籍番号,学年,氏名\np04,1,森 四季\n",
		"that a spreadsheet has made a date":         "学籍番号,学級,氏名\np04,1月2日,森 四季\n",
		`"2-1" does not agree`:                       listText + "p04,1,2-1,1,森 四季,\n",
		`"欠" is not a number in a class`:             listText + "p04,1,2,欠,森 四季,\n",
		"would be one grade":                         listHeader + "p01,小1,1,1,青空 一花,\np02,中1,1,1,海野 二郎,\n",
		`"※p04" cannot be an id`:                     listText + "※p04,1,2,2,森 四季,\n",
		"a program has made a number":                listText + "260004.0,1,2,2,森 四季,\n",
		"row 1: the header has no column name":       "学籍番号,学年,組\np04,1,2\n",
		"several schools":                            "学校名,学籍番号,学級,氏名\nさくら,p01,1-1,青空 一花\nうめ,p02,1-1,海野 二郎\n",
		"row 1: it looks like data, but is above":    "p04,1,2,2,森 四季,\n" + listText,
		"school year 2018, not 2019":                 "平成30年度 名簿\n" + listText,
		"two columns are id":                         "生徒ID,氏名,組,生徒ID,氏名,組\np01,青空 一花,1-1,p02,海野 二郎,1-2\n",
		"two columns are":                            "1年1組\n学籍番号,姓,名,学籍番号,姓,名\np01,青空,一花,p02,海野,二郎\n",
		"row 2: it is marked as an example, but has": listHeader + "（例）260001,1,1,1,森 四季,\n",
	} {
		t.Run(cause, func(t *testing.T) {
			_, err := sakuraSchool(t).plan(oneFile(t, "名簿.csv", text), false)
			if expectError(t, err, cause); err != nil && strings.Contains(say.Of(err).Japanese, " is ") {
				t.Error(say.Of(err).Japanese)
			}
		})
	}
	s, list := sakuraSchool(t), oneFile(t, "名簿.csv", listText)
	s.refuses(oneFile(t, "1年2組.csv", "1年1組\n学籍番号,氏名\np01,青空 一花\n"), "the title says 1年1組, but")
	s.Year = 27
	s.refuses(list, "27 is not a school year")
	s.School = "momo"
	s.refuses(list, `no school with the id "momo"`, "さくら中学校 (sakura)")
}

func TestAClassListWithoutItsSchool(t *testing.T) {
	s := sakuraSchool(t)
	s.School = ""
	s.refuses(oneFile(t, "名簿.csv", listText), "is a class list; say which school's with --school")
	s.refuses(oneFile(t, "担当.csv", gridText), "is a teachers' grid; say which school's")
	s.refuses(workbook(t, "", "名簿", sheetOf("学年,組,出席番号,氏名\n1,1,1,青空 一花")), "needs a column of ids")

	s.refuses(oneFile(t, "一覧.csv", "ID,姓,名\nx1,森,四季\n"), "could be teachers or students")

	expectNotes(t, s.importsText("名簿.csv", "生徒ID,学年,組,氏名\np01,1,1,青空 一花\n"), "only its pupils are imported")
	s.importsText("生徒.csv", "学籍番号,氏名,フリガナ\np02,海野 二郎,ウミノ ジロウ\n")
	s.importsText("生徒.csv", "生徒ID,姓,名\np03,川辺,三奈\n")
	s.importsText("students.csv", "id,学籍番号,name,姓,名,保護者メール\np04,9,森 四季,x,y,z\n")
	if got := fmt.Sprint(s.Known.Students, s.Known.Relations); got != "[{p01 青空 一花  one   } {p02 海野 二郎 ウミノ ジロウ one   } {p03 川辺 三奈  one   } {p04 森 四季  one   }] []" {
		t.Error(got)
	}
	whole := files{"relations.csv": relationsHeader + "p01,belong,c1a,,2019-04-01,\n", "担任一覧.csv": gridText, "連絡先.csv": "学籍番号,氏名,電話\n"}
	expectNotes(t, s.imports(whole.folder(t), false), "担任一覧.csv is not read", "連絡先.csv is not read")
}

func TestNewClassesNeverTakeAnotherSchools(t *testing.T) {
	s := sakuraSchool(t)
	s.importsText("classes.csv", "id,name,school\nsakura-1-2,1年2組,ume\n")
	s.importsText("名簿.csv", listText+"p03,1,ひまわり,1,川辺 三奈,\n")
	s.has("p03", "belong sakura-1-2_2 "+allYear, "belong sakura-1-ひまわり "+allYear)
	s.School = "ume"
	expectNotes(t, s.importsText("名簿.csv", "さくら中学校\n"+listHeader+"u1,1,1,1,森 四季,\nu2,1,2,1,林 五月,\n"), "names さくら中学校, but is imported for うめ小学校")
	s.has("u1", "belong ume-1-1 "+allYear)
	s.has("u2", "belong sakura-1-2 "+allYear)
}

func TestALaterListInMidYear(t *testing.T) {
	s := listedSchool(t)
	s.imports(files{"students.csv": "id,name\np04,森 四季\n", "relations.csv": relationsHeader + "p04,belong,c1a,,2019-09-01,2020-03-20\n"}.folder(t), false)
	later := replaced("p02,1,1,2", "p02,1,2,2")(listText) + "p04,1,1,3,森 四季,\np05,1,1,4,林 五月,\n"
	expectNotes(t, s.importsText("名簿.csv", later), "(p02) was in 1年1組 (c1a) this year, so joins", "(p05) is new to 1年1組 (c1a), and counts as in it from the year's first day")
	moved := []string{"belong c1a from 2019-04-01 to 2019-12-13", "belong sakura-1-2 from 2019-12-14 to 2020-03-31"}
	s.has("p02", moved...)
	s.has("p04", "belong c1a from 2019-09-01 to 2020-03-20")

	s.Today = day("2020-01-10")
	expectNotes(t, s.imports(oneFile(t, "名簿.csv", listText), true), "(p02) is listed in 1年1組 (c1a), but left it on 2019-12-13")
	s.has("p02", moved...)
	s.has("p05", "belong c1a from 2019-04-01 to 2020-01-09")
	s.importsText("名簿.csv", later)
	s.has("p05", "belong c1a "+allYear)
}

func TestNextYearsListChangesNothingBeforeApril(t *testing.T) {
	const next = "from 2020-04-01 to 2021-03-31"
	s := listedSchool(t)
	s.importsText("担当.csv", gridText)
	before := slices.Clone(s.Known.Relations)
	expectNotes(t, s.imports(oneFile(t, "名簿.csv", "令和2年度\n"+listHeader+"p01,2,1,5,青空 一花,\n"), true), "for the school year 2020, as it says")
	s.Year = 2020
	s.importsText("名簿.csv", listHeader+"p01,2,2,5,青空 一花,\n")
	s.has("p01", "belong c1a "+allYear, "belong sakura-2-2 "+next)
	if now := slices.DeleteFunc(slices.Clone(s.Known.Relations), func(r graph.Relation) bool { return r.Year == 2020 }); !slices.Equal(now, before) || s.Known.Students[0].Kana == "" {
		t.Errorf("%v\n%v", now, s.Known.Students)
	}
}

func TestAListSpeaksOnlyForWhatItHas(t *testing.T) {
	s := listedSchool(t)
	for text, want := range map[string]map[personKind]bool{
		listText:                {{graph.Belong, false}: true},
		"学級,担任,数学\n1-1,sato,\n": {{graph.Belong, true}: true},
		gridText:                {{graph.Belong, true}: true, {graph.Teach, true}: true},
	} {
		if input := must(s.Open(oneFile(t, "a.csv", text))); input.school != "sakura" || input.year != 2019 || !maps.Equal(input.kinds, want) {
			t.Errorf("%s: %+v", text, input)
		}
	}
}
