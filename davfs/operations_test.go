package davfs

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"kaban/enforce"
	"kaban/internal/dav"
	"kaban/internal/davtest"
	"kaban/internal/officetest"
)

// sample is a request that succeeds in the repository of newSampleSchool. Its query, body and
// header can name {version}, {etag}, {token}, {sent} and {fingerprint}.
type sample struct{ path, query, body, header string }

var samples = map[string]sample{
	"GET ?version": {"a", "version={version}", "", ""}, "COPY ?version": {"a", "version={version}", "", "Destination: {url}a"},
	"DELETE ?version": {"a", "version={version}", "", ""}, "GET ?versions": {"a", "versions", "", ""},
	"GET ?trash&folders": {"gone", "trash&folders", "", ""}, "GET ?trash": {"gone", "trash", "", ""},
	"COPY ?trash": {"gone", "trash", "", "Destination: {url}gone"}, "DELETE ?withdraw": {"a", "withdraw", "", ""},
	"GET ?about": {"a", "about", "", ""}, "GET ?marks&page": {"photo", "marks&page=1", "", ""}, "GET ?marks": {"photo", "marks", "", ""},
	"GET ?preview": {"a", "preview", "", ""}, "PUT ?marks": {"photo", "marks", leftHalf, "If-Match: {etag}"},
	"GET ?zip":   {"", "zip&only=a", "", ""},
	"PUT ?share": {"a", "share=math&until=2020-01-31", "", ""}, "DELETE ?share": {"photo", "share=math", "", ""},
	"GET ?shown": {"a", "shown", "", ""}, "GET ?shown&media": {"photo", "shown&media", "", ""}, "GET ?thumbnail": {"photo", "thumbnail", "", ""},
	"GET ?shown&picture": {"album", "shown&picture=0,0,0,0,photo.png", "", ""},
	"OPTIONS":            {"a", "", "", ""}, "GET": {"a", "", "", ""}, "PROPFIND": {"a", "", "", ""},
	"GET ?search": {"a", "search=second", "", ""},
	"PUT":         {"new", "", "text", ""}, "MKCOL": {"new", "", "", ""}, "DELETE": {"a", "", "", ""},
	"COPY": {"a", "", "", "Destination: {url}new"}, "MOVE": {"a", "", "", "Destination: {url}new"},
	"PROPPATCH": {"a", "", davtest.SetProperty("a", "b"), ""}, "LOCK": {"new", "", davtest.LockBody, ""}, "UNLOCK": {"locked", "", "", "Lock-Token: {token}"},
	dav.MethodSendCopy: {"a", "", "", ""}, dav.MethodSendMove: {"a", "", "", ""},
	dav.MethodReceive: {"new", "", "{sent}", ""}, dav.MethodFinishMove: {"a", "", "", dav.FingerprintHeader + ": {fingerprint}"},
}

// The node answers these, and the twin test tries them there.
var delegated = []string{"GET ?openings", "GET ?workflows", "PUT ?fire"}

// newSampleSchool returns a repository, and a way to send an operation's sample to it.
func newSampleSchool(t *testing.T, op Operation) (*school, func() davtest.Response) {
	s := newSchool(t)
	s.relayed = true
	c := s.as("s").In("ePortfolio")
	c.Do("MKCOL", "gone", "").Is(201)
	for _, file := range [][2]string{{"a", "first"}, {"a", "second"}, {"gone/a", "deleted"}, {"photo", pngOf(1, 2)}, {"album", officetest.Zip("photo.png", pngOf(1, 2))}} {
		c.Put(file[0], file[1]).Is(201, 204)
	}
	c.Do("DELETE", "gone", "").Is(204)
	c.Raw("PUT", c.URL("photo")+"?share=math&until=2020-01-31", "").Is(204)
	sent := c.Do(dav.MethodSendMove, "a", "").Is(200)
	fill := strings.NewReplacer("{url}", c.Base, "{version}", versionsOf(c, "a", "versions")[0].ID, "{etag}", c.Stat("photo").ETag,
		"{token}", c.Lock("locked", davtest.LockBody), "{sent}", sent.Body, "{fingerprint}", sent.Header.Get("ETag")).Replace
	request, found := samples[op.String()]
	if !found {
		t.Fatalf("%v has no entry in samples, in operations_test.go", op)
	}
	var header []string
	if request.header != "" {
		header = strings.SplitN(fill(request.header), ": ", 2)
	}
	s.events = nil
	return s, func() davtest.Response {
		return c.Raw(op.Method, c.URL(request.path)+"?"+fill(request.query), fill(request.body), header...)
	}
}

func (s *school) stored() map[string]string {
	all, files := map[string]string{}, os.DirFS(s.dir)
	check(s.t, fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if all[name] = ""; err == nil && !entry.IsDir() {
			all[name] = string(must(fs.ReadFile(files, name)))
		}
		return err
	}))
	return all
}

func (s *school) permitOnly(actions []enforce.Action) {
	rules := `rule { deny condition actionId == "none" }`
	for _, action := range actions {
		rules += fmt.Sprintf(` rule { permit condition actionId == %q }`, action)
	}
	s.policy.Store(policyOf(rules))
}

func TestEachOperationIsAsTheTableSays(t *testing.T) {
	all := []enforce.Action{enforce.Read, enforce.Write, enforce.Delete, enforce.Share}
	for _, op := range Operations() {
		if slices.Contains(delegated, op.String()) {
			continue
		}
		t.Run(op.String(), func(t *testing.T) {
			s, send := newSampleSchool(t, op)
			before := s.stored()
			expectRefused := func(why string, statuses ...int) {
				t.Helper()
				if s.events = nil; !slices.Contains(statuses, send().Status) || !maps.Equal(before, s.stored()) {
					t.Fatalf("%s, it is not refused, or changes something", why)
				}
			}
			for _, right := range op.Rights {
				s.permitOnly(slices.DeleteFunc(slices.Clone(all), func(action enforce.Action) bool { return action == right }))
				expectRefused("without the right to "+string(right), 403, 404)
				if last := s.events[len(s.events)-1]; last.Action != op.Audit || last.Status == 0 {
					t.Errorf("its refusal is recorded as %+v", last)
				}
			}
			s.permitOnly(op.Rights)
			if s.auditFails.Store(true); op.Audit != "" {
				expectRefused("with no audit log", 503)
			}
			s.auditFails.Store(false)
			if s.readOnly = string(dav.RelationEnded); op.is(changes) {
				expectRefused("through a read-only folder", 403)
				s.readOnly = ""
			}
			s.events = nil
			send().Is(200, 201, 204, 207)
			if op.Audit != "" && !slices.ContainsFunc(s.events, func(e Event) bool { return e.Action == op.Audit && e.Status == 0 }) {
				t.Errorf("it is recorded as %+v", s.events)
			}
			if !op.is(changes) && op.Method != "UNLOCK" && !maps.Equal(before, s.stored()) {
				t.Error("it changes something")
			}
		})
	}
}

func TestOptionsNamesTheTablesMethods(t *testing.T) {
	allowed, inTable := strings.Split(newSchool(t).as("s").Do("OPTIONS", "", "").Header.Get("Allow"), ", "), methodsFor("")
	if !slices.Equal(slices.Sorted(slices.Values(allowed)), slices.Sorted(slices.Values(inTable))) {
		t.Errorf("OPTIONS allows %q, and the table has %q", allowed, inTable)
	}
	for _, op := range Operations() {
		if dav.IsMethod(op.Method) == op.is(betweenNodes) {
			t.Errorf("the gateway would be wrong about %v", op)
		}
	}
}

func TestTheManualListsEachOperation(t *testing.T) {
	_, table, _ := strings.Cut(string(must(os.ReadFile("../docs/contributors/webdav.md"))), "\n## Operations\n")
	table, _, _ = strings.Cut(table, "\n## ")
	for _, op := range Operations() {
		var rights []string
		for _, right := range op.Rights {
			rights = append(rights, string(right))
		}
		if row := fmt.Sprintf("| `%v` | %s | %s |", op, strings.Join(rights, ", "), op.Audit); !strings.Contains(table, strings.ReplaceAll(row, "  ", " ")) {
			t.Errorf("docs/contributors/webdav.md has no row that begins %s", row)
		}
	}
	if rows := strings.Count(table, "\n| `"); rows != len(Operations()) {
		t.Errorf("docs/contributors/webdav.md has %d rows for %d operations", rows, len(Operations()))
	}
}
