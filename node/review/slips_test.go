package review

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/workflow"
	"kaban/policies/xacml"
)

var onPlans = []xacml.Source{{Name: "p.alfa", Text: []byte(`namespace P { import Attributes.* policy p { apply denyOverrides
	rule { deny target clause stringStartsWith("Personal/custody/", resourceId) }
	rule { permit target clause subjectType == "belong" or subjectType == "teach" } } }`)},
	{Name: "p.schema.json", Text: []byte(`{"Place": "Personal/plans/", "Role": {"author": "authorId"}, "Create": ["belong"], "properties": {"authorId": {}},
	"Permission": {"read": ["author"], "write": ["author"]}}`)},
	{Name: "letter.net", Text: []byte("workflow letter\nplace p = 1\nplace q\ntransition send: p -> q\ntransition end: q ->\n")}}

func TestACaseOnAFolderIsAboutAFileInIt(t *testing.T) {
	cases := fstest.MapFS{"cases.csv": {Data: []byte("user,student,date,file,expect\nhomeroom,pupil,2019-12-14,Personal/custody/,denied\nhomeroom,pupil,2019-12-14,Personal/custody,full\n")}}
	if got := must(worldOf(exampleSchool(), onPlans).Test(cases, "cases.csv")); got.Passed != 2 || len(got.Notes) != 1 {
		t.Errorf("%+v", got)
	}
}

func TestCreatorsAreNamed(t *testing.T) {
	w := worldOf(exampleSchool(), onPlans)
	after := worldOf(exampleSchool(), edited(onPlans, `["belong"]`, `["teach"]`))
	expectTold(t, strings.Join(Notes(w, after, today, "en"), "\n"), "math can now create documents at Personal/plans/, for ", "homeroom can no longer create")
	w.SupposeUnsaved()
	for user, want := range map[string]bool{"homeroom": true, "math": false} {
		if got := must(w.Explain(user, "pupil", davfs.Listed{Path: "Personal/plans/new.json"}, enforce.Write, today)); got.Permitted != want {
			t.Errorf("%s: %+v", user, got)
		}
	}
}

func TestExplainDeniesWhatASchemaForbids(t *testing.T) {
	got := must(worldOf(exampleSchool(), onPlans).Explain("homeroom", "pupil", davfs.Listed{Path: "Personal/plans/a.json"}, enforce.Delete, today))
	if got.Permitted || slices.ContainsFunc(got.Requests, func(r Request) bool { return r.Result != denied }) || !slices.ContainsFunc(got.Requests, func(r Request) bool { return r.Narrowed }) {
		t.Errorf("%+v", got)
	}
}

func TestNobodyStartsWhatTheyHaveRunning(t *testing.T) {
	w := worldOf(exampleSchool(), onPlans)
	net, send := w.attached.Nets.Find("letter"), Act{Action: enforce.Fire, Transition: "send"}
	sent, _ := workflow.New(net, "1", "").Fire(net.Event("send"), "homeroom", "", workflow.Clock{Now: w.noon(today)})
	w.Include("pupil", []*workflow.Instance{sent}, today, today)
	holders := must(w.WhoMay("pupil", davfs.Listed{}, today, send))
	for user, want := range map[string]bool{"homeroom": false, "math": true} {
		listed := slices.ContainsFunc(holders, func(h Holder) bool { return h.User == user })
		if got := must(w.ExplainAct(user, "pupil", davfs.Listed{}, send, today)); got.Permitted != want || listed != want {
			t.Errorf("%s: permitted %t, listed %t", user, got.Permitted, listed)
		}
	}
}
