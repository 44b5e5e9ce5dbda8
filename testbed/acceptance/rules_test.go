//go:build unix && integration

package acceptance

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"kaban/node/user"
)

const (
	noteNet = `workflow note keeps marking  place draft = 1  place sent  transition send: draft -> sent  pattern wasSent = "send"`
	// The head may fire, but not watch.
	noteAndChartRules = `namespace Own { import Attributes.* policy own { apply firstApplicable
		rule { deny target clause subjectId == "head" clause actionId == "watch" }
		rule { deny target clause subjectId == "clerk" clause workflowTransition == "takeBack" }
		rule { permit target clause actionId == "fire" or actionId == "watch" }
		rule { permit target clause workflowMatches == "wasSent" clause subjectId == "clerk" clause actionId == "read" } } }`
)

func TestKeptAndSharedWorkflows(t *testing.T) {
	t.Parallel()
	b := startWorkflowBed(t)
	b.run("policy", "publish", "--yes", writeFiles(t, "own.alfa", noteAndChartRules, "note.net", noteNet, "chart.net", chartNet))
	sato, nurse, head, clerk := b.onNode("sato", "hana"), b.onNode("nurse", "hana"), b.onNode("head", "hana"), b.onNode("clerk", "hana")

	clerk.Get(allergy).Is(404)
	if said := b.as("sato", "workflow", "fire", "hana", "note", "send"); !strings.Contains(said, "finished and kept") {
		t.Errorf("fire said %s", said)
	}
	fire(sato, "note", "send").Is(409)
	editing := instanceIn(fire(sato, "chart", "edit"))
	b.kill("hana")
	b.restart("hana", "2019-12-15")

	clerk.Get(allergy).Is(200)
	pages := b.visit("sato")
	pages.get("/web/workflows", "student", "hana").Is(200).Has("until someone takes it back").Has(`value="takeBack"`).Has("everyone works in the same one").Lacks("start-chart")
	fire(clerk, "note", "takeBack").Is(409).Has("a rule of the policy")
	pages.post("/web/workflows", "student", "hana", "workflow", "note", "transition", "takeBack").Is(303)
	clerk.Get(allergy).Is(404)
	pages.get("/web/workflows", "student", "hana").Has("Taken back").Has("start-note")

	fire(nurse, "chart", "handOver").Is(409).Has("the last to fire was edit")
	fire(head, "chart", "handOver").Is(409).Lacks("edit").Lacks(editing)
	workflowsAt(head).Is(200).Lacks(editing)
	b.visit("head").post("/web/workflows", "student", "hana", "workflow", "chart", "transition", "handOver").Is(409).Has("This cannot be done now")
	fire(head, "chart", "finish").Is(200).Lacks(editing)
	fire(nurse, "chart", "handOver").Is(200).Has(editing).Has(`"ended":true`)

	var all sync.WaitGroup
	var won atomic.Int32
	for _, name := range []string{"sato", "nurse", "head", "left", "officer", "former", "clerk", "else"} {
		c := b.onNode(name, "hana")
		all.Go(func() {
			if answer, err := c.Try("PUT", c.URL("")+"?fire", strings.NewReader(firing("chart", "edit"))); answer.Status == 200 {
				won.Add(1)
			} else if answer.Status != 409 {
				t.Errorf("%s: %v %s", name, err, answer.Body)
			}
		})
	}
	all.Wait()
	if seen := decoded[user.Workflows](t, workflowsAt(sato).Body).Instances; won.Load() != 1 || !seen[0].Shared || seen[0].Ended || !seen[1].Ended {
		t.Errorf("%d users are editing, in %+v", won.Load(), seen)
	}
}

func TestSpellingsAndBoundPlacesAcrossAnInstallation(t *testing.T) {
	t.Parallel()
	const year, old = ",,2019-04-01,2020-03-31\n", "Personal/Health/old.txt"
	b := startBed(t, "--today", "2019-12-14", "--scenario", writeFiles(t,
		"schools.csv", "id,name\nnorth,北中学校\n", "classes.csv", "id,name,school\nn1,2年1組,north\n", "teachers.csv", "id,name\nsato,佐藤\nclerk,事務\n",
		"students.csv", "id,name\nhana,見本 花子\n", "relations.csv", "person,relation,target,subject,from,to\nhana,belong,n1"+year+"sato,belong,n1"+year+"clerk,staff,north"+year,
		"files.csv", "student,path,modified,content\nhana,"+old+",2019-06-01,nuts\n"))
	clerk := b.onNode("clerk", "hana")
	clerk.Get(old).Is(404)
	fire(clerk, "emergency", "declare", "reason", "a rash").Is(200)
	clerk.Get(old).Reads("nuts")
	if said := b.run("check", "--json"); !strings.Contains(said, `"countsAs": "Personal/health"`) {
		t.Errorf("check said %s", said)
	}
	b.fails(`"HEALTH" is too like "health"`, "repo", "import", "hana", writeFiles(t, "a.txt", "a"), "--into", "Personal/HEALTH", "--yes")

	pages, personal := b.visit("sato"), ""
	for name := range b.onGateway("sato").In("dav").Walk() {
		if strings.HasSuffix(name, "(hana)/") {
			personal = name + "Personal"
		}
	}
	pages.post("/web/folder", "path", personal, "name", "ｈｅａｌｔｈ").Is(403).Has("is too like").Lacks("まぎらわしい")
	pages.Raw("PUT", pages.Base+"/web/upload?"+form([]string{"path", personal + "/health./a.txt"}), "a",
		"Cookie", pages.cookie, "X-Kaban-Token", pages.token, "Accept-Language", "ja").Is(403).Has("まぎらわしい").Lacks("is too like")

	b.run("policy", "publish", "--yes", "../../docs/examples/policy")
	b.fails("begin with <card>", "repo", "import", "hana", writeFiles(t, "a.xml", "<all><card/></all>"), "--into", "Personal/health", "--yes")
	b.run("repo", "import", "hana", writeFiles(t, "a.xml", example("health-card.xml")), "--into", "Personal/health", "--yes")
	pages.get("/web/browse", "path", personal+"/Health/old.txt").Is(200).Has("It does not have the form").Lacks("nuts")
}
