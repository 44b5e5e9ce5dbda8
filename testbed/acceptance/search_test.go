//go:build linux && integration

package acceptance

import (
	"encoding/csv"
	"fmt"
	"html"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"kaban/davfs"
	"kaban/internal/davtest"
	"kaban/internal/textsearch"
	"kaban/node/audit"
)

func (b *bed) search(user, folder, phrase string) davtest.Response {
	c := b.onGateway(user)
	return c.Raw("GET", c.URL(folder)+"?search="+url.QueryEscape(phrase), "")
}

// The files of two pupils differ only in hidden words.
func TestSearchOfTwinsInEachFormat(t *testing.T) {
	school := startClassOfThirty(t)
	for i, secret := range []string{"apple", "a long pineapple"} {
		files := inEachFormat("Seen rocket<mask>" + secret + "</mask>ship trip")
		files["words.pdf"] = pdfOf("", "BT /F 12 Tf 20 150 Td (Seen rocket<mask>"+secret+"</mask>ship) Tj 0 -14 Td (trip) Tj ET")
		for name, content := range files {
			school.viaGateway("tannin", classmates[i].id).Put("ePortfolio/"+name, content).Is(201)
		}
	}
	for _, c := range []struct {
		user, phrase string
		hits         int
	}{
		{"nyushi", "apple", 0}, {"nyushi", "pine", 0}, {"nyushi", "rocketship", 0}, {"nyushi", "rocket ship", 0}, {"nyushi", "masked", 0},
		{"nyushi", "ＳＥＥＮ", 10}, {"nyushi", "ship trip", 10}, {"nyushi", "words", 10},
		{"tannin", "apple", 10}, {"tannin", "pineapple", 5}, {"tannin", "ship trip", 10}, {"sugaku", "seen", 0}, {"s19", "seen", 0},
	} {
		answer := school.search(c.user, "dav/", c.phrase).Is(200)
		hits := decoded[[]textsearch.Hit](t, answer.Body)
		if len(hits) != c.hits || hits == nil {
			t.Errorf("%s finds %q in %s, want %d hits", c.user, c.phrase, answer.Body, c.hits)
			continue
		}
		for i := 0; c.user == "nyushi" && i < len(hits)/2; i++ {
			if twin := hits[i+len(hits)/2]; hits[i].Student != "s01" || twin != (textsearch.Hit{Student: "s02", Path: hits[i].Path, Excerpt: hits[i].Excerpt}) {
				t.Errorf("the twins' hits are %+v and %+v", hits[i], twin)
			}
		}
	}

	// Marks change the view of a file that has been searched, and not the file.
	marked := school.viaGateway("tannin", "s03").In("ePortfolio")
	marked.Put("a.pdf", pdfOf("", "BT /F 12 Tf 20 150 Td (left) Tj 280 -100 Td (right) Tj ET")).Is(201)
	school.search("nyushi", "dav/", "left").Is(200).Has("a.pdf")
	setMarks(marked, "a.pdf", leftHalf("face")).Is(204)
	school.search("nyushi", "dav/", "left").Is(200).Reads("[]\n")
	school.search("nyushi", "dav/", "right").Is(200).Has("a.pdf").Lacks("left")
}

func TestSearchIsAuditedBoundedAndNeverShort(t *testing.T) {
	b := startSmallBed(t)
	hana := b.viaGateway("sato", "hana").In("ePortfolio")
	hana.Put("hit.txt", "a zeppelin").Is(201)
	hana.Put("miss.txt", "a balloon").Is(201)
	b.search("officer", "dav/", "zeppelin").Is(200).Has(`{"student":"hana","path":"ePortfolio/hit.txt","excerpt":"a zeppelin"}`)
	for name, readers := range map[string]int{"hit.txt": 1, "miss.txt": 0} {
		if answer := hana.Raw("DELETE", hana.URL(name)+"?withdraw", "").Is(200); len(decoded[davfs.Withdrawn](t, answer.Body).OpenedBy) != readers {
			t.Errorf("withdrawing %s tells %s", name, answer.Body)
		}
	}
	b.search("sato", "dav/", "zeppelin").Is(200).Reads("[]\n")
	b.search("sato", "dav/", "").Is(400)
	b.search("sato", "dav/no such school/", "a").Is(404)

	// Copying a folder into a new one doubles it.
	hana.Do("MKCOL", "0", "").Is(201)
	hana.Put("0/a", "airship").Is(201)
	for i := range 10 {
		hana.To("COPY", "0", "next").Is(201)
		hana.To("MOVE", "next", fmt.Sprint("0/", i)).Is(201)
	}
	b.viaGateway("sato", "ken").Put("ePortfolio/a", "airship").Is(201)
	answer := b.search("sato", "dav/北中学校/", "airship").Is(200)
	reads := 0
	for _, e := range decoded[[]audit.Entry](t, b.run("audit", "--user", "sato", "--json")) {
		if e.Action == "read" && e.Detail == textsearch.AuditDetail {
			reads++
		}
	}
	if hits := len(decoded[[]textsearch.Hit](t, answer.Body)); hits != textsearch.MaxHits || reads != hits || answer.Header.Get(textsearch.HitsHeader) != "1025" || answer.Header.Get(textsearch.CutHeader) == "" {
		t.Errorf("%d hits, of which %d are logged, with %v", hits, reads, answer.Header)
	}

	b.kill("ken")
	b.search("sato", "dav/", "airship").Is(503)
	b.search("sato", "students/hana/", "airship").Is(200)
	b.visit("sato").get("/web/search", "student-name", "airship").Is(503)
	b.visit("sato").get("/web/search", "student-name", "花子").Is(200).Has("(hana)")
}

func TestFindingAndAuditing(t *testing.T) {
	school := startClassOfThirty(t)
	school.run("account", "promote", "yogo")
	for _, p := range classmates[12:20] {
		school.viaGateway("tannin", p.id).Put("ePortfolio/作文 夏の思い出.docx",
			wordFileInRuns("六月の修学旅行では、班のみんなと京都のお寺を回りました。<mask>評価 A</mask>いちばん心に残ったのは、朝の清水寺から見た町の景色です。"+markup)).Is(201)
	}
	school.viaGateway("tannin", "s19").Put("ePortfolio/修学旅行のしおり.txt", "持ち物").Is(201)
	school.viaGateway("tannin", "s19").Put("ePortfolio/=1+1", "").Is(201)

	teacher := school.visit("tannin")
	for _, typed := range []string{"高橋", "髙\U000E0100橋", "ﾀｶﾊｼ", "19", "１９番", "1年1組 19番", "No. 19"} {
		teacher.get("/web/search", "student-name", typed).Is(200).Has("髙橋 花子 (s19)").Lacks("(s01)")
	}
	teacher.get("/web/search", "student-name", "2組19").Is(200).Lacks("(s19)")
	if log := school.run("audit", "--user", "tannin", "--json"); strings.Contains(log, `"action": "read"`) {
		t.Error("looking up a pupil is logged as a reading")
	}

	inEachSetting(t, func(t *testing.T, language string, width int64) {
		b := school.browserOf(t, "nyushi", language, width)
		find := func(typed string) { b.fill("[name=student-name]", typed); b.click("[role=search] button") }
		b.within(2, "finding a pupil", func() {
			find("高橋")
			b.look("find-pupil")
			b.follow("髙橋 花子 (s19)")
		})
		b.within(2, "finding a file by its words", func() {
			find("修学旅行")
			b.expect("六月の修学旅行では", b.say("［非表示］", "[hidden]"), b.say("ファイル（9件）", "Files (9)"))
			b.look("find-words")
			b.follow("修学旅行のしおり.txt")
			b.expect("持ち物")
		})
		find("清水")
		b.click("#in-files")
		b.expect("清水 心春", "清水寺", markup[:8])
		b.look("find-both")

		b = school.browserOf(t, "yogo", language, width)
		b.open("/web/admin/audit")
		b.within(3, "finding who read a pupil's records, and saving it", func() {
			b.fill("#audit-search [name=student]", "佐藤", "#audit-search [name=user]", "例川")
			b.click("#audit-search button")
			b.look("audit-choices")
			b.follow("佐藤 陸 (s16)")
			b.expect("例川 学", b.say("入試担当", "Admissions officer"), "みどり高等学校", b.say("検索結果で一部を閲覧", "Read an excerpt in a search"))
			b.look("audit-entries")
			b.gestures++
			expectIn(t, evaluate[string](b, `{ const r = new XMLHttpRequest(); r.open("GET", document.querySelector("#export").href, false); r.send(); r.responseText }`), "例川 学,nyushi", "佐藤 陸,s16")
		})
	})

	office := school.visit("yogo")
	for _, typed := range []string{"高橋", "いない人", "nobody", "a/b", "..", "%zz", "\x00\xff", "\u200B", strings.Repeat("x", 5000)} {
		for _, field := range []string{"student", "user"} {
			office.get("/web/admin/audit", field, typed).Is(200).Lacks(`role="alert"`)
		}
	}
	office.get("/web/admin/audit", "from", "soon").Is(400).Has("audit-search")
	for _, command := range [][]string{{"audit"}, {"audit", "verify"}} {
		school.fails("did you mean s19 (髙橋 花子)?", append(command, "--student", "高橋")...)
		school.fails("no student has the id", append(command, "--student", "../x")...)
	}
	link := regexp.MustCompile(`id="export" download href="([^"]+)"`).FindStringSubmatch(office.get("/web/admin/audit", "student", "たかはし").Body)[1]
	query := must(url.Parse(html.UnescapeString(link))).Query()
	file, marked := strings.CutPrefix(office.get("/web/admin/audit", "student", query.Get("student"), "format", query.Get("format")).Is(200).Body, "\uFEFF")
	rows := must(csv.NewReader(strings.NewReader(file)).ReadAll())
	if !marked || !strings.HasPrefix(rows[1][0], `="20`) || !slices.ContainsFunc(rows, func(row []string) bool { return row[7] == "ePortfolio/=1+1" }) {
		t.Errorf("the CSV is %q", file)
	}
	school.viaGateway("tannin", "s19").Get("=1+1").Is(404)
	office.get("/web/admin/audit", "student", "s19", "format", "csv").Has(`"=""=1+1"""`)
}
