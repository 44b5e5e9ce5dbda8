package roster

import (
	"slices"
	"strings"
	"testing"
)

// twoSchools is in school year 2019.
func twoSchools(t *testing.T) *school {
	return schoolFrom(t, files{
		"schools.csv":  "id,name\nsakura,さくら中学校\nume,うめ小学校\n",
		"classes.csv":  "id,name,school\nc1,1年1組,sakura\nc2,2年1組,sakura\ncourse,数学A,sakura\nu6,6年1組,ume\n",
		"teachers.csv": "id,name\nsato,佐藤 架空\nito,伊藤 仮名\nmori,森 見本\n",
		"students.csv": "id,name,kana\nhana,青空 一花,あおぞら いちか\njiro,海野 二郎,うみの じろう\nyui,林 結,はやし ゆい\n",
		"relations.csv": relationsHeader + "hana,belong,c1,,2019-04-01,\njiro,belong,c2,,2019-04-01,2020-03-31\nyui,belong,u6,,2019-04-01,\n" +
			"sato,belong,c1,,2019-04-01,\nito,teach,course,数学,2019-04-01,2020-03-31\nmori,belong,u6,,2019-04-01,\n",
	}.folder(t))
}

func TestAReusedIDIsRefusedUnlessReassigned(t *testing.T) {
	for cause, input := range map[string]files{
		"the class 1年1組 of さくら中学校 (sakura), but is given to a class of うめ小学校": {"classes.csv": "id,name,school\nC1,1年1組,ume\n"},
		"that of 青空 一花, but is given to 新井 転入":                                {"students.csv": "id,name,kana\nhana,新井 転入,あらい てんにゅう\n"},
		"is given to 青空 二花":  {"students.csv": "id,name\nhana,青空 二花\n"}, // the kana that she keeps proves nothing
		"is given to 佐藤 別人":  {"teachers.csv": "id,name\nsato,佐藤 別人\n"},
		"is given to かえで中学校": {"schools.csv": "id,name\nsakura,かえで中学校\n"},
		"is given to 新井 一花":  {"students.csv": "id,name\nhana,新井 一花\n", "relations.csv": relationsHeader + "hana,belong,u6,,2019-04-01,\n"},
	} {
		s, path := twoSchools(t), input.folder(t)
		s.refuses(path, cause, "--reassign")
		s.Reassign = true
		expectNotes(t, s.imports(path, false), "Reassigned", cause)
	}
	s := bulkSchool(t)
	s.refuses(oneRoster("delta", files{"users": "sato,active,true,別人,新井,\n"}).folder(t), "is given to 新井 別人")
}

func TestAClassListPassesTheSameGuards(t *testing.T) {
	s := twoSchools(t)
	s.School, s.Year = "ume", 2020
	s.refuses(oneFile(t, "名簿.csv", "学籍番号,学年,組,氏名,ふりがな\nhana,1,1,青空 二葉,\n"), "is given to 青空 二葉")
	s.School = "sakura"
	plan := s.imports(oneFile(t, "名簿.csv", "学籍番号,学年,組,氏名,ふりがな\nyui,1,1,森 結,もり ゆい\nhana,2,1,青空 一歌,あおぞら いちか\n"), false)
	expectNotes(t, plan, "森 結 (yui) is taken to be 林 結")
	s.has("yui", "belong c1"+nextYear, "belong u6"+lastYear)
}

func TestAnOrdinaryChangeOfNamePasses(t *testing.T) {
	s := twoSchools(t)
	plan := s.imports(files{
		"students.csv": "id,name,kana\nhana,青空 一歌,あおぞら いちか\njiro,山川 二郎,やまかわ じろう\n",
		"schools.csv":  "id,name\nsakura,青空市立さくら中学校\n", "teachers.csv": "id,name\nsato,佐藤架空\n",
	}.folder(t), false)
	if len(plan.Lines) != 4 || !slices.Equal(plan.Notes, []string{"山川 二郎 (jiro) is taken to be 海野 二郎 with a new family name."}) {
		t.Errorf("%q\n%q", plan.Lines, plan.Notes)
	}
}

func TestALikelyDuplicateIsNoted(t *testing.T) {
	plan := twoSchools(t).imports(files{
		"students.csv": "id,name,kana\nhanna,青空一花,\nj2,海埜 次郎,ウミノ ジロウ\nnew,青空 二葉,あおぞら ふたば\n", "teachers.csv": "id,name\nsato2,佐藤　架空\n",
	}.folder(t), false)
	if expectNotes(t, plan, "that of 青空 一花 (hana)", "`kaban roster merge hanna hana`", "that of 海野 二郎 (jiro)", "that of 佐藤 架空 (sato)"); len(plan.Notes) != 3 {
		t.Error(plan.Notes)
	}
}

func TestTwoHomeroomsAreNotedWithTheWayBack(t *testing.T) {
	s := twoSchools(t)
	if plan := s.imports(relationsFile(t, "hana,belong,course,,2019-04-01,\n"), false); len(plan.Notes) > 0 {
		t.Error(plan.Notes)
	}
	plan := s.imports(relationsFile(t, "hana,belong,c2,,2019-04-01,2020-03-31\n"), false)
	expectNotes(t, plan, "two homerooms", "`kaban roster retract hana belong c1 --from 2019-04-01`", "`kaban roster retract hana belong c2 --from 2019-04-01`")
	expectNotes(t, s.imports(relationsFile(t, "jiro,belong,c1,,2020-01-08,\n"), false), "end the place in 2年1組 (c2) on 2020-01-07")
}

func TestAPlanInJapanese(t *testing.T) {
	s := twoSchools(t)
	s.Language = "ja"
	plan := s.imports(relationsFile(t, "ito,teach,c1,理科,2020-01-08,\nsato,belong,c1,,2019-04-01,2019-12-31\n"), false)
	if got := strings.Join(plan.Lines, "\n"); got != "伊藤 仮名（ito）の1年1組（c1）での理科の担当（2020年1月8日から、終了日なし）を追加します。\n"+
		"佐藤 架空（sato）の1年1組（c1）の担任（2019年4月1日から、終了日なし）について、終了日をなしから「2019年12月31日」に変更します。" {
		t.Error(got)
	}
	expectNotes(t, plan, "2019年12月31日より後の在籍・担当がなく、卒業・転出・離任となります: 佐藤 架空（sato）")
}
