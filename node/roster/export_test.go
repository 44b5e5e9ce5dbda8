package roster

import (
	"os"
	"path/filepath"
	"testing"

	"kaban/enforce/graph"
)

// awkwardSchool adds to the reference school all that a spreadsheet would like to retype.
func awkwardSchool(t testing.TB) *school {
	s := schoolFrom(t, referenceSchool)
	s.imports(files{
		"classes.csv":  "id,name,school,grade,number\n1-2,1-2,school_a,01,2\n",
		"teachers.csv": "id,name,roles,email\n1e5,=1+1,post=trainee;department=保健;school_a:post=nurse,t@example.org\nTRUE,\"@a, \"\"b\"\"\",\n",
		"students.csv": "id,name,username,email\n007,-髙橋,0070,seven@example.org\n12345678901234567890,+81\nR7.4.1,_x0041_\n",
		"relations.csv": "person,relation,target,subject,from,to,number\n007,belong,1-2,,2019-04-01,,12\n1e5,teach,1-2,1.10,2019-04-01,2020-03-31\n" +
			"TRUE,staff,school_a,,2019-04-01,\n",
	}.folder(t), false)
	return s
}

func TestExportThenImportChangesNothing(t *testing.T) {
	want := awkwardSchool(t).Known
	for _, name := range []string{"folder", "school.xlsx"} {
		for _, language := range []Language{English, Japanese} {
			t.Run(name+" "+string(language), func(t *testing.T) {
				path := filepath.Join(t.TempDir(), name)
				check(t, Export(path, want, language))
				expectError(t, Export(path, graph.Roster{}, language), "exists")
				s := emptySchool(t)
				if plan := s.imports(path, true); len(plan.Notes) > 0 {
					t.Error(plan.Notes)
				}
				s.is(want)
			})
		}
	}
}

func TestTemplatesAreEmptyRosters(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"folder", "school.xlsx"} {
		check(t, Export(filepath.Join(dir, name), graph.Roster{}, Japanese))
		schoolFrom(t, filepath.Join(dir, name)).is(graph.Roster{})
	}
	if got := string(must(os.ReadFile(filepath.Join(dir, "folder", "生徒.csv")))); got != "\uFEFF生徒ID,氏名,ふりがな\r\n" {
		t.Errorf("%q", got)
	}
	expectError(t, Export(filepath.Join(dir, "all.csv"), graph.Roster{}, English), "name a folder")
	expectError(t, Export(dir, graph.Roster{}, "fr"), "en or ja")
}

func TestAbsentColumnsKeepNumbersAndSignInNames(t *testing.T) {
	s := awkwardSchool(t)
	want := s.Known
	s.imports(files{
		"teachers.csv": "id,name\n1e5,=1+1\n", "students.csv": "id,name,kana\n007,-髙橋,\n", "relations.csv": relationsHeader + "007,belong,1-2,,2019-04-01,\n",
	}.folder(t), false)
	s.is(want)
	pupil := index(want.Students, studentID)["007"]
	if want.Relations[0].Number != 12 || pupil.Username != "0070" || pupil.Email != "seven@example.org" {
		t.Errorf("%+v %+v", want.Relations[0], pupil)
	}
	s.hasRoles("1e5", "post=trainee;department=保健;school_a:post=nurse")
	s.refuses(oneFile(t, "relations.csv", "person,relation,target,from,to,出席番号\n1e5,belong,1-2,2019-04-01,,3\n"), "only a student's belong has a number")
}
