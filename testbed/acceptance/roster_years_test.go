//go:build linux && integration

package acceptance

import (
	"encoding/json"
	"fmt"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"kaban/internal/testkit"
	"kaban/node/roster"
)

func TestAprilAndLeaversOnTheCommandLine(t *testing.T) {
	b := startSmallBed(t)
	shown := func(args ...string) string {
		t.Helper()
		out, said, err := try("", append(args, "--dir", b.dir)...)
		check(t, err)
		return out + said
	}
	reused := writeFiles(t, "students.csv", "id,name\nhana,新井 転入\n")
	b.fails("--reassign", "roster", "import", reused, "--yes")
	b.fails("別人と思われる", "roster", "import", reused, "--yes", "--lang", "ja")

	list := "学籍番号,学年,組,出席番号,氏名\nhana,3,1,1,山田 花子\n"
	for i := 2; i <= 30; i++ {
		list += fmt.Sprintf("p%d,3,1,%d,見本 %d郎\n", i, i, i)
	}
	april := []string{"roster", "import", writeFiles(t, "名簿.csv", list), "--school", "north", "--year", "2020", "--replace"}
	b.fails("more lines are not shown; --all", april...)
	all := shown(append(april, "--all", "--yes")...)
	expectIn(t, all, "on 2020-04-01", "after 2020-03-31: 山田 花子 (hana2), がくと (ken)", "見本 30郎 (p30) in 3年1組")
	if strings.Contains(all, "not shown") || strings.Contains(all, "End ") {
		t.Error(all)
	}
	b.viaGateway("sato", "ken").Get("ePortfolio/a.txt").Is(200)
	var leavers []roster.Leaver
	check(t, json.Unmarshal([]byte(b.run("roster", "leavers", "--on", "2020-04-01", "--school", "high", "--json")), &leavers))
	if len(leavers) != 1 || leavers[0].ID != "officer" {
		t.Error(leavers)
	}

	b.run("roster", "import", "--yes", writeFiles(t, "teachers.csv", "id,name\ngone,前任\nnew,新任\n",
		"relations.csv", "person,relation,target,from,to\ngone,staff,north,2018-04-01,2019-03-31\nnurse,staff,north,2019-04-01,2019-12-13\n"))
	invited := shown("account", "invite", "--teachers")
	if expectIn(t, invited, "new,新任", "no invitation for 1 who have left"); strings.Contains(invited, "前任") {
		t.Error(invited)
	}
	b.fails("養護", "account", "disable", "--leavers") // shown, and then not confirmed
	b.fails("name one user, or pass --leavers", "account", "disable", "sato", "--leavers")
	nurse := b.visit("nurse")
	expectIn(t, b.run("account", "disable", "--leavers", "--yes"), "Disabled 2 accounts")
	nurse.get("/web/connect").Is(303)
	b.visit("sato")
	expectIn(t, b.run("account", "disable", "--leavers"), "Disabled 0 accounts")

	// A preview is applied only once, and only while the roster is as it was.
	b.run("account", "promote", "sato")
	sato := b.visit("sato")
	preview := func() string {
		page := sato.post("/web/admin/roster/person?id=ken", "form", "transfer", "class", "s1", "on", "2020-01-08").Is(200).Body
		return regexp.MustCompile(`name="preview" value="(\w+)"`).FindStringSubmatch(page)[1]
	}
	outdated := preview()
	b.run("roster", "transfer", "hana2", "s1", "--on", "2020-01-08", "--yes")
	sato.post("/web/admin/roster/apply", "preview", outdated).Is(409)
	current := preview()
	sato.post("/web/admin/roster/apply", "preview", current).Is(303)
	sato.post("/web/admin/roster/apply", "preview", current).Is(409).Has("made already")
	expectIn(t, html.UnescapeString(sato.post("/web/admin/roster/browse", "table", "students", "id", "KEN", "name", "がくと").Is(400).Body), `"KEN" is in use`)
	if workbook := sato.get("/web/admin/roster/template").Is(200).Body; !strings.HasPrefix(workbook, "PK") {
		t.Error("the template is no workbook")
	}
}

func TestEditingTheRosterInABrowser(t *testing.T) {
	for language, width := range map[string]int64{"ja": 1100, "en": 375} {
		t.Run(language, func(t *testing.T) {
			school := startSmallBed(t)
			school.run("account", "promote", "nurse")
			b := openBrowser(t, school.Gateway, language, width)
			b.signIn("nurse", school.Users["nurse"])
			send := func(form string, fields ...string) {
				t.Helper()
				evaluate[bool](b, fmt.Sprintf(`document.querySelector(%q).open = true`, form))
				for i := 0; i < len(fields); i += 2 {
					b.fill(form+" [name="+fields[i]+"]", fields[i+1])
				}
				b.click(form + " button")
			}

			b.open("/web/admin/roster/browse")
			send("#add-students", "id", "yui", "name", "林 結"+markup, "kana", "はやし ゆい")
			b.click("#changes button")
			send("#add-belong", "target", "n1")
			b.expect("佐藤", b.say("閲覧・編集・削除", "will be able to read, change"))
			b.click("#changes button")
			testkit.Until(t, "sato to get yui", func() bool { return school.viaGateway("sato", "yui").Put("Personal/a.txt", "a").Status == 201 })
			send("#person", "name", "林 二葉", "kana", "はやし ふたば")
			b.expect(b.say("別人と思われる", "seems to be someone else"))
			b.look("person")
			send("#transfer", "class", "s1", "on", "2020-01-08")
			b.expect(b.say("2020年1月8日からの閲覧", "access on 8 Jan 2020"), b.say("できなくなります", "no longer"))
			b.click("#changes button")

			b.open("/web/admin/roster/browse?filter=ハヤシ")
			b.expect("林 結")
			b.open("/web/admin/roster/browse")
			b.look("browse")
			b.follow("入試")
			send("#relations form", "to", "2019-12-13")
			b.click("#changes button")
			b.look("teacher")
			b.open("/web/admin/accounts")
			b.look("leavers")
			b.click("#leavers button")
			b.expect("officer")
			b.click("#changes button")
			expectIn(t, strings.Join(strings.Fields(school.run("account", "list")), " "), "officer disabled")

			list := "学籍番号,学年,組,氏名\n"
			for i := range 300 {
				list += fmt.Sprintf("p%d,2,1,見本 %d郎\n", i, i)
			}
			b.open("/web/admin/roster")
			b.look("upload")
			b.do(chromedp.SetUploadFiles("#roster [name=files]", []string{writeFiles(t, "名簿.csv", list) + "/名簿.csv"}))
			send("#roster", "school", "north", "year", "2020")
			b.expect(b.say("行あります", "more lines are not shown"), b.say("2020年4月1日からの閲覧", "access on 1 Apr 2020"), "がくと")
			b.look("april")
			b.do(chromedp.Focus("#changes .lines"), chromedp.KeyEvent(kb.End))
			testkit.Until(t, "the list to scroll", func() bool { return evaluate[bool](b, `document.querySelector("#changes .lines").scrollTop > 0`) })
			b.click("#in-full")
			if lines := evaluate[int](b, `document.querySelector("#changes .lines").children.length`); lines < 600 {
				t.Errorf("in full, it has %d lines", lines)
			}
		})
	}
}
