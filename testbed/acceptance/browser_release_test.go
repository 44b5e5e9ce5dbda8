//go:build linux && integration

package acceptance

import (
	"bytes"
	"image"
	"image/gif"
	"testing"
)

func TestReleasingInABrowser(t *testing.T) {
	const film = "\x00\x00\x00\x18ftypmp42\x00\x00\x00\x00mp42isom"
	school := startSmallBed(t)
	hana, officer := school.onNode("hana", "hana").In("ePortfolio"), school.viaGateway("officer", "hana").In("ePortfolio")
	hana.Put("tagged.mp4", film+"<mask>65</mask>").Is(201)
	hana.Put("faulty.txt", "65</mask>").Is(201)
	hana.Put("good.txt", "Score: <mask>sixty-five</mask>").Is(201)
	hana.Put("open.pdf", pdfOf("", "BT /F 12 Tf 20 100 Td (Score <mask>65) Tj ET")).Is(201)
	var frame bytes.Buffer
	if err := gif.Encode(&frame, image.NewGray(image.Rect(0, 0, 2, 2)), nil); err != nil {
		t.Fatal(err)
	}
	hana.Put("moving.gif", frame.String()).Is(201)
	for language, width := range map[string]int64{"ja": 375, "en": 1100} {
		name, picture := language+".mp4", language+".png"
		hana.Put(name, film).Is(201)
		hana.Put(picture, twoPixels(90, 200)+language).Is(201)
		b := openBrowser(t, school.Gateway, language, width)
		b.signIn("hana", school.Users["hana"])
		b.open("/web/browse")
		b.follow(b.say("わたしの作品", "ePortfolio"))
		b.expect(b.say("動画のため", "It is a video"), b.say("に直して", "Correct its tags"), b.say("形式：PNG", "Format: a PNG"))
		b.look("outlooks")

		b.follow(name)
		b.click("#masked-view")
		b.expect(b.say("とった場所", "location data"))
		b.look("release")
		officer.Get(name).Is(403)
		b.click("#release")
		b.expect(b.say("そのまま見えます", "get it as it is"))
		officer.Get(name).Reads(film)
		b.expect(b.say("コピーには", "Copies keep their own release"))
		b.click("#take-back")
		officer.Get(name).Is(403)

		b.click(".crumbs li:last-child a")
		b.follow("tagged.mp4")
		b.click("#masked-view")
		b.click("#release")
		b.expect(b.say("マスクのタグがあります", "It has a mask tag"))
		b.expect(b.say("ノート、コメント", "notes, comments"), "【マスク】")
		if evaluate[bool](b, `document.querySelector("#outlook, #release") !== null`) {
			t.Error("a refused release is still advised")
		}
		b.look("release-refused")
		officer.Get("tagged.mp4").Is(403)

		b.click(".crumbs li:last-child a")
		b.follow(picture)
		b.click("#masked-view")
		b.click("#release")
		if !evaluate[bool](b, `{ const view = document.querySelector("#view img"); view.src.includes("/web/preview") && view.naturalWidth === 2 }`) {
			t.Error("the picture's view is not shown")
		}
		officer.Get(picture).Is(200)

		b.click(".crumbs li:last-child a")
		b.follow("good.txt")
		b.click("#masked-view")
		if shown := evaluate[string](b, `document.querySelector("#view pre").textContent`); shown != "Score: "+b.say("かくしたところ", "masked") {
			t.Errorf("the text's view is %q", shown)
		}
		b.look("masked-view")

		b.click(".crumbs li:last-child a")
		b.follow("open.pdf")
		b.expect(b.say("そこから最後までがかくれます", "A <mask> is not closed"), b.say("棒グラフ", "Bar and line charts"))

		b.click(".crumbs li:last-child a")
		b.follow("moving.gif")
		b.click("#masked-view")
		b.expect(b.say("最初のコマ", "first frame"))
	}
}
