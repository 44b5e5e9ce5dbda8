//go:build unix && integration

package acceptance

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"kaban/internal/testkit"
)

func TestWhoTellsWhatAStoredDocumentGivesAndNoneOfItsContent(t *testing.T) {
	t.Parallel()
	b := startSmallBed(t)
	own := writeFiles(t, "p.alfa", `namespace P { policy p { apply denyOverrides
		rule files { permit target clause actionId == "read" or actionId == "write" clause subjectType == "belong" or subjectType == "staff" or subjectType == "manage" }
		rule all { permit target clause element == "/card" clause subjectType == "belong" }
		rule own { permit target clause element == "/card[nurse = $subjectId]/history" clause elementAction == "read" } } }`,
		"r.schema.json", `{"Place": "Personal/r.json", "Role": {"tutor": "tutorId"}, "Permission": {"read": ["belong", "tutor"], "write": ["belong"]}, "properties": {"tutorId": {}}}`)
	b.run("policy", "publish", own, "--yes")
	testkit.Until(t, "the new policy", func() bool { return b.onNode("nurse", "hana").Get("ePortfolio/作文.txt").Status == 200 })
	b.onNode("sato", "hana").Put("Personal/r.json", `{"tutorId": "nurse", "SECRETKEY": "SECRET"}`).Is(201)
	b.onNode("sato", "hana").Put("Personal/card.txt", `<card><nurse>nurse</nurse><history>SECRET</history><SECRETNAME/></card>`).Is(201)
	b.onNode("officer", "hana").Get("Personal/r.json").Reads("{}")

	gets := func(args ...string) string {
		printed := b.run(append([]string{"policy", "who", "HANA"}, args...)...)
		if strings.Contains(printed+b.run(append([]string{"policy", "who", "hana", "--json"}, args...)...), "SECRET") {
			t.Errorf("content in:\n%s", printed)
		}
		return strings.Join(strings.Fields(printed), " ")
	}
	expectIn(t, gets("Personal/r.json"), "sato full+write P", "nurse full P", "officer masked (reads no part)")
	expectIn(t, gets("Personal/card.txt"), "nurse masked (reads only /card[nurse=$subjectId]/history)", "officer masked (reads no part)")
	// An unpublished policy is never tried on content.
	expectIn(t, gets("Personal/r.json", "--policy", own), "nurse masked (reads no part)")
	expectIn(t, b.run("policy", "explain", "officer", "hana", "Personal/r.json"), "masked (reads no part)")
	expectIn(t, b.run("audit", "--student", "hana"), "examine")

	b.run("account", "promote", "nurse")
	pages := b.visit("nurse")
	pages.get("/web/admin/access?student=hana&file=Personal/r.json").Is(200).Has("reads no part").Lacks("SECRET")
}

func TestPublishingRefusesTestsThatLostTheirSource(t *testing.T) {
	t.Parallel()
	b, own := startSmallBed(t), filepath.Join(t.TempDir(), "own")
	b.run("policy", "default", "--out", own)
	broken := strings.Replace(string(must(os.ReadFile(filepath.Join(own, "default.alfa")))), `subjectType == "belong"`, `subjectType == "staff"`, 1)
	check(t, os.Remove(filepath.Join(own, "default.alfa")))
	check(t, os.WriteFile(filepath.Join(own, "main.alfa"), []byte(broken), 0o600))
	for _, path := range []string{own, filepath.Join(own, "main.alfa")} {
		b.fails("default.tests has no source", "policy", "publish", path, "--yes")
		b.fails("default.tests has no source", "policy", "test", path)
	}
	check(t, os.Rename(filepath.Join(own, "default.tests"), filepath.Join(own, "main.tests")))
	b.fails("homeroom should get full", "policy", "publish", own, "--yes")

	b.run("account", "promote", "nurse")
	pages := b.visit("nurse")
	pages.get("/web/admin/access?student=hana").Is(200).Has("ownChoices").Has("emergencyDeclare")
	pages.get("/web/admin/access?student=hana&user=officer&action=fire&transition=accept&workflow=transfer&fired=release+by+sato+to+high").Is(200).Has("Permitted").Has("transferAccept")
	pages.get("/web/admin/access?student=hana&workflow=<b>").Is(400).Lacks("<b>")
}
