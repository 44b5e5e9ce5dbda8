package enforce

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/policies"
	"kaban/policies/check"
	"kaban/policies/nets"
	"kaban/policies/xacml"
)

// policies/check has its own account of the requests that a judge makes. These tests hold it to the judge.

var checkedNets = []xacml.Source{
	{Name: "a.net", Text: []byte("workflow a asks school\nplace p = 1\nplace q\nplace end\ntransition go: p -> q\ntransition stop: q -> end\npattern done = \"go stop\"\n")},
	{Name: "b.net", Text: []byte("workflow b keeps marking\nplace p = 1\nplace kept\ntransition go: p -> kept\n")},
}

// A target can have a match; the other tests are for conditions.
var (
	randomMatches = strings.Split(`subjectType == "belong"; subjectType == "teach"; subjectType == "staff"; subjectType == "none"; subjectType == "owner"; `+
		`actionId == "read"; actionId == "read"; actionId == "write"; actionId == "fire"; actionId == "watch"; actionId == "audit"; actionId == "share"; `+
		`resourceType == "Record"; resourceType == "Personal"; resourceType == "ePortfolio"; resourceType == ""; subjectId == "t"; subjectId == "s"; resourceOwner == "s"; `+
		`post == "nurse"; post == "head"; resourceArea == "math"; subjectTeachingArea == "math"; subjectTeachingArea == "sums"; resourceShare == "whole"; `+
		`workflow == "a"; workflow == "b"; workflowMarking == "p"; workflowMarking == "q"; workflowMarking == "end"; workflowMarking == "kept"; workflowMatches == "done"; `+
		`workflowTransition == "go"; workflowTransition == "takeBack"; subjectIsStarter == true; subjectIsStarter == false; repositoryLocked == true; `+
		`schoolRelation == "manage"; workflowSchool == "x"; workflowDays < 1; resourceYear >= 2019; resourceYear < 2019; resourceYear == 2018; `+
		`stringStartsWith("Personal/health/", resourceId); stringStartsWith("Pers", resourceId); stringStartsWith("Record/2018", resourceId); stringStartsWith("", resourceId); `+
		`resourceId == "ePortfolio/"; resourceId == "Personal/a"; resourceId == ""; stringEndsWith("/a", resourceId); stringRegexpMatch("^s", subjectType); `+
		`currentDate <= "2019-12-14":date; currentTime > "02:00:00":time; resourceYear[mustbepresent] > 2018; post[mustbepresent] == "nurse"`, "; ")
	randomTests = strings.Split(`sharedFrom <= currentDate; currentDate <= sharedTo; sharedTo < currentDate; currentDate < sharedFrom; sharedTo < subjectInteractFrom; `+
		`sharedTo == subjectInteractTo; resourceDate <= sharedTo; resourceYearLast < currentYearFirst; currentDate <= resourceShareUntil; currentDate <= schoolRelationTo; `+
		`resourceArea == subjectTeachingArea; resourceArea == subjectOtherNames; subjectId == resourceOwner; workflowStarter == subjectId; resourceYear == currentYear; `+
		`resourceYear >= integerOneAndOnly(currentYear) - 1; 1 + integerOneAndOnly(resourceYear) == currentYear; integerOneAndOnly(resourceYear) % 2 == 0; `+
		`stringOneAndOnly(post) == "nurse"; stringOneAndOnly(subjectTeachingArea) == "math"; stringOneAndOnly(workflowMarking) == "q"; stringBagSize(post) > 1; `+
		`stringBagSize(workflow) == 0; dateBagSize(sharedFrom) == 1; booleanOneAndOnly(subjectIsStarter); all(post) == "nurse"; 1 / 0 == 1; true; `+
		`stringAtLeastOneMemberOf(actionId, stringBag("read", "fire")); stringIsIn("head", post); nOf(1, subjectType == "teach", dateOneAndOnly(sharedTo) > currentDate); `+
		`stringNormalizeToLowerCase(stringOneAndOnly(resourceType)) == "record"`, "; ")
	randomElementMatches = []string{`element == "/card"`, `element == "/card/a"`, `elementAction == "read"`, `elementAction == "write"`}
	searchOfBag          = regexp.MustCompile(`^(string\w+With|stringRegexpMatch)\(`)
	randomAlgorithms     = []string{"firstApplicable", "denyOverrides", "permitOverrides", "denyUnlessPermit", "permitUnlessDeny"}
)

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

// written is a random rule, policy or set.
type written struct {
	keyword, name, tests, body, obligation string
	children                               []*written
}

type policyWriter struct {
	*rand.Rand
	// Few tests are used in one policy, so that its rules bear on each other.
	matches, tests []string
	count          int
}

func (w *policyWriter) condition(depth int) string {
	switch n := w.IntN(7); {
	case depth == 0 || n < 3:
		// In a condition, only anyOf applies a function to a bag.
		return searchOfBag.ReplaceAllString(pick(w.Rand, pick(w.Rand, w.matches, w.tests)...), "anyOf(function[$1], ")
	case n == 3:
		return "not(" + w.condition(depth-1) + ")"
	default:
		return "(" + w.condition(depth-1) + pick(w.Rand, " && ", " && ", " || ") + w.condition(depth-1) + ")"
	}
}

func (w *policyWriter) write(keyword string) *written {
	w.count++
	n, rarity := &written{keyword: keyword, name: fmt.Sprint("n", w.count)}, 5
	if keyword == "rule" {
		n.body, rarity = pick(w.Rand, "permit", "permit", "deny"), 2
	}
	for word := "target clause "; w.IntN(rarity) == 0; word = pick(w.Rand, " clause ", " and ", " or ") {
		n.tests += word + pick(w.Rand, w.matches...)
	}
	if w.IntN(rarity) == 0 || keyword == "rule" && n.tests == "" {
		n.tests += " condition " + w.condition(2)
	}
	if w.IntN(2*rarity) == 0 {
		n.obligation = "on permit { obligation mask " + pick(w.Rand, "", "", `{ hideTag = "x" }`, "{ hideTag = stringOneAndOnly(post) }") + " }"
	}
	switch keyword {
	case "policyset":
		n.body = "apply " + pick(w.Rand, append([]string{"onlyOneApplicable", "oldDenyOverrides", "oldPermitOverrides"}, randomAlgorithms...)...)
		for range 1 + w.IntN(3) {
			n.children = append(n.children, w.write("policy"))
		}
	case "policy":
		n.body = "apply " + pick(w.Rand, append([]string{"firstApplicable", "oldRuleDenyOverrides"}, randomAlgorithms...)...)
		for range 1 + w.IntN(4) {
			n.children = append(n.children, w.write("rule"))
		}
	}
	return n
}

func (n *written) without(left []string) string {
	if slices.Contains(left, n.name) {
		return ""
	}
	text := fmt.Sprintf("%s %s { %s %s\n", n.keyword, n.name, n.tests, n.body)
	for _, child := range n.children {
		text += child.without(left)
	}
	return text + n.obligation + "}\n"
}

// probe returns a policy that permits just where the named rule applies.
func (n *written) probe(name string) string {
	if n.name == name {
		return fmt.Sprintf("rule { %s permit }", n.tests)
	}
	for _, child := range n.children {
		if inner := child.probe(name); inner != "" {
			return fmt.Sprintf("%s %s { %s apply permitOverrides %s }", n.keyword, n.name, n.tests, inner)
		}
	}
	return ""
}

func withNets(text string) []xacml.Source {
	const old = "urn:oasis:names:tc:xacml:1.0:"
	return append([]xacml.Source{{Name: "random.alfa", Text: []byte(`namespace random {
		policyCombinator oldDenyOverrides = "` + old + `policy-combining-algorithm:deny-overrides"
		policyCombinator oldPermitOverrides = "` + old + `policy-combining-algorithm:permit-overrides"
		ruleCombinator oldRuleDenyOverrides = "` + old + `rule-combining-algorithm:deny-overrides"
		` + text + "}")}}, checkedNets...)
}

// scene is a user before a student's repository, with one thing to ask.
type scene struct {
	facts    Facts
	action   Action
	resource Resource
	instance *workflow.Instance
	firing   Firing
	elements []string
}

func randomScene(random *rand.Rand, set *nets.Set) (s scene) {
	now := noon(pick(random, "2019-12-14", "2019-12-15", "2020-04-01"))
	today := tokyo.DateOf(now)
	period := func() calendar.Period {
		from := today + calendar.Date(pick(random, -400, -20, -20, 0, 1))
		return calendar.Period{From: from, To: pick(random, from, from+19, from+20, calendar.Forever, calendar.Forever)}
	}
	s.facts = Facts{Calendar: tokyo, Now: now, Student: pick(random, "s", "s", "other"), User: pick(random, "t", "t", "u", "s")}
	if s.facts.User != "s" {
		for range random.IntN(3) {
			s.facts.Roles = append(s.facts.Roles, graph.Role{Group: "post", Name: pick(random, "nurse", "head"), School: pick(random, "", "", "x")})
		}
		for range random.IntN(3) {
			path := graph.Path{
				Teacher: graph.Teacher{ID: s.facts.User}, Student: graph.Student{ID: s.facts.Student}, School: graph.School{ID: pick(random, "x", "y")},
				Kind: pick(random, graph.Belong, graph.Teach, graph.Teach, graph.Manage, graph.Staff), TeacherPeriod: period(), StudentPeriod: period(),
			}
			if path.Kind == graph.Teach {
				path.Subject = pick(random, "math", "art")
				path.OtherNames = []string{"sums"}[:random.IntN(2)]
			}
			s.facts.Paths = append(s.facts.Paths, path)
		}
		s.facts.Posts = []graph.Post{{Kind: pick(random, graph.Manage, graph.Staff), School: graph.School{ID: "x"}, Period: period()}}[:random.IntN(2)]
	}
	instance := func() *workflow.Instance {
		in := workflow.New(pick(random, set.All()...), "id", "")
		if in.Net.AsksSchool {
			in.School = pick(random, "x", "y")
		}
		for steps := random.IntN(3); steps > 0 && !in.Ended(); steps-- {
			in, _ = in.Fire(in.Enabled()[0], pick(random, "t", "s"), "", workflow.Clock{Now: now.AddDate(0, 0, -random.IntN(2))})
		}
		return in
	}
	for range random.IntN(3) {
		if in := instance(); in.Fired > 0 && !in.Ended() {
			s.facts.Workflows = append(s.facts.Workflows, in)
		}
	}
	s.resource = pick(random, Resource{Path: "Personal/a", Type: "Personal"}, Resource{Path: "Personal/health/a", Type: "Personal"},
		Resource{Path: "ePortfolio/b", Type: "ePortfolio"}, mathRecord(2018, "2019-01-01"), mathRecord(2019, "2019-01-01"),
		Resource{Path: "Record/2017/sums/", Type: "Record", Area: "sums", Year: 2017})
	s.resource.Modified = now.AddDate(0, 0, pick(random, 0, -30))
	s.resource.Offer = Offer{Made: random.IntN(3) == 0, Masked: random.IntN(2) == 0, Until: today + calendar.Date(random.IntN(3)-1)}
	switch s.action = pick(random, Read, Read, Read, Write, Delete, Share, Audit, Fire, Fire, Watch); s.action {
	case Audit:
		s.resource = Resource{Path: "ePortfolio/", Type: "ePortfolio", Modified: now}
	case Fire, Watch:
		s.instance = instance()
		s.firing = Firing{Transition: pick(random, map[string][]string{"a": {"go", "stop"}, "b": {"go", nets.TakeBack}}[s.instance.Net.Name]...), Locked: random.IntN(2) == 0}
	case Read, Write:
		s.elements = pick(random, nil, []string{"/card"}, []string{"/card", "/card/a"})
	}
	return s
}

// answers returns the scene's decision, and then that on an element for each of its requests.
func (s scene) answers(policy *xacml.Engine, onElements bool) []Decision {
	s.facts.Policy = policy
	j := NewJudge(s.facts)
	switch s.action {
	case Fire:
		return []Decision{j.MayFire(s.instance, s.firing)}
	case Watch:
		return []Decision{j.MayWatch(s.instance)}
	}
	all := []Decision{j.Decide(s.action, s.resource)}
	for request := range j.requests {
		if onElements && s.elements != nil {
			all = append(all, j.DecideElement(Permit{Decision{Permit: true}, request}, s.action, s.resource, s.elements))
		}
	}
	return all
}

func TestCheckCallsNoRuleDeadThatARequestReaches(t *testing.T) {
	random := rand.New(rand.NewPCG(20, 19))
	set, scenes := must(nets.Load(checkedNets)), make([]scene, 200)
	for i := range scenes {
		scenes[i] = randomScene(random, set)
	}
	found := map[check.Kind]int{}
	for range 80 {
		w := &policyWriter{Rand: random}
		for range 5 {
			w.matches, w.tests = append(w.matches, pick(random, randomMatches...)), append(w.tests, pick(random, randomTests...))
		}
		root := w.write("policyset")
		if random.IntN(8) == 0 {
			w.matches = append(w.matches[:2], randomElementMatches...)
			root = w.write("policyset")
		}
		text := root.without(nil)
		sources := withNets(text)
		engine := engineOf(sources)
		attached := must(policies.Attach(engine, sources))
		onElements := attached.Parts.OnElements()
		var idle []string
		for _, finding := range must(check.Policy(t.Context(), sources, attached, nil)) {
			name := finding.Rule[strings.LastIndex(finding.Rule, ".")+1:]
			if found[finding.Kind]++; finding.Kind == check.NoEffect {
				idle = append(idle, name)
			} else if strings.Contains(finding.Message, "can never apply:") {
				probe := engineOf(withNets(root.probe(name)))
				for _, s := range scenes {
					if slices.ContainsFunc(s.answers(probe, onElements), func(d Decision) bool { return d.Permit }) {
						t.Fatalf("%v\nbut it applies to %+v in\n%s", finding, s, text)
					}
				}
			}
		}
		if idle == nil {
			continue
		}
		for _, left := range [][]string{idle, {pick(random, idle...)}} {
			lean := engineOf(withNets(root.without(left)))
			for _, s := range scenes {
				if with, without := s.answers(engine, onElements), s.answers(lean, onElements); !slices.EqualFunc(with, without, func(a, b Decision) bool {
					return a.Permit == b.Permit && a.Masked == b.Masked && fmt.Sprint(a.Mask) == fmt.Sprint(b.Mask)
				}) {
					t.Fatalf("%v are said to change no answer, but %+v becomes %+v for %+v in\n%s", left, with, without, s, text)
				}
			}
		}
	}
	if found[check.NeverApplies] < 30 || found[check.NoEffect] < 80 || found[check.FinalMarking] == 0 || found[check.GaveUp] > 0 {
		t.Errorf("the check found %v", found)
	}
	t.Log(found)
}
