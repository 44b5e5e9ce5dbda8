//go:build unix

package acceptance

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"kaban/internal/davtest"
	"kaban/internal/testkit"
	"kaban/node/audit"
	"kaban/node/user"
)

const (
	allergy     = "Personal/health/allergy.txt"
	reason      = `給食の後に発疹 <b>"x"</b>`
	lockRequest = `<lockinfo xmlns="DAV:"><lockscope><exclusive/></lockscope><locktype><write/></locktype></lockinfo>`
)

// startWorkflowBed runs "hana" and "ken", in the class of "sato". Nobody has applied to
// the school "high", whose officers and clerk therefore have no path to anyone.
func startWorkflowBed(t testing.TB) *bed {
	const year, lastTerm = ",,2019-04-01,2020-03-31\n", ",,2019-04-01,2019-08-31\n"
	files := "student,path,modified,content\n"
	for _, path := range []string{allergy, "Personal/healthy/a.txt", "Personal/address.txt", "ePortfolio/a.txt", "Record/2016/math/a.txt", "Record/2017/art/a.txt", "Record/2019/math/a.txt"} {
		files += "hana," + path + `,2019-06-01,"` + strings.ReplaceAll(scored, `"`, `""`) + "\"\n"
	}
	return startBed(t, "--today", "2019-12-14", "--scenario", writeFiles(t,
		"schools.csv", "id,name\nnorth,北中学校\nhigh,東中学校\nfar,西中学校\n", "classes.csv", "id,name,school\nn1,2年1組,north\n",
		"teachers.csv", "id,name\nsato,佐藤\nnurse,養護\nhead,校長\nleft,前任\nofficer,入試\nformer,元入試\nclerk,事務\nelse,他校\n",
		"students.csv", "id,name\nhana,山田 花子\nken,がくと\n",
		"relations.csv", "person,relation,target,subject,from,to\nhana,belong,n1"+year+"ken,belong,n1"+year+"sato,belong,n1"+year+
			"nurse,staff,north"+year+"head,staff,north"+year+"left,staff,north"+lastTerm+
			"officer,manage,high"+year+"former,manage,high"+lastTerm+"clerk,staff,high"+year+"else,manage,far"+year,
		"files.csv", files+"ken,"+allergy+",2019-06-01,none\n"))
}

func firing(workflow, transition string, more ...string) string {
	fields := map[string]string{"workflow": workflow, "transition": transition}
	for pair := range slices.Chunk(more, 2) {
		fields[pair[0]] = pair[1]
	}
	return string(must(json.Marshal(fields)))
}

func fire(c davtest.Client, workflow, transition string, more ...string) davtest.Response {
	c.T.Helper()
	return c.Raw("PUT", c.URL("")+"?fire", firing(workflow, transition, more...))
}

func workflowsAt(c davtest.Client) davtest.Response {
	c.T.Helper()
	return c.Raw("GET", c.URL("")+"?workflows", "")
}

func instanceIn(answer davtest.Response) string {
	var fired user.Fired
	_ = json.Unmarshal([]byte(answer.Is(200).Body), &fired) // an empty id fails where it is used
	return fired.Instance
}

func (b *bed) as(user string, args ...string) string {
	b.t.Helper()
	return b.runWith(b.Users[user]+"\n", append(args, "--user", user)...)
}

// restart starts a dead node again, on a day.
func (b *bed) restart(student, today string) *server {
	node := b.start("testbed", "node", "--name", student, "--today", today)
	node.await(b.t, "the node to serve", func() bool { return probe(b.Repositories[student].URL, "/readyz") != "" })
	return node
}

func (b *bed) firingsOf(student string) (firings []audit.Entry) {
	check(b.t, json.Unmarshal([]byte(b.run("audit", "--student", student, "--json")), &firings))
	return slices.DeleteFunc(firings, func(e audit.Entry) bool { return e.Action != "fire" })
}

// publishChanged publishes the default policy with one of its files written, or removed if text is empty.
func (b *bed) publishChanged(namesAndTexts ...string) {
	own := filepath.Join(b.t.TempDir(), "own")
	b.run("policy", "default", "--out", own)
	for pair := range slices.Chunk(namesAndTexts, 2) {
		if pair[1] == "" {
			check(b.t, os.Remove(filepath.Join(own, pair[0])))
		} else {
			check(b.t, os.WriteFile(filepath.Join(own, pair[0]), []byte(pair[1]), 0o600))
		}
	}
	b.run("policy", "publish", own, "--yes")
}

// heldBack is a body that is sent only after something else has happened.
type heldBack struct {
	io.Reader
	first func()
}

func (h heldBack) Read(p []byte) (int, error) { h.first(); return h.Reader.Read(p) }

func TestFiringIsDecidedAfterItsBody(t *testing.T) {
	t.Parallel()
	b := startWorkflowBed(t)
	nurse, asked, ended := b.onNode("nurse", "hana"), make(chan struct{}), make(chan struct{})
	slow, answered := nurse, make(chan davtest.Response)
	slow.Transport = &http.Transport{ExpectContinueTimeout: time.Hour, DisableKeepAlives: true}
	body := heldBack{strings.NewReader(firing("emergency", "declare", "reason", "x")), sync.OnceFunc(func() { close(asked); <-ended })}
	go func() {
		answer, _ := slow.Try("PUT", slow.URL("")+"?fire", body, "Expect", "100-continue") // an error has no status
		answered <- answer
	}()
	select {
	case <-asked:
	case early := <-answered:
		t.Fatalf("the node answered %d without the body", early.Status)
	}
	b.run("roster", "import", "--yes", writeFiles(t, "relations.csv", "person,relation,target,from,to\nnurse,staff,north,2019-04-01,2019-12-13\n"))
	testkit.Until(t, "the nurse to have left", func() bool { return workflowsAt(nurse).Status == 404 })
	close(ended)
	(<-answered).Is(403)
}

func TestEmergency(t *testing.T) {
	t.Parallel()
	b := startWorkflowBed(t)
	nurse, head := b.viaGateway("nurse", "hana"), b.onNode("head", "hana")
	nurse.Get(allergy).Is(404)
	for _, user := range []string{"left", "officer", "ken"} {
		for _, at := range []davtest.Client{b.viaGateway(user, "hana"), b.onNode(user, "hana")} {
			nobody := b.viaGateway(user, "nobody")
			workflowsAt(at).Is(404).Has(workflowsAt(nobody).Is(404).Body)
			fire(at, "emergency", "declare", "reason", "x").Is(403).Has(fire(nobody, "emergency", "declare", "reason", "x").Is(403).Body)
			at.Raw("PUT", at.URL("")+"?fire", "not JSON").Is(403)
		}
	}
	fire(b.onNode("sato", "hana"), "emergency", "declare", "reason", "x").Is(403)
	fire(nurse, "emergency", "declare", "reason", " 　").Is(400).Has("needs a reason")
	fire(nurse, "emergency", "declare", "reason", "\x1b[2J").Is(400)
	fire(nurse, "emergency", "declare", "reason", strings.Repeat("あ", 501)).Is(400)
	for _, method := range []string{"GET", "POST"} { // all that a page of another site can send
		head.Raw(method, head.URL("")+"?fire", firing("emergency", "declare", "reason", "x"), "Content-Type", "text/plain").Is(404, 405)
	}
	if asked := head.Raw("OPTIONS", head.URL("")+"?fire", "", "Origin", "http://127.0.0.1:1", "Access-Control-Request-Method", "PUT"); asked.Header.Get("Access-Control-Allow-Origin") != "" {
		t.Error("another site is given leave to fire")
	}
	head.Get(allergy).Is(404)

	page := b.visit("nurse")
	page.get("/web/search", "student-name", "花子").Is(200).Has("/web/workflows?student=hana").Lacks("student=ken")
	b.visit("left").get("/web/search", "student-name", "花子").Is(200).Lacks("山田")
	declare := []string{"student", "hana", "workflow", "emergency", "transition", "declare", "reason", reason}
	(&visitor{Client: page.Client, cookie: page.cookie, token: "forged"}).post("/web/workflows", declare...).Is(403)
	page.post("/web/workflows", declare...).Is(303)
	page.post("/web/workflows", declare...).Is(409)
	page.get("/web/workflows", "student", "hana").Is(200).Has(`<svg class="net"`).Has("Under way").Lacks("<b>")

	nurse.Get(allergy).Reads(scored)
	nurse.Lists("Personal", "health/")
	nurse.Get("Personal/healthy/a.txt").Is(404)
	nurse.Put(allergy, "x").Is(403)
	b.onGateway("nurse").Lists("dav/北中学校/2年1組 (2019)", "山田 花子 (hana)/")
	b.viaGateway("nurse", "ken").Get(allergy).Is(404)
	head.Get(allergy).Is(404)
	workflowsAt(head).Is(200).Lacks("給食")
	expectIn(t, b.run("policy", "who", "hana", allergy), "nurse", "emergencyRead", "health.disclosed")
	expectIn(t, b.run("policy", "explain", "nurse", "hana", allergy, "--on", "2019-12-16"), "denied")

	// The nurse's open one and the head's closed one must not add up.
	instanceIn(fire(head, "emergency", "declare", "reason", "second"))
	fire(b.onNode("sato", "hana"), "emergency", "close").Is(409).Has("name one")
	expectIn(t, b.as("head", "workflow", "fire", "hana", "emergency", "close"), "which is over")
	head.Get(allergy).Is(404)

	b.kill("hana")
	node := b.restart("hana", "2019-12-14")
	nurse.Get(allergy).Reads(scored)
	expectIn(t, b.as("sato", "workflow", "list", "hana"), "is running", reason, "expire", "You can fire close")
	b.visit("hana").get("/web/browse", "path", "山田 花子 (hana)").Is(200).Has("Emergency").Has("養護").Has("給食の後に発疹 &lt;b&gt;")

	node.stop(syscall.SIGKILL)
	b.restart("hana", "2019-12-16") // the two hours passed while it was down
	var timed audit.Entry
	testkit.Until(t, "the expiry to be recorded with no request", func() bool {
		firings := b.firingsOf("hana")
		timed = firings[len(firings)-1]
		return timed.User == "workflow:emergency"
	})
	nurse.Get(allergy).Is(404)
	firings := b.firingsOf("hana")
	declared := firings[slices.IndexFunc(firings, func(e audit.Entry) bool { return e.Outcome == audit.Permitted })]
	if lasted := timed.Time.Sub(declared.Time).Minutes(); lasted < 119 || lasted > 120 || !strings.Contains(declared.Detail, reason) || declared.User != "nurse" {
		t.Errorf("declared as %+v, and ended as %+v", declared, timed)
	}
	b.visit("sato").get("/web/workflows", "student", "hana").Is(200).Has("Time runs out").Has("給食の後に発疹")
}

func TestTransfer(t *testing.T) {
	t.Parallel()
	const record = "Record/2019/math/a.txt"
	b := startWorkflowBed(t)
	sato, officer, tree := b.onNode("sato", "hana"), b.viaGateway("officer", "hana"), b.onGateway("officer")
	tree.Lists("dav")
	fire(b.onNode("nurse", "hana"), "transfer", "release", "school", "high").Is(403)
	fire(sato, "transfer", "release", "school", "hgih").Is(400).Has("hgih")
	first := instanceIn(fire(sato, "transfer", "release", "school", "high"))

	officer.Get(record).Reads(scoredMasked)
	officer.Lists("", "Record/")
	officer.Lists("Record", "2017/", "2019/")
	officer.Put(record, "x").Is(403)
	tree.Get("dav/受け入れ Incoming/山田 花子 (hana)/" + record).Reads(scoredMasked)
	b.visit("officer").get("/web/browse", "path", "受け入れ Incoming/山田 花子 (hana)/"+record).Is(200).Has("as admissions officer of 東中学校").Lacks("65 / 100")
	for _, user := range []string{"former", "clerk", "else"} {
		b.viaGateway(user, "hana").Get(record).Is(404)
		b.onGateway(user).Lists("dav")
		fire(b.onNode(user, "hana"), "transfer", "accept", "instance", first).Is(403)
	}
	fire(sato, "transfer", "accept", "instance", first).Is(403)
	expectIn(t, b.run("policy", "explain", "officer", "hana", record), "officer -manage-> high", "masked, by Kaban.schoolRecords.transferRead")

	// The instance outlives its node, a move, and the net's removal from the policy.
	b.kill("hana")
	b.restart("hana", "2019-12-14")
	officer.Get(record).Reads(scoredMasked)
	b.run("repo", "move", "hana", "ken")
	b.publishChanged("transfer.net", "")
	sato = b.viaGateway("sato", "hana")
	testkit.Until(t, "the new policy", func() bool { return strings.Contains(workflowsAt(sato).Body, `"startable":[]`) })
	officer.Get(record).Reads(scoredMasked)

	token := sato.Lock("Personal/address.txt", lockRequest)
	fire(officer, "transfer", "accept").Is(423)
	sato.Do("UNLOCK", "Personal/address.txt", "", "Lock-Token", token).Is(204)
	expectIn(t, b.as("officer", "workflow", "fire", "hana", "transfer", "accept"), first, "over")
	officer.Get(record).Is(404)
	tree.Lists("dav")

	b.run("policy", "rollback", "--yes")
	shown := filepath.Join(t.TempDir(), "shown")
	b.run("policy", "show", "--out", shown)
	expectIn(t, b.run("workflow", "export", filepath.Join(shown, "transfer.net")), "released(records)")
	testkit.Until(t, "the old policy", func() bool { return !strings.Contains(workflowsAt(sato).Body, `"startable":[]`) })
	for range 10 {
		id := instanceIn(fire(sato, "transfer", "release", "school", "high"))
		var racing sync.WaitGroup
		var accepted, withdrawn int
		racing.Go(func() { accepted = fire(officer, "transfer", "accept", "instance", id).Status })
		racing.Go(func() { withdrawn = fire(sato, "transfer", "withdraw", "instance", id).Status })
		racing.Wait()
		if got := fmt.Sprint(accepted, withdrawn); got != "200 409" && got != "409 200" {
			t.Fatalf("accept and withdraw at once gave %s", got)
		}
		officer.Get(record).Is(404)
		if sees := strings.Contains(workflowsAt(officer).Body, id); sees != (accepted == 200) {
			t.Errorf("accept gave %d, and the officer sees the instance: %v", accepted, sees)
		}
	}

	// Access ends with the officer's relation.
	fire(sato, "transfer", "release", "school", "high").Is(200)
	officer.Get(record).Reads(scoredMasked)
	b.run("roster", "import", "--yes", writeFiles(t, "relations.csv", "person,relation,target,subject,from,to\nofficer,manage,high,,2019-04-01,2019-12-13\n"))
	testkit.Until(t, "the officer's access to end", func() bool { return officer.Get(record).Status == 404 })
}

// chartNet cannot be handed over while anyone is editing.
const chartNet = `workflow chart shared  place idle = 1  place editing  place handedOver
	transition edit: idle -> editing  transition finish: editing -> idle  transition handOver: idle -> handedOver`
