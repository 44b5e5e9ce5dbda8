//go:build linux && integration

package acceptance

import (
	"fmt"
	"image"
	"image/color"
	"image/png"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// sunset is a picture in which each shade differs.
func sunset(shade uint8) string {
	picture := image.NewRGBA(image.Rect(0, 0, 160, 120))
	for y := range 120 {
		for x := range 160 {
			if picture.Set(x, y, color.RGBA{shade, uint8(90 + y), uint8(230 - y), 255}); (x-100)*(x-100)+(y-70)*(y-70) < 500 {
				picture.Set(x, y, color.RGBA{250, 200, 60, 255})
			}
		}
	}
	var file strings.Builder
	_ = png.Encode(&file, picture) // a Builder cannot fail
	return file.String()
}

func TestTheDayOfASchoolInABrowser(t *testing.T) {
	inEachSetting(t, func(t *testing.T, language string, width int64) {
		school := startClassOfThirty(t)
		b := openBrowser(t, school.Gateway, language, width)
		for _, job := range []func(*browser, classOfThirty){anEmergency, aPupilOfTwelve, startingTheDay} {
			job(b, school)
			b.click("#sign-out")
		}
	})
}

func anEmergency(b *browser, school classOfThirty) {
	health := school.viaGateway("tannin", "s16").In("Personal")
	health.Do("MKCOL", "health", "")
	health.Put("health/アレルギー.txt", "そば・落花生\nエピペンは保健室の棚にあります。"+markup).Is(201)
	health.Put("health/保健調査票.png", sunset(90)).Is(201)
	health.Put("住所.txt", "見本市 1-2-3").Is(201)

	b.signIn("yogo", school.Users["yogo"])
	b.look("home-nurse")
	b.within(2, "an emergency", func() {
		b.write("#emergency input", "さとう")
		b.click("#emergency button")
		b.look("emergency-found")
		b.expect("佐藤 杏", "佐藤 陸")
		b.write("#found-s16 [name=reason]", "給食の後に発疹")
		b.click("#found-s16 button")
	})
	b.until(`document.querySelector("#health img").naturalWidth > 0`)
	b.look("emergency")
	b.expect("佐藤 陸", "エピペンは保健室の棚", b.say("緊急の閲覧は", "Emergency access ends at"), b.say("ふだんから", "ordinarily"))
	if text := evaluate[string](b, "document.body.innerText"); strings.Contains(text, "見本市") || evaluate[bool](b, `[...document.querySelectorAll(".net")].some(n => n.checkVisibility())`) {
		b.t.Errorf("the page shows the address, or the drawing of the net: %s", text)
	}
}

func aPupilOfTwelve(b *browser, school classOfThirty) {
	own, teacher := school.viaGateway("s19", "s19").In("ePortfolio"), school.viaGateway("sugaku", "s19").In("ePortfolio")
	own.Put("読書感想文.txt", "「星の旅」を読んで\n<mask>わたしの家のこと</mask>\nあきらめないことが大切だと思いました。").Is(201)
	own.Put("image.png", sunset(40)).Is(201)
	own.Do("MKCOL", "自由研究", "").Is(201)

	b.signIn("s19", school.Users["s19"])
	b.within(1, "adding a photo", func() {
		b.leave(b.pick("#add-photo input", filepath.Join(writeFiles(b.t, "image.png", sunset(220)), "image.png")))
	})
	own.Get("image.png").Reads(sunset(40))
	own.Get("image (2).png").Reads(sunset(220))
	b.until(`[...document.querySelectorAll(".cover img")].slice(0, 2).every(picture => picture.naturalWidth > 0)`)
	b.look("portfolio")
	b.do(chromedp.EmulateViewport(tabletWidth, 1100))
	b.look("portfolio-on-a-tablet")
	if small := evaluate[[]string](b, `[...document.querySelectorAll("main a, main button, main label")].filter(e => e.getBoundingClientRect().height < 44).map(e => e.innerText)`); len(small) > 0 {
		b.t.Errorf("%q are too small for a finger", small)
	}
	b.do(chromedp.EmulateViewport(b.width, 640))

	b.within(3, "showing work to a teacher", func() {
		b.click(`//li[contains(., "読書感想文")]/a[contains(@class, "share")]`)
		b.look("share-teachers")
		if text := evaluate[string](b, "document.body.innerText"); strings.Contains(text, "例川") {
			b.t.Errorf("the admissions officer is offered: %s", text)
		}
		b.follow("試田 誠")
		b.look("share-preview")
		if shown := evaluate[string](b, `document.querySelector("#gets").innerText`); strings.Contains(shown, "家のこと") || !strings.Contains(shown, "あきらめない") {
			b.t.Errorf("the preview shows %q", shown)
		}
		teacher.Get("読書感想文.txt").Is(404)
		b.click("#share button")
	})
	teacher.Get("読書感想文.txt").Is(200).Has("<masked>")
	b.look("shares")
	b.within(1, "ending a share", func() { b.click("[value=take-back]") })
	teacher.Get("読書感想文.txt").Is(404)

	b.open("/")
	b.click(".cards li:first-child .share")
	b.follow("見本 恵子")
	b.until(`document.querySelector("#gets img").naturalWidth > 0`)
	b.look("share-photo")
	b.click("#share button")
	b.click(`nav a[href="/web/openings"]`)
	b.expect("試田 誠", b.say("あなたが見せた先生", "You shared it"))
	b.look("who-opened")
}

func startingTheDay(b *browser, school classOfThirty) {
	for _, p := range classmates[:10] {
		health := school.viaGateway("yogo", p.id).In("Personal")
		health.Do("MKCOL", "health", "")
		health.Put("health/視力検査.txt", "右 A 左 B").Is(201)
	}
	school.viaGateway("s19", "s19").Put("ePortfolio/将来の夢.txt", "獣医になりたい").Is(201)
	school.viaGateway("sugaku", "s19").Put(fmt.Sprintf("Record/%d/math/小テスト.txt", school.year), "80").Is(201)
	fire(school.viaGateway("tannin", "s28"), "transfer", "release", "school", "midori").Is(200)

	b.signIn("tannin", school.Users["tannin"])
	b.look("home")
	b.expect("1年1組", b.say("30人", "30 students"), "将来の夢.txt", "image (2).png", "佐藤 陸", "山田 太郎", "みどり高等学校")
	if source := evaluate[string](b, "document.body.textContent"); strings.Contains(source, "小テスト") || strings.Contains(source, "アレルギー") {
		b.t.Errorf("the page has a hidden change, or the teacher's own: %s", source)
	}
	for link, shows := range map[string]string{
		".classes a": "渡邊 優斗", `//*[@id="changes"]//a[contains(., "将来の夢")]`: "獣医になりたい", "#shares a": "image (2).png", "#running a": "給食の後に発疹",
	} {
		b.within(1, "opening "+link, func() { b.click(link) })
		b.expect(shows)
		b.open("/")
	}
	b.click("#seen")
	b.expect(b.say("保存したものはありません", "Nobody else has saved"))
}

// BenchmarkHome is a teacher's first page, with 300 students of 50 files each, all of them new.
func BenchmarkHome(b *testing.B) {
	f, students, relations := newSchool(b), "id,name\n", "person,relation,target,from,to\n"
	for i := range 300 {
		students, relations = students+fmt.Sprintf("p%d,生徒\n", i), relations+fmt.Sprintf("p%d,belong,n1,2020-04-01,\n", i)
	}
	f.run("roster", "import", "--yes", writeFiles(b, "students.csv", students, "relations.csv", relations))
	var files []string
	for i := range 50 {
		files = append(files, fmt.Sprint(i, ".txt"), "text")
	}
	tree := writeFiles(b, files...)
	_, gateway := f.serve()
	for i := range 300 {
		f.run("repo", "import", fmt.Sprint("p", i), tree, "--into", "ePortfolio")
	}
	sato := signedIn(b, gateway, "sato", satosPassword)
	began := time.Now()
	sato.get("/").Is(200).Has("More students: 292")
	first := time.Since(began)
	for b.Loop() {
		sato.get("/").Is(200)
	}
	b.ReportMetric(first.Seconds(), "first-s")
}
