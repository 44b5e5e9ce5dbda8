package parts_test

import (
	"strings"
	"testing"

	"kaban/policies"
	"kaban/policies/xacml"
)

func TestRespell(t *testing.T) {
	const id = "stringOneAndOnly(resourceId)"
	for _, c := range [][3]string{
		{`stringStartsWith("Personal/health/cards/", ` + id + `)`, "Personal/HEALTH/", "Personal/health/"},
		{`stringStartsWith("Personal/health", ` + id + `)`, "Personal/Health./A", "Personal/health/A"},
		{`stringStartsWith("Personal/health/", ` + id + `)`, "Personal/a/Health/", "Personal/a/Health/"},
		{`stringStartsWith("Record/2019/math/exams/", ` + id + `)`, "Record/2019/Math/Exams/a", "Record/2019/Math/exams/a"},
		{`stringContains("/private/", ` + id + `)`, "ePortfolio/A/PRİVATE/B", "ePortfolio/A/private/B"},
		{`stringContains("private", ` + id + `)`, "ePortfolio/Private", "ePortfolio/Private"},
		{`stringEndsWith("/a-b.txt", ` + id + `)`, "Personal/A-B.txt/Ａ‐Ｂ.txt", "Personal/A-B.txt/a-b.txt"},
		{`stringIsIn(` + id + `, stringBag("Personal/a", "Personal/b"))`, "Personal/B", "Personal/b"},
		{`resourceId == "Personal/ab" || resourceId == "Personal/Ab"`, "Personal/ab", "Personal/ab"},
		{`stringRegexpMatch("^Personal/(health|home)/.*", ` + id + `)`, "Personal/Home/a", "Personal/home/a"},
		{`stringRegexpMatch("^Record/[0-9]+/[^/]+/exams?/", ` + id + `)`, "Record/2019/art/Exam/a", "Record/2019/art/exam/a"},
		{`subjectId == "Personal/a"`, "Personal/A", "Personal/A"},
	} {
		rules, err := load(t, "condition "+c[0])
		if got := rules.Respell(c[1]); err != nil || got != c[2] {
			t.Errorf("under %s, %s is %s (%v); want %s", c[0], c[1], got, err, c[2])
		}
	}
	rules, err := load(t, `condition resourceId == "Personal/cards/"`, `{"Place": ["personal/Cards/", "Record/*/*/term/card.json"]}`)
	if got := rules.Respell("Personal/Cards/A.JSON") + " " + rules.Respell("Record/2019/art/Term/Card.json"); err != nil || got != "Personal/cards/A.JSON Record/2019/art/term/card.json" {
		t.Errorf("got %s, %v", got, err)
	}
	for _, path := range []string{"Personal/cards./a.json", "Personal/car\u200dds/a.json ", "Personal/cards／a.json", "Personal/cards/a／b.json."} {
		if rules.SchemaAt(path) == nil {
			t.Errorf("%q has no schema", path)
		}
	}
}

func TestReadings(t *testing.T) {
	rules, err := load(t, `target clause stringContains("secret", resourceId) or stringEndsWith(".jpg", resourceId) or stringEndsWith(".JPG", resourceId)
		or stringStartsWith("Record/2019/art/", resourceId)`)
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		"Personal/My ＳＥＣＲＥＴ Notes": "Personal/My secret Notes", "Personal/secret": "", "Personal/a.JPG": "",
		"Personal/a.Jpg.": "Personal/a.JPG Personal/a.jpg", "Record/2019/Art/a": "Record/2019/art/a",
	} {
		if got := strings.Join(rules.Readings(path), " "); got != want {
			t.Errorf("%s is also read as %q; want %q", path, got, want)
		}
	}
}

func TestPlacesOfElementsAreCheckedAtLoad(t *testing.T) {
	sources := []xacml.Source{
		{Name: "p.alfa", Text: []byte(`namespace t { import Attributes.* policy p { apply denyOverrides rule { permit target clause element == "/card" } } }`)},
		{Name: "s.schema.json", Text: []byte(`{"Place": "Personal/cards/"}`)},
	}
	documents, _ := policies.ToXACML(sources)
	engine, err := policies.Load(documents)
	if err != nil {
		t.Fatal(err)
	}
	for text, cause := range map[string]string{
		`{"Place": "Personal/health/", "Root": "Card"}`:  "begin with [card]",
		`{"Place": "Personal/health/"}`:                  "must be like",
		`{"Places": "Personal/health/", "Root": "card"}`: "would be ignored",
		`{"Place": "Personal/health", "Root": "card"}`:   "or in a slash",
		`{"Place": "Personal/", "Root": "card"}`:         "s.schema.json",
		`[]`:                                             "must be like",
	} {
		if _, err := policies.Attach(engine, append(sources[:2:2], xacml.Source{Name: "c.place.json", Text: []byte(text)})); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v; want %q", text, err, cause)
		}
	}
}

func TestWhoCanCreate(t *testing.T) {
	const start, inside = `{"Place": "Personal/a.json", "Role": {"r": "id"}, `, `"Permission": {"write": ["r"]}`
	for keywords, can := range map[string]bool{
		`"properties": {"id": {` + inside + `}}`:                            true,
		`"properties": {"id": {` + inside + `}}, "required": ["id"]`:        false,
		`"properties": {"id": {}}, ` + inside:                               false,
		`"properties": {"id": {}}, "Create": "belong", ` + inside:           true,
		`"properties": {"id": {}}, "Permission": {"write": ["post=nurse"]}`: true,
	} {
		if rules, err := load(t, "", start+keywords+"}"); err != nil || rules.Schemas()[0].CanBeCreated() != can {
			t.Errorf("%s: %v; want %v", keywords, err, can)
		}
	}
	for keywords, cause := range map[string]string{
		`"Create": ["r"]`: "does not exist yet", `"Create": []`: "must list", `"Create": ["nurse"]`: "such as post=nurse", `"Create": ["north:post=nurse"]`: "such as post=nurse",
		`"create": ["belong"]`: "would be ignored", `"Permission": {"create": ["belong"]}`: "at the top",
	} {
		if _, err := load(t, "", start+`"properties": {"id": {}}, `+keywords+"}"); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v; want %q", keywords, err, cause)
		}
	}
}
