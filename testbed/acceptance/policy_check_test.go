//go:build unix && integration

package acceptance

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"
)

func TestCheckAndPublishPointAtABanThatBansNobody(t *testing.T) {
	t.Parallel()
	f := folder{t, t.TempDir()}
	standard := filepath.Join(t.TempDir(), "standard")
	f.run("policy", "default", "--out", standard)
	banning := func(user string) string {
		return filepath.Join(writeFiles(t, "ban.alfa", `namespace School { policyset all { apply denyOverrides Kaban.schoolRecords
			policy bans { apply denyOverrides
				rule ban { target clause subjectId == "`+user+`" deny } } } }`), "ban.alfa")
	}
	misspelt := banning("Mori")
	_, stderr, err := try("", "policy", "check", standard, misspelt, "--dir", f.dir)
	check(t, err)
	expectIn(t, stderr, "not checked against a roster", "is no installation")

	f.run("init")
	f.run("roster", "import", "--yes", writeFiles(t, "teachers.csv", "id,name\nmori,森\n", "students.csv", "id,name\nhana,花\n",
		"schools.csv", "id,name\nsakura,桜\n", "classes.csv", "id,name,school\nc1,1組,sakura\n", "relations.csv", "person,relation,target,subject,from,to\n"))
	expectIn(t, f.run("policy", "check", standard, banning("mori")), "No findings.")

	const told = "there is no user `Mori`; there is `mori`"
	stdout, _, err := try("", "policy", "check", standard, misspelt, "--json", "--dir", f.dir)
	var report struct {
		RosterChecked bool
		Findings      []struct {
			Kind, File, Message, Remedy string
			Line                        int
		}
	}
	check(t, json.Unmarshal([]byte(stdout), &report))
	if err == nil || err.Error() != "exit status 1" || !report.RosterChecked || len(report.Findings) != 1 {
		t.Fatalf("%v:\n%s", err, stdout)
	}
	if got := report.Findings[0]; got.Kind != "not-in-roster" || got.File != misspelt || got.Line != 3 || !strings.Contains(got.Message, told) || got.Remedy == "" {
		t.Errorf("got %+v", got)
	}

	stdout, stderr, err = try("", "policy", "publish", "--yes", standard, misspelt, "--dir", f.dir)
	check(t, err)
	expectIn(t, stderr, "warning: "+misspelt+":3:", told)
	expectIn(t, stdout, "Published policy version 2")

	twice := writeFiles(t, "twice.alfa", `namespace n { policyset s { apply denyOverrides policy a = "p" { apply denyOverrides } policy b = "p" { apply denyOverrides } } }`)
	for _, command := range [][]string{{"check"}, {"test"}, {"publish", "--yes"}} {
		f.fails("the id p is also that of", append(append([]string{"policy"}, command...), twice)...)
	}
}
