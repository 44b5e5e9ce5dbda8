package davfs

import (
	"context"
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/davtest"
	"kaban/policies"
	"kaban/policies/xacml"
)

const (
	scored       = "test\n<mask tag=\"score\">65 / 100</mask>\npassed\n"
	scoredMasked = "test\n<masked>\npassed\n"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var (
	tokyo         = must(calendar.New("Asia/Tokyo", "04-01"))
	defaultPolicy = must(policies.Load(must(policies.ToXACML(policies.Default()))))
)

func noon(day string) time.Time {
	return tokyo.Start(must(calendar.ParseDate(day))).Add(12 * time.Hour)
}

func pathOf(teacher string, kind graph.Kind, subject, until string) graph.Path {
	period := calendar.Period{From: tokyo.Year(2019).From, To: must(calendar.ParseDate(until))}
	return graph.Path{Teacher: graph.Teacher{ID: teacher}, Student: graph.Student{ID: "s"}, Kind: kind, Subject: subject, TeacherPeriod: period, StudentPeriod: period}
}

// The teachers of student s. "both" is homeroom and math teacher in one.
var paths = []graph.Path{
	pathOf("homeroom", graph.Belong, "", "2020-03-31"),
	pathOf("math", graph.Teach, "math", "2020-03-31"),
	pathOf("both", graph.Belong, "", "2020-03-31"), pathOf("both", graph.Teach, "math", "2020-03-31"),
	pathOf("former", graph.Teach, "math", "2019-08-31"),
	pathOf("officer", graph.Manage, "", "2020-02-28"),
	pathOf("german", graph.Teach, "ドイツ語", "2020-03-31"),
	pathOf("school-nurse", graph.Staff, "", "2020-03-31"), pathOf("principal", graph.Staff, "", "2020-03-31"),
}

var posts = map[string][]graph.Role{"school-nurse": {{Group: "post", Name: "nurse"}}, "principal": {{Group: "post", Name: "principal"}}}

// school serves the repository of student s on 2019-12-14, to whoever a request says it is from.
type school struct {
	t      testing.TB
	dir    string
	url    string
	policy atomic.Pointer[xacml.Engine]
	outage atomic.Pointer[error]
	// These are as in Access. Set them between requests.
	relayed  bool
	readOnly string

	auditFails atomic.Bool
	recording  sync.Mutex // guards events
	events     []Event

	serving sync.RWMutex // held to restart
	repo    *Repository
	options Options
}

func newSchool(t testing.TB, adjust ...func(*Options)) *school {
	s := &school{t: t, dir: t.TempDir()}
	began := time.Now()
	s.options = Options{Quota: 1 << 30, MaxUpload: 1 << 30, Now: func() time.Time { return noon("2019-12-14").Add(time.Since(began)) }}
	for _, change := range adjust {
		change(&s.options)
	}
	s.policy.Store(defaultPolicy)
	s.repo = must(Open(s.dir, s.options))
	server := httptest.NewServer(s)
	s.url = server.URL
	t.Cleanup(func() { server.Close(); s.repo.Close() })
	return s
}

func (s *school) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.serving.RLock()
	defer s.serving.RUnlock()
	user, _, _ := r.BasicAuth()
	s.repo.Serve(w, r, Access{Mount: []string{"students", "s"}, Log: slog.New(slog.DiscardHandler), Record: s.record, Relayed: s.relayed, ReadOnly: s.readOnly, Judge: func(context.Context) (*enforce.Judge, error) {
		if err := s.outage.Load(); err != nil {
			return nil, *err
		}
		return enforce.NewJudge(enforce.Facts{Policy: s.policy.Load(), Calendar: tokyo, Now: s.options.Now(), User: user, Roles: posts[user], Student: "s", Paths: paths}), nil
	}})
}

func (s *school) record(events ...Event) error {
	if s.auditFails.Load() {
		return os.ErrPermission
	}
	s.recording.Lock()
	defer s.recording.Unlock()
	s.events = append(s.events, events...)
	return nil
}

func (s *school) as(user string) davtest.Client {
	return davtest.Client{T: s.t, Base: s.url + "/students/s/", User: user}
}

func (s *school) restart() {
	s.serving.Lock()
	defer s.serving.Unlock()
	check(s.t, s.repo.Close())
	s.repo = must(Open(s.dir, s.options))
}

// has gives the repository a file of that date.
func (s *school) has(path, day, content string) *school {
	check(s.t, s.repo.Import(path, strings.NewReader(content), noon(day)))
	return s
}

func (s *school) onDisk(path string) string { return filepath.Join(s.dir, "files", path) }

func (s *school) expectStored(path, content string) {
	s.t.Helper()
	if stored, err := os.ReadFile(s.onDisk(path)); err != nil || string(stored) != content {
		s.t.Fatalf("%s holds %q (%v); want %q", path, stored, err, content)
	}
}

func policyOf(rules string) *xacml.Engine {
	return must(policies.Load(must(policies.ToXACML([]xacml.Source{{Name: "test.alfa", Text: []byte(
		`namespace test { obligation notify = "urn:test:notify" policy p { apply firstApplicable ` + rules + ` } }`)}}))))
}

// mixedPolicy lets anyone do anything, except by a file's name: "hidden" ones do not
// exist, "kept" ones cannot be deleted, and "masked" ones are read masked.
var mixedPolicy = policyOf(`
	rule { deny condition stringContains("hidden", stringOneAndOnly(resourceId)) }
	rule { deny condition actionId == "delete" && stringContains("kept", stringOneAndOnly(resourceId)) }
	rule { permit condition actionId == "read" && stringContains("masked", stringOneAndOnly(resourceId)) on permit { obligation mask } }
	rule { permit }`)

func versionsOf(c davtest.Client, path, query string) (versions []Version) {
	c.T.Helper()
	check(c.T, json.Unmarshal([]byte(c.Raw("GET", c.URL(path)+"?"+query, "").Is(200).Body), &versions))
	return versions
}

// historyOf returns the contents of a file's versions, newest first.
func historyOf(c davtest.Client, path string) string {
	c.T.Helper()
	var contents []string
	for _, version := range versionsOf(c, path, "versions") {
		contents = append(contents, c.Raw("GET", c.URL(path)+"?version="+version.ID, "").Is(200).Body)
	}
	return strings.Join(contents, ",")
}
