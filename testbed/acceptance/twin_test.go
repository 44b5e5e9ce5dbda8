//go:build unix

package acceptance

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"kaban/davfs"
	"kaban/internal/davtest"
)

// Two installations differ only in what a reader may not see. Every operation and every page must
// give that reader the same answer from both, or the answer tells of something hidden.
func TestTwinsAnswerAlike(t *testing.T) {
	t.Parallel()
	run := runTwins(t)
	for _, door := range run.doors {
		if difference, differs := run.differences[door.name]; differs {
			t.Errorf("%s: %s", door.name, difference)
		}
		// These two reach no record, and their success would end the reader's sign-in.
		endsSignIn := door.name == "POST /web/account/password" || door.name == "POST /web/account/unlink"
		if door.mustOpen && !endsSignIn && !run.opened[door.name] {
			t.Errorf("no sample of %s has succeeded for any reader, so it was hardly tried", door.name)
		}
	}
}

// door is an operation or a page.
type door struct {
	name, method     string
	samples          []twinSample
	isPage, mustOpen bool
}

var routeLine = regexp.MustCompile(`Pattern: "([^"]+)", For: web\.(\w+)`)

// allDoors puts those that only read first, while the repositories are as they were made.
func allDoors(t testing.TB) (doors []door) {
	for _, op := range davfs.Operations() {
		doors = append(doors, door{op.String(), op.Method, operationSamples[op.String()], false, true})
	}
	pages := 0
	for _, file := range must(filepath.Glob(filepath.Join(sourceRoot, "node/gateway/internal/*/routes.go"))) {
		source := string(must(os.ReadFile(file)))
		routes := routeLine.FindAllStringSubmatch(source, -1)
		if len(routes) != strings.Count(source, "Pattern:") {
			t.Fatalf("%s has a route that is not written as %s", file, routeLine)
		}
		for _, route := range routes {
			method, path, _ := strings.Cut(route[1], " ")
			page := door{route[1], method, pageSamples[route[1]], true, route[2] == "Users"}
			if route[2] == "Administrators" {
				page.samples = []twinSample{{target: path + "?student={student}"}}
			} else {
				pages++
			}
			doors = append(doors, page)
		}
	}
	for _, door := range doors {
		if len(door.samples) == 0 {
			t.Fatalf("%s has no sample in twin_samples_test.go", door.name)
		}
	}
	if pages != len(pageSamples) || len(davfs.Operations()) != len(operationSamples) {
		t.Fatal("there is a sample for no route or operation")
	}
	rank := func(d door) int {
		return slices.Index([]bool{d.method == "GET" || d.method == "PROPFIND", d.name != "POST /web/sign-out", true}, true)
	}
	slices.SortStableFunc(doors, func(a, b door) int { return cmp.Compare(rank(a), rank(b)) })
	return doors
}

type twinRun struct {
	doors       []door
	differences map[string]string // the first, by door
	opened      map[string]bool
}

func runTwins(t testing.TB) *twinRun {
	run := &twinRun{allDoors(t), map[string]string{}, map[string]bool{}}
	beds := [2]*bed{startTwin(t, 0), startTwin(t, 1)}
	for _, b := range beds {
		b.viaGateway("home", "other").Put("ePortfolio/gift", "a gift").Is(201)
	}
	for _, reader := range twinReaders {
		sides := [2]*twinSide{newTwinSide(beds[0], reader), newTwinSide(beds[1], reader)}
		hidden := sides[1].hiddenVersions()
		for i, door := range run.doors {
			if i == 0 || (reader.writes && door.method != "GET" && door.method != "PROPFIND" && door.method != "UNLOCK") {
				sides[0].addOwnFiles()
				sides[1].addOwnFiles()
			}
			for _, sample := range door.samples {
				run.try(sides, door, sample, hidden)
			}
		}
	}
	return run
}

func (run *twinRun) try(sides [2]*twinSide, door door, sample twinSample, hiddenVersions map[string][]string) {
	text, names := fmt.Sprint(sample), sides[0].names()
	if !strings.Contains(text, "{url}") && !strings.Contains(text, "{place}") {
		names = names[:1]
	}
	for _, name := range names {
		versions := [][2]string{{}}
		if strings.Contains(text, "{version}") {
			versions = [][2]string{{sides[0].latestVersion(name), sides[1].latestVersion(name)}}
			for _, id := range hiddenVersions[name] {
				versions = append(versions, [2]string{id, id})
			}
		}
		for _, version := range versions {
			var answers [2]string
			for i, side := range sides {
				answer := side.send(door, sample, name, version[i])
				run.opened[door.name] = run.opened[door.name] || answer.Status < 400
				if answers[i] = side.telling(answer); strings.Contains(door.name, "/admin/") {
					answer.Is(404)
				} else if answer.Status >= 500 {
					answer.Is(200)
				}
			}
			if answers[0] != answers[1] && run.differences[door.name] == "" {
				run.differences[door.name] = fmt.Sprintf("%s, about %q, gets %s", sides[0].user, name, firstDifference(answers))
			}
		}
	}
}

func firstDifference(answers [2]string) string {
	at := 0
	for at < min(len(answers[0]), len(answers[1])) && answers[0][at] == answers[1][at] {
		at++
	}
	return fmt.Sprintf("\n%.300q\n%.300q", answers[0][max(0, at-100):], answers[1][max(0, at-100):])
}

// twinSide is one reader at one of the installations.
type twinSide struct {
	twinReader
	*bed
	repository davtest.Client
	pages      *visitor
	place      string // of the student, in the reader's tree
	tokens     map[string]string
	sent       int
}

func newTwinSide(b *bed, reader twinReader) *twinSide {
	s := &twinSide{twinReader: reader, bed: b, repository: b.viaGateway(reader.user, reader.student), pages: b.visit(reader.user), tokens: map[string]string{}}
	for name := range b.onGateway(reader.user).In("dav").Walk() {
		if strings.HasSuffix(name, "("+reader.student+")/") {
			s.place = name
		}
	}
	return s
}

// addOwnFiles gives a writer something to restore and withdraw, and lets go of their locks. Others are refused.
func (s *twinSide) addOwnFiles() {
	for name, token := range s.tokens {
		s.repository.Do("UNLOCK", name, "", "Lock-Token", token)
	}
	clear(s.tokens)
	c := s.repository.In(s.twinReader.folder)
	c.Do("MKCOL", "binned", "")
	for _, file := range [][2]string{{"binned/a", "binned"}, {"mine.txt", "my first"}, {"mine.txt", "my second"}} {
		c.Put(file[0], file[1])
	}
	c.Do("DELETE", "binned", "")
	if c.Do("HEAD", "photo.png", "").Status == 404 {
		c.Put("photo.png", twoPixels(3, 4))
	}
}

func (s *twinSide) versions(name string) []davfs.Version {
	if answer := s.repository.Raw("GET", s.repository.URL(name)+"?versions", ""); answer.Status == 200 {
		return decoded[[]davfs.Version](s.t, answer.Body)
	}
	return nil
}

func (s *twinSide) latestVersion(name string) string {
	return append(s.versions(name), davfs.Version{ID: "none"})[0].ID
}

// hiddenVersions returns, by name, the ids that an administrator finds and the reader is not told.
func (s *twinSide) hiddenVersions() map[string][]string {
	hidden := map[string][]string{}
	for _, kept := range s.kept(s.student, "/") {
		if !slices.ContainsFunc(s.versions(kept.Path), func(told davfs.Version) bool { return told.ID == kept.ID }) {
			hidden[kept.Path] = append(hidden[kept.Path], kept.ID)
		}
	}
	return hidden
}

func (s *twinSide) send(door door, sample twinSample, name, version string) davtest.Response {
	s.sent++
	etag, free, folder := "", fmt.Sprint("/", s.user, s.sent), s.twinReader.folder
	if strings.Contains(fmt.Sprint(sample), "{etag}") {
		etag = s.repository.Do("HEAD", name, "").Header.Get("ETag")
	}
	if door.isPage {
		etag = url.QueryEscape(etag)
	}
	fill := strings.NewReplacer(
		"{url}", strings.TrimPrefix(s.repository.URL(name), s.Gateway), "{student}", s.student, "{version}", version, "{etag}", etag, "{token}", s.tokens[name],
		"{place}", url.QueryEscape(s.place+name), "{folder}", url.QueryEscape(s.place+folder),
		"{free}", free[1:], "{new}", s.repository.URL(folder+free), "{elsewhere}", "/students/other/"+folder+free,
	).Replace
	headers, body := slices.Clone(sample.headers), fill(sample.body)
	for i := range headers {
		headers[i] = fill(headers[i])
	}
	if door.isPage {
		headers = append(headers, "Cookie", s.pages.cookie, "X-Kaban-Token", s.pages.token, "Accept-Language", "en")
	}
	if door.method == "POST" {
		body, headers = body+"&token="+s.pages.token, append(headers, "Content-Type", "application/x-www-form-urlencoded")
	}
	answer := s.repository.Raw(cmp.Or(sample.method, door.method), s.Gateway+fill(sample.target), body, headers...)
	if token := answer.Header.Get("Lock-Token"); token != "" {
		s.tokens[name] = token
	}
	return answer
}

// incidental differs between any two installations, and tells nothing.
var incidental = regexp.MustCompile(strings.Join([]string{
	`opaquelocktoken:[-0-9a-f]+`, `Second-\d+`, `\d{8}T\d{6}\.\d+Z`, `\b[0-9a-z]{14}\b`, // locks, versions, workflows
	`[0-9a-f]+-[0-9a-f]{16}-`,                                                                                                                  // the ETag of a whole file, up to its size
	`(20[2-9]\d-\d\d-\d\d|2019-12-1[34])T[0-9:.]+Z`, `(Fri, 13|Sat, 14) Dec 2019`, `\d+ \w{3} 20(2[1-9]|[3-9]\d)`, `\d\d:\d\d(:\d\d(\.\d+)?)?`, // now
	`id="app-password">[^<]+`,
}, "|"))

// telling returns all of an answer that could tell of something.
func (s *twinSide) telling(answer davtest.Response) string {
	if answer.Header.Del("Date"); answer.Header.Get("Etag") == "" { // the length of what is incidental varies too
		answer.Header.Del("Content-Length")
	}
	text := strings.NewReplacer(strings.TrimPrefix(s.Gateway, "http"), "", s.pages.token, "").Replace(fmt.Sprint(answer.Status, answer.Header, answer.Body))
	return incidental.ReplaceAllString(text, "*")
}
