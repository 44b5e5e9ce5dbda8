//go:build unix

package acceptance

import (
	"html"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/text/encoding/japanese"

	"kaban/internal/davtest"
	"kaban/internal/testkit"
)

// visitor uses the pages as a browser without script would.
type visitor struct {
	davtest.Client
	cookie, token string
}

var (
	tokenField = regexp.MustCompile(`name="token" value="([^"]+)"`)
	etagField  = regexp.MustCompile(`name="etag" value="([^"]*)"`)
	placeLink  = regexp.MustCompile(`<a class="(folder|file)" href="(/web/browse[^"]+)"`)
	recordText = regexp.MustCompile(`(?s)<pre class="record">\n(.*)</pre>`)
)

func stranger(t testing.TB, gateway string) *visitor {
	return &visitor{Client: davtest.Client{T: t, Base: gateway}}
}

func signedIn(t testing.TB, gateway, user, password string) *visitor {
	t.Helper()
	v := stranger(t, gateway)
	v.keepSession(v.post("/web/sign-in", "user", user, "password", password).Is(303))
	return v
}

func (b *bed) visit(user string) *visitor { return signedIn(b.t, b.Gateway, user, b.Users[user]) }

func (v *visitor) keepSession(answer davtest.Response) {
	for _, line := range answer.Header.Values("Set-Cookie") {
		if cookie := must(http.ParseSetCookie(line)); cookie.Name == "kaban-session" {
			v.cookie = cookie.Name + "=" + cookie.Value
		}
	}
	v.token = tokenField.FindStringSubmatch(v.get("/web/connect").Is(200).Body)[1]
}

func form(fields []string) string {
	values := url.Values{}
	for i := 0; i < len(fields); i += 2 {
		values.Set(fields[i], fields[i+1])
	}
	return values.Encode()
}

func (v *visitor) get(page string, query ...string) davtest.Response {
	v.T.Helper()
	if query != nil {
		page += "?" + form(query)
	}
	return v.Raw("GET", v.Base+page, "", "Cookie", v.cookie, "Accept-Language", "en")
}

func (v *visitor) post(page string, fields ...string) davtest.Response {
	v.T.Helper()
	return v.Raw("POST", v.Base+page, form(append([]string{"token", v.token}, fields...)),
		"Cookie", v.cookie, "Accept-Language", "en", "Content-Type", "application/x-www-form-urlencoded")
}

// crawl follows every link to a folder or file, and calls found with each file's place and page.
func (v *visitor) crawl(page string, found func(place string, page davtest.Response)) {
	answer := v.get(page)
	if answer.Status == 303 {
		answer = v.get(answer.Header.Get("Location"))
	}
	for _, link := range placeLink.FindAllStringSubmatch(answer.Is(200).Body, -1) {
		if target := html.UnescapeString(link[2]); link[1] == "folder" {
			v.crawl(target, found)
		} else {
			found(must(url.Parse(target)).Query().Get("path"), v.get(target).Is(200))
		}
	}
}

func TestAccessTableHoldsThroughThePages(t *testing.T) {
	t.Parallel()
	b, table := startBed(t, "--scenario", referenceSchool, "--today", "2019-12-14"), referenceTable()
	inRepository, permitted := regexp.MustCompile(`^(.*\((std-.)\))/(.*)$`), 0
	for user := range b.Users {
		v, pages, folders := b.visit(user), map[[2]string]davtest.Response{}, map[string]string{}
		v.crawl("/web/browse", func(place string, page davtest.Response) {
			parts := inRepository.FindStringSubmatch(place)
			pages[[2]string{parts[2], parts[3]}], folders[parts[2]] = page, parts[1]
		})
		for _, file := range rowsOf(referenceSchool, "files.csv") {
			granted, content, place := table(user, file[0], file[1], ""), file[3], folders[file[0]]+"/"+file[1]
			page, reached := pages[[2]string(file[:2])]
			if reached != (granted.read != "") {
				t.Fatalf("%s reaches %s/%s: %v", user, file[0], file[1], reached)
			}
			if !granted.write && folders[file[0]] != "" {
				v.Raw("PUT", v.Base+"/web/upload?"+form([]string{"path", place, "replace", ""}), "x", "Cookie", v.cookie, "X-Kaban-Token", v.token).Is(403)
			}
			if !reached {
				for _, route := range []string{"/web/browse", "/web/download", "/web/edit"} {
					v.get(route, "path", strings.TrimPrefix(place, "/")).Is(404)
				}
				continue
			}
			if permitted++; granted.read == "masked" {
				content = region.ReplaceAllString(content, "<masked>")
				for _, source := range []davtest.Response{page, v.get("/web/edit", "path", place).Is(200)} {
					source.Lacks("65 / 100").Lacks("補講")
				}
			}
			shown := strings.ReplaceAll(recordText.FindStringSubmatch(page.Body)[1], "<mark>masked</mark>", "<masked>")
			if html.UnescapeString(shown) != content || strings.Contains(page.Body, `id="edit"`) != granted.write {
				t.Fatalf("%s is shown %s as %q", user, place, shown)
			}
			v.get("/web/download", "path", place).Reads(content)
		}
	}
	if permitted != 149 {
		t.Errorf("%d pairs were permitted", permitted)
	}
}

const hanasPortfolio = "北中学校/2年1組 (2019)/山田 花子 (hana)/ePortfolio"

func TestPages(t *testing.T) {
	t.Parallel()
	b := startSmallBed(t)
	for name, story := range map[string]func(*bed){"forgery": forgery, "editing": editing, "carrying": carrying, "sharing": sharing, "administrators only": administratorsOnly} {
		t.Run(name, func(t *testing.T) { story(b.with(t)) })
	}
}

func forgery(b *bed) {
	v, file := b.visit("sato"), hanasPortfolio+"/作文.txt"
	page := v.get("/web/browse", "path", file).Is(200)
	if policy := page.Header.Get("Content-Security-Policy"); !strings.Contains(policy, "script-src 'self';") || page.Header.Get("Cache-Control") != "private, no-store" {
		b.t.Errorf("the page's headers are %v", page.Header)
	}
	v.post("/web/delete", "path", file, "token", b.visit("hana").token).Is(403)
	v.Raw("POST", v.Base+"/web/delete", form([]string{"path", file, "token", v.token}),
		"Cookie", v.cookie, "Content-Type", "application/x-www-form-urlencoded", "Sec-Fetch-Site", "cross-site").Is(403)
	v.Raw("PUT", v.Base+"/web/upload?"+form([]string{"path", file, "replace", ""}), "x", "Cookie", v.cookie).Is(403)
	v.get("/web/delete", "path", file).Is(404)
	v.Raw("GET", v.Base+"/students/hana/", "", "Cookie", v.cookie).Is(401)
	v.get("/web/download", "path", hanasPortfolio+"/../../../../../students/ken").Is(400)
	v.get("/web/download", "path", file).Reads(scored)
	for _, elsewhere := range []string{"https://other.invalid/web/", "//other.invalid/web/", `/web/../\other.invalid`, "/web//../..//other.invalid"} {
		if to := stranger(b.t, b.Gateway).post("/web/sign-in", "user", "sato", "password", b.Users["sato"], "next", elsewhere).Header.Get("Location"); to != "/" {
			b.t.Errorf("%s leads to %s", elsewhere, to)
		}
	}
	device := strings.TrimSpace(b.run("account", "app-password", "sato", "laptop"))
	stranger(b.t, b.Gateway).post("/web/sign-in", "user", "sato", "password", device).Is(403)
}

func editing(b *bed) {
	v, stored := b.visit("sato"), b.onNode("sato", "hana").In("ePortfolio")
	shiftJIS := func(text string) string { return must(japanese.ShiftJIS.NewEncoder().String(text)) }
	save := func(name, text, do string, before func()) davtest.Response {
		etag := etagField.FindStringSubmatch(v.get("/web/edit", "path", hanasPortfolio+"/"+name).Is(200).Body)[1]
		before()
		return v.post("/web/edit", "path", hanasPortfolio+"/"+name, "etag", html.UnescapeString(etag), "text", text, "do", do)
	}
	stored.Put("old.txt", shiftJIS("所見\r\n")).Is(201)
	save("old.txt", "所見\r\n追記\r\n", "save", func() {}).Is(303)
	save("old.txt", "typed 😀", "save", func() {}).Is(400).Has("Shift_JIS").Has("typed 😀")
	save("old.txt", "a<mask>b", "save", func() {}).Is(200).Has("is not closed").Has("not saved yet")
	save("old.txt", "a</mask>b", "preview", func() {}).Is(200).Has("no opening tag")
	stored.Get("old.txt").Reads(shiftJIS("所見\r\n追記\r\n"))
	save("old.txt", "typed meanwhile", "save", func() { stored.Put("old.txt", "a colleague's").Is(204) }).Is(412).Has("typed meanwhile")
	stored.Get("old.txt").Reads("a colleague's")

	stored.Put("empty.txt", "").Is(201)
	save("empty.txt", "\nfilled", "save", func() {}).Is(303)
	stored.Get("empty.txt").Reads("\nfilled")
	stored.Put("mixed.txt", "a\r\nb\n").Is(201)
	save("mixed.txt", "a", "save", func() {}).Is(403)
	v.post("/web/edit", "path", hanasPortfolio, "name", "mixed.txt", "text", "new", "do", "save").Is(412)
	v.post("/web/rename", "path", hanasPortfolio+"/empty.txt", "name", "mixed.txt").Is(412)
	v.post("/web/rename", "path", hanasPortfolio+"/empty.txt", "name", "../Personal/a").Is(400)
	stored.Get("mixed.txt").Reads("a\r\nb\n")
}

func carrying(b *bed) {
	v, stored, class := b.visit("sato"), b.onNode("sato", "hana"), path.Dir(path.Dir(hanasPortfolio))
	file, personal, others := hanasPortfolio+"/carried.txt", path.Dir(hanasPortfolio)+"/Personal", class+"/がくと (ken)/Personal"
	carry := func(do, from, to, name string) davtest.Response {
		return v.post("/web/carry", "do", do, "path", from, "to", to, "name", name)
	}
	stored.Put("ePortfolio/carried.txt", scored).Is(201)
	v.get("/web/carry", "path", file).Has("Move here").Lacks("another student")
	v.get("/web/carry", "path", file, "to", class).Has("がくと").Lacks("Copy here")
	v.get("/web/carry", "path", file, "to", others).Has("another student")
	b.visit("nurse").get("/web/carry", "path", file).Is(404)

	carry("copy", file, others, "copy.txt").Is(303)
	b.onNode("sato", "ken").Get("Personal/copy.txt").Reads(scored)
	carry("move", file, others, "copy.txt").Is(412)
	carry("move", file, personal, "../a").Is(400)
	carry("move", file, path.Dir(hanasPortfolio)+"/Record/2019/art", "a").Is(403)
	carry("move", file, personal, "moved.txt").Is(303)
	stored.Get("Personal/moved.txt").Reads(scored)
	stored.Get("ePortfolio/carried.txt").Is(404)

	masked, thisYear := class+"/がくと (ken)/Record/2018/math/a.txt", class+"/がくと (ken)/Record/2019/math"
	v.get("/web/carry", "path", masked, "to", thisYear).Has("Copy here").Lacks("Move here")
	carry("move", masked, thisYear, "a.txt").Is(403)
	carry("copy", masked, thisYear, "a.txt").Is(303)
	b.onNode("sato", "ken").Get("Record/2019/math/a.txt").Reads(scoredMasked)
}

func sharing(b *bed) {
	const file = "がくと (ken)/ePortfolio/shared.txt"
	ken, own, officer := b.visit("ken"), b.onNode("ken", "ken").In("ePortfolio"), b.viaGateway("officer", "ken").In("ePortfolio")
	share := func(teacher, until, how string) davtest.Response {
		return ken.post("/web/share", "path", file, "teacher", teacher, "until", until, "how", how)
	}
	own.Put("shared.txt", "a draft").Is(201)
	own.Put("shared.txt", scored).Is(204)
	ken.get("/web/share", "path", file).Has("teacher=sato").Has("teacher=nurse").Lacks("teacher=officer")
	share("hana", "2019-12-20", "whole").Is(400)
	share("officer", "2019-12-13", "whole").Is(400)
	b.onNode("sato", "ken").Raw("PUT", own.URL("shared.txt")+"?share=officer&until=2019-12-20", "").Is(403)
	officer.Get("shared.txt").Is(404)

	share("officer", "2019-12-20", "masked").Is(303)
	officer.Get("shared.txt").Reads(scoredMasked)
	share("officer", "2019-12-20", "whole").Is(303)
	officer.Get("shared.txt").Reads(scored)
	officer.Lists("", "shared.txt")
	officer.Put("shared.txt", "x").Is(403)
	expectVersions(officer, "shared.txt", 0)
	b.onNode("nurse", "ken").Get("ePortfolio/shared.txt").Is(404)
	b.visit("officer").get("/web/browse", "path", "共有 Shared/"+file).Has("until 20 Dec 2019, because the student has shared it")
	for day, want := range map[string]bool{"2019-12-20": true, "2019-12-21": false} {
		if strings.Contains(b.run("policy", "who", "ken", "ePortfolio/shared.txt", "--on", day), "officer") != want {
			b.t.Errorf("on %s, the share holds: %v", day, !want)
		}
	}

	b.onNode("sato", "ken").Get("Record/2018/math/a.txt").Is(200)
	ken.get("/web/openings").Has("入試").Has("You shared it").Has("shared.txt").Has("Teaches math").Lacks("2018/math")
	b.onNode("sato", "ken").Raw("GET", b.Repositories["ken"].URL+"?openings", "").Is(404)

	// A share does not pass to another file of the same name.
	own.Do("DELETE", "shared.txt", "").Is(204)
	own.Put("shared.txt", "another").Is(201)
	officer.Get("shared.txt").Is(404)

	share("officer", "2019-12-20", "whole").Is(303)
	withoutSharing := strings.NewReplacer(` or actionId == "share"`, "", `resourceShare == "`, `resourceShare == "never `).Replace(b.run("policy", "default"))
	off := writeFiles(b.t, "off.alfa", withoutSharing)
	expectIn(b.t, b.run("policy", "diff", off), "officer", "loses", "ken/ePortfolio/shared.txt")
	b.run("policy", "publish", off, "--yes")
	testkit.Until(b.t, "sharing to end", func() bool { return officer.Get("shared.txt").Status == 404 })
	share("nurse", "2019-12-20", "whole").Is(403)
	ken.post("/web/share", "path", file, "teacher", "officer", "do", "take-back").Is(303)
	b.run("policy", "rollback", "--yes")
	officer.Get("shared.txt").Is(404)
}

func administratorsOnly(b *bed) {
	nurse := b.visit("nurse")
	expect := func(status int) {
		for _, page := range []string{"nodes", "roster", "accounts", "policy", "access", "audit"} {
			nurse.get("/web/admin/" + page).Is(status)
		}
		nurse.post("/web/admin/accounts", "user", "hana2", "do", "enable").Is(status)
	}
	expect(404)
	b.run("account", "promote", "nurse")
	expect(200)
	nurse.get("/web/download", "path", hanasPortfolio+"/作文.txt").Is(404)
	expectIn(b.t, b.run("audit", "--user", "administrator:nurse"), "hana2: false")
	b.run("account", "demote", "nurse")
	expect(404)
}

func TestSessionsEnd(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	running, gateway := f.serve()
	for _, end := range []func(*visitor){
		func(v *visitor) { v.post("/web/sign-out").Is(303) },
		func(*visitor) { f.runWith(satosPassword, "account", "password", "sato") },
		func(*visitor) { f.run("account", "disable", "sato") },
	} {
		v := signedIn(t, gateway, "sato", satosPassword)
		end(v)
		v.get("/web/browse").Is(303)
		v.post("/web/connect", "device", "x").Is(401)
	}
	f.run("account", "enable", "sato")
	running.stop(syscall.SIGTERM)
	_, gateway = f.serve("--session-idle", "2s")
	v, lastUsed := signedIn(t, gateway, "sato", satosPassword), time.Now()
	testkit.Until(t, "the session to be idle", func() bool { return time.Since(lastUsed) > 2*time.Second })
	v.get("/web/browse").Is(303)
}
