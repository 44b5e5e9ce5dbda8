package review

import (
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"kaban/davfs"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/enforce/graph/embedded"
	"kaban/node/roster"
	"kaban/policies"
	"kaban/policies/xacml"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var (
	tokyo        = must(calendar.New("Asia/Tokyo", "04-01"))
	today        = must(calendar.ParseDate("2019-12-14"))
	shippedTests = must(fs.Sub(policies.DefaultFiles(), "default.tests"))
)

// defaultWith returns the default policy after replacing old by new, in turn.
func defaultWith(oldNew ...string) *xacml.Engine {
	text := string(policies.Default()[0].Text)
	for i := 0; i < len(oldNew); i += 2 {
		if !strings.Contains(text, oldNew[i]) {
			panic("the default policy has no " + oldNew[i])
		}
		text = strings.Replace(text, oldNew[i], oldNew[i+1], 1)
	}
	return must(policies.Load(must(policies.ToXACML([]xacml.Source{{Name: "p.alfa", Text: []byte(text)}}))))
}

func exampleWorld(policy *xacml.Engine) *World {
	return NewWorld(policy, tokyo, must(roster.Read(shippedTests, graph.Roster{}, tokyo)))
}

func TestShippedCasesPassAndCatchAChangeToEachRule(t *testing.T) {
	if outcome := must(exampleWorld(defaultWith()).Test(shippedTests, "cases.csv")); len(outcome.Failures) > 0 || outcome.Passed < 20 {
		t.Errorf("%+v", outcome)
	}
	for _, change := range [][]string{
		{`"owner"`, `"none"`}, {`"belong"`, `"staff"`}, {`resourceYear == currentYear`, `resourceYear <= currentYear`},
		{`|| resourceDate <= sharedTo`, ``}, {`on permit { obligation mask }`, ``}, {`"manage"`, `"belong"`},
	} {
		if outcome := must(exampleWorld(defaultWith(change...)).Test(shippedTests, "cases.csv")); len(outcome.Failures) == 0 {
			t.Errorf("no case notices %q", change)
		}
	}
}

func TestMistakesInCasesAreErrorsNotPasses(t *testing.T) {
	_, err := exampleWorld(defaultWith()).Test(fstest.MapFS{"c.csv": {Data: []byte("User;Student;File;Date;Expect\n" +
		"nurce;pupil;Personal/a;2019/12/14;denied\nnurse;pupil;personal/a;R1.12.14;denied\nnurse;pupil;Personal/a;3/4/2019;never\n")}}, "c.csv")
	for _, place := range []string{"row 2, column user", "row 3, column file", "row 4, column date", "row 4, column expect"} {
		if err == nil || !strings.Contains(err.Error(), place) {
			t.Errorf("no %q in %v", place, err)
		}
	}
}

func randomRoster(random *rand.Rand) (r graph.Roster) {
	r.Schools = []graph.School{{ID: "x", Name: "X"}, {ID: "y", Name: "Y"}}
	r.Classes = []graph.Class{{ID: "c0", School: "x"}, {ID: "c1", School: "x"}, {ID: "c2", School: "y"}}
	relate := func(person string, kind graph.Kind, subject string) {
		year, target := 2017+random.IntN(3), r.Schools[random.IntN(2)].ID
		if kind.ToClass() {
			target = r.Classes[random.IntN(3)].ID
		}
		period := calendar.Period{From: tokyo.Year(year).From, To: tokyo.Year(year + random.IntN(2)).To}
		r.Relations = append(r.Relations, graph.Relation{Person: person, Kind: kind, Target: target, Subject: subject, Period: period})
	}
	for i := range 8 {
		teacher, student := fmt.Sprint("t", i), fmt.Sprint("s", i)
		r.Teachers = append(r.Teachers, graph.Teacher{ID: teacher, Roles: []graph.Role{{Group: "post", Name: []string{"head", "trainee"}[random.IntN(2)]}}})
		r.Students = append(r.Students, graph.Student{ID: student, Node: "n"})
		relate(teacher, graph.Teach, "math")
		relate(teacher, []graph.Kind{graph.Belong, graph.Manage, graph.Staff}[i%3], "")
		relate(student, graph.Belong, "")
		relate(student, graph.Choice, "")
	}
	return r
}

func TestWorldFindsThePathsThatTheGraphDoes(t *testing.T) {
	texts := func(paths []graph.Path) (all []string) {
		for _, path := range paths {
			all = append(all, fmt.Sprint(path))
		}
		return slices.Sorted(slices.Values(all))
	}
	for seed := range uint64(10) {
		r, g := randomRoster(rand.New(rand.NewPCG(seed, 0))), must(embedded.Open(filepath.Join(t.TempDir(), "graph")))
		must(g.Apply(t.Context(), r))
		for _, student := range r.Students {
			got := slices.Concat(slices.Collect(maps.Values(NewWorld(nil, tokyo, r).paths(student.ID)))...)
			if want := must(g.Slice(t.Context(), student.ID)).Paths; !slices.Equal(texts(got), texts(want)) {
				t.Errorf("seed %d, %s:\n%q\n%q", seed, student.ID, texts(got), texts(want))
			}
		}
		g.Close()
	}
}

// Diff shares work between people who are alike. Who does not, so it is the reference.
func TestDiffAgreesWithAskingAboutEveryone(t *testing.T) {
	const first = "apply firstApplicable"
	candidates := []*xacml.Engine{
		defaultWith(), defaultWith(`- 3`, `- 1`, `"manage"`, `"staff"`),
		defaultWith(first, first+` rule { permit condition post == "head" && actionId == "read" }`),
		defaultWith(first, first+` rule { permit condition subjectId == "s3" || resourceOwner == "s5" }`),
	}
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 1))
		worlds := [2]*World{NewWorld(defaultWith(), tokyo, randomRoster(random)), NewWorld(candidates[seed%4], tokyo, randomRoster(random))}
		files, want, got := map[string][]davfs.Listed{}, map[string][2]Access{}, map[string][2]Access{}
		for student := range worlds[0].students {
			for _, path := range []string{"Personal/a", "ePortfolio/a", "Record/2017/math/a", "Record/2019/math/a"}[random.IntN(2):] {
				file := davfs.Listed{Path: path, Modified: tokyo.Start(today)}
				files[student] = append(files[student], file)
				for i, w := range worlds {
					for _, reader := range must(w.Who(student, file, today)) {
						key := fmt.Sprintln(reader.User, student, path)
						pair, found := want[key]
						if !found {
							pair = [2]Access{nothing, nothing}
						}
						pair[i] = reader.Access
						want[key] = pair
					}
				}
			}
		}
		maps.DeleteFunc(want, func(_ string, pair [2]Access) bool { return pair[0] == pair[1] })
		for _, change := range Diff(worlds[0], worlds[1], files, today) {
			for _, file := range change.Files {
				if !strings.HasSuffix(file.Path, "*") {
					got[fmt.Sprintln(change.User, change.Student, file.Path)] = [2]Access{file.Before, file.After}
				}
			}
		}
		if !maps.Equal(got, want) || len(want) == 0 {
			t.Errorf("seed %d: %d changes, want %d", seed, len(got), len(want))
		}
	}
}

func TestDiffShowsEarlierYearsThatHaveNoRecordsYet(t *testing.T) {
	lines := Summarize(Diff(exampleWorld(defaultWith()), exampleWorld(defaultWith(`- 3 && resourceYear < `, `- 9 && resourceYear < `)), nil, today))
	if text := strings.Join(lines, "\n"); !strings.Contains(text, "Record/2015/math/*") || strings.Contains(text, "2014") {
		t.Error(text)
	}
}

func TestSummaryShowsChangesInAnEmptyRepository(t *testing.T) {
	before := exampleWorld(defaultWith())
	lines := Summarize(Diff(before, exampleWorld(defaultWith(`"belong"`, `"staff"`)), nil, today))
	want := []string{
		"homeroom\tloses\tfull+write+delete → denied\tclassmate/Personal/*, classmate/ePortfolio/* and 2 more (students: 2)",
		"nurse\tgains\tdenied → full+write+delete\tclassmate/Personal/*, classmate/ePortfolio/* and 2 more (students: 2)",
		"principal\tgains\tfull → full+write+delete\tclassmate/Personal/*, classmate/ePortfolio/* and 2 more (students: 2)",
		"school-nurse\tgains\tdenied → full+write+delete\tclassmate/Personal/*, classmate/ePortfolio/* and 2 more (students: 2)",
	}
	if !slices.Equal(lines, want) {
		t.Errorf("%q", lines)
	}
	if changes := Diff(before, before, nil, today); len(changes) != 0 {
		t.Errorf("nothing changed, but: %+v", changes)
	}
}
