//go:build linux && integration

package acceptance

import "testing"

func TestBrowserWorkflows(t *testing.T) {
	for language, width := range map[string]int64{"ja": 360, "en": 1200} {
		t.Run(language, func(t *testing.T) {
			bed := startWorkflowBed(t)
			b := openBrowser(t, bed.Gateway, language, width)
			switchTo := func(user string) {
				b.click("#sign-out")
				b.signIn(user, bed.Users[user])
			}
			marked := func() string {
				return evaluate[string](b, `[...document.querySelectorAll(".running .place.lit")].map(p => p.querySelector("text").textContent).join()`)
			}
			b.signIn("nurse", bed.Users["nurse"])
			b.click(`nav a[href="/web/workflows"]`)
			b.look("workflows-find")
			b.fill("#find-student input", "花子")
			b.click("#find-student button")
			b.look("workflows-found")
			b.click("#found-hana a")
			b.fill("#start-emergency [name=reason]", markup)
			b.click("#start-emergency button")
			b.look("workflows-emergency")
			if got, want := marked(), b.say("対応中,開示中", "Under way,Disclosed"); got != want {
				t.Errorf("the marked places are %q, want %q", got, want)
			}
			b.click("#records")
			b.follow(b.say("個人情報", "Personal"), b.say("健康記録", "health"), "allergy.txt")
			b.expect("65 / 100")
			b.open("/web/workflows?student=hana")
			b.click(".running button")
			bed.viaGateway("nurse", "hana").Get(allergy).Is(404)

			switchTo("sato")
			b.follow("北中学校", "2年1組", "山田 花子")
			b.expect(markup, "養護")
			b.look("workflows-notice")
			b.click("#workflows")
			b.fill("#start-transfer select", "high")
			b.click("#start-transfer button")
			b.look("workflows-transfer")

			switchTo("officer")
			b.follow("山田 花子")
			b.click(".running button")
			b.expect(b.say("引き継ぎ済み", "Handed over"))
		})
	}
}
