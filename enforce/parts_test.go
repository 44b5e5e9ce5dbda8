package enforce

import (
	"testing"
	"time"

	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/policies"
	"kaban/policies/parts"
	"kaban/policies/xacml"
)

func partsFacts(rules string) Facts {
	policy := engineOf([]xacml.Source{{Name: "p.alfa", Text: []byte(`namespace t { import Attributes.* policy p { apply permitOverrides ` + rules + ` } }`)}})
	return Facts{Policy: policy, Parts: must(parts.Load(policy, nil)), Calendar: tokyo, Now: noon("2019-12-14"), User: "t", Student: "s"}
}

func TestAnElementIsDecidedOnTheRequestThatOpenedItsFile(t *testing.T) {
	facts := partsFacts(`
		rule { target clause actionId == "read" and workflow == "transfer" permit }
		rule { target clause element == "/d" and workflow == "transfer" permit }
		rule { target clause element == "/d/a" and subjectType == "manage" permit }`)
	facts.Workflows = []*workflow.Instance{started("transfer", "u", "high", "release")}
	facts.Posts = []graph.Post{post(graph.Manage, "high", "2019-04-01", "2020-01-31")}
	judge, file := NewJudge(facts), Resource{Path: "Personal/a", Type: "Personal"}
	permits := judge.Permits(Read, file)
	if len(permits) != 2 { // with the post, and without
		t.Fatalf("the permits are %+v", permits)
	}
	for _, permit := range permits {
		if !judge.DecideElement(permit, Read, file, []string{"/d"}).Permit {
			t.Errorf("%+v has lost its workflow", permit)
		}
		if judge.DecideElement(permit, Read, file, []string{"/d/a"}).Permit || judge.Variables(permit).SubjectType != "none" {
			t.Errorf("%+v takes a post for a relation to the student", permit)
		}
	}
}

func TestAKeyChangesWithAllThatDecides(t *testing.T) {
	base := partsFacts(`rule { permit }`)
	base.Workflows = []*workflow.Instance{started("transfer", "u", "high", "release")}
	keyWith := func(base Facts, change func(*Facts)) [32]byte {
		change(&base)
		return NewJudge(base).Key()
	}
	key, later := NewJudge(base).Key(), func(f *Facts) { f.Now = f.Now.Add(time.Second) }
	for name, change := range map[string]func(*Facts){
		"user":   func(f *Facts) { f.User = "u" },
		"role":   func(f *Facts) { f.Roles = []graph.Role{{Group: "post", Name: "trainee"}} },
		"path":   func(f *Facts) { f.Paths = []graph.Path{path(graph.Staff, "", "2019-04-01", "2020-03-31")} },
		"engine": func(f *Facts) { f.Policy = rules(`rule { deny }`) },
		"day":    func(f *Facts) { f.Now = noon("2019-12-15") },
		"policy": func(f *Facts) { f.Parts = must(parts.Load(engineOf(policies.Default()), nil)) },
		"workflow": func(f *Facts) {
			f.Workflows = []*workflow.Instance{started("transfer", "u", "high", "release", "withdraw")}
		},
	} {
		if keyWith(base, change) == key {
			t.Errorf("another %s gives the same key", name)
		}
	}
	byClock := partsFacts(`rule { permit condition currentTime < "17:00:00":time }`)
	if keyWith(base, later) != key || keyWith(byClock, later) == NewJudge(byClock).Key() {
		t.Error("the time of day must count only for a policy that reads it")
	}
}
