package review

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/node/roster"
	"kaban/policies"
	"kaban/policies/xacml"
)

const firstRule = "apply firstApplicable"

// edited returns sources in which each old, wherever it first is, is replaced by new.
func edited(sources []xacml.Source, oldNew ...string) []xacml.Source {
	sources = slices.Clone(sources)
	for pair := range slices.Chunk(oldNew, 2) {
		i := slices.IndexFunc(sources, func(s xacml.Source) bool { return strings.Contains(string(s.Text), pair[0]) })
		if i < 0 {
			panic("no source has " + pair[0])
		}
		sources[i].Text = []byte(strings.Replace(string(sources[i].Text), pair[0], pair[1], 1))
	}
	return sources
}

func worldOf(r graph.Roster, sources []xacml.Source) *World {
	engine := must(policies.Load(must(policies.ToXACML(sources))))
	return NewWorld(engine, tokyo, r).With(must(policies.Attach(engine, sources)))
}

func defaultOver(r graph.Roster, oldNew ...string) *World {
	return worldOf(r, edited(policies.Default(), oldNew...))
}

func exampleSchool() graph.Roster { return must(roster.Read(shippedTests, graph.Roster{}, tokyo)) }

// told returns all that a diff says, with one space between words.
func told(before, after *World) string {
	changes := Diff(before, after, nil, today)
	lines := slices.Concat(Notes(before, after, today, "en"), Summarize(changes), Sentences(changes, graph.Roster{}, "en", true), Sentences(changes, graph.Roster{}, "ja", true))
	return strings.ReplaceAll(strings.Join(lines, "\n"), "\t", " ")
}

func expectTold(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range append(parts, "!%!") {
		if absent, negated := strings.CutPrefix(part, "!"); strings.Contains(text, absent) == negated {
			t.Errorf("want %q in:\n%s", part, text)
		}
	}
}

func TestBanOnThreeActionsLeavesWatchingAndFiring(t *testing.T) {
	school := exampleSchool()
	text := told(defaultOver(school), defaultOver(school, firstRule, firstRule+` rule { deny
		target clause subjectId == "homeroom" and resourceOwner == "pupil" clause actionId == "read" or actionId == "write" or actionId == "delete" }`))
	expectTold(t, text, "homeroom loses full+write+delete → denied pupil/Personal/*",
		"homeroom keeps watch, fire close in emergency; watch, fire release, fire withdraw in transfer pupil",
		`homeroom can still do this for pupil: in the workflow "Emergency", watch its progress and take the step "Close it"`, "引き続きできます", "「転出先へ記録を送る」", "!classmate")
}

func TestDiffShowsChangesThatTouchNoFileToday(t *testing.T) {
	school := exampleSchool()
	before := defaultOver(school)
	for name, c := range map[string]struct{ change, want []string }{
		"audit": {[]string{`actionId == "audit" or `, ``}, []string{"pupil loses audit pupil", "see who has opened the records"}},
		"share": {[]string{` or actionId == "share"`, ``}, []string{"pupil loses full+write+delete+share → full+write+delete", "no longer be able to share"}},
		"watch": {[]string{`workflow == "emergency" or workflow == "transfer"`, `workflow == "emergency"`}, []string{"pupil loses watch in transfer pupil"}},
		"fire": {
			[]string{`or actionId == "fire" and workflowTransition == "release"`, ``},
			[]string{"homeroom loses fire release in transfer", "homeroom keeps", "!math", "!started by them"},
		},
		"a lock": {[]string{` and repositoryLocked == false`, ``}, []string{"officer gains fire accept while locked in transfer"}},
		"a state": {
			[]string{`workflowStartYear) - 3`, `workflowStartYear) - 2`},
			[]string{"officer loses masked → denied in transfer (after release, started by someone else, for their school)", "Record/2017/*/*", "!homeroom"},
		},
		"a folder in a state": {
			[]string{`clause workflowMarking == "health.disclosed"`, `clause workflowMarking == "health.disclosed" on permit { obligation mask }`},
			[]string{"loses full → masked in emergency (after declare, started by them)", "Personal/health/*"},
		},
		"an age":       {[]string{`&& workflowDays < 90`, `&& workflowDays < 89`}, []string{"officer loses masked → denied in transfer (89 days after release"}},
		"a timer":      {[]string{`after 2h`, `after 48h`}, []string{"The workflow emergency changes", "gains denied → full in emergency (2 hours after declare, started by them)"}},
		"a net's arcs": {[]string{`released(records)        with records.disclose`, `withdrawn(records) with records.disclose  transition other: here(records) -> released(records) with records.disclose`}, []string{"officer loses", "fire accept"}},
		"a question":   {[]string{`  asks reason`, ``}, []string{"The workflow emergency changes", "- transition declare", "!loses"}},
		"what a share grants": {
			[]string{`resourceShare == "whole"`, `resourceShare == "never"`},
			[]string{"teachers will no longer be able to read a file that is shared with them whole"},
		},
		"a folder": {
			[]string{firstRule, firstRule + ` rule { deny target clause stringStartsWith("Personal/family/", resourceId) clause subjectType == "belong" }`},
			[]string{"homeroom loses full+write+delete → denied classmate/Personal/family/*", "the folder Personal/family of", "!the personal files"},
		},
	} {
		t.Run(name, func(t *testing.T) { expectTold(t, told(before, defaultOver(school, c.change...)), c.want...) })
	}
	if text := told(before, defaultOver(school)); text != "" {
		t.Errorf("the same policy again: %s", text)
	}
}

func TestDiffSaysWhereItStopsInAnUnboundedNet(t *testing.T) {
	school := graph.Roster{Students: []graph.Student{{ID: "s"}}}
	counter := xacml.Source{Name: "n.net", Text: []byte("workflow count place p = 1 place q transition more: p -> p, q")}
	expectTold(t, told(worldOf(school, onParts[:1]), worldOf(school, append(onParts[:1:1], counter))), "count is new", "count has many states")
}

// plainDiff shares nothing between one user and student and the next.
func plainDiff(before, after *World, files map[string][]davfs.Listed) map[[2]string]Change {
	d, all := newDiffer(before, after, today), map[[2]string]Change{}
	d.worlds = [2]*World{before, after} // which remember no answers
	for student := range after.students {
		for _, user := range after.users {
			p := pair{user, student, [2][]graph.Path{before.paths(student)[user], after.paths(student)[user]}}
			if change, changed := changeOf(p, d.changesOfFiles(p, d.judges(p), files[student]), d.changesOfUnsaved(p)); changed {
				all[[2]string{user, student}] = change
			}
		}
	}
	return all
}

// twinnedRoster has people who differ in one thing only, such as the school of a role or post.
func twinnedRoster(random *rand.Rand) (r graph.Roster) {
	r.Schools = []graph.School{{ID: "x"}, {ID: "y"}}
	r.Classes = []graph.Class{{ID: "cx", School: "x"}, {ID: "cy", School: "y"}}
	r.Subjects = []graph.Subject{{Name: []string{"math", "数学"}[random.IntN(2)], OtherNames: []string{"算数"}}}
	pick := func(all ...string) string { return all[random.IntN(len(all))] }
	relate := func(person string, kind graph.Kind, target, subject string) {
		r.Relations = append(r.Relations, graph.Relation{Person: person, Kind: kind, Target: target, Subject: subject, Period: tokyo.Year(2019)})
	}
	for i := range 6 {
		teacher := graph.Teacher{ID: fmt.Sprint("t", i), Roles: []graph.Role{{Group: "post", Name: "principal", School: pick("", "x", "y")}}}
		r.Teachers = append(r.Teachers, teacher)
		if i < 4 {
			relate(teacher.ID, []graph.Kind{graph.Staff, graph.Manage}[i/3], pick("x", "y"), "")
		} else {
			relate(teacher.ID, graph.Teach, pick("cx", "cy"), pick("math", "数学"))
		}
		if student := fmt.Sprint("s", i); i < 4 {
			r.Students = append(r.Students, graph.Student{ID: student})
			relate(student, graph.Belong, pick("cx", "cy"), "")
		}
	}
	return r
}

func TestDiffAgreesWithAPlainLoopOverEveryone(t *testing.T) {
	rule := func(text string) []string { return []string{firstRule, firstRule + " rule { " + text + " }"} }
	edits := [][]string{
		nil, nil, nil, rule(`deny target clause post == "principal" clause actionId == "fire" or actionId == "read"`),
		rule(`deny target clause subjectId == "t1" or resourceOwner == "s2"`), rule(`permit target clause workflowSchool == "y" clause actionId == "watch"`),
		rule(`permit condition stringEndsWith("1", stringOneAndOnly(subjectId)) && stringEndsWith("2", stringOneAndOnly(resourceOwner))`),
		{`asks another school`, `asks school`},
	}
	for seed, edit := range edits {
		random := rand.New(rand.NewPCG(uint64(seed), 2))
		old := twinnedRoster(random)
		files := map[string][]davfs.Listed{"s0": {{Path: "Record/2018/算数/a", Modified: tokyo.Start(today)}}}
		files["s1"] = []davfs.Listed{{Path: "ePortfolio/a", Modified: tokyo.Start(today), Shares: []davfs.Share{{Path: "ePortfolio/a", Teacher: "t1", Until: today}}}}
		// The rules on ages only multiply the work.
		ageless := []string{`(workflowDays < 90 || workflowMarking == "handedOver")`, `true`, `&& workflowDays < 90`, ``}
		before := defaultOver(old, ageless...)
		after := defaultOver(old, append(ageless, edit...)...)
		if edit == nil {
			after = before.over(twinnedRoster(random))
		}
		want, got := plainDiff(before, after, files), Diff(before, after, files, today)
		for _, change := range got {
			if plain := want[[2]string{change.User, change.Student}]; !reflect.DeepEqual(change, plain) {
				t.Errorf("seed %d:\n%+v\n%+v", seed, change, plain)
			}
		}
		if len(got) != len(want) || len(want) == 0 {
			t.Errorf("seed %d: %d changes, want %d", seed, len(got), len(want))
		}
	}
}

func TestWhoMayAndExplainInAWorkflowsState(t *testing.T) {
	holders := func(w *World, file string) (text string) {
		for _, h := range must(w.WhoMay("PUPIL", davfs.Listed{Path: file}, today, Beside(file)...)) {
			text += fmt.Sprintf("%s %s %s;", h.User, h.Action, h.Transition)
		}
		return text
	}
	w := defaultOver(exampleSchool())
	expectTold(t, holders(w, "ePortfolio/a"), "pupil share ;", "pupil audit ;", "homeroom watch ;", "homeroom fire release;", "nurse fire declare;", "!officer", "!math")
	released := must(w.Supposing("pupil", "Transfer", "release by HOMEROOM to High", today))
	if got := holders(released, ""); got != "pupil audit ;homeroom watch ;officer watch ;pupil watch ;officer fire accept;homeroom fire withdraw;" {
		t.Error(got)
	}
	for act, want := range map[Act]bool{
		{Action: enforce.Fire, Transition: "accept"}: true, {Action: enforce.Fire, Transition: "accept", Locked: true}: false,
		{Action: enforce.Fire, Transition: "withdraw"}: false, {Action: enforce.Watch}: true, {Action: enforce.Audit}: false, {Action: enforce.Read}: true, {Action: enforce.Share}: false,
	} {
		explanation := must(released.ExplainAct("Officer", "pupil", davfs.Listed{Path: "Record/2019/math/a"}, act, today))
		if explanation.Permitted != want || slices.ContainsFunc(explanation.Requests, func(r Request) bool { return r.Result != denied }) != want {
			t.Errorf("%+v: %+v", act, explanation)
		}
	}
}
