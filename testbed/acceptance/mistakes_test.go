//go:build linux && integration

package acceptance

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"kaban/enforce/graph"
	"kaban/enforce/graph/embedded"
	"kaban/internal/boltdb"
	"kaban/internal/davtest"
	"kaban/internal/durable"
	"kaban/internal/neo4jtest"
	"kaban/internal/testkit"
	"kaban/node/admin"
	"kaban/node/audit"
)

const (
	essayOfHana = "ePortfolio/作文.txt"
	mathOfHana  = "Record/2018/math/a.txt"
)

// startMistakenBed has two entries for Hana, and "wrong", who never taught mathematics to class n1.
func startMistakenBed(t testing.TB, flags ...string) *bed {
	const year = "2019-04-01,2020-03-31\n"
	return startBed(t, append(flags, "--today", "2019-12-14", "--scenario", writeFiles(t,
		"schools.csv", "id,name\nnorth,北中学校\nhigh,高校\n", "classes.csv", "id,name,school\nn1,2年1組,north\n",
		"teachers.csv", "id,name\nsato,佐藤\nwrong,別人\nguest,来客\nofficer,入試\n", "students.csv", "id,name\nhana,山田 花子\nhana2,山田花子\nghost,幽霊\n",
		"relations.csv", "person,relation,target,subject,from,to\nhana,belong,n1,,2018-04-01,2020-03-31\nhana2,belong,n1,,"+year+"ghost,belong,n1,,"+year+
			"sato,belong,n1,,"+year+"officer,manage,high,,"+year+"wrong,teach,n1,math,2018-04-01,2019-03-31\nwrong,teach,n1,art,"+year,
		"files.csv", "student,path,modified,content\nhana,"+essayOfHana+",2019-06-01,first\nhana2,"+essayOfHana+",2019-07-01,second\nhana,"+mathOfHana+",2018-06-01,65\n"))...)
}

func (f folder) readersOf(student string) (users []string) {
	for _, entry := range decoded[[]audit.Entry](f.t, f.run("audit", "--student", student, "--json")) {
		if entry.Action == "read" && entry.Outcome == audit.Permitted && entry.Student == student {
			users = append(users, entry.User)
		}
	}
	slices.Sort(users)
	return slices.Compact(users)
}

func (f folder) expectClean() {
	f.t.Helper()
	f.run("audit", "verify")
	f.run("check")
	f.backUp()
}

func awaitStatus(c davtest.Client, path string, status int) {
	c.T.Helper()
	testkit.Until(c.T, c.User+" to get "+strconv.Itoa(status)+" for "+path, func() bool { return c.Get(path).Status == status })
}

func TestMistakesAreTakenBack(t *testing.T) {
	t.Run("embedded", func(t *testing.T) { takeMistakesBack(t, startMistakenBed(t)) })
	t.Run("Neo4j", func(t *testing.T) { takeMistakesBack(t, startMistakenBed(t, "--graph", neo4jtest.Start(t).URL())) })
}

func takeMistakesBack(t *testing.T, b *bed) {
	// A relation.
	b.viaGateway("wrong", "hana").Get(mathOfHana).Reads("65")
	b.viaGateway("sato", "hana").Get(essayOfHana).Reads("first")
	b.fails("--subject math --from 2018-04-01", "roster", "retract", "wrong", "teach", "n1", "--yes")
	b.fails("nothing was changed", "roster", "retract", "wrong", "teach", "n1", "--subject", "math")
	uses := decoded[admin.Uses](t, b.run("roster", "retract", "WRONG", "teach", "n1", "--subject", "Math", "--yes", "--json"))
	if len(uses.Found) != 1 || uses.Found[0].User != "wrong" || uses.Found[0].Path != mathOfHana || len(uses.Unread) > 0 {
		t.Errorf("through the relation: %+v", uses)
	}
	awaitStatus(b.viaGateway("wrong", "hana"), mathOfHana, 404)

	// Two entries for one student, on two nodes.
	duplicate := b.viaGateway("hana2", "hana2")
	duplicate.Put(essayOfHana, "second, revised").Is(204)
	duplicate.Raw("PUT", duplicate.URL(essayOfHana)+"?share=guest&until=2020-01-31", "").Is(204)
	b.viaGateway("guest", "hana2").Get(essayOfHana).Is(200)
	transfer := instanceIn(fire(b.viaGateway("sato", "hana2"), "transfer", "release", "school", "high"))
	earlier := b.backUp()
	b.fails("roster merge hana2", "roster", "retract", "hana2", "--yes")
	b.fails("統合", "roster", "rename", "hana2", "hana", "--yes", "--lang", "ja")
	second := decoded[admin.Amended](t, b.run("roster", "merge", "hana2", "hana", "--yes", "--json")).Renamed[essayOfHana]
	b.run("roster", "merge", "hana2", "hana", "--yes")
	b.viaGateway("sato", "hana2").Get(essayOfHana).Is(404)

	// Ids: a student's, and two teachers' that were swapped.
	for _, ids := range [][2]string{{"hana", "Hana"}, {"Hana", "s1"}, {"guest", "x"}, {"wrong", "guest"}, {"x", "wrong"}, {"high", "east"}, {"n1", "2-1"}} {
		b.run("roster", "rename", ids[0], ids[1], "--yes")
	}
	b.Users["s1"], b.Users["guest"], b.Users["wrong"] = b.Users["hana"], b.Users["wrong"], b.Users["guest"]
	own := b.viaGateway("s1", "s1")
	own.Get(essayOfHana).Reads("first")
	own.Get(second).Reads("second, revised")
	own.Raw("GET", own.URL("")+"?openings", "").Has(`"user":"wrong"`).Lacks(`"user":"hana`)
	b.viaGateway("hana", "s1").Get(essayOfHana).Is(401)
	b.viaGateway("wrong", "s1").Get(second).Is(200)
	b.viaGateway("guest", "s1").Get(second).Is(404)
	fire(b.viaGateway("officer", "s1"), "transfer", "accept", "instance", transfer).Is(200)
	if readers := b.readersOf("s1"); !slices.Equal(readers, []string{"guest", "s1", "sato", "wrong"}) {
		t.Errorf("the log has the readers %q", readers)
	}
	b.expectClean()

	// People, whose ids are then given out again.
	session := b.visit("wrong")
	if told := b.run("roster", "retract", "wrong", "--yes", "--lang", "ja"); !strings.Contains(told, second) {
		t.Errorf("of the retracted teacher's readings: %s", told)
	}
	b.run("roster", "retract", "ghost", "--yes")
	b.run("roster", "import", "--yes", writeFiles(t, "teachers.csv", "id,name\nwrong,新任\n", "students.csv", "id,name\nghost,転入生\n"))
	b.viaGateway("wrong", "s1").Get(second).Is(401)
	session.get("/web/connect").Is(303)
	b.runWith(b.Users["wrong"], "account", "password", "wrong")
	b.viaGateway("wrong", "s1").Get(second).Is(404)
	old := writeFiles(t, "students.csv", "id,name\nhana,別の 生徒\n")
	b.fails("s1", "roster", "import", "--yes", old)
	b.run("roster", "import", "--yes", "--reassign", old)
	b.runWith(b.Users["hana"], "account", "password", "hana")
	b.viaGateway("hana", "hana").Lists("ePortfolio")
	b.expectClean()

	// A backup from before all that, and a node that is down.
	b.run("restore", earlier, "--student", "s1", "--yes")
	own.Get(essayOfHana).Reads("first")
	b.run("audit", "verify")
	b.kill("hana")
	b.fails("nothing was changed", "roster", "rename", "s1", "s2", "--yes")
	if uses := decoded[admin.Uses](t, b.run("roster", "retract", "2-1", "--yes", "--json")); len(uses.Unread) != 1 {
		t.Errorf("with a node down: %+v", uses)
	}
}

// Each state is as a crash at that step of the gateway's leaves it.
func TestARenameEndsOneWayAfterACrashAtEachStep(t *testing.T) {
	f := newSchool(t)
	f.runWith(satosPassword, "account", "password", "hana")
	running, url := f.serve()
	asSato(t, url).Put("Personal/a.txt", "kept").Is(201)
	node, id := f.status().Nodes[0].Name, "hana"
	for step, name := range []string{"prepared", "committed", "applied"} {
		running.stop(syscall.SIGKILL)
		c := graph.Correction{Serial: int64(step + 1), Of: graph.AStudent, From: id, To: name}
		note := struct {
			Correction graph.Correction `json:"correction"`
		}{c}
		check(t, durable.WriteJSON(f.path("nodes", node, "correcting", strconv.Itoa(step+1), "correction.json"), 1, note))
		if step > 0 {
			state := must(boltdb.Open(f.path("gateway", "state.db"), 2))
			check(t, boltdb.Table[graph.Correction]("correction").Write(state, "open", c))
			check(t, state.Close())
			id = name
		}
		if step > 1 {
			stored := must(embedded.Open(f.path("gateway", "graph.db")))
			must(stored.Apply(t.Context(), graph.Roster{Corrections: graph.Corrections{c}}))
			check(t, stored.Close())
		}
		running, url = f.serve()
		teacher := davtest.Client{T: t, Base: url + "/students/" + id + "/", User: "sato", Password: satosPassword}
		testkit.Until(t, "the repository to be served", func() bool { return teacher.Get("Personal/a.txt").Is(200, 503).Status == 200 })
		teacher.User = id
		teacher.Lists("ePortfolio")
	}
	f.expectClean()
}

func TestAMergeSurvivesKills(t *testing.T) {
	b := startMistakenBed(t)
	preparing := filepath.Join(b.dir, "nodes", "hana", "correcting")
	interrupt := func(kill func(command *server), args ...string) {
		command := b.start(append([]string{"roster"}, append(args, "--yes")...)...)
		for left, _ := os.ReadDir(preparing); len(left) == 0; left, _ = os.ReadDir(preparing) { // a pause between looks would miss it
			select {
			case <-command.ended:
				kill(command)
				return
			default:
			}
		}
		kill(command)
		<-command.ended
	}
	finish := func(args ...string) {
		testkit.Until(t, "the command to succeed", func() bool {
			_, _, err := try("", append([]string{"roster"}, append(args, "--yes", "--dir", b.dir)...)...)
			return err == nil
		})
		c := b.viaGateway("sato", args[2])
		testkit.Until(t, "the repository to be served", func() bool { return c.Get(essayOfHana).Is(200, 503).Status == 200 })
		c.Lists("ePortfolio", "作文 (hana2).txt", "作文.txt")
	}
	interrupt(func(*server) { b.kill("hana") }, "merge", "hana2", "hana")
	b.viaGateway("sato", "hana").Get(essayOfHana).Is(503)
	b.restart("hana", "2019-12-14")
	finish("merge", "hana2", "hana")

	interrupt(func(*server) { b.killGateway() }, "rename", "hana", "s1")
	b.startGateway("hana")
	finish("rename", "hana", "s1")

	interrupt(func(command *server) { command.stop(syscall.SIGKILL) }, "rename", "s1", "hana")
	finish("rename", "s1", "hana")
	b.viaGateway("hana", "hana").Get("ePortfolio/作文 (hana2).txt").Reads("second")
	b.expectClean()
}

func TestMistakesAreTakenBackOnThePages(t *testing.T) {
	b := startMistakenBed(t)
	b.run("account", "promote", "officer")
	b.viaGateway("wrong", "hana").Get(mathOfHana).Reads("65")
	const page = "/web/admin/roster/mistakes"
	v, previewID := b.visit("officer"), regexp.MustCompile(`name="preview" value="([^"]+)"`)
	apply := func(preview davtest.Response) davtest.Response {
		return v.get(v.post("/web/admin/roster/apply", "preview", previewID.FindStringSubmatch(preview.Is(200).Body)[1]).Is(303).Header.Get("Location")).Is(200)
	}
	v.get("/web/admin/roster/person", "id", "wrong").Is(200).Has(`formaction="` + page)
	v.get(page, "id", "<b>").Is(200).Lacks("<b>")
	v.post(page, "form", "retract", "id", "hana").Is(400).Has("has records").Lacks("kaban roster")
	preview := v.post(page, "person", "wrong", "relation", "teach", "target", "n1", "subject", "math", "from", "2018-04-01").Has(mathOfHana)
	b.viaGateway("wrong", "hana").Get(mathOfHana).Is(200)
	apply(preview).Has("read " + mathOfHana)
	awaitStatus(b.viaGateway("wrong", "hana"), mathOfHana, 404)
	apply(v.post(page, "form", "merge", "id", "hana2", "kept", "hana").Has(`id="day-0"`)).Has("作文 (hana2).txt")
	apply(v.post(page, "form", "rename", "id", "hana", "new", "s1"))
	b.viaGateway("sato", "s1").Get("ePortfolio/作文 (hana2).txt").Reads("second")

	stale := v.post(page, "form", "retract", "id", "ghost").Is(200)
	b.run("roster", "rename", "guest", "visitor", "--yes")
	v.post("/web/admin/roster/apply", "preview", previewID.FindStringSubmatch(stale.Body)[1]).Is(409)
	if acts := b.run("audit", "--user", "administrator:officer"); !strings.Contains(acts, "hana2 into hana") {
		t.Errorf("the log has:\n%s", acts)
	}
}
