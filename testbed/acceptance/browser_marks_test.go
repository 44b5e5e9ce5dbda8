//go:build linux && integration

package acceptance

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
)

// drag moves the pressed mouse between two points of an element, given in fractions of it.
func (b *browser) drag(selector string, fromX, fromY, toX, toY float64) {
	box := evaluate[[]float64](b, fmt.Sprintf(`{
		const element = document.querySelector(%q); element.scrollIntoView(); const box = element.getBoundingClientRect(); [box.x, box.y, box.width, box.height] }`, selector))
	at := func(kind input.DispatchMouseEventType, x, y float64) chromedp.Action[chromedp.Void] {
		return chromedp.MouseEvent(kind, box[0]+x*box[2], box[1]+y*box[3], chromedp.ButtonLeft)
	}
	b.do(at("mousePressed", fromX, fromY), at("mouseMoved", toX, toY), at("mouseReleased", toX, toY))
}

func TestMarkingAPictureInABrowser(t *testing.T) {
	school := startSmallBed(t)
	picture := image.NewRGBA(image.Rect(0, 0, 400, 200))
	draw.Draw(picture, picture.Rect, image.NewUniform(color.RGBA{200, 230, 255, 255}), image.Point{}, draw.Src)
	draw.Draw(picture, image.Rect(110, 60, 190, 90), image.NewUniform(color.RGBA{255, 0, 0, 255}), image.Point{}, draw.Src)
	var file strings.Builder
	check(t, png.Encode(&file, picture))
	officer := school.viaGateway("officer", "hana")
	redPixels := func(name string) (count int) {
		view := must(png.Decode(strings.NewReader(officer.Get(name).Is(200).Body)))
		for i := range 400 * 200 {
			if r, g, _, _ := view.At(i%400, i/400).RGBA(); r == 0xFFFF && g == 0 {
				count++
			}
		}
		return count
	}

	for language, width := range map[string]int64{"ja": 375, "en": 1100} {
		name := "ePortfolio/" + language + ".png"
		school.onNode("hana", "hana").Put(name, file.String()+language).Is(201)
		officer.Get(name).Is(403)
		b := openBrowser(t, school.Gateway, language, width)
		b.signIn("hana", school.Users["hana"])
		b.open("/web/browse")
		b.follow(b.say("わたしの作品", "ePortfolio"), language+".png")
		b.expect(b.say("「かくすところをかこむ」をおして", "Nobody has marked"))
		b.look("picture")

		b.click("#mark")
		b.click("#nothing-to-hide")
		if count := redPixels(name); count != 80*30 {
			t.Errorf("with nothing to hide, %d red pixels show", count)
		}
		b.click("#mark")
		b.expect(b.say("かくしたいところをかこんで", "Drag over"))
		b.drag(".sheet", 0.5, 0.5, 0.25, 0.25)
		b.fill("#marks [name=tag]", "two words")
		b.click("#save-marks")
		b.expect(b.say("ひと続きのことば", "not one word"))
		b.fill("#marks [name=tag]", "face")
		b.do(chromedp.Click("#add-mark"))
		b.look("marks")
		b.do(chromedp.Click("#marks li:last-child button"))
		b.click("#save-marks")
		b.expect(b.say("1か所", "Marked areas: 1"))
		if count := redPixels(name); count != 0 {
			t.Errorf("%d red pixels show through the mark", count)
		}
	}
}
