//go:build linux && integration

package acceptance

import (
	"fmt"
	"strings"
	"sync"
	"syscall"
	"testing"

	"kaban/internal/davtest"
	"kaban/internal/testkit"
)

// lay sends a batch's files, as names and contents in turn, as the page's script does.
func (v *visitor) lay(class, batch string, files ...string) (last davtest.Response) {
	for i := 0; i < len(files); i += 2 {
		query := form([]string{"path", class, "batch", batch, "index", fmt.Sprint(i / 2), "name", files[i]})
		last = v.Raw("PUT", v.Base+"/web/class/waiting?"+query, files[i+1], "Cookie", v.cookie, "X-Kaban-Token", v.token, "Accept-Language", "en")
	}
	return last
}

// andThen follows a form's redirect.
func (v *visitor) andThen(answer davtest.Response) davtest.Response {
	v.T.Helper()
	return v.get(answer.Is(303).Header.Get("Location")).Is(200)
}

func TestABatchMeetsSlipsAndAnOutage(t *testing.T) {
	t.Parallel()
	const class = "北中学校/2年1組 (2019)"
	b := startSmallBed(t)
	v, of := b.visit("sato"), func(student string) davtest.Client { return b.viaGateway("sato", student).In("ePortfolio") }
	give := func(batch string, fields ...string) davtest.Response {
		return v.post("/web/class/give", append(fields, "path", class, "batch", batch, "files", "1", "folder", "ePortfolio")...)
	}
	of("hana2").Put("通信.txt", "their own").Is(201)
	b.kill("ken")

	give("none").Is(400).Has("have not arrived")
	v.lay(class, "a", "empty.txt", "").Is(400)
	v.lay(class, "a", "山田花子.txt", "news").Is(204)
	give("a").Is(400).Has("holds the name or id of 山田 花子")
	var clicks sync.WaitGroup
	for range 2 {
		clicks.Go(func() { give("a", "name", "通信") })
	}
	clicks.Wait()
	v.andThen(give("a", "name", "通信")).Has("Saved: 1").Has("not replaced: 1").Has("No answer from the server: 1")
	if kept := of("hana").Raw("GET", of("hana").URL("通信.txt")+"?versions", "").Is(200).Body; strings.Contains(kept, `"id"`) {
		t.Errorf("it was saved twice: %s", kept)
	}
	of("hana2").Get("通信.txt").Reads("their own")
	if table := v.get("/web/class", "path", class, "folder", "ePortfolio").Is(200).Has("does not answer for 1").Body; strings.Count(table, `class="unknown"`) != 2 || strings.Count(table, `class="lacks"`) != 1 {
		t.Errorf("the outage is not told from a missing file: %s", table)
	}

	b.restart("ken", "2019-12-14")
	testkit.Until(t, "ken's node", func() bool { return of("ken").Get("").Status == 200 })
	v.andThen(v.post("/web/class/batch", "batch", "a", "do", "retry")).Has("Saved: 2").Has("not replaced: 1")
	v.andThen(v.post("/web/class/batch", "batch", "a", "do", "replace", "pupil", "hana2")).Has("Replaced: 1").Lacks(`id="leave"`)
	b.viaGateway("hana", "hana").Get("ePortfolio/通信.txt").Reads("news")
	of("ken").Put("通信.txt", "written on").Is(204)

	b.visit("officer").post("/web/class/withdraw", "batch", "a").Is(404)
	later := b.visit("sato")
	for range 2 {
		later.andThen(later.post("/web/class/withdraw", "batch", "a")).Has("Withdrawn: 2").Has("not withdrawn: 1").Has("山田 花子 opened it")
	}
	of("hana").Get("通信.txt").Is(404)
	of("hana2").Get("通信.txt").Reads("their own")
	of("ken").Get("通信.txt").Reads("written on")

	v.lay(class, "b", "a.txt", "x").Is(204)
	v.andThen(v.post("/web/class/give", "path", class, "batch", "b", "files", "1", "folder", "Record/2019/art")).Has("Refused: 3").Has("You may not")
	b.visit("nurse").lay(class, "c", "a.txt", "x").Is(404)
	b.visit("hana").get("/web/class", "path", class).Is(404)

	v.lay(class, "s", "hana2.png", twoPixels(1, 2), "山田花子.png", twoPixels(3, 4)).Is(204)
	v.andThen(v.post("/web/class/scans", "path", class, "batch", "s", "files", "2", "folder", "ePortfolio", "name", "絵")).Has("Matched by id").Has("More than one pupil fits")
	proof := "/web/class/proof?batch=s&edition=1&scan=0&page=1"
	v.get(proof).Is(200)
	later.get(proof).Is(303)
	save := func(edition, first, second string) davtest.Response {
		return v.post("/web/class/check", "batch", "s", "edition", edition, "do", "save", "pupil-0", first, "pupil-1", second)
	}
	save("1", "hana2", "").Is(400).Has("some scans have no pupil")
	save("1", "hana2", "hana2").Is(400).Has("more than one scan")
	save("0", "hana2", "hana").Is(409)
	of("hana2").Get("絵.png").Is(404)
	v.andThen(save("1", "ken", "not saved")).Has("Saved: 1")
	of("ken").Get("絵.png").Reads(twoPixels(1, 2))
	v.get(proof).Is(303)

	v.lay(class, "p", "all.pdf", "not a PDF").Is(204)
	v.post("/web/class/scans", "path", class, "batch", "p", "files", "1", "folder", "ePortfolio", "every", "1").Is(422).Has("cannot be split")
}

func TestThreeHundredApplicantsAndARestart(t *testing.T) {
	t.Parallel()
	school := startClassOfThirty(t)
	students, relations := "id,name\n", "person,relation,target,subject,from,to\n"
	for i := range 270 {
		students += fmt.Sprintf("a%d,志願 %[1]d\n", i)
		relations += fmt.Sprintf("a%d,choice,midori,,%d-04-01,%d-03-31\n", i, school.year, school.year+1)
	}
	school.run("roster", "import", "--yes", writeFiles(t, "students.csv", students, "relations.csv", relations))
	school.viaGateway("tannin", "s02").Put("ePortfolio/a.txt", "a").Is(201)
	school.viaGateway("tannin", "s03").Put("Personal/hidden.txt", "a").Is(201)
	school.viaGateway("tannin", "s04").Put("ePortfolio/film.mp4", "\x00\x00\x00\x18ftypmp42\x00\x00").Is(201)
	list, class := fmt.Sprintf("みどり高等学校/志願者 Applicants (%d)", school.year), fmt.Sprintf("さくら中学校/1年1組 (%d)", school.year)
	officer, teacher := school.visit("nyushi"), school.visit("tannin")
	testkit.Until(t, "every applicant's node", func() bool {
		return strings.Contains(officer.get("/web/applicants", "path", list).Body, `No files <span class="badge">298<`)
	})
	officer.get("/").Has("300 ")
	officer.andThen(officer.get("/web/applicants/next", "path", list)).Has("a.txt")
	teacher.get("/web/applicants", "path", list).Is(404)
	teacher.get("/web/applicants", "path", class).Is(404)
	teacher.lay(class, "given", "a.txt", "x").Is(204)
	teacher.post("/web/class/give", "path", class, "batch", "given", "files", "1", "folder", "Personal").Is(303)

	school.up.stop(syscall.SIGTERM)
	school.up, school.Gateway = school.serve()
	officer, teacher = school.visit("nyushi"), school.visit("tannin")
	officer.get("/web/applicants", "path", list, "show", "opened").Has(`All <span class="badge">300<`).Has(`Opened <span class="badge">1<`).Has("阿部 蓮").Has("さくら中学校")
	testkit.Until(t, "the batch to be withdrawn", func() bool {
		return strings.Contains(teacher.andThen(teacher.post("/web/class/withdraw", "batch", "given")).Body, "Withdrawn: 30")
	})
}
