package davfs

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"

	"kaban/internal/davtest"
)

var everyMethod = map[string]string{
	"GET": "", "HEAD": "", "PROPFIND": "", "PUT": "new", "DELETE": "", "MKCOL": "", "COPY": "", "MOVE": "",
	"LOCK": davtest.LockBody, "PROPPATCH": davtest.SetProperty("p", "v"),
}

// expectUnreachable sends every method to an address, and uses it as a destination too.
func expectUnreachable(s *school, c davtest.Client, target string) {
	s.t.Helper()
	for method, body := range everyMethod {
		c.Raw(method, target, body, "Depth", "0", "Destination", c.URL("ePortfolio/taken.txt")).Is(400, 403, 404, 409).Lacks("secret")
	}
	for _, method := range []string{"COPY", "MOVE"} {
		c.Do(method, "ePortfolio/mine.txt", "", "Destination", target).Is(400, 403, 409)
	}
	s.expectStored("Personal/address.txt", "secret")
	s.expectStored("ePortfolio/mine.txt", "mine")
	c.Get("ePortfolio/taken.txt").Is(404)
}

func guarded(t *testing.T) *school {
	return newSchool(t).has("Personal/address.txt", "2019-06-01", "secret").has("ePortfolio/mine.txt", "2019-06-01", "mine")
}

func TestOtherSpellingsReachNothingMore(t *testing.T) {
	s := guarded(t)
	c := s.as("s")
	for _, spelling := range []string{
		"Personal/address.txt", "ePortfolio/../Personal/address.txt", "ePortfolio/%2e%2e/Personal/address.txt",
		"ePortfolio/.%2E/Personal/address.txt", "ePortfolio/./../Personal/address.txt", "ePortfolio/..%2fPersonal%2Faddress.txt",
		"ePortfolio%2F..%2FPersonal/address.txt", "ePortfolio/..%2fPersonal%2f住所{}.txt", "ePortfolio%2Fmine.txt",
		`ePortfolio/..\Personal\address.txt`, "ePortfolio/..%5CPersonal%5Caddress.txt", "ePortfolio/%252e%252e/Personal/address.txt",
		"ePortfolio/%c0%ae%c0%ae/Personal/address.txt", "ePortfolio/．．/Personal/address.txt", "ePortfolio/x%00/../../Personal/address.txt",
		"/Personal//address.txt", "Personal/address.txt/", "personal/address.txt", "PERSONAL/ADDRESS.TXT", "eportfolio/mine.txt",
		"Personal./address.txt", "Personal%20/address.txt", "Ｐersonal/address.txt", "../s/Personal/address.txt",
		"../../state.db", "ePortfolio/../../state.db", "state.db", "files/Personal/address.txt",
	} {
		expectUnreachable(s, c, c.Base+spelling)
	}
	expectUnreachable(s, c, s.url+"/students/sePortfolio/mine.txt")
	c.Do("COPY", "ePortfolio/mine.txt", "", "Destination", "http://other.invalid/students/s/ePortfolio/b.txt").Is(502)
}

func TestAYearAndASubjectHaveOneSpelling(t *testing.T) {
	c := newSchool(t).as("math")
	for _, folder := range []string{"Record/02019/math", "Record/+2019/math", "Record/２０１９/math", "Record/2019/Math", "record/2019/math", "Record/2019", "Record", "Other"} {
		c.Put(folder+"/a.txt", "x").Is(403)
	}
	c.Put("Record/2019/math/a.txt", "x").Is(201)
}

func TestLinksAreNeverFollowed(t *testing.T) {
	s := guarded(t)
	outside := filepath.Join(t.TempDir(), "outside.txt")
	check(t, os.WriteFile(outside, []byte("secret"), 0o600))
	for name, target := range map[string]string{"file": "../Personal/address.txt", "folder": "../Personal", "far": outside, "nothing": "../Personal/new.txt"} {
		check(t, os.Symlink(target, s.onDisk("ePortfolio/"+name)))
	}
	c := s.as("s")
	c.Lists("ePortfolio", "mine.txt")
	for _, name := range []string{"file", "folder", "folder/address.txt", "folder/new.txt", "far", "nothing"} {
		expectUnreachable(s, c, c.URL("ePortfolio/"+name))
	}
	s.as("homeroom").Lists("Personal", "address.txt", "health/")
}

func TestComposedAndDecomposedNamesAreOneFile(t *testing.T) {
	const name = "\uFA19崎がっこう.txt" // NFC would turn the first kanji into another
	s := newSchool(t)
	c := s.as("german")
	c.Put(norm.NFD.String("Record/2019/ドイツ語/")+name, "one").Is(201)
	c.Lists("Record/2019", norm.NFD.String("ドイツ語/"))
	c = c.In("Record/2019/ドイツ語")
	c.Put(norm.NFD.String(name), "two").Is(204)
	c.Get(norm.NFC.String(name)).Reads("two")
	c.Lists("", name)
	c.Lock(name, davtest.LockBody)
	c.Put(norm.NFD.String(name), "three").Is(423)
	s.as("math").Get(norm.NFD.String("Record/2019/ドイツ語/" + name)).Is(404)
}

func TestMarkupInANameStaysText(t *testing.T) {
	const name = `<b a="1">&amp; 100% #1?'.txt`
	c := newSchool(t).as("s").In("ePortfolio")
	c.Put(name, "x").Is(201)
	c.Lists("", name)
	c.Do("PROPFIND", "", "", "Depth", "1").Lacks("<b ")
	c.Put("page.html", "<script>").Is(201)
	if kind := c.Get("page.html").Header.Get("Content-Type"); strings.Contains(kind, "html") {
		t.Errorf("served as %s", kind)
	}
}
