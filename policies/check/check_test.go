package check

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"kaban/policies"
	"kaban/policies/xacml"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var school = &Roster{
	Teachers: []string{"mori", "sato"}, Students: []string{"hana"}, Schools: []string{"sakura"}, Subjects: []string{"math"},
	Roles: map[string][]string{"post": {"trainee"}, "club": {"chess"}},
}

func source(name, text string) xacml.Source { return xacml.Source{Name: name, Text: []byte(text)} }

func findingsIn(ctx context.Context, roster *Roster, sources ...xacml.Source) []Finding {
	engine := must(policies.Load(must(policies.ToXACML(sources))))
	return must(Policy(ctx, sources, must(policies.Attach(engine, sources)), roster))
}

// beside puts rules, from line 2 on, in a policy that is combined with the default one.
func beside(algorithm, rules string) []xacml.Source {
	return append(policies.Default(), source("ours.alfa",
		"namespace School { policyset all { apply "+algorithm+" Kaban.schoolRecords ours } policy ours { apply denyOverrides\n"+rules+" } }"))
}

func alone(algorithm, rules string, more ...xacml.Source) []xacml.Source {
	return append(more, source("ours.alfa", "namespace School { policy ours { apply "+algorithm+"\n"+rules+" } }"))
}

// expect takes a regular expression for each finding, as it is printed.
func expect(t *testing.T, sources []xacml.Source, want ...string) {
	t.Helper()
	got := findingsIn(t.Context(), school, sources...)
	if !slices.EqualFunc(got, want, func(f Finding, want string) bool {
		return f.Remedy != "" && regexp.MustCompile("(?s)"+want).MatchString(f.String())
	}) {
		t.Errorf("in\n%.400s\ngot  %v\nwant %q", sources[len(sources)-1].Text, got, want)
	}
}

const (
	dated    = " condition sharedFrom <= currentDate && currentDate <= sharedTo "
	homeroom = `rule homeroom { target clause subjectType == "belong"` + dated + "permit }\n"
	masked   = `rule masked { target clause subjectType == "belong" and actionId == "read"` + dated + "permit on permit { obligation mask } }\n"
	ban      = `rule ban { target clause subjectId == "mori" deny }` + "\n"
)

func TestTheDefaultPolicyAndTheExamplesHaveNoFindings(t *testing.T) {
	expect(t, policies.Default())
	var examples []xacml.Source
	for _, name := range must(filepath.Glob("../../docs/examples/policy/*.*")) {
		if policies.IsSource(name) {
			examples = append(examples, xacml.Source{Name: name, Text: must(os.ReadFile(name))})
		}
	}
	expect(t, examples)
}

func TestEveryDeclaredAttributeIsKnown(t *testing.T) {
	declared := regexp.MustCompile(`attribute (\w+) +\{.*type = (\w+)`).FindAllStringSubmatch(string(must(os.ReadFile("../attributes.alfa"))), -1)
	if len(declared) < 30 {
		t.Fatalf("only %d attributes were found", len(declared))
	}
	for _, d := range declared {
		// The tags are an obligation's, and the attributes of elements need a rule on one.
		if name, kind := d[1], d[2]; !strings.HasSuffix(name, "Tag") && !strings.HasPrefix(name, "element") {
			rule := fmt.Sprintf("// check: accept no-relation, no-dates\nrule { condition %sBagSize(%s) > 0 permit }", kind, name)
			expect(t, alone("firstApplicable", rule, policies.Default()[1:]...))
		}
	}
}

func TestRulesThatChangeNoAnswer(t *testing.T) {
	expect(t, alone("firstApplicable", ban+homeroom))
	expect(t, alone("denyOverrides", homeroom+ban))
	expect(t, alone("firstApplicable", homeroom+ban), "ours.alfa:3: the rule `ban` never changes an answer: it bans nobody.*`homeroom` .ours.alfa:2.*denyOverrides")
	expect(t, alone("permitOverrides", ban+homeroom), ":2: .*bans nobody")
	expect(t, beside("permitOverrides", ban), "ours.alfa:2: .*bans nobody.*default.alfa")
	expect(t, beside("firstApplicable", ban), "bans nobody")
	expect(t, beside("denyOverrides", ban))
	expect(t, beside("denyOverrides", `rule r { target clause subjectType == "manage" and resourceType == "Personal" and actionId == "write" deny }`), "refused without it")
	expect(t, alone("firstApplicable", homeroom+"rule otherwise { deny }"))
	expect(t, alone("firstApplicable", "rule all { permit }\nrule otherwise { deny }"), "no-relation", "bans nobody")
	expect(t, alone("firstApplicable", homeroom+masked), ":3: .*masks nothing.*`homeroom`")
	expect(t, alone("firstApplicable", masked+homeroom))
	expect(t, alone("denyOverrides", strings.Replace(masked, ` and actionId == "read"`, "", 1)+homeroom), ":3: .*stays masked")
	expect(t, alone("firstApplicable", masked+"// check: accept no-relation\nrule all { permit }"), ":2: .*whole by the request that has no path")
	expect(t, alone("permitOverrides", homeroom+strings.Replace(homeroom, "homeroom", "again", 1)), "`again` .*permitted without it")
	expect(t, alone("denyOverrides", homeroom+`rule r { target clause subjectId == "mori" permit }`+"\n"+ban), "`r` .*still refused")
	// The deny is all that holds the permit back, so it must not be called needless with it.
	expect(t, alone("firstApplicable", ban+`rule r { target clause subjectId == "mori" permit }`), "`r` .*still refused")
}

func TestAnErrorInARuleCountsAsItsEffect(t *testing.T) {
	const failing = `rule r { condition stringOneAndOnly(post) == "trainee" && not(post == "trainee") deny }` + "\n"
	expect(t, alone("firstApplicable", failing+homeroom), "`r` can never apply.*fails with an error")
	// Without a post it is Indeterminate, which refuses; so it is not needless, though a later rule denies all that it does.
	expect(t, alone("denyOverrides", homeroom+`rule a { target clause post == "trainee" deny } rule b { condition stringOneAndOnly(post) == "trainee" deny }`), "`a` never changes")
	expect(t, beside("denyOverrides", `rule r { condition integerOneAndOnly(currentYear) % 2 == 3 deny }`))
}

func TestRulesThatCanNeverApply(t *testing.T) {
	for tests, want := range map[string]string{
		`target clause subjectId == "mori" clause actionId == "read" and actionId == "write"`:                       "`actionId == \"read\"` and `actionId == \"write\"` never",
		`target clause subjectId == "mori" and subjectId == "sato"`:                                                 "never hold",
		`target clause subjectType == "none" condition sharedFrom <= currentDate`:                                   "`sharedFrom <= currentDate` and|and `sharedFrom <= currentDate`",
		`target clause resourceType == "Personal" and resourceYear == 2026`:                                         "resourceYear",
		`target clause subjectType == "belong" and subjectTeachingArea == "math"`:                                   "subjectTeachingArea",
		`target clause subjectType == "owner" and post == "trainee"`:                                                "post",
		`target clause actionId == "fire" and resourceType == "Record"`:                                             "fire",
		`target clause workflow == "emergency" and workflowMarking == "released"`:                                   "released",
		`target clause workflowMarking == "open" and workflowMarking == "health.sealed"`:                            "sealed",
		`target clause subjectType == "staff" and schoolRelation == "staff"`:                                        "schoolRelation",
		`target clause resourceType == "Record" and stringStartsWith("Personal/", resourceId)`:                      "Personal/",
		`target clause stringStartsWith("Personal/a/", resourceId) and stringStartsWith("Personal/b/", resourceId)`: "Personal/b/",
		`condition resourceYear > 2020 && resourceYear < 2021`:                                                      "2021",
		`condition resourceYear == 26`:                                                                              "holds in no request",
		`condition currentDate < sharedFrom && sharedTo < currentDate`:                                              "sharedTo",
		`condition resourceYear > currentYear && resourceYear <= integerOneAndOnly(currentYear) - 3`:                "currentYear",
		`condition currentTime > "18:00:00+09:00":time && currentTime < "08:00:00+09:00":time`:                      "currentTime",
		`condition post == "trainee" && not(post == "trainee")`:                                                     "not",
	} {
		expect(t, beside("denyOverrides", "rule r { "+tests+" deny }"), "`r` can never apply: .*("+want+").*never-applies")
	}
	expect(t, alone("firstApplicable", `condition actionId == "read"`+"\n"+homeroom+`rule r { target clause actionId == "write" deny }`), ":4: .*can never apply.*\"read\"")
}

func TestBansThatAreLeftOpen(t *testing.T) {
	for tests, want := range map[string]string{
		`subjectId == "mori" and subjectType == "belong"`:                                                   "subjectType \"(none|teach|manage|staff)\"",
		`subjectId == "mori" and resourceType == "ePortfolio"` + dated:                                      "subjectType \"none\".*`shared",
		`post == "trainee" and subjectType == "teach" and resourceType == "Record"`:                         "may still read",
		`subjectId == "mori" and resourceType == "Record" condition stringBagSize(workflow) == 0`:           "for a workflow",
		`subjectId == "mori" and actionId == "fire" and subjectType == "staff"`:                             "may still fire",
		`post == "trainee" and subjectType == "teach" and resourceType == "Record" and actionId == "write"`: "",
		`subjectId == "mori" and resourceOwner == "hana" clause actionId == "read" or actionId == "write"`:  "",
		`post == "trainee" and workflow == "emergency" and actionId == "fire"`:                              "",
		`subjectType == "owner" and actionId == "delete"`:                                                   "",
	} {
		rule := "rule ban { target clause " + tests + " deny }"
		if want == "" {
			expect(t, beside("denyOverrides", rule))
			continue
		}
		expect(t, beside("denyOverrides", rule), ":2: the rule `ban` leaves its ban open.*"+want+".*check: accept open-ban")
		expect(t, beside("denyOverrides", "// Only this path.\n// check: accept open-ban\n"+rule))
	}
	const teacher = `rule teacher { target clause subjectType == "teach"` + dated + "permit }"
	expect(t, alone("firstApplicable", homeroom+ban+teacher), "`ban` leaves its ban open: the rule `homeroom` .* wins")
	expect(t, alone("firstApplicable", homeroom+`rule rest { target clause resourceType == "Personal" deny }`+teacher))
}

func TestValuesThatNeverOccur(t *testing.T) {
	for test, want := range map[string]string{
		`subjectType == "teacher"`:                                               "subjectType is never \"teacher\"; there is `teach`",
		`resourceType == "personal"`:                                             "there is `Personal`",
		`actionId == "ｒｅａｄ"`:                                                     "there is `read`",
		`stringIsIn("full", resourceShare)`:                                      `"whole" or "masked"`,
		`actionId == "write" || actionId == "edit"`:                              `never "edit"`,
		`stringOneAndOnly(workflow) == "Emergency"`:                              "there is `emergency`",
		`workflowTransition == "expire"`:                                         "`after`",
		`workflowMarking == "health.disclose"`:                                   "there is `health.disclosed`",
		`workflowMatches == "stand"`:                                             `Write "standing"`,
		`resourceId == "personal/a.txt"`:                                         "there is `Personal`",
		`resourceId == "Record/math/a.txt"`:                                      "four digits",
		`resourceId == "Personal/*"`:                                             "no wildcard",
		`resourceId == "Personal/\u304b\u3099"`:                                  "NFC",
		`anyOf(function[stringStartsWith], "/Personal/", resourceId)`:            "no slash at its start",
		`stringStartsWith(stringOneAndOnly(resourceId), "Personal/health/")`:     "wrong way round",
		`stringRegexpMatch("^Records/.*", stringOneAndOnly(resourceId))`:         "there is `Record`",
		`subjectId == "Mori"`:                                                    "there is no user `Mori`; there is `mori`",
		`stringIsIn(stringOneAndOnly(resourceOwner), stringBag("hana", "mori"))`: "no student `mori`",
		`post == "Trainee"`:                                                      "there is `trainee`",
		`post == "nurce"`:                                                        "there is `nurse`",
		`department == "chess"`:                                                  "there is `club=chess`",
		`resourceArea == "maths"`:                                                "no subject `maths`; there is `math`",
		`workflowSchool == "sakra" && actionId == "fire"`:                        "no school `sakra`; there is `sakura`",
	} {
		expect(t, beside("denyOverrides", "rule r {\ncondition "+test+" deny }"), "ours.alfa:3: in the rule `r`, .*"+want)
	}
	expect(t, beside("denyOverrides", `rule r { target clause subjectType == "teacher" clause resourceType == "personal" clause actionId == "Read" deny }`), "teacher", "personal", "Read")
	expect(t, beside("denyOverrides", `rule r { target clause post == "nurse" and stringRegexpMatch("^Records?/", resourceId) deny }`))
	declaring := func(id string) []xacml.Source {
		return append(beside("denyOverrides", `rule r { target clause own == "chess" deny }`),
			source("own.alfa", `namespace School { attribute own { category = subjectCat type = string id = "`+id+`" } }`))
	}
	expect(t, declaring("urn:kaban:role:club"))
	expect(t, declaring("urn:kaban:role:clubs"), "there is `club=chess`")
	expect(t, declaring("urn:kaban:attribute:resourceArea"), "no request has the attribute.*category:resource")
	if got := findingsIn(t.Context(), nil, beside("denyOverrides", `rule r { target clause subjectId == "Mori" deny }`)...); len(got) > 0 {
		t.Errorf("with no roster: %v", got)
	}
}

func TestPermitsWithNoRelationOrNoDates(t *testing.T) {
	for tests, want := range map[string]string{
		`post == "principal"`: "every school.*no-relation",
		`subjectId == "mori"`: "no-relation",
		`post == "trainee" condition currentDate <= "2030-03-31":date`:                               "no-relation",
		`post == "trainee" and subjectType == "staff"`:                                               "have parted.*no-dates",
		`subjectType == "manage" condition currentDate <= sharedTo`:                                  "before the teacher and the student meet",
		`schoolRelation == "staff"`:                                                                  "has left that school",
		`resourceShare == "whole"`:                                                                   "share's last day",
		`subjectId == "mori" and resourceOwner == "hana"`:                                            "for ever.*no-dates",
		`subjectId == "mori" and resourceOwner == "hana" condition currentDate <= "2030-03-31":date`: "",
		`post == "trainee"` + dated:                                                                  "",
		`subjectType == "owner"`:                                                                     "",
	} {
		expect(t, alone("denyOverrides", "rule r { target clause "+tests+" permit }", policies.Default()[1:]...), []string{want}[:min(1, len(want))]...)
	}
	expect(t, alone("permitUnlessDeny", ban), ":1: the policy `ours` applies permitUnlessDeny")
	expect(t, alone("firstApplicable", "rule { condition not(sharedFrom <= currentDate && currentDate <= sharedTo) deny }\n"+`rule { target clause post == "trainee" permit }`))
}

func TestWorkflows(t *testing.T) {
	const letter = "\nworkflow letter %s\nplace p = 1\nplace q\ntransition a: p -> q\npattern fired = \"a\"\n"
	reading := func(tests, declaration string) []xacml.Source {
		return alone("firstApplicable", `rule read { target clause `+tests+dated+"permit }", source("letter.net", fmt.Sprintf(letter, declaration)))
	}
	expect(t, reading(`workflowMatches == "fired" and actionId == "read"`, ""), "the rule `read` can never apply: .*`keeps marking` after `workflow letter` .letter.net:2")
	expect(t, reading(`workflowMarking == "q"`, ""), "can never apply to a file")
	expect(t, reading(`workflowMarking == "q" and actionId == "watch"`, ""))
	expect(t, reading(`workflowMatches == "fired" and actionId == "read"`, "keeps marking"), "no-take-back")
	expect(t, reading(`workflowMarking == "p" and actionId == "read"`, "keeps marking"), "no-take-back", "never-applies")
	expect(t, policies.Default()[:1], "no .net file")

	const chart = "workflow ward %s\nplace here = chart\nplace there\ntransition send: here(chart) -> there(chart) with chart.move\n" +
		"object chart\nplace idle = 1\nplace editing\ntransition move: idle -> idle\ntransition edit: idle -> editing\ntransition save: editing -> idle\n"
	with := func(net string) []xacml.Source { return alone("firstApplicable", homeroom, source("chart.net", net)) }
	expect(t, with(fmt.Sprintf(chart, "")), "chart.net:1: .*`chart.edit` makes `send` wait.*`shared`")
	expect(t, with(fmt.Sprintf(chart, "shared")))
	expect(t, with(fmt.Sprintf(chart, "// check: accept unshared-workflow")))
	expect(t, with("workflow ask\nplace draft = 1\nplace sent\ntransition send: draft -> sent\ntransition back: sent -> draft\n"))
	// It has no end of states, so any of its places may be marked.
	expect(t, alone("firstApplicable", `rule { target clause workflowMarking == "pile"`+dated+"permit }", source("pile.net", "workflow heap\nplace p = 1\nplace pile\ntransition add: p -> p, pile\n")))
}

func TestSchemasThatNobodyCanCreate(t *testing.T) {
	with := func(keywords string) []xacml.Source {
		return append(policies.Default(), source("plan.schema.json",
			`{"Role": {"author": "by"}, "properties": {"by": {"type": "string"}},`+"\n"+keywords+"}"))
	}
	const place, inside = `"Place": "Personal/plans/", `, `"Permission": {"read": ["author"], "write": ["author"]}`
	expect(t, with(place+inside), `plan.schema.json:2: nobody can create.*"Create": \[`)
	expect(t, with(place+inside+`, "$comment": "check: accept no-creator"`))
	expect(t, with(place+inside+`, "Create": ["belong"]`))
	expect(t, with(place+inside+`, "Create": ["teach"]`), "no rule lets one of its creators write in Personal/plans/")
	expect(t, with(`"Place": "Personal/Health/", "Create": ["staff"]`))
	expect(t, with(`"Place": "Record/*/*/plan.json", "Create": ["post=Trainee"]`), ":2: nobody holds the role `post=Trainee`; there is `trainee`")
}

func TestXACMLIsPointedAtByItsOwnLines(t *testing.T) {
	document := must(policies.ToXACML(alone("firstApplicable", homeroom+`rule ban { target clause subjectId == "Mori" deny }`)))[0]
	lineOf := func(text string) int {
		before, _, _ := strings.Cut(string(document.Text), text)
		return 1 + strings.Count(before, "\n")
	}
	expect(t, []xacml.Source{document}, fmt.Sprintf("ours.xml:%d: .*bans nobody", lineOf("School.ours.ban")), fmt.Sprintf("ours.xml:%d: .*no user", lineOf("Mori")))
}

func TestARuleThatIsNamedTwiceIsDeadOnlyIfItIsEverywhere(t *testing.T) {
	expect(t, []xacml.Source{source("ours.alfa", `namespace School { `+homeroom+` rule writing { target clause actionId == "write" and post == "trainee" deny }
		policyset all { apply permitOverrides
			policy a { target clause actionId == "read" apply firstApplicable writing homeroom }
			policy b { target clause actionId == "write" apply firstApplicable writing homeroom } } }`)})
}

func manyRules(count int) []xacml.Source {
	var rules strings.Builder
	for i := range count {
		fmt.Fprintf(&rules, "rule r%[1]d { "+[]string{
			`target clause subjectId == "u%[1]d" and resourceOwner == "s%[1]d" condition currentDate <= "%[2]d-03-31":date deny`,
			`target clause post == "p%[1]d" and stringStartsWith("Personal/%[1]d/", resourceId)` + dated + "permit",
			`target clause department == "d%[1]d" and resourceArea == "a%[1]d" and actionId == "read"` + dated + "permit on permit { obligation mask }",
		}[i%3]+" }\n", i, 2000+i)
	}
	return alone("firstApplicable", rules.String()+`rule late { target clause post == "p1" and resourceId == "Personal/1/a"`+dated+"permit }")
}

func TestManyRulesAreWorkedOutOrSaidNotToBe(t *testing.T) {
	got := slices.DeleteFunc(findingsIn(t.Context(), nil, manyRules(60)...), func(f Finding) bool { return f.Kind == OpenBan })
	if len(got) != 1 || got[0].Rule != "School.ours.late" {
		t.Errorf("got %v", got)
	}
	late, cancel := context.WithCancel(t.Context())
	cancel()
	if got := findingsIn(late, nil, manyRules(999)...); len(got) != 1 || got[0].Kind != GaveUp || !strings.Contains(got[0].Message, "1000 of 1000 rules") {
		t.Errorf("with no time left: %v", got)
	}
}

func BenchmarkAThousandRules(b *testing.B) {
	sources := manyRules(999)
	for b.Loop() {
		if got := findingsIn(b.Context(), nil, sources...); slices.ContainsFunc(got, func(f Finding) bool { return f.Kind == GaveUp }) {
			b.Fatal("it gave up")
		}
	}
}

func TestTwoPoliciesWithOneIDAreRefused(t *testing.T) {
	const space = `xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17"`
	policy := func(id, version string) string {
		return "\n<Policy " + space + ` PolicyId="` + id + `" Version="` + version + `" RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides"><Target/></Policy>`
	}
	set := func(inside string) xacml.Source {
		return source("set.xml", "<PolicySet "+space+` PolicySetId="s" PolicyCombiningAlgId="urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:deny-overrides"><Target/>`+inside+"</PolicySet>")
	}
	const reference = "<PolicyIdReference>p</PolicyIdReference>"
	for want, sources := range map[string][]xacml.Source{
		"set.xml:3: the id p is also that of the policy or set at set.xml:2": {set(policy("p", "1") + policy("p", "1"))},
		"set.xml:2: the id s":   {set(policy("s", "1"))},
		"p.xml:2: the id p":     {set(policy("p", "1") + reference), source("p.xml", policy("p", "2"))},
		"ours.alfa:1: the id p": {source("ours.alfa", `namespace n { policyset s { apply denyOverrides policy a = "p" { apply denyOverrides } policy b = "p" { apply denyOverrides } } }`)},
	} {
		must(policies.Load(must(policies.ToXACML(sources)))) // as a node does with a bundle that is already published
		if _, err := policies.Outline(sources); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	must(policies.Outline([]xacml.Source{set(reference + reference), source("p.xml", policy("p", "1"))}))
	must(policies.Outline([]xacml.Source{source("ours.alfa", `namespace n { policyset s { apply denyOverrides policy a { apply denyOverrides } policyset t { apply denyOverrides a } } }`)}))
}
