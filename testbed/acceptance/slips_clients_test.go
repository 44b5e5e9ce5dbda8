//go:build linux && integration

package acceptance

import (
	"fmt"
	"path"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

func TestRcloneCannotTidyAwayThisYear(t *testing.T) {
	b := startBed(t, "--scenario", referenceSchool, "--today", "2019-12-14")
	old, now := b.folderOf("test4", "2年1組 (2018)", "std-p"), b.folderOf("test4", "3年1組 (2019)", "std-p")
	c := b.onGateway("test4").In("dav")
	x, before := rcloneAt(c), len(c.In(now).Walk())
	if output, err := x.try("", "rclone", "move", "--retries=1", "k:"+path.Dir(old), "k:"+path.Dir(now)); err == nil || !strings.Contains(fmt.Sprint(output, err), "read-only") {
		t.Errorf("%v: %s", err, output)
	}
	if after := len(c.In(now).Walk()); after != before {
		t.Errorf("%d names have become %d", before, after)
	}

	for range 3 {
		x.run("", "rclone", "copyto", "-I", x.file("same", "the same"), "k:"+now+"/Record/2019/math/d/same")
	}
	expectVersions(c, now+"/Record/2019/math/d/same", 0)
	x.run("", "rclone", "delete", "--rmdirs", "k:"+now+"/Record/2019/math/d")
	b.runWith(b.Users["test4"], "repo", "restore", "std-p", "Record/2019/math/d", "--user", "test4")
	c.Get(now + "/Record/2019/math/d/same").Reads("the same")
}

func TestTakingBackInABrowser(t *testing.T) {
	school := startSmallBed(t)
	school.run("account", "promote", "sato")
	stored := school.onNode("sato", "hana").In("ePortfolio")
	for language, width := range map[string]int64{"ja": 375, "en": 1100} {
		t.Run(fmt.Sprint(language, width), func(t *testing.T) {
			folder := "所見 " + language
			stored.Do("MKCOL", folder, "").Is(201)
			for _, content := range []string{"first", "second", "misfiled"} {
				stored.Put(folder+"/"+markup, content).Is(201, 204)
			}
			school.onNode("officer", "hana").Get("ePortfolio/" + folder + "/" + markup).Is(200)
			b := openBrowser(t, school.Gateway, language, width)
			b.signIn("sato", school.Users["sato"])
			b.follow("北中学校", b.say("2年1組（2019年度）", "2年1組 (2019)"), "山田 花子 (hana)", b.say("eポートフォリオ", "ePortfolio"), folder, "<b><img")
			b.do(chromedp.Click("#versions li:last-child summary"))
			b.look("withdraw-version")
			b.do(chromedp.Click("#withdraw summary"))
			b.look("withdraw")
			b.click("#withdraw button")
			b.expect("入試", b.say("一つ前の内容に戻りました", "has returned"))
			b.look("withdrawn")

			b.click(".crumbs li:last-child a")
			b.do(chromedp.Click("#delete summary"))
			b.click("#delete button")
			b.click("#trash")
			b.look("trash-with-folder")
			b.click("main li:first-child button")
			stored.Get(folder + "/" + markup).Reads("second")

			b.open("/web/admin/trash?student=hana")
			b.do(chromedp.Click("tbody tr:first-child summary"))
			b.look("admin-trash")
			b.click("tbody tr:first-child button")
			stored.Get(folder + "/" + markup).Reads("misfiled")

			b.open("/web/browse")
			b.follow("South", b.say("1年1組（2018年度）", "1年1組 (2018)"), "山田 花子 (hana)")
			b.expect(b.say("読み取り専用", "read-only"))
			b.look("read-only")
		})
	}
}
