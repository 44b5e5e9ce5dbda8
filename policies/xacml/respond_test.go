package xacml_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"kaban/policies/xacml"
)

const annOnly = `policy p = "p" { apply firstApplicable
	rule { permit target clause name[mustbepresent] == "ann" }
	rule { permit target clause score > 1 on permit { obligation log { score = score } advice note } }
	rule { deny } }`

var decisionOrCode = regexp.MustCompile(`Decision(?:": "|>)(\w+)|status:([a-z]+-[a-z]+)`)

// decisions lists what a response in either format decides, with any status but ok.
func decisions(engine *xacml.Engine, request string) (summary, response string) {
	response = string(must(engine.Respond([]byte(shorthands.Replace(request)))))
	var found []string
	for _, match := range decisionOrCode.FindAllStringSubmatch(response, -1) {
		found = append(found, match[1]+match[2])
	}
	return strings.Join(found, " "), response
}

func jsonName(name string) string {
	return `{"Id": "` + name + `", "Attribute": [{"AttributeId": "name", "Value": "` + name + `"}]}`
}

func TestJSONResponse(t *testing.T) {
	_, response := decisions(fromALFA(t, annOnly), `{"Request": {"ReturnPolicyIdList": true, "Resource": {"Attribute": [
		{"AttributeId": "name", "Value": "bob"},
		{"AttributeId": "score", "Value": [9007199254740993]},
		{"AttributeId": "mixed", "Value": [1, 2.5], "Issuer": "i", "IncludeInResult": true},
		{"AttributeId": "path", "Value": {"XPathCategory": "Resource", "XPath": "s:a", "Namespaces": [{"Prefix": "s", "Namespace": "urn:s"}]},
			"DataType": "xpathExpression", "IncludeInResult": true},
		{"AttributeId": "odd", "Value": "NaN", "DataType": "double", "IncludeInResult": true}]}}}`)
	want := shorthands.Replace(`{"Response": [{"Decision": "Permit",
		"Status": {"StatusCode": {"Value": "urn:oasis:names:tc:xacml:1.0:status:ok"}},
		"Obligations": [{"Id": "log", "AttributeAssignment": [
			{"AttributeId": "score", "Value": 9007199254740993, "DataType": "xs:integer", "Category": "cat:resource"}]}],
		"AssociatedAdvice": [{"Id": "note"}],
		"Category": [{"CategoryId": "cat:resource", "Attribute": [
			{"AttributeId": "mixed", "Value": [1.0E0, 2.5E0], "DataType": "xs:double", "Issuer": "i", "IncludeInResult": true},
			{"AttributeId": "path", "Value": {"XPathCategory": "cat:resource", "Namespaces": [{"Prefix": "s", "Namespace": "urn:s"}], "XPath": "s:a"},
				"DataType": "type:xpath", "IncludeInResult": true},
			{"AttributeId": "odd", "Value": "NaN", "DataType": "xs:double", "IncludeInResult": true}]}],
		"PolicyIdentifierList": {"PolicyIdReference": [{"Id": "p", "Version": "1.0"}]}}]}`)
	var got, compact bytes.Buffer
	if json.Compact(&got, []byte(response)) != nil || json.Compact(&compact, []byte(want)) != nil || got.String() != compact.String() {
		t.Errorf("got\n%s\nwant\n%s", &got, &compact)
	}
}

func TestMultipleDecisions(t *testing.T) {
	engine, both := fromALFA(t, annOnly), `"Resource": [`+jsonName("ann")+`,`+jsonName("bob")+`]`
	many := strings.Repeat("{},", 40) + "{}"
	for members, want := range map[string]string{
		both:                          "Permit Deny",
		both + `, "Action": [{}, {}]`: "Permit Permit Deny Deny",
		both + `, "MultiRequests": {"RequestReference": [{"ReferenceId": ["bob"]}, {"ReferenceId": ["ann", "bob"]}]}`: "Deny Permit Deny",
		both + `, "MultiRequests": {"RequestReference": [{"ReferenceId": ["eve"]}]}`:                                  "Indeterminate syntax-error",
		both + `, "CombinedDecision": true`:                                                 "Indeterminate processing-error",
		`"Resource": ` + jsonName("ann") + `, "Action": [{}, {}], "CombinedDecision": true`: "Permit",
		`"Resource": [` + many + `], "Action": [` + many + `]`:                              "Indeterminate processing-error",
		`"Resource": {"Attribute": [{"AttributeId": "urn:oasis:names:tc:xacml:2.0:resource:scope", "Value": "Children"},
			{"AttributeId": "urn:oasis:names:tc:xacml:1.0:resource:resource-id", "Value": "top"}]}`: "Indeterminate processing-error",
	} {
		if got, response := decisions(engine, `{"Request": {`+members+`}}`); got != want {
			t.Errorf("%s: want %s, got\n%s", members, want, response)
		}
	}
}

func TestAMissingAttributeIsNamed(t *testing.T) {
	engine := fromALFA(t, annOnly)
	for request, want := range map[string]string{
		`{"Request": {"Action": {}}}`: `"AttributeId": "name"`, `<Request NS><Attributes Category="c"/></Request>`: `AttributeId="name"`,
	} {
		if got, response := decisions(engine, request); got != "Indeterminate missing-attribute" || !strings.Contains(response, want) {
			t.Errorf("got\n%s", response)
		}
	}
}

func TestMalformedRequestsGetASyntaxErrorWithItsCause(t *testing.T) {
	engine := fromALFA(t, `policy p { apply firstApplicable rule { permit } }`)
	attribute := func(members string) string { return `{"Request": {"Action": {"Attribute": {` + members + `}}}}` }
	for request, want := range map[string]string{
		`{}`:                           "no member",
		`[]`:                           "a JSON array cannot stand",
		`{"Request": {"Resorce": {}}}`: "Resorce",
		"{\"Request\":\n{,}}":          "line 2: malformed JSON",
		"// a note\n{}":                "line 1: malformed JSON",
		`{"Request": {}}`:              "no category",
		`{"Request": {"Category": [], "Action": []}}`: "no category",
		`<Request NS/>`:                                                       "no category",
		`{"Request": {}} {}`:                                                  "text follows",
		`{"Request": {}, "request": {}}`:                                      "given twice",
		`{"Request": {"Category": [{}]}}`:                                     "lacks its CategoryId",
		"{\"Request\": \"\x90\x94\"}":                                         "not UTF-8",
		strings.Repeat("[", 100_000):                                          "nests deeper than the limit",
		attribute(`"Value": 1`):                                               "lacks its AttributeId",
		attribute(`"AttributeId": "a"`):                                       "lacks its Value",
		attribute(`"AttributeId": "a", "Value": [null]`):                      "null is not a value",
		attribute(`"AttributeId": "a", "Value": 1.5, "DataType": "integer"`):  "not a valid integer",
		attribute(`"AttributeId": "a", "Value": "x", "DataType": "datetime"`): "did you mean dateTime?",
		`hello`:                 "not XML",
		`<Request/>`:            "not XACML 3.0",
		`<Request NS>`:          "never closed",
		policy("p", ""):         "not a &lt;Request&gt;",
		`<Request NS/><other/>`: "second root",
		`<!DOCTYPE r [<!ENTITY e SYSTEM "entity.txt">]><Request NS>&e;</Request>`: "DOCTYPE",
	} {
		if got, response := decisions(engine, request); got != "Indeterminate syntax-error" || !strings.Contains(response, want) {
			t.Errorf("%.80s: want %q, got\n%s", request, want, response)
		}
	}
	for want, request := range map[string][]byte{"empty": []byte(" \n"), "limit of 16 MiB": make([]byte, 16<<20+1)} {
		_, err := engine.Respond(request)
		wantError(t, err, want)
	}
}

func selectsAnn(path, more string) string {
	return policy("p", permitIf(apply("fn1:string-is-in", constant("string", "ann"),
		`<AttributeSelector xmlns:s="urn:school" Category="cat:resource" DataType="xs:string" MustBePresent="true" Path="`+path+`" `+more+`/>`)))
}

func TestSelectors(t *testing.T) {
	const content = `<c:class xmlns:c="urn:school"><c:row><c:pupil n="bob"/></c:row><c:row><c:pupil n="ann">a<![CDATA[n]]>n</c:pupil></c:row></c:class>`
	eachPupil := `, "Attribute": {"AttributeId": "urn:oasis:names:tc:xacml:3.0:profile:multiple:content-selector", "DataType": "xpathExpression",
		"Value": {"XPathCategory": "cat:resource", "XPath": "//x:pupil", "Namespaces": [{"Prefix": "x", "Namespace": "urn:school"}]}}`
	for _, c := range []struct{ policy, more, want string }{
		{selectsAnn("s:class/s:row/s:pupil/text()", ""), "", "Permit"},
		{selectsAnn("//s:row[1]/s:pupil/@n", ""), "", "NotApplicable"},
		{selectsAnn("//s:row[2]/s:*", ""), "", "Permit"},
		{selectsAnn("//s:row/s:*[1]/@n", ""), "", "Permit"},
		{selectsAnn("/s:class/..//s:teacher", ""), "", "Indeterminate missing-attribute"},
		{selectsAnn("@n", `ContextSelectorId="urn:oasis:names:tc:xacml:3.0:content-selector"`), eachPupil, "NotApplicable Permit"},
	} {
		engine := must(xacml.Compile(sources(c.policy), nil))
		for _, encoded := range []string{content, base64.StdEncoding.EncodeToString([]byte(content))} {
			if got, response := decisions(engine, fmt.Sprintf(`{"Request": {"Resource": {"Content": %q%s}}}`, encoded, c.more)); got != c.want {
				t.Errorf("%s: want %s, got\n%s", c.policy, c.want, response)
			}
		}
	}
	for _, path := range []string{"count(//s:row)", "//t:row", "//s:row[", "//s:row]", "//s:row s:pupil", "$v", "//s:row) (x", "//t:*"} {
		_, err := xacml.Compile(sources(selectsAnn(path, "")), nil)
		wantError(t, err, "a.xml:1: XPath")
	}
}

func TestACostlyPathIsStopped(t *testing.T) {
	engine := must(xacml.Compile(sources(selectsAnn("//*[//*[//*[//*[//none]]]]", "")), nil))
	request := `<Request NS><Attributes Category="cat:resource"><Content><a>` + strings.Repeat("<b/>", 200) + `</a></Content></Attributes></Request>`
	if _, response := decisions(engine, request); !strings.Contains(response, "limit of 10000000 steps") {
		t.Errorf("got\n%s", response)
	}
}
