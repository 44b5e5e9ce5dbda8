package roster

import (
	"maps"
	"regexp"
	"strings"
	"testing"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

// withColumns adds columns to one of a set's files, with cells by the id that a row starts with.
func withColumns(set files, file, header string, cells map[string]string) files {
	lines := strings.Split(strings.TrimSpace(set[file]), "\n")
	for i, line := range lines {
		id, _, _ := strings.Cut(line, ",")
		if added, given := cells[id]; given {
			lines[i] += "," + added
		} else if i == 0 {
			lines[i] += "," + header
		} else {
			lines[i] += strings.Repeat(",", strings.Count(header, ",")+1)
		}
	}
	return set.with(files{file: strings.Join(lines, "\n") + "\n"})
}

func withRows(more files) files {
	rows := maps.Clone(bulkRows)
	for file, text := range more {
		rows[file] += text
	}
	return oneRoster("bulk", rows)
}

func TestRowsThatCouldOnlyGrantAreLeftOut(t *testing.T) {
	want := bulkSchool(t).Known
	for note, more := range map[string]files{
		"row 9, column role: sato is a teacher, and cannot be enrolled as a student": {"enrollments": "x,,algebra,sato,student,,\n"},
		"hana is a student, and cannot be enrolled as a teacher":                     {"enrollments": "x,,lab,hana,teacher,,\n"},
		`"techer" is not a OneRoster role`:                                           {"enrollments": "x,,lab,sato,techer,,\n"},
		"new is left out, with their enrollments: the user has no role":              {"users": "new,,true,A,B,home\n", "enrollments": "x,,home,new,teacher,,\n"},
		"mum is left out, with their enrollments: the user is enrolled":              {"enrollments": "x,,home,mum,teacher,,\n"},
		"the user is both a student and staff":                                       {"users": "new,,true,A,B,\n", "roles": "x,,new,student,north\ny,,new,aide,north\n"},
	} {
		s := emptySchool(t)
		expectNotes(t, s.imports(withRows(more).folder(t), false), note)
		s.is(want)
	}
	bulkSchool(t).refuses(withRows(files{"roles": "x,,sato,student,north\n"}).folder(t), "both a student and staff")
	emptySchool(t).refuses(withRows(files{"enrollments": "x,,home,nobody,student,,\n"}).folder(t), `"nobody"`)
}

func TestAnExportedSubjectGetsAFolder(t *testing.T) {
	for subject, folder := range map[string]string{"技術/家庭": "技術・家庭", "技術／家庭": "技術・家庭", `Art \ Design`: "Art-Design", "../x": "x", "..": "_"} {
		s := emptySchool(t)
		plan := s.imports(withRows(files{"classes": "k,,K,scheduled,north,year,," + subject + "\n", "enrollments": "x,,k,sato,teacher,,\n"}).folder(t), false)
		expectNotes(t, plan, `in the folder "`+folder+`"`)
		s.has("sato", "belong home"+wholeYear, "teach k ("+folder+")"+wholeYear)
	}
}

func TestNumbersInClassFromOneRoster(t *testing.T) {
	s, plain := emptySchool(t), oneRoster("bulk", bulkRows)
	expect := func(want map[string]int) {
		t.Helper()
		for _, r := range s.Known.Relations {
			if r.Number != want[r.Person+" "+r.Target] {
				t.Errorf("%+v", r)
			}
		}
	}
	set := withColumns(plain, "enrollments.csv", "metadata.jp.ShussekiNo", map[string]string{"e1": "1", "e4": "０７", "e5": "12", "e7": "x"})
	set = withColumns(set, "users.csv", "METADATA.JP.SHUSSEKINO", map[string]string{"ken": "3"})
	expectNotes(t, s.imports(set.folder(t), false), `"x" is not a number in class`)
	expect(map[string]int{"hana home": 7, "hana algebra": 12, "ken home": 3})
	if plan := s.imports(plain.folder(t), true); len(plan.Lines) > 0 {
		t.Error(plan.Lines)
	}
	s.imports(withColumns(plain, "enrollments.csv", "metadata.jp.shussekiNo", map[string]string{"e4": "8"}).folder(t), false)
	expect(map[string]int{"hana home": 8, "ken home": 3})
}

func (s *school) signsIn(want ...graph.SignInNames) {
	s.t.Helper()
	known := index(s.Known.SignInNames(), func(names graph.SignInNames) string { return names.ID })
	for _, names := range want {
		if known[names.ID] != names {
			s.t.Errorf("got %+v, want %+v", known[names.ID], names)
		}
	}
}

func TestSignInNamesFromOneRoster(t *testing.T) {
	s, plain := emptySchool(t), oneRoster("bulk", bulkRows)
	named := func(set files, names map[string]string) string {
		return withColumns(set, "users.csv", "username,email", names).folder(t)
	}
	plan := s.imports(named(plain, map[string]string{
		"sato": "Ichiro,sato@school.example", "lee": "KEN,", "hana": `SCHOOL\hana,home@family.example`, "ken": "ken,Home@family.example",
	}), false)
	expectNotes(t, plan, `lee cannot sign in as "KEN"`, `several people have the sign-in name "home@family.example"`, "row 4, column username: it is too long")
	sato := graph.SignInNames{ID: "sato", Username: "Ichiro", Email: "sato@school.example"}
	s.imports(plain.folder(t), false)
	s.imports(files{"teachers.csv": "id,name\nsato,佐藤\n", "students.csv": "id,name\nhana,山田 花子\n"}.folder(t), false)
	s.signsIn(sato, graph.SignInNames{ID: "hana", Email: "home@family.example"})

	newcomer := func(school string) string {
		return named(oneRoster("bulk", files{
			"orgs": school + ",," + map[string]string{"north": "北中学校", "south": "南中学校"}[school] + ",school\n", "users": "of-" + school + ",,true,二郎,森,\n", "roles": "r,,of-" + school + ",teacher," + school + "\n",
		}), map[string]string{"of-" + school: "ichiro,"})
	}
	elsewhere, err := s.plan(newcomer("south"), false)
	check(t, err)
	if expectNotes(t, elsewhere, `several people have the sign-in name "ichiro"`); len(elsewhere.Changes.Teachers) != 1 {
		t.Error(elsewhere.Lines)
	}
	s.imports(newcomer("north"), false) // a set of their own school, which they have left
	s.signsIn(graph.SignInNames{ID: "sato", Email: sato.Email}, graph.SignInNames{ID: "of-north", Username: "ichiro"})
}

func TestExportedSetsAreAnsweredInJapanese(t *testing.T) {
	s, english := emptySchool(t), regexp.MustCompile(`\b(is|are|the|has)\b`)
	s.Language = "ja"
	plan := s.imports(withRows(files{"enrollments": "x,,algebra,sato,student,,\ny,,lab,sato,techer,,\n"}).folder(t), false)
	_, err := s.plan(withRows(files{"users": "sato,,maybe,A,B,\n", "classes": "k,,K,other,north,never,,\n"}).folder(t), false)
	if err == nil || len(plan.Notes) < 3 {
		t.Fatal(err, plan.Notes)
	}
	if all := strings.Join(append(plan.Notes, say.Of(err).Japanese), "\n"); english.MatchString(all) {
		t.Error(all)
	}
}
