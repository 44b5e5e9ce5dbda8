package davfs

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"

	"kaban/internal/davtest"
	"kaban/policies"
	"kaban/policies/xacml"
)

func sourceOf(rules string) xacml.Source {
	return xacml.Source{Name: "test.alfa", Text: []byte(`namespace test { import Attributes.* policy p { apply firstApplicable ` + rules + ` } }`)}
}

// banning lets anyone do anything, but keeps math from some names.
var banning = sourceOf(`
	rule { deny target clause subjectId == "math" clause stringStartsWith("Personal/health/", resourceId) or stringStartsWith("Personal/ガイド/", resourceId)
		or resourceId == "Personal/box/custody.txt" or stringEndsWith(".secret", resourceId) or resourceArea == "counsel" }
	rule { permit }`)

var likeHealth = []string{"Health", "HEALTH", "ｈｅａｌｔｈ", "health.", "health ", " health", "health. .", "health\u3000", "hea\u200blth", "health\ufe0f", "\u2060health", "heal\u00adth", "health\u3164"}

func TestANameOfThePolicyIsNotMadeInAnotherSpelling(t *testing.T) {
	s := newSchoolUnder(t, banning).has("Personal/a.txt", "2019-06-01", "a").has("Personal/old/Custody.TXT", "2019-06-01", "a")
	c := s.as("homeroom")
	for _, name := range likeHealth {
		there := "Personal/" + name
		for _, answer := range []davtest.Response{
			c.Do("MKCOL", there, ""), c.Put(there, "x"), c.Put(there+"/a.txt", "x"), c.Do("LOCK", there, davtest.LockBody), c.Do("MKCOL", there+"/below", ""),
			c.To("MOVE", "Personal/old", there), c.To("COPY", "Personal/old", there), c.To("MOVE", "Personal/a.txt", there+"/a.txt"),
		} {
			answer.Is(403).Has(`Use "health"`).Has("「health」")
		}
		s.as("math").Do("MKCOL", there, "").Is(403).Lacks("health")
	}
	c.To("MOVE", "Personal/old", "Personal/box").Is(403).Has(`Use "custody.txt"`)
	c.Do("MKCOL", "Personal/ｶﾞｲﾄﾞ", "").Is(403).Has("「ガイド」")
	c.Lists("Personal", "a.txt", "health/", "old/")

	c.Do("MKCOL", norm.NFD.String("Personal/ガイド"), "").Is(201)
	c.To("MOVE", "Personal/a.txt", "Personal/A.txt").Is(201)
	c.To("MOVE", "Personal/old", "Personal/Old").Is(201)
	for _, free := range []string{"Personal/Healthy", "Personal/Old/Health", "ePortfolio/Health"} {
		c.Do("MKCOL", free, "").Is(201)
	}
}

func TestWhatIsStoredInAnotherSpellingIsUnderTheRule(t *testing.T) {
	s := newSchoolUnder(t, banning)
	stored := []string{"Personal/Box/CUSTODY.txt.", "Personal/a.SECRET", "Personal/b.secret ", "Record/2019/Counsel/a.txt"}
	for _, name := range likeHealth {
		stored = append(stored, "Personal/"+name+"/a.txt")
	}
	homeroom, math := s.as("homeroom"), s.as("math")
	for _, path := range stored {
		s.has(path, "2019-06-01", "kept")
		homeroom.Get(path).Reads("kept")
		math.Get(path).Is(404)
	}
	math.Lists("Personal", "Box/")

	homeroom.Put("Personal/Health/b.txt", "new").Is(201)
	homeroom.Put("Personal/c.Secret", "new").Is(201)
	homeroom.Do("DELETE", "Personal/Health", "").Is(204)
	homeroom.Raw("COPY", homeroom.URL("Personal/Health")+"?trash", "", "Destination", homeroom.URL("Personal/Health")).Is(200)
	homeroom.Get("Personal/Health/b.txt").Reads("new")
	math.Get("Personal/Health/b.txt").Is(404)
	math.Get("Personal/c.Secret").Is(404)
	homeroom.To("MOVE", "Personal/Box", "Personal/box").Is(403).Has("custody.txt")
	homeroom.To("MOVE", "Personal/Box/CUSTODY.txt.", "Personal/Box/custody.txt").Is(201)
	homeroom.To("MOVE", "Personal/Box", "Personal/box").Is(201)
}

func TestAPermitCoversAWholeNameButNoPartOfOne(t *testing.T) {
	s := newSchoolUnder(t, sourceOf(`rule { permit target clause stringStartsWith("Personal/health/", resourceId) or stringEndsWith(".open", resourceId) }`))
	for path, status := range map[string]int{"Personal/Health/a": 200, "Personal/a.open": 200, "Personal/b.OPEN": 404, "Personal/Healthy/a": 404} {
		s.has(path, "2019-06-01", "a").as("math").Get(path).Is(status)
	}
}

func TestImportsAndChecksKnowTheSpelling(t *testing.T) {
	sources := policies.Default()
	rules := must(policies.Attach(defaultPolicy, sources)).Parts
	s := newSchool(t).has("Personal/Health/deep/a.txt", "2019-06-01", "a").has("Personal/health/a.txt", "2019-06-01", "a")
	if found := fmt.Sprint(must(s.repo.Misspelt(rules))); found != "map[Personal/Health:Personal/health]" {
		t.Errorf("misspelt: %s", found)
	}
	check(t, s.repo.CheckSpelling(rules, "Personal/Health/b.txt"))
	if err := s.repo.CheckSpelling(rules, "Personal/HEALTH/deep/b.txt"); err == nil || !strings.Contains(err.Error(), `"HEALTH" is too like "health"`) {
		t.Errorf("an import to HEALTH: %v", err)
	}
}
