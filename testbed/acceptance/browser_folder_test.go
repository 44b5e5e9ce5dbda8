//go:build linux && integration

package acceptance

import (
	"archive/zip"
	"encoding/base64"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"kaban/internal/davtest"
	"kaban/internal/testkit"
)

func (c classOfThirty) portfolioOf(p classmate) string {
	return fmt.Sprintf("さくら中学校/1年1組 (%d)/%s (%s)/ePortfolio", c.year, p.name, p.id)
}

func (b *browser) openPlace(page, place string) {
	b.open("/web/" + page + "?path=" + url.QueryEscape(place))
}

func (b *browser) expectValue(selector, want string) {
	b.t.Helper()
	if got := evaluate[string](b, fmt.Sprintf(`document.querySelector(%q)?.value ?? "no such field"`, selector)); got != want {
		b.t.Fatalf("%s holds %q, want %q, on %s", selector, got, want, evaluate[string](b, "document.body.innerText"))
	}
}

func (b *browser) expectListed(want string) {
	b.t.Helper()
	if got := evaluate[string](b, `[...document.querySelectorAll("#listing [name=item]")].map(box => box.value).join(" ")`); got != want {
		b.t.Fatalf("the folder lists %q, want %q", got, want)
	}
}

func (b *browser) expectNowhere(text string) {
	b.t.Helper()
	all := evaluate[string](b, `JSON.stringify([document.documentElement.outerHTML, [...document.querySelectorAll("input, textarea")].map(f => f.value), localStorage, sessionStorage, history.state, document.cookie])`)
	if strings.Contains(all, text) || strings.Contains(all, url.QueryEscape(text)) {
		b.t.Fatalf("%q is left in the browser: %s", text, all)
	}
}

func (b *browser) loseSession() {
	must(chromedp.Call(b.ctx, network.DeleteCookies, network.DeleteCookiesParams{Name: "kaban-session", URL: b.gateway}))
}

// signInHere uses the sign-in form that is on the page.
func (b *browser) signInHere(c classOfThirty, user string) {
	b.fill("[name=user]", user, "[name=password]", c.Users[user])
	b.click("main form button")
}

func TestSavingAndTypingInABrowser(t *testing.T) {
	school, next := startClassOfThirty(t), 0
	inEachSetting(t, func(t *testing.T, language string, width int64) {
		pupil := classmates[next]
		next++
		b, stored := school.browserOf(t, "tannin", language, width), school.viaGateway("tannin", pupil.id).In("ePortfolio")
		savingJourney(b, school.portfolioOf(pupil), stored)
		conflictJourney(b, school.portfolioOf(pupil), stored)
		typingJourney(b, school, school.portfolioOf(pupil), stored)
	})

	b, pupil := school.browserOf(t, "tannin", "ja", desktopWidth), classmates[18]
	b.openPlace("edit", school.portfolioOf(pupil))
	b.fill("#editor [name=name]", "所見.txt")
	b.write("#editor textarea", "typed across a restart")
	school.up.stop(syscall.SIGTERM)
	b.press("[value=save]")
	b.until(`document.querySelector("main #typed-unreached")`)
	b.look("unreached")
	school.serve()
	testkit.Until(t, "the repository", func() bool { return school.viaGateway("tannin", pupil.id).Get("").Status == 200 })
	b.within(3, "saving after a restart", func() {
		b.click("[value=save]")
		b.signInHere(school, "tannin")
		b.click("[value=save]")
	})
	school.viaGateway("tannin", pupil.id).Get("ePortfolio/所見.txt").Reads("typed across a restart")

	school.run("roster", "import", "--yes", "--reassign", writeFiles(t, "students.csv", "id,name,kana\ns19,森川 花子,もりかわ はなこ\n"))
	b.within(1, "following a link with a former name", func() { b.openPlace("browse", school.portfolioOf(pupil)) })
	b.expect("森川 花子 (s19)", "所見.txt")
}

func savingJourney(b *browser, folder string, stored davtest.Client) {
	desk := writeFiles(b.t, "第10回.txt", "ten", "第２回.txt", "the second one", "第三回.txt", "third", "写真.png", twoPixels(1, 2))
	check(b.t, os.MkdirAll(filepath.Join(desk, "作品", "空"), 0o755))
	check(b.t, os.WriteFile(filepath.Join(desk, "作品", "詩.txt"), []byte("a poem"), 0o644))
	b.openPlace("browse", folder)
	b.within(1, "saving files and a folder", func() {
		b.drop("main", must(filepath.Glob(filepath.Join(desk, "*")))...)
		b.until(`document.querySelectorAll("#uploads .good").length === 5 && document.querySelector("#selection")`)
	})
	stored.Get("作品/詩.txt").Reads("a poem")
	stored.Get("作品/空").Is(200)
	b.expectListed("作品 写真.png 第２回.txt 第三回.txt 第10回.txt")
	b.look("dropped")
	b.within(1, "sorting", func() { b.click(".columns .by-size") })
	b.expectListed("作品 写真.png 第２回.txt 第三回.txt 第10回.txt")
	b.click(".columns .by-size")
	b.expectListed("作品 第10回.txt 第三回.txt 第２回.txt 写真.png")

	tick := func(names ...string) {
		for _, name := range names {
			b.press(fmt.Sprintf("[name=item][value=%q]", name))
		}
	}
	tick("作品", "第三回.txt")
	b.look("selected")
	sent := must(base64.StdEncoding.DecodeString(evaluate[string](b, `{ const r = new XMLHttpRequest(), form = new FormData(document.querySelector("#selection"));
		r.open("POST", "/web/selection", false); r.overrideMimeType("text/plain; charset=x-user-defined"); r.send(form);
		btoa([...r.response].map(c => String.fromCharCode(c.charCodeAt(0) & 255)).join("")) }`)))
	var names []string
	for _, file := range must(zip.NewReader(strings.NewReader(string(sent)), int64(len(sent)))).File {
		names = append(names, file.Name)
	}
	if got := strings.Join(names, " "); got != "作品/空/ 作品/詩.txt 第三回.txt" {
		b.t.Errorf("the download holds %s", got)
	}
	tick("作品", "第三回.txt")

	stored.Put("作品/第10回.txt", "in the way").Is(201)
	b.within(5, "moving two files", func() {
		tick("第10回.txt", "第三回.txt")
		b.click("#selected [value=carry]")
		b.follow("作品")
		b.look("carry-several")
		b.click("#carry-here [value=move]")
	})
	b.expect(b.say("2件のうち1件", "1 of 2 done"))
	b.look("results")
	stored.Get("作品/第三回.txt").Reads("third")
	stored.Get("作品/第10回.txt").Reads("in the way")
	stored.Get("第10回.txt").Reads("ten")
	b.click("main p .button")
	b.within(2, "deleting all of a folder's files", func() {
		b.press("#select-all")
		b.click("#selected [value=delete]")
	})
	stored.Lists("作品")
}

func conflictJourney(b *browser, folder string, stored davtest.Client) {
	collide := func(name string, meanwhile func()) {
		stored.Put(name, "所見\n").Is(201)
		b.openPlace("edit", folder+"/"+name)
		b.fill("#editor textarea", "所見\nmine")
		meanwhile()
		b.click("[value=save]")
		b.expectValue("#editor textarea", "所見\nmine")
	}
	for choice, want := range map[string]string{"save": "所見\nmine", "theirs": "所見\ntheirs", "both": "所見\ntheirs"} {
		collide(choice+".txt", func() { stored.Put(choice+".txt", "所見\ntheirs").Is(204) })
		if b.expect("theirs"); choice == "both" {
			b.look("conflict")
		}
		b.within(1, "ending a conflict", func() { b.click("[value=" + choice + "]") })
		stored.Get(choice + ".txt").Reads(want)
	}
	stored.Get(b.say("both（2）.txt", "both (2).txt")).Reads("所見\nmine")

	collide("deleted.txt", func() { stored.Do("DELETE", "deleted.txt", "").Is(204) })
	b.look("conflict-gone")
	b.click("[value=both]")
	stored.Get("deleted.txt").Reads("所見\nmine")
	collide("old.txt", func() { stored.Do("MOVE", "old.txt", "", "Destination", stored.URL("new.txt")).Is(201) })
	b.click("[value=save]")
	stored.Get("new.txt").Reads("所見\nmine")
	var lock string
	collide("locked.txt", func() { lock = stored.Lock("locked.txt", davtest.LockBody) })
	b.expect(b.say("パソコンで開いています", "has this file open"))
	stored.Do("UNLOCK", "locked.txt", "", "Lock-Token", "<"+strings.Trim(lock, "<>")+">").Is(204)
	b.click("[value=save]")
	stored.Get("locked.txt").Reads("所見\nmine")
}

func typingJourney(b *browser, school classOfThirty, folder string, stored davtest.Client) {
	switchTwice := func() {
		b.click("header a[lang]")
		b.click("header a[lang]")
	}
	b.openPlace("browse", folder)
	b.press("#new-folder summary")
	b.write("#new-folder [name=name]", "half a name")
	switchTwice()
	b.expectValue("#new-folder[open] [name=name]", "half a name")
	b.click("#typed-restored button")
	b.expectValue("#new-folder [name=name]", "")

	b.openPlace("marks", folder+"/写真.png")
	b.press("#add-mark")
	b.write("#marks [name=tag]", "face")
	switchTwice()
	b.expectValue("#marks [name=tag]", "face")
	b.expectValue("#marks [name=right]", "50")

	const private = "a private remark"
	stored.Put("typed.txt", "").Is(201)
	b.openPlace("edit", folder+"/typed.txt")
	b.write("#editor textarea", private)
	b.click("[value=preview]")
	b.within(2, "changing the language, and back", switchTwice)
	b.expectValue("#editor textarea", private)
	b.look("restored")
	b.loseSession()
	b.click("[value=save]")
	b.expectNowhere(private)
	b.look("expired")
	b.signInHere(school, "sugaku")
	b.expectNowhere(private)
	b.click("#sign-out")
	for range 3 {
		evaluate[bool](b, "window.left = true; setTimeout(() => history.back()); true")
		b.until("!window.left")
		b.expectNowhere(private)
	}
	b.signIn("tannin", school.Users["tannin"])
	b.openPlace("edit", folder+"/typed.txt")
	b.click("[value=save]")
	stored.Get("typed.txt").Reads(private)
	b.click("#edit")
	if evaluate[bool](b, `!!document.querySelector("main #typed-restored")`) {
		b.t.Error("a draft outlasts its saving")
	}
}
