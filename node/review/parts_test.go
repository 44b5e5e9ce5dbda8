package review

import (
	"testing"
	"testing/fstest"

	"kaban/davfs"
	"kaban/policies/xacml"
)

var onParts = []xacml.Source{{Name: "p.alfa", Text: []byte(`namespace P { import Attributes.*
	policy p { apply denyOverrides
		rule files { permit target clause actionId == "read" or actionId == "write" clause subjectType == "belong" or subjectType == "teach" or subjectType == "owner" }
		rule all { permit target clause element == "/card" clause subjectType == "belong" }
		rule checkup { permit target clause element == "/card/checkup" clause elementAction == "read" clause subjectType == "teach" }
		rule own { permit target clause element == "/card[nurse = $subjectId]/history" clause elementAction == "read" }
		rule weight { deny target clause element == "/card/checkup/weight" clause subjectType == "teach" }
	} }`)}, {Name: "r.schema.json", Text: []byte(`{"Place": "Record/*/*/report.json", "Role": {"tutor": "tutorId"},
	"Permission": {"read": ["belong", "teach"], "write": ["belong"]},
	"properties": {"tutorId": {}, "notes": {"items": {"properties": {"private": {"Permission": {"read": ["belong", "tutor"], "write": ["belong"]}}}}}}}`)}}

func TestWhoSaysWhatRulesOnPartsLeave(t *testing.T) {
	w := worldOf(exampleSchool(), onParts)
	for file, want := range map[string]map[string]string{
		"Record/2019/math/report.json": {"homeroom": "full+write", "math": "masked (reads every part but not /notes/*/private)", "pupil": "masked (reads no part)"},
		"Personal/card.xml":            {"homeroom": "full+write", "math": "masked (reads only /card/checkup, /card[nurse=$subjectId]/history but not /card/checkup/weight)"},
		"Personal/plain.json":          {"pupil": "full+write"},
	} {
		got := map[string]string{}
		for _, reader := range must(w.Who("pupil", davfs.Listed{Path: file}, today)) {
			got[reader.User] = reader.String()
		}
		for user := range want {
			if got[user] != want[user] {
				t.Errorf("%s gets %q of %s", user, got[user], file)
			}
		}
	}
}

func TestDiffShowsChangesToRulesOnParts(t *testing.T) {
	school := exampleSchool()
	before := worldOf(school, onParts)
	for name, c := range map[string]struct{ change, want []string }{
		"an element": {[]string{"/card/checkup/weight", "/card/checkup/height"}, []string{"math sees other parts", "but not /card/checkup/height", "<card> documents", "!homeroom", "!json"}},
		"writing one": {
			[]string{"rule weight", `rule { deny target clause element == "/card/nurse" clause elementAction == "write" } rule weight`},
			[]string{"homeroom changes other parts", "changes every part but not /card/nurse", "!math"},
		},
		"a field":      {[]string{`["belong", "tutor"]`, `["tutor"]`}, []string{"homeroom loses full+write → masked+write", "report.json", "!<card>"}},
		"a given role": {[]string{`["belong", "tutor"]`, `["belong"]`}, []string{"math loses full → masked", "report.json as tutor", "!saved files", "!homeroom"}},
		"a constraint": {[]string{`"tutorId": {}`, `"tutorId": {"type": "string"}`}, []string{"The schema for Record/*/*/report.json changes", "!loses"}},
	} {
		t.Run(name, func(t *testing.T) {
			expectTold(t, told(before, worldOf(school, edited(onParts, c.change...))), c.want...)
		})
	}
}

func TestCasesOnThePartsOfASample(t *testing.T) {
	samples := fstest.MapFS{
		"card.xml": {Data: []byte(`<card><nurse>math</nurse><checkup><height>1</height><weight>2</weight></checkup><checkup><weight>3</weight></checkup><history>x</history></card>`)},
		"r.json":   {Data: []byte(`{"tutorId": "math", "notes": [{"private": 1, "open": 2}]}`)}, "bad.json": {Data: []byte(`{`)},
	}
	const card, report = ",pupil,2019-12-14,Personal/card.xml,", ",pupil,2019-12-14,Record/2019/math/report.json,"
	expectOutcomes(t, worldOf(exampleSchool(), onParts), "user,student,date,file,expect,write,sample,sees,hidden", samples, map[string]string{
		"math" + card + "masked,no,card.xml,/card/checkup; /card/history,/card/checkup/weight; /card/nurse": "",
		"last-year" + card + "masked,,card.xml,/card/history,":                                              "should see /card/history",
		"math" + card + "masked,,card.xml,/card/checkup,":                                                   "should see /card/checkup[1]/weight",
		"homeroom" + card + "full,yes,card.xml,,/card/history":                                              "should not see /card/history",
		"math" + card + "masked,,card.xml,,/card/histroy":                                                   `error: no part "/card/histroy"`,
		"math" + card + "masked,,,/card/history,":                                                           "error: needs a sample",
		"math" + card + "masked,,absent.xml,,":                                                              "error: column sample",
		"math" + card + "full,,r.json,,":                                                                    "no rule on parts",
		"math" + report + "full,no,r.json,/,":                                                               "",
		"last-year" + report + "masked,no,r.json,/,/notes/*/private":                                        "",
		"pupil" + report + "masked,no,r.json,,/":                                                            "",
		"pupil" + report + "withheld,,bad.json,,":                                                           "",
		"pupil" + report + "full,yes,,,":                                                                    "", // with no sample, a case is about the file
	})
}
