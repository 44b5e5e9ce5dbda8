package enforce

import (
	"testing"

	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/policies"
)

func staffAt(school string) []graph.Path {
	staff := path(graph.Staff, "", "2019-04-01", "2020-03-31")
	staff.School.ID = school
	return []graph.Path{staff}
}

func postAt(school, name string) graph.Role {
	return graph.Role{Group: "post", Name: name, School: school}
}

func TestRoleAtOneSchoolCountsOnlyThere(t *testing.T) {
	const (
		anyPrincipal = `rule { target clause post == "principal" permit }`
		ban          = `rule { target clause post == "trainee" deny }`
		everyone     = `rule { permit }`
		staff        = `rule { target clause subjectType == "staff" permit }`
	)
	principal, trainee := []graph.Role{postAt("a", "principal")}, []graph.Role{postAt("a", "trainee")}
	for _, c := range []struct {
		story, rules string
		roles        []graph.Role
		paths        []graph.Path
		want         string
	}{
		{"the principal, at their school", "", principal, staffAt("a"), "full"},
		{"plain staff at another", "", principal, staffAt("b"), "denied"},
		{"a role with no school", "", []graph.Role{postAt("", "principal")}, staffAt("b"), "full"},
		{"a rule that asks for no relation, at their school", anyPrincipal, principal, staffAt("a"), "full"},
		{"the same at another", anyPrincipal, principal, staffAt("b"), "denied"},
		{"the same with no path", anyPrincipal, principal, nil, "denied"},
		{"a ban, at its school", ban + everyone, trainee, staffAt("a"), "denied"},
		{"a ban, with no path", ban + everyone, trainee, nil, "denied"},
		{"a ban, at another school", ban + staff, trainee, staffAt("b"), "full"},
		{"a ban written as a condition", `rule { permit condition not(post == "trainee") }`, trainee, staffAt("a"), "denied"},
		{"one school's role does not lift another's ban", anyPrincipal + ban + everyone, append(trainee, postAt("b", "principal")), staffAt("a"), "denied"},
		{"a mask for a role", `rule { target clause post == "trainee" permit on permit { obligation mask } }` + everyone, trainee, staffAt("a"), "masked"},
		{"no mask for a role", anyPrincipal + `rule { permit on permit { obligation mask } }`, principal, staffAt("b"), "masked"},
	} {
		policy := engineOf(policies.Default())
		if c.rules != "" {
			policy = rules(c.rules)
		}
		judge, file := NewJudge(Facts{Policy: policy, Calendar: tokyo, Now: noon("2019-12-14"), User: "t", Student: "s", Roles: c.roles, Paths: c.paths}), mathRecord(2019, "2019-06-01")
		read, got := judge.Decide(Read, file), "denied"
		if read.Masked {
			got = "masked"
		} else if read.Permit {
			got = "full"
		}
		explained := false
		for _, request := range judge.Explain(Read, file) {
			explained = explained || request.Decision.Permit
		}
		if got != c.want || explained != read.Permit {
			t.Errorf("%s: %s, want %s; explained as a permit: %v", c.story, got, c.want, explained)
		}
	}
}

func TestRoleAtOneSchoolInAWorkflow(t *testing.T) {
	facts := partsFacts(`rule { target clause schoolRelation == "staff" and post == "principal" permit }`)
	facts.Posts = []graph.Post{post(graph.Staff, "high", "2019-04-01", "2020-01-31")}
	facts.Workflows = []*workflow.Instance{started("transfer", "u", "high", "release")}
	for school, want := range map[string]bool{"high": true, "other": false} {
		facts.Roles = []graph.Role{postAt(school, "principal")}
		if judge := NewJudge(facts); judge.MayWatch(facts.Workflows[0]).Permit != want || judge.Decide(Read, Resource{Type: "Personal"}).Permit != want {
			t.Errorf("the principal of %s is not given %v", school, want)
		}
	}
}

func TestRoleAtOneSchoolInRulesOnElements(t *testing.T) {
	facts := partsFacts(`
		rule { target clause actionId == "read" permit }
		rule { target clause element == "/d/theirs" and post == "nurse" permit }
		rule { target clause element == "/d/others" permit condition not(post == "nurse") }`)
	facts.Roles = []graph.Role{postAt("a", "nurse")}
	for school, want := range map[string]string{"a": "/d/theirs", "b": "/d/others"} {
		facts.Paths = staffAt(school)
		judge, file, got := NewJudge(facts), Resource{Path: "Personal/a", Type: "Personal"}, ""
		for _, permit := range judge.Permits(Read, file) {
			for _, element := range []string{"/d/theirs", "/d/others"} {
				if judge.DecideElement(permit, Read, file, []string{element}).Permit {
					got += element
				}
			}
		}
		if got != want {
			t.Errorf("at %s they get %q", school, got)
		}
	}
}
