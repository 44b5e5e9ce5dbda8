//go:build unix

package acceptance

import (
	"archive/zip"
	"bytes"
	"flag"
	"image"
	"image/png"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"kaban/internal/davtest"
)

// Each zip in testdata/formats is a stopped installation and a backup of it, as some
// version stored them. Every later version must open them: never change or remove one.
// Their keys and passwords protect nothing.
var newFixture = flag.String("store-fixture", "", "store this version's formats as testdata/formats/NAME.zip")

func setMarks(c davtest.Client, name, marks string) davtest.Response {
	return c.Raw("PUT", c.URL(name)+"?marks", marks, "If-Match", c.Get(name).Header.Get("ETag"))
}

func storeFixture(t *testing.T, path string) {
	f := newSchool(t, "--certificate-lifetime", "10000d", "--keep-history", "36500d", "--host-name", "localhost")
	device := f.run("account", "app-password", "sato", "laptop")
	f.run("account", "invite", "ito")
	f.run("roster", "import", "--yes", writeFiles(t, "schools.csv", "id,name\nhigh,高校\n", "relations.csv", "person,relation,target,from,to\nsato,staff,north,2020-04-01,\n"))
	ours := filepath.Join(t.TempDir(), "ours")
	f.run("policy", "default", "--out", ours)
	check(t, os.CopyFS(ours, os.DirFS("../../docs/examples/policy")))
	check(t, os.WriteFile(filepath.Join(ours, "all.alfa"), []byte("namespace School { policyset all { apply denyOverrides Kaban.schoolRecords Example.cards } }"), 0o600))
	transfer := filepath.Join(ours, "transfer.net") // the fixture's release must outlast any day on which it is opened
	check(t, os.WriteFile(transfer, bytes.Replace(must(os.ReadFile(transfer)), []byte("after 90d"), nil, 1), 0o600))
	t.Run("publish", func(t *testing.T) {
		t.Chdir(ours) // a bundle keeps the names of its sources
		f.run("policy", "publish", "--yes", ".")
	})
	running, url := f.serve()
	c := asSato(t, url).In("Personal")
	c.Transport = trusting(t, filepath.Join(f.dir, "gateway", "kaban-authority.crt"))
	c.Put("renamed.txt", "first").Is(201)
	c.Put("renamed.txt", scored).Is(204)
	c.Do("MOVE", "renamed.txt", "", "Destination", c.URL("健康.txt")).Is(201)
	c.Do("PROPPATCH", "健康.txt", davtest.SetProperty("note", "kept")).Is(207)
	c.Put("deleted.txt", "deleted").Is(201)
	c.Do("DELETE", "deleted.txt", "").Is(204)
	c.Put("健康.txt", "misfiled").Is(204)
	c.Raw("DELETE", c.URL("健康.txt")+"?withdraw", "").Is(200)
	c.Do("MKCOL", "emptied", "").Is(201)
	c.Do("DELETE", "emptied", "").Is(204)
	c.Lock("locked.txt", davtest.LockBody)
	f.runWith(satosPassword, "account", "password", "hana")
	f.run("account", "promote", "sato")
	own := c
	own.Base, own.User = url+"/students/hana/ePortfolio/", "hana"
	own.Put("shared.txt", scored).Is(201)
	own.Raw("PUT", own.URL("shared.txt")+"?share=ito&until=9999-12-31&masked", "").Is(204)
	var picture strings.Builder
	check(t, png.Encode(&picture, image.NewGray(image.Rect(0, 0, 2, 2))))
	own.Put("photo.png", picture.String()).Is(201)
	setMarks(own, "photo.png", `{"regions": [{"page": 1, "right": 0.5, "bottom": 1, "tag": "face"}]}`).Is(204)
	own.Put("draft.tmp", "<card/>").Is(201)
	for _, firing := range []string{
		`"emergency", "transition": "declare", "reason": "a rash"`, `"emergency", "transition": "close"`, `"transfer", "transition": "release", "school": "high"`,
	} {
		c.Raw("PUT", url+"/students/hana/?fire", `{"workflow": `+firing+`}`).Is(200)
	}
	_, spare := f.addNode("spare", "node")
	f.run("repo", "move", "hana", "spare")
	f.run("repo", "move", "hana", "local")
	spare.stop(syscall.SIGTERM)
	f.run("node", "revoke", "spare", "--yes")
	f.run("backup", filepath.Join(f.dir, "..", "school.backup"))
	running.stop(syscall.SIGTERM)
	check(t, os.WriteFile(filepath.Join(f.dir, "..", "app-password"), []byte(device), 0o600))

	file := must(os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644))
	zipped := zip.NewWriter(file)
	check(t, zipped.AddFS(os.DirFS(filepath.Dir(f.dir))))
	check(t, zipped.Close())
	check(t, file.Close())
}

func TestStoredFormatsStillOpen(t *testing.T) {
	if *newFixture != "" {
		storeFixture(t, filepath.Join("testdata", "formats", *newFixture+".zip"))
	}
	fixtures := must(filepath.Glob("testdata/formats/*.zip"))
	if len(fixtures) == 0 {
		t.Fatal("there is no fixture")
	}
	for _, fixture := range fixtures {
		zipped, dir := must(zip.OpenReader(fixture)), t.TempDir()
		check(t, os.CopyFS(dir, zipped))
		for _, file := range zipped.File {
			check(t, os.Chtimes(filepath.Join(dir, file.Name), file.Modified, file.Modified))
		}
		device := strings.TrimSpace(string(must(fs.ReadFile(zipped, "app-password"))))
		zipped.Close()
		restored := folder{t, filepath.Join(dir, "restored")}
		for _, part := range [][]string{nil, {"--student", "hana", "--yes"}} {
			_, warnings, err := try("", append([]string{"restore", filepath.Join(dir, "school.backup"), "--dir", restored.dir}, part...)...)
			if err != nil || strings.Contains(warnings, "names and dates cannot be checked") != (filepath.Base(fixture) == "1.zip") {
				t.Fatalf("restoring %s %v: %v\n%s", fixture, part, err, warnings)
			}
		}
		for _, f := range []folder{{t, filepath.Join(dir, "school")}, restored} {
			expectFixtureWhole(f, device, filepath.Base(fixture) != "1.zip")
		}
	}
}

func expectFixtureWhole(f folder, devicePassword string, namesSavers bool) {
	authority := trusting(f.t, filepath.Join(f.dir, "..", "school", "gateway", "kaban-authority.crt"))
	running, url := f.serve()
	defer running.stop(syscall.SIGTERM)
	c := asSato(f.t, url).In("Personal")
	c.Transport = authority
	c.Lists("", "health/", "locked.txt", "健康.txt")
	c.Password = devicePassword
	c.Get("健康.txt").Reads(scored)
	c.Do("PROPFIND", "健康.txt", "", "Depth", "0").Has("kept")
	expectVersions(c, "健康.txt", 1)
	c.Raw("GET", c.Base+"?trash", "").Has("deleted.txt")
	c.Raw("COPY", c.URL("deleted.txt")+"?trash", "", "Destination", c.URL("deleted.txt")).Is(200)
	c.Get("deleted.txt").Reads("deleted")
	if namesSavers {
		c.Raw("GET", c.Base+"?trash&folders", "").Has("emptied")
		c.Raw("DELETE", c.URL("deleted.txt")+"?withdraw", "").Is(200)
		expectIn(f.t, f.run("repo", "versions", "hana", "Personal/健康.txt"), "withdrawn")
	}
	c.Put("健康.txt", "written by this version").Is(204)
	c.Base = url + "/students/hana/"
	c.Lists("ePortfolio/", "photo.png", "shared.txt") // and not the student's draft
	c.Raw("GET", c.URL("ePortfolio/photo.png")+"?marks", "").Has(`"marked"`).Has("face")
	c.Raw("GET", c.Base+"?workflows", "").Has("a rash")
	c.Raw("PUT", c.Base+"?fire", `{"workflow": "transfer", "transition": "withdraw"}`).Is(200)
	c.Do("MKCOL", "Personal/report-cards", "").Is(201)
	c.Put("Personal/report-cards/a.json", "[]").Is(403, 422)
	c.User, c.Password = "hana", satosPassword
	c.Get("ePortfolio/draft.tmp").Reads("<card/>")
	expectIn(f.t, f.run("audit", "verify"), "All 2 logs are whole")
	expectIn(f.t, f.run("audit", "--user", "sato"), "deleted.txt")
	expectIn(f.t, f.run("policy", "show", "1"), "rule homeroom")
	expectIn(f.t, f.run("account", "list"), "laptop", "invited", "administrator")
	expectIn(f.t, f.run("policy", "who", "hana", "ePortfolio/shared.txt"), "ito", "sharedMasked")
	if version := f.status().PolicyVersion; version != 2 {
		f.t.Errorf("policy version %d is in force", version)
	}
}
