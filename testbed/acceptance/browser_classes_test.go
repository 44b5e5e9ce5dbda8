//go:build linux && integration

package acceptance

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// sheetsOf makes a PDF with a line at the top of each page.
func sheetsOf(lines ...string) string {
	var kids, pages string
	for i, line := range lines {
		content := fmt.Sprintf("BT /F 16 Tf 20 170 Td (%s) Tj ET 20 30 160 120 re S", line)
		kids += fmt.Sprintf("%d 0 R ", 3+2*i)
		pages += fmt.Sprintf("%d 0 obj <</Type/Page/Parent 2 0 R/Contents %d 0 R>> endobj\n%[2]d 0 obj <</Length %d>> stream\n%s\nendstream endobj\n", 3+2*i, 4+2*i, len(content), content)
	}
	return fmt.Sprintf("%%PDF-1.4\n1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj\n2 0 obj <</Type/Pages/Kids[%s]/Count %d/MediaBox[0 0 200 200]"+
		"/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>> endobj\n%strailer <</Root 1 0 R>>\n%%%%EOF\n", kids, len(lines), pages)
}

func TestAWholeClassInABrowser(t *testing.T) {
	school := startClassOfThirty(t)
	inEachSetting(t, func(t *testing.T, language string, width int64) {
		b, folder := school.browserOf(t, "tannin", language, width), fmt.Sprint(language, width)
		b.look("classes-home")
		giveJourney(b, school, folder)
		scansJourney(b, school, folder)
		splitJourney(b, school, folder)
		glanceJourney(b, folder)
	})
}

func (b *browser) startJob(job, folder string) {
	b.click(`.jobs a[href^="/web/class/` + job + `"]`)
	b.choose("[name=folder]", "ePortfolio")
	b.write("[name=subfolder]", folder)
}

func giveJourney(b *browser, school classOfThirty, folder string) {
	third := school.viaGateway("tannin", "s03").In("ePortfolio")
	third.Do("MKCOL", folder, "").Is(201)
	third.Put(folder+"/学級通信.txt", "their own").Is(201)
	b.within(6, "one file to the class", func() {
		b.startJob("give", folder)
		b.drop("#tray", filepath.Join(writeFiles(b.t, "学級通信.txt", "news"), "学級通信.txt"))
		b.until(`document.querySelector("#chosen").textContent`)
		b.look("give")
		b.click("#go")
	})
	b.expect(b.say("保存しました：29人", "Saved: 29"), b.say("未保存：1人", "not replaced: 1"))
	b.look("give-results")
	third.Get(folder + "/学級通信.txt").Reads("their own")
	b.until(`document.querySelector("#results [name=pupil]").checked === false`)
	b.press("#results [name=pupil][value=s03]")
	b.click("#replace")
	for _, p := range classmates {
		school.viaGateway("tannin", p.id).Get("ePortfolio/" + folder + "/学級通信.txt").Reads("news")
	}
}

func scansJourney(b *browser, school classOfThirty, folder string) {
	var files []string
	for _, p := range classmates {
		name := []string{fmt.Sprintf("%02d", p.number), strings.Replace(p.name, "髙", "高", 1), p.id, p.kana}[(p.number+2)%4]
		if p.number == 16 {
			name = "佐藤"
		}
		files = append(files, name+".pdf", sheetsOf("Quiz of No. "+fmt.Sprint(p.number)))
	}
	first := school.viaGateway("tannin", "s01")
	b.open("/")
	b.within(8, "filing 30 scans", func() {
		b.startJob("scans", folder)
		b.write("[name=name]", "Quiz 10")
		b.drop("#tray", must(filepath.Glob(filepath.Join(writeFiles(b.t, files...), "*")))...)
		b.until(`document.querySelector("#chosen").textContent`)
		b.click("#go")
		b.until(`document.querySelector(".proof img").naturalWidth > 500 && document.querySelectorAll(".doubt").length === 1`)
		b.look("scans-check")
		first.Get("ePortfolio/" + folder + "/Quiz 10.pdf").Is(404)
		b.choose(".doubt select", "s16")
		b.click("[value=save]")
	})
	for i, p := range classmates {
		school.viaGateway("tannin", p.id).Get("ePortfolio/" + folder + "/Quiz 10.pdf").Reads(files[2*i+1])
	}
}

func splitJourney(b *browser, school classOfThirty, folder string) {
	var pages []string
	for _, p := range classmates {
		if p.number != 7 {
			pages = append(pages, fmt.Sprintf("Sheet of No. %d", p.number))
		}
	}
	b.open("/")
	b.within(8, "splitting a PDF, with one pupil absent", func() {
		b.startJob("scans", folder)
		b.write("[name=name]", "Quiz 2")
		b.do(b.pick("[type=file]", filepath.Join(writeFiles(b.t, "scan0001.pdf", sheetsOf(pages...)), "scan0001.pdf")))
		b.until(`document.querySelector("[name=every]").value === "1"`)
		b.look("scans")
		b.click("#go")
		b.until(`document.querySelectorAll(".doubt").length === 29`)
		b.look("scans-misfit")
		b.press("[name=absent][value=s07]")
		b.click("[value=order]")
		b.click("[value=save]")
	})
	school.viaGateway("tannin", "s07").Get("ePortfolio/" + folder + "/Quiz 2.pdf").Is(404)
	for _, number := range []int{1, 6, 8, 30} {
		part := school.viaGateway("tannin", classmates[number-1].id).Get("ePortfolio/" + folder + "/Quiz 2.pdf").Is(200).Body
		if got := textOfPDF(b.t, part); got != fmt.Sprintf("Sheet of No. %d", number) {
			b.t.Errorf("No. %d has %q", number, got)
		}
	}
}

func glanceJourney(b *browser, folder string) {
	const heads = `[...document.querySelectorAll("#glance thead th + th")].map(th => th.textContent).join()`
	b.open("/")
	b.within(3, "seeing the class at a glance", func() {
		b.click(`.jobs a[href^="/web/class?"]`)
		b.follow(folder)
	})
	b.look("glance")
	if got := evaluate[string](b, heads+`+ document.querySelector("tr:has(.lacks) th").textContent`); got != "Quiz 2.pdf29 / 30,Quiz 10.pdf30 / 30,学級通信.txt30 / 30"+b.say("7番", "No. 7")+" 遠藤 美咲" {
		b.t.Errorf("the table has %q", got)
	}
	b.within(2, "withdrawing a batch from another page", func() {
		b.press("#recent li:first-child summary")
		b.click("#recent li:first-child .danger")
	})
	b.expect(b.say("取り消しました：29人", "Withdrawn: 29"))
	b.look("withdrawn")
	b.click("#glance")
	if got := evaluate[string](b, heads); strings.Contains(got, "Quiz 2") || !strings.Contains(got, "Quiz 10") {
		b.t.Errorf("after the withdrawal, the table has %q", got)
	}
	b.click(".crumbs li:nth-child(3) a")
	b.look("class-folder")
	b.click(`#class-jobs a[href^="/web/class/give"]`)
}

func TestReviewingApplicantsInABrowser(t *testing.T) {
	school := startClassOfThirty(t)
	for _, p := range classmates {
		if p.number%7 != 2 {
			school.viaGateway("tannin", p.id).Put("ePortfolio/志望理由.txt", "理由 "+p.id).Is(201)
		}
	}
	opened := 0
	inEachSetting(t, func(t *testing.T, language string, width int64) {
		b := school.browserOf(t, "nyushi", language, width)
		b.within(3, "opening an applicant and the next", func() {
			b.click(".classes a")
			b.until(fmt.Sprintf(`[...document.querySelectorAll("#filters .badge")].map(n => n.textContent).join() === "30,%d,%d,5"`, 25-opened, opened))
			b.click("#next-unopened")
			b.expect("理由 s")
			b.click("#next-applicant")
		})
		b.expect("理由 s")
		b.look("applicant")
		opened += 2
		b.click("#all-applicants")
		b.expect("さくら中学校")
		b.look("applicants")
		b.click("#show-empty")
		b.expect("阿部 蓮")
	})
}
