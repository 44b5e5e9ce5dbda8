package prose

import (
	"fmt"
	"strings"
	"testing"

	"kaban/internal/say"
	"kaban/policies"
	"kaban/policies/bundle"
	"kaban/policies/xacml"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wordsFor(sources ...xacml.Source) *Policy {
	documents := must(policies.ToXACML(sources))
	engine := must(policies.Load(documents))
	return must(Of(&bundle.Bundle{Contents: bundle.Contents{Sources: sources, Documents: documents}, Engine: engine, Attachments: must(policies.Attach(engine, sources))}))
}

func inALFA(body string) xacml.Source {
	return xacml.Source{Name: "dir/p.alfa", Text: []byte(`namespace N { obligation notify = "urn:test:notify"
		attribute weather { category = environmentCat type = string id = "urn:test:weather" }
		attribute misplaced { category = resourceCat type = string id = "urn:kaban:attribute:subjectType" }
		policy p { apply firstApplicable ` + body + ` } }`)}
}

func (it *Item) in(l say.Language) string {
	lines := []string{it.Sentence.In(l)}
	for _, point := range it.Points {
		lines = append(lines, "- "+point.In(l))
	}
	return strings.Join(append(lines, say.Each(it.Notes, l)...), "\n")
}

func everyItem(items []*Item) (all []*Item) {
	for _, it := range items {
		all = append(append(all, it), everyItem(it.Items)...)
	}
	return all
}

func TestDefaultPolicyIsAllInWords(t *testing.T) {
	p, said := wordsFor(policies.Default()...), map[string]*Item{}
	for _, it := range everyItem(append(p.Groups, p.Workflows...)) {
		said[strings.TrimPrefix(it.Name, "Kaban.schoolRecords.")] = it
		if words := it.in(say.English) + it.in(say.Japanese); it.Quotes || strings.Contains(words, "%!") || it.Source == "" {
			t.Errorf("%s: %s", it.Name, words)
		}
	}
	if rules := strings.Count(string(policies.Default()[0].Text), "\n        rule "); len(said) != rules+3 {
		t.Errorf("%d items for %d rules, their policy and two nets", len(said), rules)
	}
	for name, want := range map[string]say.Text{
		"homeroom": text("The student's current homeroom teacher may read, write and delete the personal details and ePortfolio.",
			"現在の担任は、個人情報、eポートフォリオの閲覧・編集・削除ができます。"),
		"transferRead": text("In the workflow “Transfer”, a current admissions officer of the other school may read the subject records, if all of these hold:\n"+
			"- the state of “Records” is “Disclosed”\n- the workflow began less than 90 days ago\n"+
			"- the record is of the school year in which the workflow began or of the 2 years before it\nThey get it masked: every marked part is hidden.",
			"手続き「転出・転入」で、次のすべてに当てはまる場合、相手の学校の現在の入試担当は、成績・指導記録の閲覧ができます。\n- 「学習記録」が「開示中」になっている\n"+
				"- 手続きを始めてから90日たっていない\n- 手続きを始めた年度か、その前の2年度分の記録である\n一部非表示での閲覧です。書いた人が指定した部分は、すべて隠されます。"),
		"transferRelease": text("In the workflow “Transfer”, the student's current homeroom teacher may see the workflow's progress, and take the step “Release the records” or “Withdraw”.",
			"手続き「転出・転入」で、現在の担任は、進み具合の確認と、「転出先へ記録を送る」「取り下げる」の操作ができます。"),
	} {
		if got := text(said[name].in(say.English), said[name].in(say.Japanese)); got != want {
			t.Errorf("%s:\n%s\n%s", name, got.English, got.Japanese)
		}
	}
	if step := said["emergency"].Points[2].English; step != "“Time runs out” leads from “Under way” to “Over”. The state of “Health records” becomes “Sealed”. It happens by itself after 2 hours." {
		t.Error(step)
	}
	if source := said["homeroom"].Source; !strings.HasPrefix(source, "// The homeroom teacher") || !strings.HasSuffix(source, "    permit\n}") {
		t.Errorf("the source is\n%s", source)
	}
}

func TestRulesSayWhatTheyDo(t *testing.T) {
	const read = `target clause actionId == "read" `
	for rule, want := range map[string]string{
		`permit`: "Any user may do anything.",
		`deny`:   "Nobody may do anything.",
		`target clause subjectId == "test" clause actionId == "write" or actionId == "delete" deny`:     "Any user whose user id is “test” may not write or delete the student's files.",
		read + `clause subjectType == "belong" permit`:                                                  "A past, present or future homeroom teacher of the student may read",
		read + `clause subjectType == "owner" condition sharedFrom <= currentDate permit`:               "The student may read the student's files, if their relation to the student has begun.",
		read + `clause subjectType == "teacher" permit`:                                                 "if their relation to the student is “teacher”.",
		read + `condition currentDate >= sharedFrom && sharedTo >= currentDate permit`:                  "if their relation to the student is current.",
		read + `condition currentDate > sharedFrom permit`:                                              "if their first day with the student is before today.",
		read + `clause currentTime > "17:00:00":time deny`:                                              "if the time of day is after 17:00:00.",
		read + `clause workflowDays >= 3 permit`:                                                        "began is at least 3.",
		read + `condition not(post == "a" || post == "b") permit`:                                       "if their post is not “a” or “b”.",
		read + `condition post == "a" || resourceYear == 2019 && resourceArea == "x" permit`:            "their post is “a”, or (the record's school year is 2019 and the record's subject is “x”)",
		read + `condition stringAtLeastOneMemberOf(post, stringBag("a", "b")) permit`:                   "whose post is “a” or “b” may read",
		read + `condition stringEndsWith(".pdf", stringOneAndOnly(resourceId)) permit`:                  "if the file's path ends with “.pdf”.",
		read + `clause resourceArea[mustbepresent] == "x" permit`:                                       "Where the record's subject is not known, this cannot be decided.",
		read + `permit on permit { obligation mask { hideTag = "score" } }`:                             "the parts tagged “score” are hidden",
		read + `permit on permit { obligation mask { showTag = "score" } }`:                             "but for those tagged “score”",
		read + `permit on permit { obligation notify }`:                                                 "cannot carry out the obligation “urn:test:notify”",
		`target clause actionId == "read" or actionId == "write" and post == "a" permit`:                "may read and write the student's files, if all of these hold:\n- to write the student's files: their post is “a”",
		`target clause actionId == "read" and post == "a" or actionId == "read" and post == "b" permit`: "(if their post is “a”), and read the student's files (if their post is “b”).",
		`target clause element == "/card/a" clause elementAction == "read" permit`:                      "may read the part “/card/a” of an XML document",
	} {
		it := wordsFor(inALFA("rule { " + rule + " }")).Groups[0].Items[0]
		if got := it.in(say.English); !strings.Contains(got, want) || it.Quotes || strings.Contains(got+it.in(say.Japanese), "%!") {
			t.Errorf("%s\n%s\n%s", rule, got, it.in(say.Japanese))
		}
	}
}

func TestWhatHasNoWordsIsQuoted(t *testing.T) {
	for condition, want := range map[string]string{
		`weather == "rain"`:             `({urn:test:weather} == "rain")`,
		`misplaced == "belong"`:         `{urn:kaban:attribute:subjectType}`,
		`stringOneAndOnly(post) == "a"`: `(stringOneAndOnly(post) == "a")`,
		`all(post) == "a"`:              `allOf(function[stringEqual], post, "a")`,
		`post == "a" || stringRegexpMatch("^x", stringOneAndOnly(resourceId))`: `stringRegexpMatch("^x", stringOneAndOnly(resourceId))`,
	} {
		it := wordsFor(inALFA("rule { permit condition " + condition + " }")).Groups[0].Items[0]
		if !it.Quotes || !strings.Contains(it.in(say.English), want) || !strings.Contains(it.in(say.Japanese), want) {
			t.Errorf("%s\n%s", condition, it.in(say.English))
		}
	}
}

func TestRuleRepeatsTheConditionsOfItsGroup(t *testing.T) {
	group := wordsFor(inALFA(`target clause actionId == "read" or actionId == "write" condition post == "a"
		rule { permit } rule { target clause actionId == "read" deny }`)).Groups[0]
	if got := fmt.Sprint(len(group.Points), group.Items[0].Sentence, group.Items[1].Sentence); got != "2 Any user whose post is “a” may read and write the student's files. "+
		"Any user whose post is “a” may not read the student's files." {
		t.Error(got)
	}
}

func TestXACMLReadsAsItsALFADoes(t *testing.T) {
	written := wordsFor(policies.Default()...)
	compiled := wordsFor(append(must(policies.ToXACML(policies.Default())), policies.Default()[1:]...)...)
	for i, it := range everyItem(compiled.Groups) {
		if want := everyItem(written.Groups)[i]; it.in(say.Japanese) != want.in(say.Japanese) || !strings.HasPrefix(it.Source, "<") || !strings.Contains(it.Source, it.Name) {
			t.Errorf("%s: %s\n%s", it.Name, it.in(say.Japanese), it.Source)
		}
	}
}

func TestVariablesThatDoubleAreNotFollowedForEver(t *testing.T) {
	definitions := `<VariableDefinition VariableId="v0"><AttributeValue DataType="http://www.w3.org/2001/XMLSchema#boolean">true</AttributeValue></VariableDefinition>`
	for i := range 30 {
		definitions += fmt.Sprintf(`<VariableDefinition VariableId="v%d"><Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:or">`+
			`<VariableReference VariableId="v%[2]d"/><VariableReference VariableId="v%[2]d"/></Apply></VariableDefinition>`, i+1, i)
	}
	group := wordsFor(xacml.Source{Name: "p.xml", Text: []byte(`<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
		RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable"><Target/>` + definitions +
		`<Rule RuleId="r" Effect="Permit"><Condition><VariableReference VariableId="v30"/></Condition></Rule></Policy>`)}).Groups[0]
	if rule := group.Items[0]; !rule.Quotes || !strings.Contains(rule.Sentence.English, "$v29") || !strings.Contains(group.Source, `VariableId="v29"`) {
		t.Errorf("%.300s", rule.Sentence)
	}
}

func TestSchemasAndPlacesAreListed(t *testing.T) {
	p := wordsFor(inALFA(`rule { target clause element == "/card" permit }`),
		xacml.Source{Name: "a.schema.json", Text: []byte(`{"Place": ["Personal/a/", "Personal/b/"], "Create": ["post=nurse"], "Permission": {"read": ["belong"]}}`)},
		xacml.Source{Name: `dir\b.place.json`, Text: []byte(`{"Place": "Personal/health/", "Root": "card"}`)})
	if len(p.Schemas) != 2 || !strings.Contains(p.Schemas[0].Sentence.English, "lets them write: the school nurse") ||
		!strings.Contains(p.Schemas[0].Sentence.English, "at Personal/a/, Personal/b/ must fit") ||
		p.Schemas[1].Name != "b.place.json" || !strings.Contains(p.Schemas[1].Sentence.English, `at Personal/health/ must be an XML document whose root element is "card"`) {
		t.Errorf("%+v %+v", p.Schemas[0], p.Schemas[1:])
	}
}

func TestCompare(t *testing.T) {
	rule := func(name, post string) string {
		return fmt.Sprintf("\nrule %s { target clause post == %q permit }", name, post)
	}
	a, b, c := rule("a", "1"), rule("b", "2"), rule("c", "3")
	net := func(text string) xacml.Source {
		return xacml.Source{Name: "w.net", Text: []byte("workflow w place p = 1 transition t: p -> " + text)}
	}
	schema := xacml.Source{Name: "s.schema.json", Text: []byte(`{"Place": "Personal/a/", "Permission": {"read": ["belong"], "write": ["belong"]}}`)}
	before := wordsFor(inALFA(a+b+c), net(""))
	for want, after := range map[string][]xacml.Source{
		"":                                             {inALFA(a + b + c), net("")},
		"added N.p.d after N.p.a;":                     {inALFA(a + rule("d", "4") + b + c), net("")},
		"removed N.p.b after ;":                        {inALFA(a + c), net("")},
		"changed N.p.b after N.p.a;":                   {inALFA(a + rule("b", "2 ") + c), net("")},
		"moved N.p.a after N.p.c;":                     {inALFA(b + c + a), net("")},
		"renamed N.p.x after N.p.a;":                   {inALFA(a + rule("x", "2") + c), net("")},
		"reworded N.p.b after N.p.a;":                  {inALFA(a + "\n// why" + b + c), net("")},
		"changed N.p after ;":                          {inALFA(`target clause post == "9"` + a + b + c), net("")},
		"changed w after ;":                            {inALFA(a + b + c), net("asks reason")},
		"removed w after ;added s.schema.json after ;": {inALFA(a + b + c), schema},
	} {
		got := ""
		for _, d := range Compare(before, wordsFor(after...)) {
			got += fmt.Sprintf("%s %s after %s;", d.Change, d.Item().Name, d.Follows)
		}
		if got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}
