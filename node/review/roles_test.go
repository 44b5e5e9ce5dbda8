package review

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"kaban/davfs"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/policies"
	"kaban/policies/roles"
	"kaban/policies/xacml"
)

// twoSchools has a pupil in each, and in the north one teacher who has left and one with no relation.
func twoSchools() graph.Roster {
	r := graph.Roster{
		Schools:  []graph.School{{ID: "n", Name: "North"}, {ID: "s", Name: "South"}},
		Classes:  []graph.Class{{ID: "n1", School: "n"}, {ID: "s1", School: "s"}},
		Students: []graph.Student{{ID: "pupil"}, {ID: "other"}},
	}
	relate := func(person string, kind graph.Kind, target, subject string, period calendar.Period) {
		r.Relations = append(r.Relations, graph.Relation{Person: person, Kind: kind, Target: target, Subject: subject, Period: period})
	}
	teacher := func(id string, posts ...string) string {
		r.Teachers = append(r.Teachers, graph.Teacher{ID: id})
		for _, post := range posts {
			r.Teachers[len(r.Teachers)-1].Roles = append(r.Teachers[len(r.Teachers)-1].Roles, graph.Role{Group: "post", Name: post})
		}
		return id
	}
	year := tokyo.Year(2019)
	relate("pupil", graph.Belong, "n1", "", calendar.Period{From: tokyo.Year(2018).From, To: year.To})
	relate("other", graph.Belong, "s1", "", year)
	relate("pupil", graph.Choice, "s", "", year)
	relate(teacher("homeroom"), graph.Belong, "n1", "", year)
	relate(teacher("math"), graph.Teach, "n1", "math", year)
	relate(teacher("science"), graph.Teach, "n1", "science", year)
	relate(teacher("art"), graph.Teach, "s1", "art", year)
	relate(teacher("trainee", "trainee"), graph.Teach, "n1", "math", year)
	relate(teacher("officer"), graph.Manage, "s", "", year)
	relate(teacher("nurse", "nurse"), graph.Staff, "n", "", year)
	relate(teacher("both", "nurse", "trainee"), graph.Staff, "n", "", year)
	relate(teacher("former", "nurse"), graph.Teach, "n1", "math", tokyo.Year(2018))
	teacher("stranger", "nurse")
	return r
}

func withRules(rules string) *xacml.Engine {
	return defaultWith("rule ownPortfolio {", rules+"\nrule ownPortfolio {")
}

func derive(policy *xacml.Engine) (table roles.Table, rights map[string]string, notes string) {
	table, all, err := NewWorld(policy, tokyo, twoSchools()).Roles(today, roles.English)
	rights = map[string]string{}
	for _, level := range must(roles.Analyze(must(table, err))).Levels() {
		for _, role := range level.Roles {
			rights[role] = strings.Join(level.Permissions, "; ")
		}
	}
	return table, rights, strings.Join(all, "\n")
}

func generated(table roles.Table, oldNew ...string) (*xacml.Engine, string) {
	policy := must(must(roles.Analyze(table)).ALFA())
	text := strings.NewReplacer(oldNew...).Replace(string(policy.Text))
	return must(policies.Load(must(policies.ToXACML([]xacml.Source{{Name: "roles.alfa", Text: []byte(text)}})))), strings.Join(policy.Warnings, "\n")
}

func sampleFiles() (files []davfs.Listed) {
	for _, folder := range []string{"Personal", "Personal/health", "ePortfolio", "Record/2020/math", "Record/2019/math", "Record/2019/art", "Record/2018/math", "Record/2016/art", "Record/2015/math"} {
		files = append(files, davfs.Listed{Path: folder + "/a.txt", Modified: tokyo.Start(today)})
	}
	return files
}

func changedFor(before, after *xacml.Engine) (users []string) {
	files := map[string][]davfs.Listed{"pupil": sampleFiles(), "other": sampleFiles()}
	for _, change := range Diff(NewWorld(before, tokyo, twoSchools()), NewWorld(after, tokyo, twoSchools()), files, today) {
		for _, file := range change.Files {
			if beyond(file.After, file.Before) != nil {
				users = append(users, change.User+" gains")
			}
		}
		users = append(users, change.User)
	}
	return slices.Compact(users)
}

func TestRolesOfTheDefaultPolicy(t *testing.T) {
	const thisYear = "Record (own subject, this year)"
	table, rights, notes := derive(defaultWith())
	teach := "read " + thisYear + " masked; read " + thisYear + "; write " + thisYear + "; delete " + thisYear + "; read Record (own subject, last 3 years) masked"
	portfolio := "read ePortfolio masked; read ePortfolio; write ePortfolio; delete ePortfolio"
	health := "read Personal/health masked; read Personal/health; write Personal/health; delete Personal/health"
	if want := (map[string]string{
		"belong": "read Personal masked; read Personal; write Personal; delete Personal; " + health + "; " + portfolio,
		"teach":  teach, "North: teach post=trainee": teach, "manage": "read ePortfolio masked",
		"North: staff post=nurse": health, "North: staff post=nurse;post=trainee": health, "owner": portfolio + "; share ePortfolio; audit ePortfolio",
	}); fmt.Sprint(rights) != fmt.Sprint(want) || notes != "" {
		t.Errorf("%q\n%s", rights, notes)
	}
	var suggested []string
	for _, s := range must(roles.Analyze(table)).Suggestions {
		suggested = append(suggested, fmt.Sprint(s.Kind, s.Roles))
	}
	if fmt.Sprint(suggested) != "[merge[teach North: teach post=trainee] merge[North: staff post=nurse North: staff post=nurse;post=trainee]]" {
		t.Errorf("only roles of one relation are to be compared: %q", suggested)
	}
}

func TestPolicyFromDerivedRolesGivesNobodyMore(t *testing.T) {
	for rules, losers := range map[string]string{
		"": "[former]",
		`rule { target clause post == "trainee" and actionId == "write" deny }`:                               "[former]",
		`rule { target clause post == "nurse" and resourceType == "Personal" and actionId == "read" permit }`: "[both former nurse stranger]",
	} {
		live := withRules(rules)
		table, rights, _ := derive(live)
		tidied, warnings := generated(table)
		if got := fmt.Sprint(changedFor(live, tidied)); got != losers {
			t.Errorf("%s: access changes for %s", rules, got)
		}
		if open := strings.Contains(rules, "nurse"); (rights["none post=nurse"] != "") != open || strings.Contains(warnings, "none post=nurse") != open {
			t.Errorf("%s: %q\n%s", rules, rights, warnings)
		}
	}
}

func TestSchoolsAndHoldersThatDiffer(t *testing.T) {
	table, rights, _ := derive(withRules(`rule { target clause subjectTeachingArea == "art" and resourceType == "ePortfolio" permit }`))
	if !strings.Contains(rights["South: teach"], "ePortfolio") || strings.Contains(rights["North: teach"], "ePortfolio") || rights["North: teach"] == "" {
		t.Errorf("%q", rights)
	}
	if _, err := must(roles.Analyze(table)).ALFA(); err == nil {
		t.Error("a policy would give one school's rights to both")
	}
	_, rights, notes := derive(withRules(`rule { target clause subjectId == "math" and resourceType == "Personal" permit }`))
	if strings.Contains(rights["teach"], "Personal") || !strings.Contains(notes, "teach: its holders differ") || !strings.Contains(notes, "names people") {
		t.Errorf("%q\n%s", rights, notes)
	}
}

func TestTableOfRightsHoldsInARepository(t *testing.T) {
	all := roles.Rights()
	for seed := range uint64(20) {
		random, table := rand.New(rand.NewPCG(seed, 0)), roles.Table{Roles: []roles.Role{{Name: "nurse"}, {Name: "post=trainee"}, {Name: "subjectType=belong"}}}
		for _, right := range all {
			table.Permissions = append(table.Permissions, right.Name([]roles.Language{roles.English, roles.Japanese}[seed%2]))
			for r := range table.Roles {
				table.Roles[r].Has = append(table.Roles[r].Has, random.IntN(2) == 0)
			}
		}
		engine, _ := generated(table)
		w := NewWorld(engine, tokyo, twoSchools())
		s := w.survey(today)
		for user, rows := range map[string][]int{"nurse": {0}, "trainee": {1}, "both": {0, 1}, "homeroom": {2}, "math": nil, "former": nil, "stranger": nil, "pupil": nil} {
			judge, subject := w.judge(user, "pupil", w.paths("pupil")[user], today), map[string]string{"trainee": "math", "math": "math", "former": "math"}[user]
			for i, right := range all {
				// The whole file, which is the next right, includes its masked view.
				given := func(i int) bool {
					return slices.ContainsFunc(rows, func(r int) bool { return table.Roles[r].Has[i] || right.Masked && table.Roles[r].Has[i+1] })
				}
				want := given(i)
				if wider := right; right.Type == roles.Health {
					wider.Type = "Personal"
					want = want || given(slices.Index(all, wider))
				}
				if want = want && (!right.OwnSubject || subject != ""); s.holds(judge, right, subject) != want {
					t.Fatalf("seed %d: %s and %s: want %v", seed, user, right.Name(roles.English), want)
				}
			}
		}
	}
}

func TestGeneratedPolicyOpensNothingToTheUnrelated(t *testing.T) {
	table := roles.Table{Permissions: []string{"read", "write"}, Roles: []roles.Role{{Name: "nurse", Has: []bool{true, true}}}}
	engine, warnings := generated(table)
	if users := changedFor(must(policies.Nothing()), engine); users != nil || !strings.Contains(warnings, "open no record: read, write") {
		t.Errorf("%v\n%s", users, warnings)
	}
	engine, _ = generated(table, "policy rights {", "policy rights { rule byHand { permit }")
	if users := fmt.Sprint(changedFor(must(policies.Nothing()), engine)); users != "[both gains both nurse gains nurse]" {
		t.Error(users)
	}
}
