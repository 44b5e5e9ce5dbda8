package roster

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func (s *school) hasRoles(teacher, want string) {
	s.t.Helper()
	if got := formatRoles(index(s.Known.Teachers, teacherID)[teacher].Roles); got != want {
		s.t.Errorf("%s has the roles %q, want %q", teacher, got, want)
	}
}

func TestAGridGivesTheTeachersRelations(t *testing.T) {
	s := listedSchool(t)
	expectNotes(t, s.importsText("担当.csv", gridText), "new subjects, each with a folder of its own: 数学, 技術・家庭")
	s.has("sato", "belong c1a "+allYear, "teach c1a (技術・家庭) "+allYear)
	s.has("ito", "belong sakura-1-2 "+allYear, "teach c1a (数学) "+allYear, "teach sakura-1-2 (数学) "+allYear)
	s.has("kato", "belong c1a "+allYear, "belong sakura-1-2 "+allYear, "teach sakura-1-2 (数学) "+allYear)

	for name, path := range map[string]string{
		"family names, dittos and dashes": oneFile(t, "a.csv", "令和元年度 教科担任一覧\n学年,組,担　任,副担任1,数　学,技術・家庭,備考\n"+
			"1,1,佐藤先生,加藤,伊藤仮名,担任,新任\n〃,2,ＩＴＯ,〃,伊藤・加藤,－,\n※ 4月1日現在\n"),
		"no corner": oneFile(t, "a.csv", replaced("学級,", ",", "ito、kato", "ito kato")(gridText)),
		"merged":    workbook(t, "", "担当", sheetOf(replaced("ito,kato,ito、", "ito,,ito\t/")(gridText))+merged("C2:C3")),
	} {
		t.Run(name, func(t *testing.T) {
			other := listedSchool(t)
			other.imports(path, false)
			other.is(s.Known)
		})
	}
}

func TestDoubtfulGridsAreRefusedWithTheirCell(t *testing.T) {
	s := listedSchool(t)
	s.imports(files{
		"teachers.csv": "id,name\nsato2,佐藤 別人\nmori,森 他校\n", "relations.csv": relationsHeader + "mori,staff,ume,,2019-04-01,\n",
	}.folder(t), false)
	for cause, rows := range map[string]string{
		`row 2, column 担任: "佐藤" could be any of`:                        "1-1,佐藤,",
		`row 2, column 数学: there is no teacher with the id or name "林"`: "1-1,sato,伊藤、林",
		`there is no teacher with the id or name "p01"`:                 "1-1,p01,",
		`"森 他校" is known only at another school`:                        "1-1,森 他校,",
		`row 2, column 数学: "〃" repeats another cell`:                    "1-1,sato,〃",
		"row 2: its class is not known":                                 ",sato,ito",
		"it has more cells than the header":                             "1-1,sato,ito,kato",
	} {
		s.refuses(oneFile(t, "a.csv", "学級,担任,数学\n"+rows+"\n"), cause)
	}
	s.refuses(oneFile(t, "a.csv", "学級,担任,〃\n1-1,sato,ito\n"), `row 1, column 〃: "〃" repeats`)
}

func TestATeacherWhoTakesOverStartsToday(t *testing.T) {
	s := listedSchool(t)
	s.importsText("a.csv", "学級,担任,数学\n1-1,sato,ito\n")
	expectNotes(t, s.imports(oneFile(t, "a.csv", "学級,担任,数学\n1-1,sato,kato\n"), true), "(kato) starts there today")
	s.has("sato", "belong c1a "+allYear)
	s.has("ito", "teach c1a (数学) from 2019-04-01 to 2019-12-13")
	s.has("kato", "teach c1a (数学) from 2019-12-14 to 2020-03-31")
	s.has("p01", "belong c1a "+allYear)
}

func TestTitlesAreRolesAtTheSchool(t *testing.T) {
	s := listedSchool(t)
	s.importsText("教員.csv", "教員ID,氏名,役割\nsato,佐藤 架空,養護教諭;department=health\nito,伊藤 仮名,ume:post=principal\nkato,加藤 見本,実習生\n")
	s.hasRoles("sato", "department=health;sakura:post=nurse")
	s.has("sato", "staff sakura "+allYear)
	s.has("kato")
	s.importsText("教員.csv", "教員ID,氏名,役割\nito,伊藤 仮名,\n")
	s.imports(oneFile(t, "a.csv", "学級,担任\n1-1,kato\n校長,伊藤\n"), true)
	s.hasRoles("ito", "ume:post=principal;sakura:post=principal")
	s.has("ito", "staff sakura "+allYear)
	s.has("sato", "staff sakura "+allYear)
	s.Year = 2020
	expectNotes(t, s.importsText("a.csv", "学級,担任,校長\n1-1,kato,sato\n"), "they hold none of these: post=principal, post=nurse")
	s.hasRoles("sato", "department=health")
	s.refuses(oneFile(t, "教員.csv", "教員ID,氏名,役割\nito,伊藤 仮名,momo:post=nurse\nkato,加藤 見本,副担任\n"), `no school with the id "momo"`, "it is of one class")
}

func TestJapaneseWordsInTheFiveTables(t *testing.T) {
	s := listedSchool(t)
	s.School = ""
	s.imports(files{
		"教員.csv": "教員ID,氏名,役割\nx1,養護 花,養護教諭\n",
		"関係.csv": "人物,関係,対象,開始日,終了日\nito,副担任,c1a,2019-04-01,2020-03-31\nkato,養護教諭,ume,〃,同上\n",
	}.folder(t), false)
	s.hasRoles("x1", "post=nurse")
	s.has("ito", "belong c1a "+allYear)
	s.hasRoles("kato", "ume:post=nurse")
	s.has("kato", "staff ume "+allYear)
}

func TestASchoolIsSetUpFromTheTemplateWithFewRows(t *testing.T) {
	for _, language := range []Language{English, Japanese} {
		book, dir, s := filepath.Join(t.TempDir(), "a.xlsx"), t.TempDir(), emptySchool(t)
		check(t, Template(book, language))
		check(t, Template(dir, language))
		if plan := s.imports(book, false); len(plan.Lines)+len(plan.Notes) > 0 {
			t.Errorf("the examples give %+v", plan)
		}
		typed := 0
		add := func(names []string, row string) {
			path := filepath.Join(dir, language.pick(names[0], names[1])+".csv")
			check(t, os.WriteFile(path, append(must(os.ReadFile(path)), row+"\n"...), 0o600))
			typed++
		}
		add(layouts[0].names, "sakura,さくら中学校,junior")
		s.imports(dir, false)
		for n := range 15 {
			add(layouts[2].names, fmt.Sprintf("t%d,教員%c 見本,%s", n, 'A'+n, map[int]string{13: "養護教諭", 14: "校長"}[n]))
		}
		list := listHeader
		for class := range 6 {
			add(gridNames, fmt.Sprintf("%d-%d,t%d,t6,t7,t8,t9,t10,t11,t12", class/2+1, class%2+1, class))
			for n := range 30 {
				list += fmt.Sprintf("p%d-%d,%d,%d,%d,生徒 %c,\n", class, n, class/2+1, class%2+1, n+1, '亜'+rune(class*30+n))
			}
		}
		s.School = "sakura"
		s.imports(dir, false)
		s.importsText("名簿.csv", list)
		if k := s.Known; typed != 22 || len(k.Classes) != 6 || len(k.Teachers) != 15 || len(k.Students) != 180 || len(k.Relations) != 180+6*8+2 || strings.Contains(fmt.Sprint(k), "260001") {
			t.Error(typed, len(k.Classes), len(k.Teachers), len(k.Students), len(k.Relations))
		}
	}
}
