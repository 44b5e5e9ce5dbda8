//go:build unix

package acceptance

import (
	"encoding/json"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"

	"kaban/davfs"
	"kaban/internal/davtest"
	"kaban/internal/testkit"
)

const thisYear = "dav/北中学校/2年1組 (2019)"

func TestGateway(t *testing.T) {
	t.Parallel()
	b := startSmallBed(t)
	for _, story := range []struct {
		name string
		run  func(*bed)
	}{
		{"sign-in", signIn}, {"teacher's tree", teachersTree}, {"absent looks like hidden", absentLooksLikeHidden},
		{"between students", betweenStudents}, {"refusal of a large upload", largeRefusal}, {"history from the command line", historyCommandsStory},
		{"Windows Explorer, replayed", replayExplorer}, {"Finder, replayed", replayFinder}, {"Office, replayed", replayOffice},
		{"silent and dead nodes", deadNodes}, // last: it kills one
	} {
		t.Run(story.name, func(t *testing.T) { story.run(b.with(t)) })
	}
}

func signIn(b *bed) {
	for _, c := range []davtest.Client{b.onNode("hana", "hana"), b.viaGateway("hana", "hana")} {
		const file = "ePortfolio/作文.txt"
		c.Get(file).Reads(scored)
		for _, wrong := range [][2]string{{"hana", "wrong"}, {"hana", ""}, {"hana2", c.Password}, {"HANA", c.Password}, {"nobody", c.Password}} {
			impostor := c
			if impostor.User, impostor.Password = wrong[0], wrong[1]; !strings.HasPrefix(impostor.Get(file).Is(401).Header.Get("WWW-Authenticate"), "Basic ") {
				b.t.Error("no challenge")
			}
		}
		c.User, c.Password = "nurse", b.Users["nurse"]
		c.Get(file, "Kaban-Relayed", "user=hana&student=hana&mount=students&mount=hana").Is(404)
		c.Do("KABAN-SEND-COPY", file, "").Is(405)
	}
	old := b.onNode("hana2", "hana2")
	old.Lists("", "ePortfolio/")
	b.Users["hana2"] = "新しい passphrase"
	b.runWith(b.Users["hana2"]+"\r\n", "account", "password", "hana2")
	testkit.Until(b.t, "the old password to end", func() bool { return old.Get("").Status == 401 })
	b.onNode("hana2", "hana2").Lists("", "ePortfolio/")
}

func teachersTree(b *bed) {
	sato := b.onGateway("sato")
	sato.Lists("", "dav/", "students/")
	sato.Lists("students", "hana/", "hana2/", "ken/")
	sato.Lists("dav", "South： A／B？/", "北中学校/")
	sato.Lists("dav/South： A／B？/", "1年1組 (2018)/") // the homeroom of 2017 grants nothing any more
	sato.Lists(thisYear, "がくと (ken)/", "山田 花子 (hana)/", "山田 花子 (hana2)/")
	sato.Lists(thisYear+"/山田 花子 (hana)", "Personal/", "Record/", "ePortfolio/")
	sato.Get("dav/South： A／B？/1年1組 (2018)/山田 花子 (hana)/Record/2018/art/a.txt").Reads(scored)
	sato.Get(norm.NFD.String(thisYear + "/がくと (ken)/Record/2018/math/a.txt")).Reads(scoredMasked)
	sato.Do("PROPFIND", "dav/South： A／B？/1年1組 (2017)", "", "Depth", "0").Is(404)
	sato.Do("PROPFIND", thisYear, "").Is(403).Has("propfind-finite-depth")
	for _, method := range []string{"PUT", "DELETE", "LOCK"} {
		sato.Do(method, thisYear, "").Is(403)
	}
	b.onGateway("officer").Lists("dav/高校/志願者 Applicants (2019)", "山田 花子 (hana)/") // ken has not applied yet
	b.onGateway("nurse").Lists("dav")
	b.onGateway("ken").Lists("dav", "がくと (ken)/")
	b.at(strings.TrimSuffix(b.Repositories["ken"].URL, "ken/"), "officer").Lists("")
}

func absentLooksLikeHidden(b *bed) {
	for _, c := range []davtest.Client{b.onGateway("nurse"), b.at(strings.TrimSuffix(b.Repositories["hana"].URL, "students/hana/"), "nurse")} {
		for _, method := range []string{"OPTIONS", "GET", "PROPFIND", "PUT", "DELETE", "MKCOL", "MOVE", "COPY", "POST"} {
			ask := func(student string) davtest.Response {
				return c.To(method, "students/"+student+"/ePortfolio/作文.txt", "students/"+student+"/ePortfolio/b.txt", "Depth", "0")
			}
			if hidden, absent := ask("hana"), ask("nobody"); hidden.Status != absent.Status || hidden.Body != absent.Body {
				b.t.Errorf("%s: %d %s for a student, %d %s for nobody", method, hidden.Status, hidden.Body, absent.Status, absent.Body)
			}
		}
		c.Raw("GET", c.Base+"students/ken/../hana/ePortfolio/作文.txt", "").Is(400)
		c.Raw("GET", c.Base+"students/hana%2FePortfolio/作文.txt", "").Is(400)
		c.Raw("GET", c.Base+"students//hana/", "").Is(404)
	}
}

func betweenStudents(b *bed) {
	const hana, ken = "山田 花子 (hana)/", "がくと (ken)/"
	c, large := b.onGateway("sato").In(thisYear), strings.Repeat("0123456789", 100_000)
	c.Do("MKCOL", hana+"Personal/d", "").Is(201)
	c.Do("MKCOL", hana+"Personal/d/empty", "").Is(201)
	c.Put(hana+"Personal/d/large", large).Is(201)
	c.Put(hana+"Personal/d/nothing", "").Is(201)
	c.Do("PROPPATCH", hana+"Personal/d/large", davtest.SetProperty("note", "carried")).Is(207)

	c.To("MOVE", hana+"Personal/d", ken+"Record/2018/math/d").Is(403)
	c.To("MOVE", hana+"Personal/d", ken+"Personal/no/d").Is(409)
	c.To("MOVE", hana+"Personal/d/large", ken+"ePortfolio/a.txt", "Overwrite", "F").Is(412)
	c.To("MOVE", ken+"Record/2018/math/a.txt", hana+"Personal/a.txt").Is(403)
	c.Get(hana + "Personal/a.txt").Is(404)
	c.To("COPY", ken+"Record/2018/math/a.txt", hana+"Personal/a.txt").Is(201)
	c.Get(hana + "Personal/a.txt").Reads(scoredMasked)

	source, target := c.Lock(hana+"Personal/d/large", davtest.LockBody), c.Lock(ken+"Personal/d", davtest.LockBody)
	sourceIf, targetIf := "<"+c.URL(hana+"Personal/d/large")+"> ("+source+") ", "<"+c.URL(ken+"Personal/d")+"> ("+target+")"
	c.To("MOVE", hana+"Personal/d", ken+"Personal/d", "If", sourceIf).Is(423)
	c.To("MOVE", hana+"Personal/d", ken+"Personal/d", "If", targetIf).Is(423)
	c.To("MOVE", hana+"Personal/d", ken+"Personal/d", "If", sourceIf+targetIf).Is(204)
	c.Lists(hana+"Personal", "a.txt", "health/")
	c.Lists(ken+"Personal/d", "empty/", "large", "nothing")
	c.Get(ken + "Personal/d/large").Reads(large)
	c.Do("PROPFIND", ken+"Personal/d/large", "", "Depth", "0").Has("carried")

	// One student in two places of the tree is one repository: this is a rename, not a copy onto itself.
	root := b.onGateway("sato")
	root.To("MOVE", thisYear+"/"+hana+"Personal/a.txt", "students/hana/Personal/a.txt").Is(403)
	root.To("MOVE", thisYear+"/"+hana+"Personal/a.txt", "students/hana/Personal/b.txt").Is(201)
	c.Lists(hana+"Personal", "b.txt", "health/")
}

func largeRefusal(b *bed) {
	b.viaGateway("officer", "hana").Put("ePortfolio/big", strings.Repeat("x", 8<<20)).Is(403)
}

func historyCommandsStory(b *bed) {
	c := b.viaGateway("hana", "hana").In("ePortfolio")
	as := func(user string, args ...string) string {
		return b.runWith(b.Users[user]+"\n", append(append([]string{"repo"}, args...), "--user", user)...)
	}
	c.Put("作文.txt", "a slip").Is(204)
	c.Put("another.txt", "so that the officer sees something").Is(201)
	c.Do("DELETE", "作文.txt", "").Is(204)
	var trash []davfs.Version
	if check(b.t, json.Unmarshal([]byte(as("hana", "trash", "hana", "--json")), &trash)); len(trash) != 1 {
		b.t.Fatalf("the trash holds %+v", trash)
	}
	if shown := as("hana", "show", "hana", trash[0].Path, trash[0].ID); shown != "a slip" {
		b.t.Errorf("the student is shown %q", shown)
	}
	if listed := as("officer", "trash", "hana", "--json"); listed != "[]\n" {
		b.t.Errorf("the officer finds %s", listed)
	}
	as("hana", "restore", "hana", trash[0].Path)
	c.Get("作文.txt").Reads("a slip")
	as("hana", "restore", "hana", trash[0].Path)
	c.Get("作文.txt").Reads(scored)
	expectIn(b.t, as("sato", "versions", "hana", trash[0].Path), "replaced")
}

func deadNodes(b *bed) {
	const hana, ken = "山田 花子 (hana)/", "がくと (ken)/"
	c := b.onGateway("sato").In(thisYear)
	expectOnlyKenIsOut := func() {
		c.Lists("", ken, hana, "山田 花子 (hana2)/")
		c.Do("PROPFIND", ken, "", "Depth", "1").Is(503)
		c.To("MOVE", hana+"ePortfolio/作文.txt", ken+"ePortfolio/b.txt").Is(503)
		c.Get(hana + "ePortfolio/作文.txt").Reads(scored)
		b.onGateway("officer").Lists("students", "hana/")
	}
	pause(b.t, b.Repositories["ken"].PID)
	expectOnlyKenIsOut()
	b.kill("ken")
	expectOnlyKenIsOut()
}
