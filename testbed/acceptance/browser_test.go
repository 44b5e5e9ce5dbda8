//go:build linux && integration

package acceptance

import (
	"context"
	"encoding/base64"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"kaban/internal/testkit"
)

var screenshots = flag.String("screenshots", "", "save a picture of every page, in both languages and widths, into this folder")

// browser is headless Chromium at one gateway.
type browser struct {
	t        *testing.T
	ctx      context.Context
	gateway  string
	language string
	width    int64
	// gestures counts as clicks what the page does not see as one.
	gestures int
}

func openBrowser(t *testing.T, gateway, language string, width int64) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(must(exec.LookPath("chromium"))),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.Flag("host-resolver-rules", "MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, giveUp := context.WithTimeout(context.Background(), 4*time.Minute)
	ctx, stop := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); stop(); giveUp() })
	b := &browser{t: t, ctx: ctx, gateway: gateway, language: language, width: width}
	b.do(chromedp.EmulateViewport(width, 640))
	must(chromedp.Call(ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: countPresses}))
	b.open("/web/language?code=" + language)
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	check(b.t, chromedp.Do(b.ctx, steps...))
}

func evaluate[T any](b *browser, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script))
	check(b.t, err)
	return value
}

func (b *browser) open(address string) {
	b.gestures++
	b.do(chromedp.Navigate(b.gateway + address))
}

// leave does something that loads another page.
func (b *browser) leave(step chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	evaluate[bool](b, "window.testStays = true")
	_, err := chromedp.RunResponse(b.ctx, step)
	check(b.t, err)
	b.until("!window.testStays || location.hash") // RunResponse also returns when a script notes something in the history
}

func (b *browser) click(selector string) { b.t.Helper(); b.leave(chromedp.Click(selector)) }

// follow clicks the links in the page's body that hold these texts, in turn.
func (b *browser) follow(texts ...string) {
	b.t.Helper()
	for _, text := range texts {
		b.expect(text)
		b.click(fmt.Sprintf(`//main//ul//a[contains(., %q)]`, text))
	}
}

func (b *browser) fill(selectorsAndValues ...string) {
	for i := 0; i < len(selectorsAndValues); i += 2 {
		if evaluate[bool](b, fmt.Sprintf(`{ const field = document.querySelector(%q); field.value = %q; field.matches("select") }`, selectorsAndValues[i], selectorsAndValues[i+1])) {
			b.gestures++
		}
	}
}

// signIn uses the keyboard alone.
func (b *browser) signIn(user, password string) {
	b.open("/")
	testkit.Until(b.t, "the first field to have the focus", func() bool { return evaluate[string](b, "document.activeElement.name ?? ''") == "user" })
	b.leave(chromedp.KeyEvent(user + "\t" + password + "\r"))
}

func (b *browser) expect(texts ...string) {
	b.t.Helper()
	if expectIn(b.t, evaluate[string](b, "document.body.innerText"), texts...); b.t.Failed() {
		b.t.FailNow()
	}
}

// say picks the text in the browser's language.
func (b *browser) say(japanese, english string) string {
	if b.language == "ja" {
		return japanese
	}
	return english
}

// look checks what every page must do, axe-core's rules included, and takes its picture if asked.
func (b *browser) look(name string) {
	b.t.Helper()
	fault := evaluate[string](b, `
		document.documentElement.scrollWidth > document.documentElement.clientWidth ? "scrolls sideways" :
		window.injected || document.querySelector("main b") ? "has run or shown someone's markup" :
		[...document.querySelectorAll("input:not([type=hidden]), select, textarea")].some(f => !f.labels.length && !f.ariaLabel) ? "has a field with no label" :
		performance.getEntriesByType("resource").some(r => !r.name.startsWith(location.origin)) ? "loads from elsewhere" :
		document.documentElement.lang !== `+fmt.Sprintf("%q", b.language)+` ? "is in the wrong language" : ""`)
	if fault != "" {
		b.t.Errorf("the page %s %s", name, fault)
	}
	for _, violation := range b.violations() {
		b.t.Errorf("axe-core, on the page %s: %s", name, violation)
	}
	b.photograph(name)
}

func (b *browser) photograph(name string) {
	if *screenshots != "" {
		picture := must(chromedp.Run(b.ctx, chromedp.FullScreenshot(100)))
		check(b.t, os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d-%s.png", b.language, b.width, name)), picture, 0o644))
	}
}

const markup = `<b><img src=x onerror="injected=1">`

func TestJourneysInABrowser(t *testing.T) {
	inEachSetting(t, func(t *testing.T, language string, width int64) {
		school := startSmallBed(t)
		school.run("roster", "import", "--yes", "--reassign", writeFiles(t, "students.csv", "id,name,kana\nhana,山田 花子,ヤマダ ハナコ\nhana2,\""+strings.ReplaceAll(markup, `"`, `""`)+"\",\n"))
		b := openBrowser(t, school.Gateway, language, width)
		for _, journey := range []func(*browser, *bed){teachersJourney, officersJourney, studentsJourney, administratorsJourney} {
			journey(b, school)
			b.click("#sign-out")
		}
	})
}

func teachersJourney(b *browser, bed *bed) {
	stored := bed.onNode("sato", "hana").In("ePortfolio")
	b.open("/")
	b.look("sign-in")
	b.signIn("sato", bed.Users["sato"])
	b.look("schools")
	b.follow("北中学校", b.say("2年1組（2019年度）", "2年1組 (2019)"))
	b.look("class")
	b.fill("[name=student-name]", "やまだはな")
	b.click("[role=search] button")
	b.look("search")
	b.follow("山田 花子 (hana)", b.say("eポートフォリオ", "ePortfolio"), "作文.txt")
	b.expect(b.say("2年1組の担任として、2020年3月31日まで", "until 31 Mar 2020, as homeroom teacher of 2年1組"), "65 / 100")

	b.click("#edit")
	b.fill("[name=text]", scored+"家庭の事情あり\nよく書けています。", "#tag", "comment", "[name=reader]", "manage")
	evaluate[bool](b, `{ const text = document.querySelector("textarea"), at = text.value.indexOf("家庭"); text.setSelectionRange(at, at + 7); true }`)
	b.do(chromedp.Click("#mask"))
	b.click("[value=preview]")
	b.look("editor")
	if shown := evaluate[string](b, `document.querySelector("#preview").innerText`); strings.Contains(shown, "家庭") || !strings.Contains(shown, "よく書けて") {
		b.t.Errorf("the preview shows %q", shown)
	}
	b.click("[value=save]")
	stored.Get("作文.txt").Reads(scored + `<mask tag="comment">家庭の事情あり</mask>` + "\nよく書けています。")
	b.look("file")
	b.click("#edit")
	b.fill("[name=text]", "点数</mask>")
	b.click("[value=save]")
	b.expect(b.say("開始タグのない", "no opening tag"))
	b.look("editor-warning")
	b.click("[value=save-anyway]")
	b.click("#versions li:first-child button")
	b.expect("家庭の事情あり")

	b.click(".crumbs li:last-child a")
	script := "<script>parent.injected = injected = 1</script>" + markup
	dir := writeFiles(b.t, markup+".txt", script, "page.html", script, "drawing.svg", `<svg xmlns="http://www.w3.org/2000/svg" onload="injected=1"/>`, "scan.pdf", "%PDF-1.7\n"+strings.Repeat("x", 4<<20))
	evaluate[bool](b, `addEventListener("beforeunload", () => { sessionStorage.progress = [...document.querySelectorAll("progress")].map(p => p.value) }); true`)
	b.leave(chromedp.SetUploadFiles("#upload input", must(filepath.Glob(filepath.Join(dir, "*")))))
	if progress := evaluate[string](b, "sessionStorage.progress"); progress != "1,1,1,1" {
		b.t.Errorf("the uploads' progress ended at %s", progress)
	}
	b.look("folder")
	evaluate[bool](b, `confirm = () => false; window.listed = document.querySelector("#listing > *"); true`)
	b.do(chromedp.SetUploadFiles("#upload input", []string{filepath.Join(writeFiles(b.t, "page.html", "other"), "page.html")}), chromedp.WaitVisible("#uploads .bad"))
	b.until("!listed.isConnected") // the script renews the list
	stored.Get("page.html").Reads(script)
	b.follow("<b><img")
	b.expect(script)
	b.look("markup")
	expectNoScriptRuns(b, bed)

	b.open("/web/browse?" + form([]string{"path", hanasPortfolio + "/page.html"}))
	b.do(chromedp.Click("#rename summary"))
	b.look("rename")
	b.fill("#rename [name=name]", "下書き.txt")
	b.click("#rename button")
	b.click("#carry")
	b.look("carry")
	b.fill("#carry-here [name=name]", "写し.txt")
	b.click("#carry-here [value=copy]")
	stored.Get("写し.txt").Reads(script)
	b.do(chromedp.Click("#delete summary"))
	b.click("#delete button")
	b.click("#trash")
	b.look("trash")
	b.click(".rows button")
	stored.Get("写し.txt").Reads(script)
	stored.Get("下書き.txt").Reads(script)

	b.click(`nav a[href="/web/connect"]`)
	b.fill("[name=device]", "職員室のPC")
	b.click("#add-device button")
	b.look("connect")
	stored.Password = evaluate[string](b, `document.querySelector("#app-password").innerText`)
	stored.Get("下書き.txt").Is(200)
	b.click("[value=revoke]")
	testkit.Until(b.t, "the app password to end", func() bool { return stored.Get("下書き.txt").Status == 401 })
}

// expectNoScriptRuns opens uploaded pages by both routes, with the credentials that each takes.
func expectNoScriptRuns(b *browser, bed *bed) {
	signIn := "Basic " + base64.StdEncoding.EncodeToString([]byte("sato:"+bed.Users["sato"]))
	setHeaders := func(headers network.Headers) {
		must(chromedp.Call(b.ctx, network.SetExtraHTTPHeaders, network.SetExtraHTTPHeadersParams{Headers: headers}))
	}
	setHeaders(network.Headers{"Authorization": signIn})
	defer setHeaders(network.Headers{})
	for _, name := range []string{"page.html", "drawing.svg"} {
		for _, address := range []string{"/web/download?" + form([]string{"path", hanasPortfolio + "/" + name}), "/students/hana/ePortfolio/" + name} {
			status := evaluate[int](b, fmt.Sprintf(`{ const r = new XMLHttpRequest(); r.open("GET", %q, false); r.send(); r.status }`, address))
			// A download does not become a page, which the browser reports as an aborted navigation.
			if err := chromedp.Do(b.ctx, chromedp.Navigate(b.gateway+address)); status != 200 || err == nil || !strings.Contains(err.Error(), "ERR_ABORTED") || evaluate[bool](b, "!!window.injected") {
				b.t.Errorf("%s: status %d, and opening it gives %v", address, status, err)
			}
		}
	}
}

func officersJourney(b *browser, bed *bed) {
	b.signIn("officer", bed.Users["officer"])
	b.follow("高校", b.say("志願者（2019年度）", "Applicants (2019)"), "(hana)", b.say("eポートフォリオ", "ePortfolio"))
	b.look("masked-folder")
	b.follow("scan.pdf")
	b.expect(b.say("表示できません", "withheld"), "PDF", b.say("保存した人に", "Ask whoever saved it"))
	b.look("withheld")
	b.click(".crumbs li:last-child a")
	b.follow("作文.txt")
	b.look("masked")
	if source := evaluate[string](b, "document.documentElement.outerHTML"); strings.Count(source, "<mark>") != 2 || strings.Contains(source, "65 / 100") || strings.Contains(source, "家庭") {
		b.t.Errorf("the masked page is %s", source)
	}
	b.open("/web/browse?path=nowhere")
	b.look("problem")
}

func studentsJourney(b *browser, bed *bed) {
	nurse := bed.onNode("nurse", "hana").In("ePortfolio")
	b.signIn("hana", bed.Users["hana"])
	b.follow("作文.txt")
	b.click("#share")
	b.follow("養護")
	b.fill("[name=until]", "2019-12-20")
	b.click("#share button")
	b.look("share")
	nurse.Get("作文.txt").Is(200).Has("<masked>")
	b.click("[value=take-back]")
	nurse.Get("作文.txt").Is(404)
	b.click(`nav a[href="/web/openings"]`)
	b.expect("養護", "佐藤", b.say("受験する学校の先生", "Admissions officer"))
	b.look("openings")
}

func administratorsJourney(b *browser, bed *bed) {
	bed.run("account", "promote", "nurse")
	bed.kill("ken")
	b.signIn("nurse", bed.Users["nurse"])
	b.click(`nav a[href="/web/admin/nodes"]`)
	b.expect(b.say("第1版", "Version 1"), b.say("停止", "Down"))
	b.look("nodes")

	b.click(`.tabs a[href$=access]`)
	b.fill("#ask [name=student]", "hana", "#ask [name=file]", "ePortfolio/作文.txt")
	b.click("#ask button")
	b.expect("佐藤", "入試", "Kaban.schoolRecords.admissions")
	b.look("who")
	b.fill("#ask [name=user]", "officer", "#ask [name=on]", "2020-04-01")
	b.click("#ask button")
	b.expect(b.say("sharedTo = 2020-03-31", "sharedTo is 2020-03-31"))
	b.look("explain")

	b.click(`.tabs a[href$=roster]`)
	upload := func(rows string) {
		b.do(chromedp.SetUploadFiles("#roster [name=files]", []string{filepath.Join(writeFiles(b.t, "relations.csv", "person,relation,target,from,to\n"+rows), "relations.csv")}))
		b.click("#roster button")
	}
	upload("hana,choice,high,3/4/2019,\n")
	b.expect(b.say("2行目", "row 2, column from"))
	b.look("roster-refused")
	upload("hana,choice,high,2019-04-01,2019-12-13\n")
	b.expect("officer", b.say("閲覧できなくなります", "will no longer be able to read"))
	b.look("roster")
	officer := bed.onNode("officer", "hana")
	officer.Get("ePortfolio/作文.txt").Is(200)
	b.click("#changes button")
	testkit.Until(b.t, "access to end", func() bool { return officer.Get("ePortfolio/作文.txt").Status == 404 })

	b.click(`.tabs a[href$=audit]`)
	b.fill("#audit-search [name=user]", "officer")
	b.click("#audit-search button")
	b.expect("作文.txt", b.say("拒否", "Refused"), b.say("がくと (ken) のログ", "The log of がくと (ken)"))
	b.look("audit")

	b.click(`.tabs a[href$=accounts]`)
	b.click(`li:has([value=officer]) [value=disable]`)
	bed.viaGateway("officer", "hana").Get("").Is(401)
	b.click(`li:has([value=hana2]) [value=invite]`)
	b.look("accounts")
	b.open(strings.TrimPrefix(evaluate[string](b, `document.querySelector("#invitation").innerText`), b.gateway))
	b.look("invitation")
	b.fill("[name=password]", "a new password", "[name=again]", "a new password")
	b.click("main button")
	bed.Users["hana2"] = "a new password"
	bed.viaGateway("hana2", "hana2").Lists("", "ePortfolio/")
}

func TestOpenIDConnectInABrowser(t *testing.T) {
	s := startProviderSchool(t)
	b := openBrowser(t, s.gateway, "en", 1100)
	b.open(s.invitationOf("hana"))
	b.look("invitation-with-provider")
	s.provider.QueueUser(googleUser("2", "hana@school.example"))
	b.click("#oidc")
	b.expect("花子")
	b.click("#sign-out")

	b.signIn("sato", satosPassword)
	b.click("#my-account")
	s.provider.QueueUser(googleUser("1", "sato@school.example"))
	b.click("#link")
	b.expect("Your school account is linked")
	b.look("account-linked")
	b.click("#sign-out")
	s.provider.QueueUser(googleUser("1", "sato@school.example"))
	b.open("/web/connect")
	b.click("#oidc")
	b.expect("佐藤", "Make an app password")
}
