package davfs

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/policies"
	"kaban/policies/xacml"
)

const (
	healthPath = "Personal/health/card.xml"
	reportPath = "Personal/report-cards/term1.json"
)

func example(name string) string { return string(must(os.ReadFile("../docs/examples/" + name))) }

var (
	healthCard = example("health-card.xml")
	reportCard = strings.Replace(example("report-card.json"), `"hana"`, `"s"`, 1)

	staffRoles = map[string][]graph.Role{
		"head":       {{Group: "department", Name: "health"}, {Group: "post", Name: "head"}},
		"nurse":      {{Group: "department", Name: "health"}},
		"relief":     {{Group: "department", Name: "health"}},
		"trainee":    {{Group: "department", Name: "health"}, {Group: "post", Name: "trainee"}},
		"own-nurse":  {{Group: "post", Name: "nurse", School: "here"}},
		"far-nurse":  {{Group: "post", Name: "nurse", School: "there"}},
		"counsellor": {{Group: "department", Name: "counselling"}},
	}
)

// newCardSchool serves the two example cards under the example's rules and schema, and these other files of it.
func newCardSchool(t testing.TB, more ...string) *school {
	var sources []xacml.Source
	for _, name := range append(more, "cards.alfa", "report-card.schema.json") {
		sources = append(sources, xacml.Source{Name: name, Text: []byte(example("policy/" + name))})
	}
	return newSchoolUnder(t, sources...).has(healthPath, "2019-09-10", healthCard).has(reportPath, "2019-07-20", reportCard)
}

// newSchoolUnder serves an empty repository under a policy with its attachments.
func newSchoolUnder(t testing.TB, sources ...xacml.Source) *school {
	engine := must(policies.Load(must(policies.ToXACML(sources))))
	rules := must(policies.Attach(engine, sources)).Parts
	s := newSchool(t)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.serving.RLock()
		defer s.serving.RUnlock()
		user, _, _ := r.BasicAuth()
		facts := enforce.Facts{Policy: engine, Parts: rules, Calendar: tokyo, Now: s.options.Now(), User: user, Roles: staffRoles[user], Student: "s", Paths: paths}
		if facts.Roles != nil {
			facts.Paths = []graph.Path{pathOf(user, graph.Staff, "", "2020-03-31")}
			facts.Paths[0].School.ID = "here"
		}
		s.repo.Serve(w, r, Access{
			Mount: []string{"students", "s"}, Log: slog.New(slog.DiscardHandler), Record: s.record,
			Judge: func(context.Context) (*enforce.Judge, error) { return enforce.NewJudge(facts), nil },
		})
	}))
	s.url = server.URL
	t.Cleanup(server.Close)
	return s
}

// edited makes replacements, each of which must find its text.
func edited(text string, oldAndNew ...string) string {
	for i := 0; i < len(oldAndNew); i += 2 {
		if !strings.Contains(text, oldAndNew[i]) {
			panic("no " + oldAndNew[i] + " in " + text)
		}
		text = strings.Replace(text, oldAndNew[i], oldAndNew[i+1], 1)
	}
	return text
}
