package roster

import (
	"slices"
	"testing"
)

func relationsFile(t testing.TB, rows string) string {
	return oneFile(t, "relations.csv", relationsHeader+rows)
}

func TestAprilClassChangeKeepsLastYear(t *testing.T) {
	april := relationsFile(t, "std-a,belong,a-3-1,,2020-04-01,2021-03-31\ntest,belong,a-3-1,,2020-04-01,\n")
	for _, replace := range []bool{false, true} {
		s := schoolFrom(t, referenceSchool)
		s.Today = day("2020-04-01")
		if plan := s.imports(april, replace); len(plan.Lines) != 2 || len(s.Known.Relations) != 49 {
			t.Errorf("replace %v: %q", replace, plan.Lines)
		}
		s.has("std-a", "belong a-2-1 from 2019-04-01 to 2020-03-31", "belong a-3-1 from 2020-04-01 to 2021-03-31")
	}
}

func TestReplaceEndsWithdrawsAndKeepsHistory(t *testing.T) {
	s := schoolFrom(t, referenceSchool)
	s.imports(relationsFile(t, "std-a,choice,highschool_a,,2019-12-14,\nstd-a,belong,b-2-1,,2019-12-13,2019-12-14\n"), false)
	plan := s.imports(relationsFile(t, "std-b,belong,a-2-1,,2019-04-01,2020-03-31\n"), true)
	s.has("std-a", "belong a-2-1 from 2019-04-01 to 2019-12-13", "belong b-2-1 from 2019-12-13 to 2019-12-13")
	s.has("std-b", "belong a-2-1 from 2019-04-01 to 2020-03-31")
	s.has("std-g", "belong a-2-1 from 2018-04-01 to 2019-03-31", "belong a-3-1 from 2019-04-01 to 2019-12-13")
	if len(plan.Changes.Withdrawn) != 2 || len(s.Known.Students) != 20 {
		t.Errorf("%+v", plan.Changes)
	}
	_, err := s.plan(oneFile(t, "students.csv", "id,name\nx,X\n"), true)
	expectError(t, err, "would end every relation")
}

func TestARowUpdatesTheRelationWithItsStart(t *testing.T) {
	s := schoolFrom(t, referenceSchool)
	plan := s.imports(relationsFile(t, "TEST3,teach,A-3-1,Math,2019-04-01,2019-07-31\nstd-a,belong,a-2-1,,2019-04-08,2019-07-31\n"), false)
	s.has("test3", "belong a-3-1 from 2019-04-01 to 2020-03-31", "teach a-3-1 (math) from 2019-04-01 to 2019-07-31")
	expectNotes(t, plan, "Beside the row that starts on 2019-04-08 stays the place of 生徒 a (std-a) in 2年1組 (a-2-1) from 2019-04-01 to 2020-03-31")
}

func TestColumnsLeftOutKeepTheirValues(t *testing.T) {
	s := schoolFrom(t, referenceSchool)
	s.imports(oneFile(t, "teachers.csv", "id,name,roles\ntest,test,Post＝trainee；department=health\n"), false)
	plan := s.imports(files{
		"schools.csv": "id,name\nschool_a,A中学校\n", "classes.csv": "id,name,school\na-2-1,2年1組,school_a\n",
		"teachers.csv": "id,name,post\ntest,test,head\n",
	}.folder(t), false)
	expectNotes(t, plan, `teachers.csv: these columns are not read: 3 "post"`)
	cleared := s.imports(oneFile(t, "teachers.csv", "id,name,roles\ntest,test,\n"), false)
	if len(plan.Lines) != 0 || !slices.Equal(cleared.Lines, []string{`For the teacher test, change the roles from "post=trainee;department=health" to none.`}) {
		t.Errorf("%q, %q", plan.Lines, cleared.Lines)
	}
}

func TestNewStudentsGoToTheEmptiestNode(t *testing.T) {
	s := schoolFrom(t, oneFile(t, "students.csv", "id,name\na,A\nb,B\n"))
	more := oneFile(t, "students.csv", "id,name\na,Renamed\nc,C\nd,D\ne,E\n")
	s.Nodes = nil
	s.refuses(more, "no running node")
	s.Nodes = []string{"one", "two"}
	s.imports(more, false)
	var nodes []string
	for _, student := range s.Known.Students {
		nodes = append(nodes, student.Node)
	}
	if !slices.Equal(nodes, []string{"one", "one", "two", "two", "one"}) {
		t.Error(nodes)
	}
}

func TestTransfer(t *testing.T) {
	s := schoolFrom(t, referenceSchool)
	transfer := func(class, on string) Plan {
		plan := must(s.Transfer("std-f", class, day(on)))
		s.Known = plan.After(s.Known)
		return plan
	}
	const lastYear, applied = "belong a-2-1 from 2018-04-01 to 2019-03-31", "choice highschool_a from 2019-11-01 to 2020-02-28"
	transfer("b-2-1", "2020-01-08")
	transfer("b-3-1", "2020-01-08") // corrects the first
	s.has("std-f", lastYear, "belong a-3-1 from 2019-04-01 to 2020-01-07", "belong b-3-1 from 2020-01-08 to 2020-03-31", applied)
	transfer("b-2-1", "2020-02-01")
	transfer("b-3-1", "2020-01-08") // takes that back
	s.has("std-f", lastYear, "belong a-3-1 from 2019-04-01 to 2020-01-07", "belong b-3-1 from 2020-01-08 to 2020-03-31", applied)
	if again := transfer("b-3-1", "2020-01-08"); len(again.Lines) > 0 {
		t.Error(again.Lines)
	}
	s.imports(relationsFile(t, "std-f,belong,a-3-1,,2020-04-01,\n"), false)
	expectNotes(t, transfer("b-3-1", "2019-12-01"), "A later year stays")
	s.has("std-f", lastYear, "belong a-3-1 from 2019-04-01 to 2019-11-30", "belong a-3-1 from 2020-04-01 until further notice",
		"belong b-3-1 from 2019-12-01 to 2020-03-31", applied)

	for cause, args := range map[string][3]string{
		"no student": {"test", "a-2-1", "2020-01-08"}, "no class": {"std-a", "school_a", "2020-01-08"},
		"already in 2年1組 (a-2-1)": {"std-a", "a-2-1", "2020-01-08"}, "would erase history": {"std-o", "a-3-1", "2019-08-01"},
	} {
		_, err := s.Transfer(args[0], args[1], day(args[2]))
		expectError(t, err, cause)
	}
}
