//go:build unix

package acceptance

import (
	"encoding/json"
	"html"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"kaban/internal/davtest"
	"kaban/internal/testkit"
	"kaban/node/audit"
	"kaban/node/user"
)

const (
	unboundedPolicy = "../../node/internal/outdated/testdata/unbounded"
	incomingHana    = "受け入れ Incoming/山田 花子 (hana)/"
	oldRuleWarning  = "old transfer rule"
)

func recordOf(year string) string { return "Record/" + year + "/math/a.txt" }

// startReleaseBed runs "hana" on 2020-02-10, so that a release lapses on 2020-05-10. Until 31 March she is in
// the class of "sato" at "north", and in one with no teacher at "night". She was at "first", and will be at "next".
func startReleaseBed(t testing.TB, flags ...string) *bed {
	const year, later = ",,2019-04-01,2020-03-31\n", ",,2020-04-01,\n"
	files := "student,path,modified,content\n"
	for _, year := range []string{"2016", "2017", "2019", "2020"} {
		files += "hana," + recordOf(year) + `,2019-06-01,"` + strings.ReplaceAll(scored, `"`, `""`) + "\"\n"
	}
	return startBed(t, append(flags, "--today", "2020-02-10", "--scenario", writeFiles(t,
		"schools.csv", "id,name\nnorth,北\nnight,夜間\nfirst,前\nnext,次\nhigh,東\n",
		"classes.csv", "id,name,school\nn1,1組,north\ne1,1組,night\nf1,1組,first\nx1,1組,next\n",
		"teachers.csv", "id,name\nsato,佐藤\nkato,加藤\nito,伊藤\nofficer,入試\n", "students.csv", "id,name\nhana,山田 花子\n",
		"relations.csv", "person,relation,target,subject,from,to\nhana,belong,n1"+year+"hana,belong,e1"+year+"sato,belong,n1"+year+"kato,belong,n1"+year+
			"hana,belong,f1,,2018-04-01,2020-02-09\nhana,belong,x1"+later+"ito,belong,x1"+later+"hana,choice,high"+year+"officer,manage,high,,2019-04-01,\n",
		"files.csv", files))...)
}

// on starts the whole testbed again, on a day.
func (b *bed) on(today string) *bed {
	b.up.stop(syscall.SIGINT)
	return startBedIn(b.folder, "--today", today)
}

func (b *bed) bothWays(user string) []davtest.Client {
	return []davtest.Client{b.onNode(user, "hana"), b.viaGateway(user, "hana")}
}

func (v *visitor) inJapanese() *visitor {
	japanese := *v
	japanese.cookie += "; kaban-language=ja"
	return &japanese
}

func workflowsSeen(c davtest.Client) (seen user.Workflows) {
	check(c.T, json.Unmarshal([]byte(workflowsAt(c).Is(200).Body), &seen))
	return seen
}

// expectLapsed checks all that follows from the end of hana's release to "high", of 2020-02-10.
func (b *bed) expectLapsed(id string) {
	b.t.Helper()
	var timed []audit.Entry
	testkit.Until(b.t, "the lapse to be recorded with no request", func() bool {
		timed = slices.DeleteFunc(b.firingsOf("hana"), func(e audit.Entry) bool { return e.User != "workflow:transfer" })
		return len(timed) > 0
	})
	in := workflowsSeen(b.onNode("hana", "hana")).Instances[0]
	if due := in.Steps[0].Time.Add(90 * 24 * time.Hour); !in.Ended || in.ID != id || in.Steps[0].User != "sato" || len(timed) != 1 || !timed[0].Time.Equal(due) || !strings.Contains(timed[0].Detail, "expire, instance "+id) {
		b.t.Errorf("%+v is recorded as %+v", in, timed)
	}
	for _, officer := range b.bothWays("officer") {
		officer.Get(recordOf("2019")).Is(404)
		officer.Get(recordOf("2020")).Is(404)
		workflowsAt(officer).Is(404)
		fire(officer, "transfer", "accept", "instance", id).Is(403)
	}
	b.onGateway("officer").Lists("dav")
	b.visit("officer").get("/web/browse", "path", incomingHana+recordOf("2019")).Is(404)
	page := b.visit("ito")
	page.get("/web/workflows", "student", "hana").Is(200).Has("workflow ended").Has("<strong>Time runs out</strong> <span>by itself")
	page.inJapanese().get("/web/workflows", "student", "hana").Is(200).Has("期限切れ").Has("<strong>時間切れ</strong> <span>自動")
}

func TestReleaseKeepsToItsYearsAndLapses(t *testing.T) {
	t.Parallel()
	b := startReleaseBed(t)
	id := instanceIn(fire(b.onNode("sato", "hana"), "transfer", "release", "school", "high"))

	b = b.on("2020-05-09")
	for _, officer := range b.bothWays("officer") {
		officer.Lists("Record", "2017/", "2019/")
		officer.Get(recordOf("2017")).Reads(scoredMasked)
		officer.Get(recordOf("2020")).Is(404)
	}
	page := b.visit("officer")
	page.get("/web/browse", "path", incomingHana+recordOf("2019")).Is(200).Has("until 9 May 2020")
	page.get("/web/browse", "path", incomingHana+recordOf("2020")).Is(404)
	expectIn(t, b.run("policy", "explain", "officer", "hana", recordOf("2020")), "denied", "workflowStartYear is 2019")
	expectIn(t, b.run("policy", "who", "hana", recordOf("2019")), "officer", "transferRead")
	if readers := b.run("policy", "who", "hana", recordOf("2019"), "--on", "2020-05-11"); strings.Contains(readers, "officer") {
		t.Errorf("after the lapse:\n%s", readers)
	}

	b.on("2020-05-11").expectLapsed(id)
}

func TestReleaserWithdrawsAfterLeaving(t *testing.T) {
	t.Parallel()
	b := startReleaseBed(t)
	var ids []string
	for _, school := range []string{"first", "next", "high"} {
		ids = append(ids, instanceIn(fire(b.onNode("sato", "hana"), "transfer", "release", "school", school)))
	}

	b = b.on("2020-04-10")
	for i, sato := range b.bothWays("sato") {
		workflowsAt(b.bothWays("kato")[i]).Is(404)
		fire(b.bothWays("kato")[i], "transfer", "withdraw", "instance", ids[i]).Is(403)
		workflowsAt(sato).Is(200).Has(ids[i])
		sato.Get(recordOf("2019")).Is(404)
		fire(sato, "transfer", "release", "school", "north").Is(403)
		fire(sato, "transfer", "accept", "instance", ids[i]).Is(403)
		fire(sato, "transfer", "withdraw", "instance", ids[i]).Is(200)
		workflowsAt(sato).Is(200).Lacks(ids[i])
	}
	page := b.visit("sato")
	page.get("/web/search", "student-name", "花子").Is(200).Has("/web/workflows?student=hana")
	page.get("/web/workflows", "student", "hana").Is(200).Has(`value="withdraw"`)
	done := page.post("/web/workflows", "student", "hana", "workflow", "transfer", "transition", "withdraw", "instance", ids[2]).Is(303)
	page.get(done.Header.Get("Location")).Is(200).Has("Done.")
	workflowsAt(b.onNode("sato", "hana")).Is(404)
	b.onNode("officer", "hana").Get(recordOf("2019")).Is(404)
}

func TestReleaseCannotNameTheOwnSchool(t *testing.T) {
	t.Parallel()
	b := startReleaseBed(t)
	page := b.visit("sato")
	for _, own := range []string{"north", "night"} {
		for _, sato := range b.bothWays("sato") {
			fire(sato, "transfer", "release", "school", own).Is(400).Has("attends that school")
		}
		fire(b.onNode("officer", "hana"), "transfer", "release", "school", own).Is(403)
		release := []string{"student", "hana", "workflow", "transfer", "transition", "release", "school", own}
		page.post("/web/workflows", release...).Is(400).Has("Choose another school")
		page.inJapanese().post("/web/workflows", release...).Is(400).Has("在籍しています").Lacks("attends")
		page.get("/web/workflows", "student", "hana").Is(200).Has(`<option value="first"`).Has(`<option value="next"`).Has(`<option value="high"`).Lacks(`<option value="` + own)
	}

	// A school's own workflow names any school, beside one that cannot.
	b.publishChanged("visit.net", "workflow visit asks school place a = 1 transition begin: a ->", "all.alfa", `namespace School { import Attributes.*
		policyset all { apply permitOverrides Kaban.schoolRecords policy { apply firstApplicable rule { target clause workflow == "visit" permit } } } }`)
	sato := b.onNode("sato", "hana")
	testkit.Until(t, "the new policy", func() bool { return len(workflowsSeen(sato).Startable) == 2 })
	transfer, visit, _ := strings.Cut(page.get("/web/workflows", "student", "hana").Is(200).Body, `id="start-visit"`)
	if strings.Contains(transfer, `<option value="north"`) || !strings.Contains(visit, `<option value="north"`) {
		t.Error("only the visit may offer the student's own school")
	}
	fire(sato, "visit", "begin", "school", "north").Is(200)
	fire(sato, "transfer", "release", "school", "north").Is(400)
}

func TestOldTransferRuleIsToldOfAndMended(t *testing.T) {
	b := startReleaseBed(t)
	warnsOn := func(args ...string) bool {
		_, stderr, err := try("", append(args, "--yes", "--dir", b.dir)...)
		check(t, err)
		return strings.Contains(stderr, oldRuleWarning)
	}
	expectQuiet := func() {
		t.Helper()
		if status := b.run("status") + b.run("status", "--json"); strings.Contains(status, "arning") {
			t.Errorf("a warning is left:\n%s", status)
		}
		b.visit("ito").get("/web/admin/nodes").Is(200).Lacks(oldRuleWarning)
	}
	b.run("account", "promote", "ito")
	expectQuiet()
	if !warnsOn("policy", "publish", unboundedPolicy) {
		t.Error("publish gave no warning")
	}
	sato := b.onNode("sato", "hana")
	testkit.Until(t, "the old policy", func() bool { return !workflowsSeen(sato).Startable[0].Net.AsksAnother })
	id := instanceIn(fire(sato, "transfer", "release", "school", "high"))

	log := filepath.Join(b.dir, "logs", "gateway.log")
	b.up.stop(syscall.SIGINT)
	check(t, os.Remove(log))
	b = b.on("2023-06-01")
	status := b.status()
	if len(status.PolicyWarnings) != 1 || status.PolicyVersion != 2 {
		t.Fatalf("the status is %+v", status)
	}
	warning, page := status.PolicyWarnings[0], b.visit("ito")
	for told, words := range map[string]string{
		b.run("status"): oldRuleWarning, string(must(os.ReadFile(log))): oldRuleWarning,
		page.get("/web/admin/nodes").Body: oldRuleWarning, page.inJapanese().get("/web/admin/nodes").Body: "転出・転入の古い規則",
	} {
		expectIn(t, html.UnescapeString(told), slices.Concat([]string{words}, warning.Remedy, warning.RemedyKeepingChanges)...)
	}

	oldRules := string(must(os.ReadFile(filepath.Join(unboundedPolicy, "default.alfa"))))
	follow := func(commands []string, edit func()) {
		t.Chdir(t.TempDir())
		last := len(commands) - 1
		for _, command := range commands[:last] {
			b.run(strings.Fields(command)[1:]...)
		}
		if edit(); warnsOn(strings.Fields(commands[last])[1:]...) {
			t.Errorf("%q leave the warning", commands)
		}
		expectQuiet()
	}
	follow(warning.RemedyKeepingChanges, func() {
		const first = "rule transferRelease"
		kept, _, _ := strings.Cut(oldRules, first)
		_, mended, _ := strings.Cut(string(must(os.ReadFile("new-default/default.alfa"))), first)
		check(t, os.WriteFile("in-force/default.alfa", []byte(kept+first+mended), 0o600))
		check(t, os.Rename("new-default/transfer.net", "in-force/transfer.net"))
	})
	b.expectLapsed(id)
	if !warnsOn("policy", "rollback") {
		t.Error("rollback gave no warning")
	}
	follow(warning.Remedy, func() {})
}
