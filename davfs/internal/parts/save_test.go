package parts

import (
	"strings"
	"testing"

	"kaban/enforce/graph"
)

// expectSaves takes uploads, each followed by what is then stored, or by a status and words of the reason.
func expectSaves(t *testing.T, u user, stored string, uploadsAndResults ...string) {
	t.Helper()
	for i := 0; i < len(uploadsAndResults); i += 2 {
		upload, want := uploadsAndResults[i], uploadsAndResults[i+1]
		got, refusal := u.save(stored, upload)
		if refusal != nil {
			status := [...]string{Forbidden: "403 ", Ambiguous: "409 ", Invalid: "422 ", TooLarge: "413 "}[refusal.Problem]
			if got = status + refusal.Reason; strings.Contains(got, "SECRET") {
				t.Errorf("%q is refused with %q", upload, got)
			}
			if words, found := strings.CutPrefix(want, status); found && strings.Contains(got, words) {
				continue
			}
		}
		if got != want {
			t.Errorf("saving %q\ngives  %q\nwant   %q", upload, got, want)
		}
	}
}

func TestWritingAndDeletingElements(t *testing.T) {
	u := userUnder("denyOverrides", anyFile+on("permit", "/d", "read")+on("permit", "/d/w")+on("permit", "/d/k", "write")+on("deny", "/d//h"), "")
	expectSaves(t, u, `<d><r a='1'>&#65;</r><h>SECRET</h><w/><k b="1">x</k></d>`,
		"<?xml version='1.0'?>\n<d>\n <r a=\"1\">A</r>\n <w></w>\n <k b='1'>x</k>\n</d>", `<d><r a='1'>&#65;</r><h>SECRET</h><w/><k b="1">x</k></d>`,
		`<d><r a="1">A</r><w c="2"><n>1</n></w><k/></d>`, `<d><r a='1'>&#65;</r><h>SECRET</h><w c="2"><n>1</n></w><k></k></d>`,
		`<d><r a="1">A</r><k b="1">x</k><k/></d>`, `<d><r a='1'>&#65;</r><h>SECRET</h><k b="1">x</k><k/></d>`,
		`<d><r a="2">A</r><w/><k b="1">x</k></d>`, "403 /d/r/@a",
		`<d><r a="1">A</r><w/></d>`, "403 remove /d/k",
		`<d><r a="1">A</r><k b="1">x</k><w/></d>`, "403 move /d/k",
		`<d><r a="1">A</r><w><h/></w><k b="1">x</k></d>`, "403 /d/w/h",
		`<d><r a="1">A</r><w/><k b="1">x</k><h/></d>`, "403 write /d/h.",
		`<d><!-- mine --><r a="1">A</r><w/><k b="1">x</k></d>`, "403 /d/comment()")
	expectSaves(t, u, "<d><w>a <h>SECRET</h> b</w><k/></d>",
		"<d><w>a  c</w><k/></d>", "409 /d/w",
		"<d><w>a  b</w><k>1</k></d>", "<d><w>a <h>SECRET</h> b</w><k>1</k></d>")
}

func TestHiddenPartsStayWithTheirItem(t *testing.T) {
	u := userUnder("denyOverrides", anyFile, `"items": {"properties": {"h": {"Permission": {}}}}`)
	expectSaves(t, u, `[{"n": "a", "g": 1, "h": "SECRET"}, {"h": 2, "n": "b", "g": 2}, {"n": "c"}]`,
		`[{"g":5,"n":"a"},{"g":6,"n":"b"},{"n":"c"}]`, `[{"n": "a", "g":5, "h": "SECRET"}, {"h": 2, "n": "b", "g":6}, {"n": "c"}]`,
		`[{"n": "z"}, {"n": "a", "g": 1}, {"n": "b", "g": 2}, {"n": "c"}]`, `[{"n": "z"},{"n": "a", "g": 1, "h": "SECRET"}, {"h": 2, "n": "b", "g": 2}, {"n": "c"}]`,
		`[{"n": "a", "g": 1}, {"n": "b", "g": 2}]`, `[{"n": "a", "g": 1, "h": "SECRET"}, {"h": 2, "n": "b", "g": 2}]`,
		`[{"n": "b", "g": 2}, {"n": "a", "g": 1}, {"n": "c"}]`, "409 guessing",
		`[{"n": "b", "g": 7}, {"n": "a", "g": 8}, {"n": "c"}]`, "409 guessing",
		`[{"n": "b", "g": 1}, {"n": "a", "g": 2}, {"n": "c"}]`, "409 guessing",
		`[{"n": "b", "g": 2}, {"n": "c"}, {"n": "d"}]`, "409 guessing",
		`[{"n": "a", "g": 9}, {"n": "b", "g": 2}]`, "409 guessing",
		`[{"n": "a", "g": 1}, {"n": "a", "g": 1}, {"n": "b", "g": 2}, {"n": "c"}]`, "409 guessing",
		`[{"n": "b", "g": 2}, {"n": "c"}]`, "409 /0 holds",
		`[null, {"n": "b", "g": 2}, {"n": "c"}]`, "409 /0 holds")
}

func TestItemsAreToldApartByWhatLiesDeeper(t *testing.T) {
	u := userUnder("denyOverrides", anyFile, `"items": {"properties": {"h": {"Permission": {}}}}`)
	expectSaves(t, u, `[{"i":{"n":"a","g":1},"h":"SECRET"},{"i":{"n":"b","g":2},"h":2}]`,
		`[{"i":{"n":"b","g":7}},{"i":{"n":"a","g":8}}]`, "409 guessing",
		`[{"i":{"n":"b","g":7}},{"i":{"n":"c","g":8}}]`, "409 guessing",
		`[{"i":{"n":"a","g":7}},{"i":{"n":"b","g":8}}]`, `[{"i":{"n":"a","g":7},"h":"SECRET"},{"i":{"n":"b","g":8},"h":2}]`)
	expectSaves(t, hidesH, `<d><v><i n="a">1</i><h>SECRET</h></v><v><i n="b">2</i></v></d>`,
		`<d><v><i n="b">7</i></v><v><i n="a">8</i></v></d>`, "409 guessing",
		`<d><v><i n="a">7</i></v><v><i n="b">8</i></v></d>`, `<d><v><i n="a">7</i><h>SECRET</h></v><v><i n="b">8</i></v></d>`)
}

func TestASaveGainsNothing(t *testing.T) {
	u := userUnder("denyOverrides", anyFile+on("permit", "/d/n | /d/t | /d[n = $subjectId]/h | /d/v[@by = $subjectId]")+on("deny", "/d/t[2]"), "")
	expectSaves(t, u, `<d><n>v</n><h>SECRET</h><t/><t>SECRET</t><v by="u"/></d>`,
		`<d><n>u</n><t/><v by="u"/></d>`, "403 change to /d/n",
		`<d><n>v</n><v by="u"/></d>`, "403 would show",
		`<d><n>v</n><t/><v by="w"/></d>`, "403 /d/v/@by",
		`<d><n>w</n><t/><v by="u"/></d>`, `<d><n>w</n><h>SECRET</h><t/><t>SECRET</t><v by="u"/></d>`)

	u = userUnder("denyOverrides", anyFile, `"Role": {"r": "id"}, "maxProperties": 3, "properties": {"id": {},
		"h": {"Permission": {"read": ["r"]}, "pattern": "^S"}, "k": {"Permission": {"read": ["teach"], "write": ["r"]}}},
		"if": {"required": ["x"]}, "then": {"properties": {"h": {"const": "other"}}}`, graph.Teach)
	expectSaves(t, u, `{"id": "v", "k": 1}`, `{"id": "u", "k": 2}`, "403 /k", `{"id": "v", "k": 1, "h": "S"}`, "403 You may not write /h.")
	expectSaves(t, u, `{"id": "v", "h": "SECRET"}`,
		`{"id": "u"}`, "403 would show",
		`{"id": "v", "h": "SECRET"}`, "403 You may not write /h.",
		`{"id": "v", "x": 1}`, "422 a part that you do not see",
		`{"id": "v", "a": 1, "b": 2}`, `422 the keyword "maxProperties"`)
}

func TestWhoeverHasItAllChoosesItsLayout(t *testing.T) {
	expectSaves(t, hidesH, "<d><a/><b/></d>", "<d>\n<b/>\n<a/>\n</d>", "<d>\n<b/>\n<a/>\n</d>")
}

func TestBeingAbleToAddAPartIsBeingAbleToWrite(t *testing.T) {
	u := userUnder("denyOverrides", anyFile+on("permit", "/d/n", "read")+on("permit", "/d[n = $subjectId]/h"), "")
	for stored, want := range map[string]bool{"<d><n>u</n></d>": true, "<d><n>v</n></d>": false} {
		if summary, _, _ := u.guard(stored).View(section(stored)); summary.MayWrite != want || summary.MayDelete {
			t.Errorf("%s: %+v", stored, summary)
		}
	}
	expectSaves(t, u, "<d><n>u</n></d>", "<d><n>u</n><h>1</h></d>", "<d><n>u</n><h>1</h></d>")
}
