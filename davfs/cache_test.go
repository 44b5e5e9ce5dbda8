package davfs

import (
	"context"
	"crypto/sha256"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http/httptest"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/blake2b"

	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/enforce/graph/embedded"
	"kaban/enforce/workflow"
	"kaban/policies"
	"kaban/policies/xacml"
)

// world is everything that an answer depends on, and the caches that outlive each change of it.
type world struct {
	*school
	random *rand.Rand
	facts  enforce.Facts
	graph  graph.Graph
	slices *enforce.Slices
	memory enforce.Memory
}

var (
	worldUsers = []string{"homeroom", "math", "officer", "nurse"}
	worldFiles = []string{
		"ePortfolio/a", "ePortfolio/b", "ePortfolio/c", "ePortfolio/hidden", "Personal/health/a", "Personal/health/b", "Personal/health/c", "Personal/a",
		"Record/2019/math/a", "Record/2019/math/b", "Record/2019/math/c",
	}
)

func factsOf(sources ...xacml.Source) (enforce.Facts, policies.Attachments) {
	engine := must(policies.Load(must(policies.ToXACML(sources))))
	attached := must(policies.Attach(engine, sources))
	return enforce.Facts{Policy: engine, Parts: attached.Parts}, attached
}

func worldPolicies() (all []enforce.Facts) {
	standard, _ := factsOf(policies.Default()...)
	for _, rules := range []string{
		`rule { permit on permit { obligation mask { hideTag = "score" } } }`,
		`rule { permit on permit { obligation mask { showTag = "score" } } }`,
		`rule { deny target clause resourceId == "ePortfolio/hidden" or resourceId == "Personal/health/c" } rule { permit on permit { obligation mask } }`,
		`rule { deny target clause element == "/card/a" clause subjectType == "none" or subjectType == "teach" condition currentYear == 2019 }
		 rule { permit target clause element == "/card" } rule { permit target clause actionId == "read" condition sharedTo >= currentDate }`,
	} {
		facts, _ := factsOf(xacml.Source{Name: "p.alfa", Text: []byte("namespace test { policy p { apply firstApplicable " + rules + " } }")})
		all = append(all, facts, standard)
	}
	return all
}

func pickFrom[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func (w *world) day() string {
	return pickFrom(w.random, "2019-08-31", "2019-12-14", "2020-03-31", "2020-04-01")
}

// changeFile keeps to few sizes and dates, so that those alone tell no two contents apart.
func (w *world) changeFile(name string) {
	digit := w.random.IntN(10)
	content := pickFrom(w.random,
		fmt.Sprintf(`%d <mask tag="score">%[1]d</mask> <mask tag="note">%[1]d</mask>`, digit),
		fmt.Sprintf(`<card><a>%d</a><b><mask>%[1]d</mask></b></card>`, digit), fmt.Sprintf("%d</mask>", digit), pngOf(byte(digit), 9))
	w.has(name, pickFrom(w.random, "2019-07-01", "2019-10-01"), content)
}

func (w *world) changeMarks(name string) {
	if c := w.as("anyone"); strings.HasPrefix(c.Get(name).Body, "\x89PNG") {
		mark(c, name, pickFrom(w.random, leftHalf, `{"regions": []}`)).Is(204)
	}
}

func (w *world) changeRoster() {
	relate := func(person string, kind graph.Kind, target, subject string) graph.Relation {
		until := must(calendar.ParseDate(pickFrom(w.random, w.day(), "2021-03-31")))
		return graph.Relation{Person: person, Kind: kind, Target: target, Subject: subject, Year: 2019, Period: calendar.Period{From: tokyo.Year(2019).From, To: until}}
	}
	roster := graph.Roster{
		Schools: []graph.School{{ID: "j"}}, Classes: []graph.Class{{ID: "c", School: "j"}}, Students: []graph.Student{{ID: "s", Node: "n"}},
		Relations: []graph.Relation{
			relate("s", graph.Belong, "c", ""), relate("s", graph.Choice, "j", ""), relate("homeroom", graph.Belong, "c", ""),
			relate("math", graph.Teach, "c", "math"), relate("officer", graph.Manage, "j", ""), relate("nurse", graph.Staff, "j", ""),
		},
	}
	for _, user := range worldUsers {
		roster.Teachers = append(roster.Teachers, graph.Teacher{ID: user})
	}
	must(w.graph.Apply(w.t.Context(), roster))
	w.slices.Invalidate() // as the announcement of a revision does
}

func (w *world) judge(repo *Repository, slice *graph.Slice, user string) *enforce.Judge {
	facts := w.facts
	if facts.User, facts.Paths = user, slice.Paths; repo == w.repo {
		facts.Memory = &w.memory
	}
	return enforce.NewJudge(facts)
}

func (w *world) answer(repo *Repository, slice *graph.Slice, user, method, name string) *httptest.ResponseRecorder {
	request, answer := httptest.NewRequest(method, "/"+name, nil), httptest.NewRecorder()
	request.Header.Set("Depth", "1")
	repo.Serve(answer, request, Access{
		Log: slog.New(slog.DiscardHandler), Record: func(...Event) error { return nil },
		Judge: func(context.Context) (*enforce.Judge, error) { return w.judge(repo, slice, user), nil },
	})
	return answer
}

// compare asks the repository in use, and a copy that no cache has seen.
func (w *world) compare(step string, statuses map[int]int) {
	dir, ctx, user := filepath.Join(w.t.TempDir(), "copy"), w.t.Context(), pickFrom(w.random, worldUsers...)
	check(w.t, w.repo.Snapshot(dir))
	fresh, whole := must(Open(dir, w.options)), must(w.graph.Slice(ctx, "s"))
	defer fresh.Close()
	cached := pickFrom(w.random, must(w.slices.Of(ctx, "s")), must(w.slices.Between(ctx, user, "s")))
	if got, want := must(w.repo.Shows(w.judge(w.repo, cached, user))), must(fresh.Shows(w.judge(fresh, &whole, user))); got[0] != want[0] {
		w.t.Fatalf("after %s, the repository shows to %s: %v; with no cache, %v", step, user, got, want)
	}
	for _, name := range worldFiles {
		listing := w.answer(w.repo, cached, user, "PROPFIND", path.Dir(name)).Body.String()
		got, want := w.answer(w.repo, cached, user, "GET", name), w.answer(fresh, &whole, user, "GET", name)
		etag := want.Header().Get("ETag")
		// Bytes are cached by their digest, for both alike, so the digest is checked too.
		isView := len(etag) == len(etagOfDigest([sha256.Size]byte{})) && !strings.Contains(etag, "-")
		if got.Code != want.Code || got.Body.String() != want.Body.String() || got.Header().Get("ETag") != etag ||
			(isView && etag != etagOfDigest(sha256.Sum256(got.Body.Bytes())) && etag != etagOfDigest(blake2b.Sum256(got.Body.Bytes()))) {
			w.t.Fatalf("after %s, %s gets %d %q of %s; with no cache, %d %q", step, user, got.Code, got.Body, name, want.Code, want.Body)
		}
		// A listing reuses decisions between its files; a GET has only one.
		if strings.Contains(listing, "/"+name+"<") != (want.Code == 200) || !strings.Contains(listing, etag) {
			w.t.Fatalf("after %s, %s gets %d %s of %s, but the listing is\n%s", step, user, want.Code, etag, name, listing)
		}
		statuses[want.Code]++
	}
}

func TestNoCacheChangesAnAnswer(t *testing.T) {
	candidates, statuses := worldPolicies(), map[int]int{}
	_, attached := factsOf(policies.Default()...)
	net := attached.Nets.Find("emergency")
	for seed := range max(1, *modelSeeds/3) {
		w := &world{school: newSchool(t), random: rand.New(rand.NewPCG(uint64(seed), 10)), graph: must(embedded.Open(filepath.Join(t.TempDir(), "graph.db")))}
		w.slices, w.facts = enforce.NewSlices(w.graph, time.Hour), candidates[1]
		w.facts.Calendar, w.facts.Student, w.facts.Now = tokyo, "s", noon("2019-12-14")
		w.policy.Store(policyOf(`rule { permit }`)) // for making marks
		w.changeRoster()
		for _, name := range worldFiles {
			w.changeFile(name)
		}
		for range 80 {
			change := pickFrom(w.random, "policy", "roster", "file", "marks", "workflow", "date")
			switch change {
			case "policy":
				next := pickFrom(w.random, candidates...)
				w.facts.Policy, w.facts.Parts = next.Policy, next.Parts
			case "roster":
				w.changeRoster()
			case "file":
				w.changeFile(pickFrom(w.random, worldFiles...))
			case "marks":
				for _, name := range worldFiles {
					w.changeMarks(name)
				}
			case "workflow":
				declared, _ := workflow.New(net, workflow.NewID(), "").Fire(net.Event("declare"), "nurse", "a reason", workflow.Clock{Now: w.facts.Now})
				w.facts.Workflows = pickFrom(w.random, nil, []*workflow.Instance{declared})
			case "date":
				w.facts.Now = noon(w.day())
			}
			w.compare(fmt.Sprintf("a change of %s with seed %d", change, seed), statuses)
		}
		check(t, w.graph.Close())
	}
	if min(statuses[200], statuses[403], statuses[404]) < 20 || len(statuses) > 3 {
		t.Errorf("the statuses were %v: the model is too narrow, or broken", statuses)
	}
}
