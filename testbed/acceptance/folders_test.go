//go:build unix && integration

package acceptance

import (
	"archive/zip"
	"html"
	"io"
	"strings"
	"testing"

	"kaban/internal/testkit"
)

func TestZipsDraftsAndFormerNames(t *testing.T) {
	b := startSmallBed(t)
	class := "北中学校/2年1組 (2019)"
	tree, pupil := b.onGateway("sato").In("dav"), strings.TrimSuffix(hanasPortfolio, "/ePortfolio")

	for _, c := range []string{b.onNode("officer", "hana").URL("ePortfolio"), b.viaGateway("officer", "hana").URL("ePortfolio")} {
		body := b.onGateway("officer").Raw("GET", c+"?zip", "").Is(200).Body
		text := string(must(io.ReadAll(must(must(zip.NewReader(strings.NewReader(body), int64(len(body)))).Open("作文.txt")))))
		b.onNode("officer", "hana").Get("ePortfolio/作文.txt").Has("<masked>").Reads(text)
	}
	tree.Raw("GET", tree.URL(pupil)+"?zip", "").Is(200)
	tree.Raw("GET", tree.URL(class)+"?zip", "").Is(403).Has("spans several")
	tree.Raw("GET", tree.URL("北中学校/9年9組 (2019)")+"?zip", "").Is(404)

	// With no script, a form that comes too late is kept for its author alone.
	const typed, file = "typed too late", hanasPortfolio + "/作文.txt"
	late := b.visit("sato")
	etag := html.UnescapeString(etagField.FindStringSubmatch(late.get("/web/edit", "path", file).Body)[1])
	late.post("/web/sign-out").Is(303)
	send := func(status int) string {
		return late.post("/web/edit", "path", file, "etag", etag, "text", typed, "do", "save").Is(status).Body
	}
	told := send(401)
	next := b.visit("hana")
	late.cookie = next.cookie
	told += send(403) + next.get("/web/edit", "path", file).Body + tree.Get(file).Is(200).Body
	if strings.Contains(told, typed) {
		t.Errorf("the text has reached someone else: %s", told)
	}
	b.visit("sato").get("/web/edit", "path", file).Is(200).Has(typed)
	late.token = late.token[:len(late.token)-1] + "x"
	late.post("/web/typed", "typed-at", "/web/edit", "fields", "text=planted").Is(403)

	b.run("roster", "import", "--yes", "--reassign", writeFiles(t,
		"schools.csv", "id,name\nnorth,北の森中学校\n", "classes.csv", "id,name,school\nn1,2年A組,north\n", "students.csv", "id,name\nhana,森川 花子\n"))
	b.run("roster", "rename", "hana", "h001", "--yes")
	const present = "北の森中学校/2年A組 (2019)/森川 花子 (h001)/ePortfolio"
	testkit.Until(t, "the new names", func() bool { return tree.Get(present).Status == 200 })
	tree.Get(file).Reads(scored)
	tree.Get(class).Is(200).Has("森川 花子 (h001)")
	tree.Do("COPY", file, "", "Destination", tree.URL("北の森中学校/2年1組 (2019)/森川 花子 (hana)/ePortfolio/copy.txt")).Is(201)
	tree.Get(present + "/copy.txt").Reads(scored)
	if to := b.visit("sato").get("/web/browse", "path", hanasPortfolio).Is(303).Header.Get("Location"); to != "/web/browse?"+form([]string{"path", present}) {
		t.Errorf("the old link leads to %s", to)
	}
	// A name that was never hers leads nowhere, and neither does her old one for someone who may not see her.
	tree.Put(class+"/scans (hana)/ePortfolio/a.txt", "astray").Is(403)
	for _, place := range []string{file, pupil, class + "/誰か (nobody)"} {
		b.onGateway("nurse").In("dav").Get(place).Is(404)
		b.visit("nurse").get("/web/browse", "path", place).Is(404)
		b.visit("ken").get("/web/browse", "path", place).Is(404)
	}
}
