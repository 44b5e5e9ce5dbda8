//go:build unix

package acceptance

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"kaban/internal/testkit"
	"kaban/node/roster"
)

func TestRosterCommandsChangeAccessOnTheGatewaysDay(t *testing.T) {
	t.Parallel()
	b := startSmallBed(t)
	exported := filepath.Join(t.TempDir(), "school.xlsx")
	b.run("roster", "export", exported, "--lang", "ja")
	b.fails("exists", "roster", "export", exported)
	unchanged := func() {
		t.Helper()
		if got := b.run("roster", "import", exported, "--replace"); got != "Made 0 changes.\n" {
			t.Fatal(got)
		}
	}
	const header = "person,relation,target,from,to\n"
	b.fails("relations.csv, row 3, column from", "roster", "import", "--yes",
		writeFiles(t, "students.csv", "id,name\nnew,N\n", "relations.csv", header+"new,belong,n1,2019/4/1,\nken,belong,s1,3/4/2019,\n"))
	b.fails(`"on" not set`, "roster", "transfer", "ken", "s1", "--yes")
	_, shown, err := try("n\n", "roster", "transfer", "ken", "s1", "--on", "R1.12.1", "--dir", b.dir)
	if err == nil || !strings.Contains(shown, "(n1) on 2019-11-30.") || !strings.Contains(shown, "Access on 2019-12-14") {
		t.Errorf("%v:\n%s", err, shown)
	}
	unchanged()

	loses := func(student, file string) {
		t.Helper()
		testkit.Until(t, "sato to lose "+student, func() bool { return b.viaGateway("sato", student).Get(file).Status == 404 })
	}
	b.viaGateway("sato", "ken").Get("ePortfolio/a.txt").Is(200)
	b.runWith("y\n", "roster", "transfer", "ken", "s1", "--on", "R1.12.1")
	loses("ken", "ePortfolio/a.txt")

	b.viaGateway("sato", "hana").Get("ePortfolio/作文.txt").Is(200)
	onlyHana := writeFiles(t, "relations.csv", header+"hana,belong,n1,2019-04-01,2020-03-31\n")
	var plan roster.Plan
	check(t, json.Unmarshal([]byte(b.run("roster", "import", onlyHana, "--replace", "--yes", "--json")), &plan))
	if c := plan.Changes; len(c.Withdrawn) != 1 || c.Withdrawn[0].Person != "ken" || c.Relations[0].To.String() != "2019-12-13" {
		t.Errorf("%q", plan.Lines)
	}
	loses("hana", "ePortfolio/作文.txt")
	if again := b.run("roster", "import", onlyHana, "--replace"); again != "Made 0 changes.\n" {
		t.Error(again)
	}
}

func TestRosterTemplateNeedsNoInstallation(t *testing.T) {
	t.Parallel()
	f := folder{t, t.TempDir()}
	path := filepath.Join(f.dir, "tables")
	f.run("roster", "template", path)
	f.fails("schools.csv exists", "roster", "template", path)
	if written := must(filepath.Glob(filepath.Join(path, "*.csv"))); len(written) != 7 {
		t.Error(written)
	}
}
