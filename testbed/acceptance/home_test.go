//go:build unix

package acceptance

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"kaban/internal/davtest"
	"kaban/internal/testkit"
)

func TestHomeAndThePupilsPages(t *testing.T) {
	t.Parallel()
	b := startWorkflowBed(t)
	for _, story := range []func(*bed){changesSinceTheLastLook, whatATeacherWillGet, healthRecordsAtOnce, anOutageLosesNoChange} {
		story(b)
	}
}

func changesSinceTheLastLook(b *bed) {
	own := b.viaGateway("hana", "hana").In("ePortfolio")
	own.Put("first.txt", "1").Is(201)
	b.viaGateway("sato", "hana").Put("Personal/by-sato.txt", "1").Is(201)
	sato := b.visit("sato")
	sato.Raw("HEAD", b.Gateway+"/", "", "Cookie", sato.cookie).Is(200)
	sato = b.visit("sato")
	for range 2 { // coming back loses nothing
		sato.get("/").Is(200).Has("2年1組").Has("2 students").Has("first.txt").Lacks("by-sato").Lacks("allergy")
	}
	b.visit("head").get("/").Is(200).Lacks("first.txt").Lacks("花子").Lacks("2年1組")
	expectIn(b.t, b.run("audit", "--student", "hana", "--user", "sato"), "ePortfolio/first.txt")

	own.Put("second.txt", "2").Is(201)
	sato.post("/web/home").Is(303)
	sato.get("/").Has("second.txt").Lacks("first.txt")
	for i := range 7 {
		own.Put(fmt.Sprint("many", i), "x").Is(201)
	}
	b.visit("sato").get("/").Has("many6").Has("More files: 2").Lacks("second.txt")
}

func whatATeacherWillGet(b *bed) {
	const file, sharedFile = "山田 花子 (hana)/ePortfolio/a.txt", "ePortfolio%2Fa.txt"
	hana := b.visit("hana")
	hana.get("/").Is(200).Has("My portfolio").Has("a.txt").Lacks("address")
	hana.get("/web/portfolio", "folder", "../Personal").Is(400, 404)
	hana.get("/web/share", "path", file).Has("養護").Has("佐藤").Lacks("前任").Lacks("入試")
	hana.get("/web/share", "path", file, "teacher", "officer").Lacks("入試")
	hana.get("/web/share", "path", file, "teacher", "nurse").Has("<mark>").Lacks("65 / 100").Lacks("hidden parts too")
	hana.get("/web/share", "path", file, "teacher", "nurse", "how", "whole").Has("65 / 100")
	hana.get("/web/share", "path", file, "teacher", "sato", "how", "masked").Has("can see all of this already").Has("65 / 100")
	b.viaGateway("hana", "hana").Put("ePortfolio/photo.png", twoPixels(1, 2)).Is(201)
	hana.get("/web/share", "path", "山田 花子 (hana)/ePortfolio/photo.png", "teacher", "nurse", "how", "masked").Has("would see nothing").Lacks(`name="until"`)

	hana.post("/web/share", "path", file, "teacher", "nurse", "until", "2019-12-20").Is(303)
	hana.get("/web/shares").Has("To 養護, until 20 Dec 2019")
	nurse := b.visit("nurse")
	nurse.get("/").Has("Shared with me").Has(sharedFile).Lacks("photo.png")
	nurse.get("/web/shares").Is(404)
	b.visit("sato").get("/").Lacks("Shared with me")
	hana.post("/web/share", "path", file, "teacher", "nurse", "do", "take-back").Is(303)
	nurse.get("/").Lacks(sharedFile)
}

func healthRecordsAtOnce(b *bed) {
	head := b.visit("head")
	head.get("/web/workflows", "pupil", "花子").Is(200).Has(`value="declare"`).Has("2年1組").Lacks("65 / 100").Lacks("がくと")
	head.inJapanese().get("/web/workflows", "pupil", "花子").Has("健康記録を開く").Lacks("宣言")
	b.visit("left").get("/web/workflows", "pupil", "花子").Lacks("山田")
	declare := []string{"student", "hana", "workflow", "emergency", "transition", "declare", "reason"}
	head.inJapanese().post("/web/workflows", append(declare, " ")...).Is(400).Has("理由を入力")
	next := head.post("/web/workflows", append(declare, reason)...).Is(303).Header.Get("Location")
	head.get(next).Is(200).Has("65 / 100").Has("Emergency access ends at").Lacks("ordinarily").Lacks("address.txt").Lacks("healthy")
	b.visit("sato").get(next).Is(200).Lacks("65 / 100")
	b.visit("sato").get("/").Has(`id="running"`).Has("Under way")
	b.visit("nurse").get("/").Lacks(`id="running"`)
	b.visit("hana").get("/web/openings").Has("校長").Has("In an emergency")
	fire(b.viaGateway("head", "hana"), "emergency", "close").Is(200)
	head.get(next).Is(200).Lacks("65 / 100")
	head.get("/").Lacks(`id="running"`)
}

func anOutageLosesNoChange(b *bed) {
	b.viaGateway("ken", "ken").Put("ePortfolio/before-the-outage.txt", "x").Is(201)
	b.viaGateway("hana", "hana").Put("ePortfolio/meanwhile.txt", "x").Is(201)
	b.kill("ken")
	b.visit("sato").get("/").Is(200).Has("does not answer for 1 of your students (がくと)").Has("2 students").Has("meanwhile.txt")
	b.visit("ken").get("/").Is(503)
	b.visit("nurse").get("/web/workflows", "pupil", "がくと").Is(200).Has("does not answer")
	b.restart("ken", "2019-12-14")
	testkit.Until(b.t, "the node to be back", func() bool { return b.viaGateway("sato", "ken").Get("").Status == 200 })
	b.visit("sato").get("/").Has("before-the-outage.txt").Lacks("meanwhile.txt").Lacks("does not answer")
}

func TestTheLastLookOutlastsARestart(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	f.runWith("hana's own password", "account", "password", "hana")
	running, gateway := f.serve()
	hana := davtest.Client{T: t, Base: gateway + "/students/hana/ePortfolio/", User: "hana", Password: "hana's own password"}
	hana.Put("seen.txt", "x").Is(201)
	signedIn(t, gateway, "sato", satosPassword).get("/").Has("seen.txt")
	hana.Put("unseen.txt", "x").Is(201)
	running.stop(syscall.SIGTERM)
	_, gateway = f.serve()
	if page := signedIn(t, gateway, "sato", satosPassword).get("/").Has("unseen.txt"); strings.Contains(page.Body, ">seen.txt") {
		t.Error("what was seen before the restart is new again")
	}
}
