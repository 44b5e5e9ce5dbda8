package davfs

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"

	"kaban/internal/davtest"
)

func unzipped(t *testing.T, answer davtest.Response) map[string]string {
	t.Helper()
	files := map[string]string{}
	for _, file := range must(zip.NewReader(strings.NewReader(answer.Is(200).Body), int64(len(answer.Body)))).File {
		if files[file.Name] = string(must(io.ReadAll(must(file.Open())))); file.Flags&0x800 == 0 {
			t.Errorf("%s is not marked as UTF-8", file.Name)
		}
	}
	return files
}

func TestAZipIsTheReadersView(t *testing.T) {
	s := newSchool(t).has("Personal/a.txt", "2019-05-01", "address").has("ePortfolio/作文/第1回.txt", "2019-05-01", scored).
		has("ePortfolio/withheld.txt", "2019-05-01", "secret</mask>").has("ePortfolio/plain.txt", "2019-05-01", "plain")
	c := s.as("officer")
	want := map[string]string{"ePortfolio/作文/第1回.txt": scoredMasked, "ePortfolio/plain.txt": "plain"}
	if got := unzipped(t, c.Raw("GET", c.URL("")+"?zip", "")); !maps.Equal(got, want) {
		t.Errorf("the zip holds %q", got)
	}
	var read []string
	for _, event := range s.events {
		if event.Action == "read" && event.Content != "" && event.Decision.Masked {
			read = append(read, event.Path)
		}
	}
	if slices.Sort(read); !slices.Equal(read, slices.Sorted(maps.Keys(want))) {
		t.Errorf("the log has readings of %q", read)
	}
	if got := unzipped(t, c.Raw("GET", c.URL("ePortfolio")+"?zip&only="+url.QueryEscape("作文"), "")); !maps.Equal(got, map[string]string{"作文/第1回.txt": scoredMasked}) {
		t.Errorf("the selection holds %q", got)
	}
	for _, absent := range []string{"Personal?zip", "Personal/a.txt?zip", "?zip&only=Personal", "ePortfolio?zip&only=plain.txt/nothing"} {
		c.Raw("GET", c.Base+absent, "").Is(404)
	}
	c.Raw("GET", c.URL("ePortfolio/plain.txt")+"?zip", "").Is(400)
}

func TestAboutCountsWhatAZipLacks(t *testing.T) {
	const withheld = "secret</mask>"
	s := newSchool(t).has("Personal/hidden.txt", "2019-05-01", withheld).has("ePortfolio/作文/a.txt", "2019-05-01", withheld).
		has("ePortfolio/b.txt", "2019-05-01", withheld).has("ePortfolio/plain.txt", "2019-05-01", "plain")
	officer, owner := s.as("officer"), s.as("s")
	officer.Raw("GET", officer.URL("")+"?about&below", "").Is(200).Has(`"withheldBelow":2`)
	officer.Raw("GET", officer.URL("ePortfolio/作文")+"?about&below", "").Is(200).Has(`"withheldBelow":1`)
	owner.Raw("GET", owner.URL("")+"?about&below", "").Is(200).Lacks("withheldBelow")
}

func TestAZipsNamesUnpackOnWindows(t *testing.T) {
	c := newSchool(t).as("s").In("ePortfolio")
	for _, folder := range []string{"A", "a", "empty"} {
		c.Do("MKCOL", folder, "").Is(201)
	}
	want := map[string]string{"A/x": "A/x", "a (2)/x": "a/x", "C：why？.txt": "C:why?.txt", "_nul.txt": "nul.txt", "end": "end. ", "が\uFA19": "か\u3099\uFA19", "_": "..."}
	for name := range maps.Values(want) {
		c.Put(name, name).Is(201)
	}
	want["empty/"] = ""
	if got := unzipped(t, c.Raw("GET", c.URL("")+"?zip", "")); !maps.Equal(got, want) {
		t.Errorf("the zip holds %q", got)
	}
}

// interrupted does something at the first bytes of an answer.
type interrupted struct {
	*httptest.ResponseRecorder
	meanwhile func()
}

func (w *interrupted) Write(p []byte) (int, error) {
	if w.Body.Len() == 0 {
		w.meanwhile()
	}
	return w.ResponseRecorder.Write(p)
}

func TestAZipThatLacksAFileDoesNotOpen(t *testing.T) {
	noise := make([]byte, 200<<10)
	must(rand.NewChaCha8([32]byte{}).Read(noise))
	var inner bytes.Buffer
	archive := zip.NewWriter(&inner)
	must(must(archive.Create("noise")).Write(noise))
	check(t, archive.Close())
	outage := errors.New("no graph")
	for name, meanwhile := range map[string]func(*school){
		"deleted":   func(s *school) { s.as("s").Do("DELETE", "ePortfolio/c", "").Is(204) }, // which would hang if the zip held the lock
		"no log":    func(s *school) { s.auditFails.Store(true) },
		"no graph":  func(s *school) { s.outage.Store(&outage) },
		"no longer": func(s *school) { s.permitOnly(nil) },
	} {
		t.Run(name, func(t *testing.T) {
			s := newSchool(t).has("ePortfolio/a", "2019-05-01", inner.String()).has("ePortfolio/c", "2019-05-01", "last")
			w := &interrupted{httptest.NewRecorder(), func() { meanwhile(s) }}
			defer func() {
				cause, _ := recover().(error)
				if _, err := zip.NewReader(bytes.NewReader(w.Body.Bytes()), int64(w.Body.Len())); err == nil || !errors.Is(cause, http.ErrAbortHandler) {
					t.Errorf("it ends with %v, and opens with %v", cause, err)
				}
			}()
			request := httptest.NewRequest(http.MethodGet, "/students/s/ePortfolio?zip", nil)
			request.SetBasicAuth("s", "")
			s.ServeHTTP(w, request)
		})
	}
}

func TestAZipOfADamagedFileIsAnOutage(t *testing.T) {
	s := newSchool(t).has("ePortfolio/a", "2019-05-01", "sound").has("ePortfolio/b", "2019-05-01", "sound too")
	was := must(os.Stat(s.onDisk("ePortfolio/b")))
	check(t, os.WriteFile(s.onDisk("ePortfolio/b"), []byte("rotten!!!"), 0o600))
	check(t, os.Chtimes(s.onDisk("ePortfolio/b"), was.ModTime(), was.ModTime()))
	c := s.as("s")
	c.Raw("GET", c.URL("ePortfolio")+"?zip", "").Is(503)
}
