//go:build linux && integration

package acceptance

import (
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"kaban/internal/officetest"
)

func gradient(width, height int) string {
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		picture.Set(i%width, i/width, color.RGBA{240, uint8(90 + 130*(i/width)/height), uint8(160 * (i % width) / width), 255})
	}
	var file strings.Builder
	_ = png.Encode(&file, picture) // a Builder cannot fail
	return file.String()
}

// recordVideo has the browser make a short WebM.
func (b *browser) recordVideo() string {
	evaluate[bool](b, `{
		const canvas = document.createElement("canvas"), pen = canvas.getContext("2d"), recorder = new MediaRecorder(canvas.captureStream(), {mimeType: "video/webm"}), parts = [];
		const painting = setInterval(() => { pen.fillStyle = "teal"; pen.fillRect(0, 0, 300 * Math.random(), 150) }, 20);
		recorder.ondataavailable = ({data}) => { if (parts.push(data) > 2 && new Blob(parts).size > 1000 && recorder.state === "recording") recorder.stop() };
		recorder.onstop = async () => { clearInterval(painting); window.recorded = btoa(String.fromCharCode(...new Uint8Array(await new Blob(parts).arrayBuffer()))) };
		recorder.start(100); true }`)
	b.until("window.recorded")
	return string(must(base64.StdEncoding.DecodeString(evaluate[string](b, "window.recorded"))))
}

// openFolder goes to one of 髙橋 花子's folders.
func (b *browser) openFolder(school classOfThirty, user, folder string) {
	for name := range school.onGateway(user).In("dav").Walk() {
		if strings.HasSuffix(name, "(s19)/") {
			b.open("/web/browse?path=" + url.QueryEscape(name+folder))
			return
		}
	}
	b.t.Fatal("she is not in the tree")
}

func TestReadingAFolderOfFilesInABrowser(t *testing.T) {
	school := startClassOfThirty(t)
	p, cell := officetest.Paragraph, officetest.Cell
	marks := `<row r="1">` + cell("A1", "2学期 数学 小テスト") + `</row>`
	for i, pupil := range classmates {
		marks += fmt.Sprintf(`<row r="%d">%s%s<c><v>%d</v></c></row>`, i+2, cell(fmt.Sprint("A", i+2), pupil.name), cell(fmt.Sprint("B", i+2), "<mask>よく努力した</mask>"), 60+i)
	}
	stored := school.viaGateway("tannin", "s19").In("ePortfolio")
	stored.Put("第1回 作文.docx", officetest.Word(p("はじめの下書き"))).Is(201)
	for name, content := range map[string]string{
		"第1回 作文.docx": officetest.Word(`<w:p><w:pPr><w:outlineLvl w:val="2"/></w:pPr><w:r><w:t>夏の思い出</w:t></w:r></w:p>
			<w:p><w:r><w:ruby><w:rt><w:r><w:t>ゆうや</w:t></w:r></w:rt><w:rubyBase><w:r><w:t>夕焼</w:t></w:r></w:rubyBase></w:ruby></w:r><w:r><w:rPr><w:b/></w:rPr><w:t>けを見ました。</w:t></w:r></w:p>`+
			officetest.Picture("a.png", "夕焼け")+`<w:tbl><w:tr><w:tc>`+p("評価")+`</w:tc><w:tc>`+p("<mask>秘密のＡ</mask>")+`</w:tc></w:tr></w:tbl>`,
			officetest.Part{Kind: "image", Name: "a.png", Content: gradient(200, 100)}),
		"第2回 点数.xlsx": officetest.Excel(officetest.Sheet("2学期", "<sheetData>"+marks+`</sheetData><mergeCells><mergeCell ref="A1:C1"/></mergeCells>`),
			officetest.Sheet("3学期", `<sheetData><row r="1">`+cell("A1", "これから")+`</row></sheetData>`)),
		"第3回 答案.pdf": officetest.PDF("Page one", "Page two"), "第4回 写真.dat": gradient(600, 900), "第5回 音読.wav": silence,
		"第10回 発表.webm": openBrowser(t, school.Gateway, "ja", phoneWidth).recordVideo(), "第11回 資料.zip": officetest.Zip("a.txt", "a"),
	} {
		stored.Put(name, content).Is(201, 204)
	}
	const drawn = `[...document.querySelectorAll("#viewer img")].filter(i => i.naturalWidth).length === `
	inEachSetting(t, func(t *testing.T, language string, width int64) {
		b := school.browserOf(t, "tannin", language, width)
		b.openFolder(school, "tannin", "ePortfolio")
		next := func(shows string) { b.leave(chromedp.KeyEvent(kb.ArrowRight)); b.until(shows) }
		b.within(3, "reading seven files", func() {
			b.follow("第1回 作文.docx")
			b.until(drawn + `1 && document.querySelector("#viewer h2") && document.querySelector("#viewer rt") && document.querySelector("#viewer strong")`)
			b.expect("夏の思い出", "秘密のＡ", "1 / 7")
			b.look("viewer-word")
			next(`document.querySelector("#viewer td[colspan='3']")`)
			b.look("viewer-excel")
			b.click(".sheet-tabs a:last-child")
			b.expect("これから")
			b.click("#next")
			evaluate[bool](b, `document.querySelector("figure:last-child").scrollIntoView(); true`)
			b.until(drawn + "2")
			b.look("viewer-pdf")
			next(drawn + "1")
			b.look("viewer-picture")
			next(`document.querySelector("audio")?.duration === 1 && document.querySelector("audio").seekable.end(0) === 1`)
			b.look("viewer-sound")
			next(`document.querySelector("video")?.videoWidth === 300`)
			b.look("viewer-video")
			next(`document.querySelector("#unshown a") && !document.querySelector("#next")`)
			b.expect(b.say("zip ファイルは、画面には表示できません", "a zip file, which cannot be shown"))
			b.look("viewer-unshown")
		})

		for range 3 {
			b.leave(chromedp.KeyEvent(kb.ArrowLeft))
			b.until("true")
		}
		b.click("#mark")
		b.until(`document.querySelector(".sheet img").naturalWidth`)
		b.drag(".sheet", 0.1, 0.1, 0.5, 0.2)
		if !evaluate[bool](b, `{ scrollTo(0, 0); const pages = document.querySelector(".sheets").getBoundingClientRect(), form = document.querySelector("#marking .card").getBoundingClientRect();
			document.querySelector("#marks li") !== null && (form.top >= pages.bottom || form.left >= pages.right) }`) {
			t.Error("the form for marks covers the picture, or nothing was drawn")
		}
		b.look("viewer-marks")

		b.openFolder(school, "tannin", "ePortfolio/第1回 作文.docx")
		b.click("#versions a")
		b.expect("はじめの下書き", b.say("以前の版です", "an earlier version"))
		b.look("viewer-version")
		b.click("#current")
		b.click("#masked-view")
		b.until(`document.querySelector("#viewer td mark") && !document.body.innerText.includes("秘密")`)
		b.look("viewer-release")

		b.click("#sign-out")
		b.signIn("nyushi", school.Users["nyushi"])
		b.openFolder(school, "nyushi", "ePortfolio/第2回 点数.xlsx")
		b.until(`document.querySelectorAll("#viewer td mark").length === 30 && !document.body.innerText.includes("努力")`)
		b.look("viewer-masked")
		b.openFolder(school, "nyushi", "ePortfolio/第5回 音読.wav")
		b.open("/web/download" + evaluate[string](b, "location.search"))
		b.expect(b.say("音声のため、一部だけを伏せることができません", "a sound recording, which cannot be masked"))
	})
}

func TestFilesFullOfMarkupStayInert(t *testing.T) {
	var fetched atomic.Int32
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { fetched.Add(1) }))
	defer elsewhere.Close()
	school := startClassOfThirty(t)
	hostile := `"'></p></td>` + markup + `<script>injected=1</script><a href="javascript:injected=1">x</a><link rel=stylesheet href="` + elsewhere.URL + `">`
	drawing := `<svg xmlns="http://www.w3.org/2000/svg" onload="injected=1"><image href="` + elsewhere.URL + `"/><script>top.injected=1</script></svg>`
	outside, text := elsewhere.URL+"/a.png", officetest.Escape(hostile)
	files := map[string]string{
		"a.docx": officetest.Word(officetest.Paragraph(hostile)+officetest.Picture(outside, hostile)+officetest.Picture("a.png", hostile)+officetest.Picture("drawing.png", "")+
			`<w:p><w:pPr><w:jc w:val="`+text+`"/></w:pPr><w:hyperlink r:id="`+elsewhere.URL+`"><w:r><w:t>link</w:t></w:r></w:hyperlink><w:fldSimple w:instr="INCLUDEPICTURE `+outside+`"/>
			<w:r><w:ruby><w:rt><w:r><w:t>&lt;b></w:t></w:r></w:rt><w:rubyBase><w:r><w:t>&lt;b></w:t></w:r></w:rubyBase></w:ruby></w:r></w:p><w:altChunk r:id="a.html"/>`,
			officetest.Part{Kind: "image", Name: outside}, officetest.Part{Kind: "hyperlink", Name: elsewhere.URL}, officetest.Part{Kind: "aFChunk", Name: "a.html", Content: hostile},
			officetest.Part{Kind: "image", Name: "a.png", Content: gradient(20, 10)}, officetest.Part{Kind: "image", Name: "drawing.png", Content: drawing}),
		"a.xlsx": officetest.Excel(officetest.Sheet(hostile, `<sheetData><row r="1">`+officetest.Cell("A1", hostile)+`<c r="B1"><f>WEBSERVICE("`+elsewhere.URL+`")</f></c>
			<c r="C1" t="str"><f>HYPERLINK("javascript:injected=1")</f><v>`+text+`</v></c><c r="D1" s="1"><v>1</v></c></row></sheetData>`),
			officetest.Part{Kind: "externalLink", Name: elsewhere.URL}, officetest.Part{Kind: "styles", Name: "styles.xml", Content: `<styleSheet ` + officetest.ExcelSpaces +
				`><numFmts><numFmt numFmtId="200" formatCode="0&quot;&lt;b>&quot;"/></numFmts><cellXfs><xf/><xf numFmtId="200"/></cellXfs></styleSheet>`}),
		"a.svg": drawing, "drawing.png": drawing, "a.html": "<!doctype html>" + hostile,
	}
	b := school.browserOf(t, "tannin", "en", desktopWidth)
	for name, content := range files {
		school.viaGateway("tannin", "s19").In("ePortfolio").Put(name, content).Is(201)
		b.openFolder(school, "tannin", "ePortfolio/"+name)
		b.expect("injected=1</script>")
		b.until(`[...document.querySelectorAll("#viewer img")].every(i => i.naturalWidth)`)
		b.look("inert-" + name)
		// The policy would stop these too, so look for the elements themselves.
		if found := evaluate[string](b, `[...document.querySelectorAll("#viewer *")].filter(e => e.matches("script, link, style, svg, iframe, object, embed, [style], [onerror], [onload]") ||
			(e.src && !e.src.startsWith(location.origin + "/web/shown?")) || (e.href && !e.matches(".sheet-tabs > a[href^='/web/browse?']"))).map(e => e.outerHTML).join()`); found != "" {
			t.Errorf("%s has put in the page %s", name, found)
		}
		b.open("/web/shown" + evaluate[string](b, "location.search"))
		b.expect("cannot be shown in a page")
	}
	if fetched.Load() > 0 {
		t.Errorf("%d requests went elsewhere", fetched.Load())
	}
}
