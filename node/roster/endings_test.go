package roster

import (
	"slices"
	"testing"

	"kaban/enforce/graph"
)

const (
	lastYear  = " from 2019-04-01 to 2020-03-31"
	nextYear  = " from 2020-04-01 to 2021-03-31"
	openEnded = " from 2019-04-01 until further notice"
	aprilRows = "hana,belong,c2,,2020-04-01,2021-03-31\nsato,belong,c2,,2020-04-01,2021-03-31\n"
)

func expectLeavers(t *testing.T, leavers []Leaver, want ...string) {
	t.Helper()
	var got []string
	for _, l := range leavers {
		got = append(got, l.ID)
	}
	if !slices.Equal(got, want) {
		t.Errorf("the leavers are %q, not %q", got, want)
	}
}

func TestReplacingEarlyChangesNothingBeforeApril(t *testing.T) {
	for _, goesOn := range []string{"", "ito,staff,sakura,,2015-04-01,\n"} {
		s := twoSchools(t)
		s.imports(relationsFile(t, aprilRows+goesOn), true)
		s.has("hana", "belong c1"+lastYear, "belong c2"+nextYear)
		s.has("yui", "belong u6"+lastYear)
		s.has("jiro", "belong c2"+lastYear)
	}
}

func TestReplacingLateOrWithThisYearsRowsEndsYesterday(t *testing.T) {
	s := twoSchools(t)
	expectNotes(t, s.imports(relationsFile(t, aprilRows+"jiro,belong,c2,,2019-04-01,2020-03-31\n"), true), "others have begun")
	s.has("yui", "belong u6 from 2019-04-01 to 2019-12-13")
	s = twoSchools(t)
	s.Today = day("2020-04-10")
	s.imports(relationsFile(t, aprilRows), true)
	s.has("yui", "belong u6 from 2019-04-01 to 2020-04-09")
}

func TestReplaceAtOneSchool(t *testing.T) {
	s, april := twoSchools(t), relationsFile(t, aprilRows)
	for school, cause := range map[string]string{"ume": "every relation at うめ小学校", "nowhere": "no school with the id"} {
		s.School = school
		_, err := s.plan(april, true)
		expectError(t, err, cause)
	}
	s.School = "SAKURA"
	plan := s.imports(april, true)
	s.has("sato", "belong c1"+lastYear, "belong c2"+nextYear)
	s.has("mori", "belong u6"+openEnded)
	expectLeavers(t, plan.Leavers, "ito", "jiro")
	expectNotes(t, plan, "no class or post after 2020-03-31: 伊藤 仮名 (ito), 海野 二郎 (jiro)")
}

// asClassList imports rows as an input that speaks only for sakura's students in a year.
func (s *school) asClassList(rows string, year int, replace bool) Plan {
	input := must(s.Open(relationsFile(s.t, rows)))
	input.school, input.year, input.kinds = "sakura", year, map[personKind]bool{{graph.Belong, false}: true}
	plan := must(s.Import(input, replace))
	s.Known = plan.After(s.Known)
	return plan
}

func TestAClassListEndsLastYearsHomerooms(t *testing.T) {
	for _, replace := range []bool{false, true} {
		s := twoSchools(t)
		plan := s.asClassList("hana,belong,c2,,2020-04-01,2021-03-31\nyui,belong,c1,,2020-04-01,2021-03-31\n", 2020, replace)
		s.has("hana", "belong c1"+lastYear, "belong c2"+nextYear)
		s.has("yui", "belong c1"+nextYear, "belong u6"+lastYear)
		s.has("sato", "belong c1"+openEnded)
		expectNotes(t, plan, "earlier year, and so connected with the class's new members: the post of 佐藤 架空 (sato)")
		expectLeavers(t, plan.Leavers, "jiro")

		// This year's list says nothing of the next, and that of a year that is over ends nothing.
		s.asClassList("jiro,belong,c2,,2019-04-01,2020-03-31\n", 2019, true)
		s.asClassList("hana,belong,c1,,2018-04-01,2019-03-31\n", 2018, true)
		s.has("hana", "belong c1 from 2018-04-01 to 2019-03-31", "belong c1 from 2019-04-01 to 2019-12-13", "belong c2"+nextYear)
		s.has("jiro", "belong c2"+lastYear)
	}
}

func TestLeavers(t *testing.T) {
	s := twoSchools(t)
	s.imports(files{
		"students.csv": "id,name\nnew,新井 転入\n", "relations.csv": relationsHeader +
			"yui,belong,u6,,2019-04-01,2020-03-31\nyui,choice,sakura,,2020-01-01,2020-04-05\nito,staff,ume,,2020-09-01,\n",
	}.folder(t), false)
	expectLeavers(t, must(s.Leavers(day("2020-03-31"))))
	expectLeavers(t, must(s.Leavers(day("2020-04-01"))), "jiro")
	expectLeavers(t, must(s.Leavers(day("2020-04-06"))), "jiro", "yui")
	s.School = "ume"
	expectLeavers(t, must(s.Leavers(day("2020-04-06"))), "yui")
}
