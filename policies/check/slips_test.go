package check

import (
	"fmt"
	"strings"
	"testing"

	"kaban/policies"
)

func TestADenyOnAFoldersName(t *testing.T) {
	deny := func(test string) string { return "rule r { target clause " + test + " deny }" }
	for _, name := range []string{"Personal/custody", "Personal/custody/", "Personal/v1.2/"} {
		expect(t, beside("denyOverrides", deny(`resourceId == "`+name+`"`)), `only the one name.*stringStartsWith\("`+strings.TrimSuffix(name, "/")+`/", resourceId`)
	}
	expect(t, beside("denyOverrides", deny(`resourceId == "Personal/custody" or stringStartsWith("Personal/custody/", resourceId)`)))
	dotted := beside("denyOverrides", deny(`resourceId == "Personal/v1.2"`))
	expect(t, dotted)
	if got := findingsIn(t.Context(), &Roster{Folders: []string{"Personal/v1.2"}}, dotted...); len(got) != 1 || got[0].Kind != OneName {
		t.Errorf("for a folder of the installation: %v", got)
	}
}

func TestObligationsThatAreIgnored(t *testing.T) {
	expect(t, alone("firstApplicable", strings.Replace(masked, "on permit", "on deny", 1)), "`masked`, the obligation `mask` is ignored.*never denies")
	expect(t, alone("firstApplicable", homeroom+"on deny { obligation mask }"), "the policy `.*ours`.*never denies")
	expect(t, alone("firstApplicable", ban+homeroom+"on deny { obligation mask }"), "nothing to mask")
	expect(t, alone("firstApplicable", strings.Replace(ban, "deny", "deny on permit { obligation mask }", 1)+homeroom), "never permits")
	expect(t, alone("firstApplicable", ban+homeroom+"on permit { obligation mask }"))
}

func TestExpressionsThatSelectNothingInTheSamples(t *testing.T) {
	for expression, want := range map[string]string{
		"/card/history": "", "/card[nurse = $subjectId]/history": "", "/card//note/@by": "", "/card[nurse = 'sato']/history": "",
		"/card/histroy": "there is `history`", "/crad/history": "there is `card`", "/card//note/@bye": "there is `by`",
		"/card[nurse = $subjectId]/histroy": "there is `history`", "/card/nurse | /card/histroy": `"/card/histroy" selects nothing`,
	} {
		sources := alone("denyOverrides", homeroom+`rule r { target clause element == "`+expression+`" deny }`)
		attached := must(policies.Attach(must(policies.Load(must(policies.ToXACML(sources)))), sources))
		got := must(Policy(t.Context(), sources, attached, nil, []byte("<card"), []byte("<card/>"), []byte(`<card><nurse>sato</nurse><history><note by="a"/></history></card>`)))
		if (want == "") != (len(got) == 0) || !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("%s: got %v, want %q", expression, got, want)
		}
	}
}

func TestAKeptMarkingThatNobodyCanTakeBack(t *testing.T) {
	net := source("letter.net", "workflow letter keeps marking\nplace p = 1\nplace q\ntransition a: p -> q\n")
	firing := func(transition string) string {
		return `rule r { target clause subjectType == "belong" and workflowTransition == "` + transition + `"` + dated + "permit }"
	}
	expect(t, alone("firstApplicable", firing("a"), net), "letter.net:1: .*no rule lets anyone fire `takeBack`")
	expect(t, alone("firstApplicable", firing("takeBack"), net))
}

func TestAPermitThatADenyHasTurnedOff(t *testing.T) {
	const health = `rule health { target clause stringStartsWith("Personal/health/", resourceId) condition not(post == "nurse") deny }`
	got := fmt.Sprint(findingsIn(t.Context(), nil, beside("denyOverrides", health)...))
	if !strings.Contains(got, "`emergencyRead` never changes an answer: the deny in the rule `health` (ours.alfa:2) has turned this permit off") {
		t.Error(got)
	}
	expect(t, alone("denyOverrides", ban+homeroom+strings.Replace(homeroom, "homeroom", "again", 1)), "`again` .*permitted without it")
}
