package show

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/jpeg"
	"image/png"
	"strings"
	"testing"

	"kaban/internal/officetest"
	"kaban/internal/shown"
)

func sourceOf(file string) Source { return Source{strings.NewReader(file), int64(len(file)), false} }

func describe(t *testing.T, src Source, sheet int) shown.File {
	t.Helper()
	file, err := Describe(context.Background(), src, sheet)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func pngOf(width, height int) string {
	var file strings.Builder
	_ = png.Encode(&file, image.NewGray(image.Rect(0, 0, width, height))) // a Builder cannot fail
	return file.String()
}

// outline spells blocks on one line.
func outline(blocks []shown.Block) string {
	var all []string
	for _, b := range blocks {
		text := strings.Repeat("#", b.Heading) + strings.Repeat(">", b.Level) + b.Marker + outline(b.List)
		if b.Box != nil {
			text += "{" + outline(b.Box) + "}"
		} else if b.Table != nil {
			text += outlineOf(b.Table)
		}
		for _, r := range b.Runs {
			switch {
			case r.Masked:
				text += "■"
			case r.Omitted:
				text += "□"
			case r.Picture != "":
				text += "<" + r.Picture + ">"
			case r.Ruby != "":
				text += r.Text + "《" + r.Ruby + "》"
			case r.Bold:
				text += "*" + r.Text + "*"
			default:
				text += r.Text
			}
		}
		all = append(all, text)
	}
	return strings.Join(all, "¶")
}

func outlineOf(table *shown.Table) string {
	var text strings.Builder
	for _, row := range table.Rows {
		var cells []string
		for _, c := range row.Cells {
			if cells = append(cells, outline(c.Blocks)); c.Rows > 1 || c.Columns > 1 {
				cells[len(cells)-1] += fmt.Sprintf("(%dx%d)", c.Rows, c.Columns)
			}
		}
		text.WriteString("[" + strings.Join(cells, "|") + "]")
	}
	return text.String()
}

func TestTheTypeGoesByContent(t *testing.T) {
	for file, want := range map[string]string{
		pngOf(1, 1): "picture image/png", "%PDF-1.7\n": "pdf ", "": "text ", "ID3 is a tag's name": "text ", "\xFF\xFEa\x00": "text ",
		"<svg xmlns='http://www.w3.org/2000/svg'><script/></svg>": "text ", "<!doctype html><script></script>": "text ",
		"ID3\x04\x00": "sound audio/mpeg", "RIFF\x00\x00\x00\x00WAVE": "sound audio/wav", "\x00\x00\x00\x18ftypM4A ": "sound audio/mp4",
		"\x00\x00\x00\x14ftypqt  ": "video video/mp4", "\x1A\x45\xDF\xA3\x01": "video video/webm", "\x00\x00\x00\x18ftypheic": " ", "\x00\x01": " ",
	} {
		described, _ := Describe(context.Background(), sourceOf(file), 0)
		if mediaType, _ := MediaType(sourceOf(file)); string(described.Kind)+" "+mediaType != want {
			t.Errorf("%q is %s %s, want %s", file, described.Kind, mediaType, want)
		}
	}
}

func TestADocumentKeepsItsStructure(t *testing.T) {
	p := officetest.Paragraph
	with := func(properties, text string) string {
		return strings.Replace(p(text), "<w:p>", "<w:p><w:pPr>"+properties+"</w:pPr>", 1)
	}
	item := func(level, text string) string {
		return with(`<w:numPr><w:ilvl w:val="`+level+`"/><w:numId w:val="1"/></w:numPr>`, text)
	}
	part := func(kind, root, content string) officetest.Part {
		return officetest.Part{Kind: kind, Name: kind + ".xml", Content: "<w:" + root + " " + officetest.WordSpaces + ">" + content + "</w:" + root + ">"}
	}
	file := officetest.Word(with(`<w:pStyle w:val="1"/>`, "所見")+with(`<w:pStyle w:val="ring"/>`, "ring")+
		`<w:p><w:r><w:rPr><w:b/></w:rPr><w:t>よく</w:t></w:r><w:r><w:ruby><w:rt><w:r><w:t>どりょく</w:t></w:r></w:rt><w:rubyBase><w:r><w:t>努力</w:t></w:r></w:rubyBase></w:ruby></w:r>
		<w:del><w:r><w:delText>deleted</w:delText></w:r></w:del><w:r><w:rPr><w:vanish/></w:rPr><w:t>hidden</w:t></w:r><w:r><w:instrText>HYPERLINK</w:instrText></w:r>
		<w:hyperlink r:id="x"><w:r><w:t>した</w:t></w:r></w:hyperlink><w:r><w:footnoteReference w:id="7"/></w:r></w:p>`+
		item("0", "a")+item("1", "b")+item("1", "c")+item("0", "d")+item("1", "e")+
		`<w:tbl><w:tr><w:tc><w:tcPr><w:vMerge w:val="restart"/></w:tcPr>`+p("1")+`</w:tc><w:tc><w:tcPr><w:gridSpan w:val="2"/></w:tcPr>`+p("2")+`</w:tc></w:tr>
		<w:tr><w:tc><w:tcPr><w:vMerge/></w:tcPr><w:p/></w:tc><w:tc>`+p("3")+`</w:tc><w:tc>`+p("<masked>点")+`</w:tc></w:tr></w:tbl>`+
		officetest.Picture("a.png", "")+officetest.Picture("https://example.invalid/a.png", "")+`<w:sectPr><w:headerReference r:id="header.xml"/></w:sectPr>`,
		part("styles", "styles", `<w:style w:styleId="1"><w:name w:val="heading 1"/></w:style><w:style w:styleId="ring"><w:basedOn w:val="ring"/></w:style>`),
		part("numbering", "numbering", `<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="decimalEnclosedCircle"/><w:lvlText w:val="%1"/></w:lvl>
			<w:lvl w:ilvl="1"><w:start w:val="1"/><w:numFmt w:val="aiueoFullWidth"/><w:lvlText w:val="(%2)"/></w:lvl></w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>`),
		part("footnotes", "footnotes", `<w:footnote w:id="7">`+p("note")+`</w:footnote>`), part("header", "hdr", p("head")),
		officetest.Part{Kind: "image", Name: "a.png", Content: pngOf(8, 4)}, officetest.Part{Kind: "image", Name: "https://example.invalid/a.png"})
	const want = "{head}¶#所見¶ring¶*よく*努力《どりょく》した1¶>①a¶>>(ア)b¶>>(イ)c¶>②d¶>>(ア)e¶[1(2x1)|2(1x2)][3|<masked>点]¶<0,0,0,0,word/a.png>¶□¶{1note}"
	src := sourceOf(file)
	if got := outline(describe(t, src, 0).Blocks); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if src.Masked = true; outline(describe(t, src, 0).Blocks) != strings.Replace(want, "<masked>", "■", 1) {
		t.Error("a masked reader's placeholder is not shown as masked")
	}
	d, err := Draw(context.Background(), src, "50000,0,0,0,word/a.png")
	if config, _ := png.DecodeConfig(bytes.NewReader(d.Bytes)); err != nil || config.Width != 4 {
		t.Errorf("half of the picture is %d wide: %v", config.Width, err)
	}
	for _, name := range []string{"0,0,0,0,word/document.xml", "0,0,0,0,../a.png", "1", "100000,0,100000,0,word/a.png"} {
		if _, err := Draw(context.Background(), src, name); !errors.As(err, new(shown.Cause)) {
			t.Errorf("drawing %s: %v", name, err)
		}
	}
}

func TestASheetShowsValuesAsExcelDoes(t *testing.T) {
	formats, styles, cells, want := "", `<xf numFmtId="0"/>`, "", ""
	for i, c := range []struct{ format, stored, shown string }{
		{"0", "0.30000000000000004", "0.3"}, {"0", "123456789012", "123456789012"}, {"9", "0.856", "86%"}, {"14", "43813", "2019/12/14"}, {"20", "0.5625", "13:30"},
		{`0.0"点"`, "72.25", "72.3点"}, {`"¥"#,##0`, "1234567", "¥1,234,567"}, {`[$-411]ggge"年"m"月"d"日"`, "43891", "令和2年3月1日"}, {`m"月"d"日"(aaa)`, "43813", "12月14日(土)"},
		{"31", "43813", "2019年12月14日"}, {`0;"▲"0`, "-3", "▲3"}, {"14", "1e300", "1.00000E+300"},
	} {
		id := c.format
		if len(id) > 2 {
			id = fmt.Sprint(200 + i)
			formats += `<numFmt numFmtId="` + id + `" formatCode="` + officetest.Escape(c.format) + `"/>`
		}
		styles, cells, want = styles+`<xf numFmtId="`+id+`"/>`, cells+fmt.Sprintf(`<row><c s="%d"><v>%s</v></c></row>`, i+1, c.stored), want+"["+c.shown+"]"
	}
	cell := officetest.Cell
	src := sourceOf(officetest.Excel(officetest.Sheet("数", "<sheetData>"+cells+"</sheetData>"),
		officetest.Sheet("結合", `<cols><col min="3" max="3" hidden="1"/></cols><sheetData><row r="1">`+cell("A1", "見出し")+cell("C1", "hidden")+`<c r="D1" t="s"><v>0</v></c></row>
			<row r="2" hidden="1">`+cell("D2", "hidden")+`</row><row r="3"><c r="D3" t="b"><v>1</v></c></row><row r="4"><c r="B4"><f>1+1</f></c><c r="D4" t="s"><v>9</v></c></row></sheetData>
			<mergeCells><mergeCell ref="A1:C3"/><mergeCell ref="B1:B4"/></mergeCells>`),
		officetest.Part{Kind: "sharedStrings", Name: "strings.xml", Content: `<sst ` + officetest.ExcelSpaces + `><si><t>山田</t><rPh><t>ヤマダ</t></rPh></si></sst>`},
		officetest.Part{Kind: "styles", Name: "styles.xml", Content: `<styleSheet ` + officetest.ExcelSpaces + `><numFmts>` + formats + `</numFmts><cellXfs>` + styles + `</cellXfs></styleSheet>`}))
	for sheet, want := range map[int]string{0: want, 2: "[見出し(2x2)|山田][TRUE][|=1+1|]"} {
		if file := describe(t, src, sheet); outlineOf(file.Table) != want || len(file.Sheets) != 2 || file.Cut {
			t.Errorf("sheet %d is\n%s, want\n%s", sheet, outlineOf(file.Table), want)
		}
	}
}

func TestWhatIsLongIsCutAndSaysSo(t *testing.T) {
	sheet := func(rows, more string, parts ...officetest.Part) string {
		return officetest.Excel(append(parts, officetest.Sheet("a", "<sheetData>"+rows+"</sheetData>"+more))...)
	}
	for name, file := range map[string]string{
		"the last cell": sheet(`<row r="1">`+officetest.Cell("A1", "a")+`</row><row r="1048576">`+officetest.Cell("XFD1048576", "z")+`</row>`, `<mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>`),
		"many cells":    sheet(`<row r="1000">`+officetest.Cell("CV1000", "z")+`</row>`, ""),
		"one long string in every cell": sheet(strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, 1000), "",
			officetest.Part{Kind: "sharedStrings", Name: "s.xml", Content: `<sst ` + officetest.ExcelSpaces + `><si><t>` + strings.Repeat("a", 500_000) + `</t></si></sst>`}),
		"many paragraphs": officetest.Word(strings.Repeat("<w:p/>", 70_000)),
	} {
		described := describe(t, sourceOf(file), 1)
		text := outline(append(described.Blocks, shown.Block{Table: described.Table}))
		if !described.Cut || len(text) > 3<<20 || strings.Count(text, "|") > 20_000 {
			t.Errorf("%s: cut is %v, with %d bytes", name, described.Cut, len(text))
		}
	}
}

func TestHostileFilesAreRefused(t *testing.T) {
	huge := []byte(pngOf(1, 1)) // its header alone claims 48 megapixels
	binary.BigEndian.PutUint64(huge[16:], 8000<<32|6000)
	binary.BigEndian.PutUint32(huge[29:], crc32.ChecksumIEEE(huge[12:29]))
	for name, c := range map[string]struct {
		file string
		want shown.Cause
	}{
		"48 megapixels":  {string(huge), shown.TooLarge},
		"a million rows": {officetest.Excel(officetest.Sheet("a", "<sheetData>"+strings.Repeat("<row><c><v>100</v></c></row>", 1_000_000)+"</sheetData>")), shown.TooLarge},
		"deep nesting":   {officetest.Word(strings.Repeat("<w:sdt>", 5000) + strings.Repeat("</w:sdt>", 5000)), shown.TooLarge},
		"entities":       {officetest.Word(`<!DOCTYPE a [<!ENTITY a SYSTEM "a.txt">]>`), shown.Damaged},
		"half a zip":     {officetest.Word("")[:200], shown.Damaged},
		"another zip":    {officetest.Zip("a.txt", "a"), shown.OtherFormat},
		"a long text":    {strings.Repeat("a", shown.MaxText+1), shown.TooLarge},
	} {
		if _, err := Describe(context.Background(), sourceOf(c.file), 1); !errors.Is(err, c.want) {
			t.Errorf("%s: %v, want %v", name, err, c.want)
		}
	}
	_, thumbnailErr := Thumbnail(context.Background(), sourceOf(string(huge)))
	_, embeddedErr := Draw(context.Background(), sourceOf(officetest.Zip("a.png", string(huge))), "0,0,0,0,a.png")
	if !errors.Is(thumbnailErr, shown.TooLarge) || !errors.Is(embeddedErr, shown.TooLarge) {
		t.Errorf("48 megapixels are drawn: %v, %v", thumbnailErr, embeddedErr)
	}
}

func TestAThumbnailIsSmallAndUpright(t *testing.T) {
	var photo bytes.Buffer
	_ = jpeg.Encode(&photo, image.NewGray(image.Rect(0, 0, 1280, 640)), nil) // a Buffer cannot fail
	const turned = "\xFF\xE1\x00\x1EExif\x00\x00MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06\x00\x00"
	for file, want := range map[string]image.Point{
		photo.String(): {320, 160}, photo.String()[:2] + turned + photo.String()[2:]: {160, 320}, pngOf(2, 1): {2, 1}, pngOf(5000, 1): {320, 1},
	} {
		d, err := Thumbnail(context.Background(), sourceOf(file))
		if config, _ := jpeg.DecodeConfig(bytes.NewReader(d.Bytes)); err != nil || image.Pt(config.Width, config.Height) != want {
			t.Errorf("got %dx%d, want %v: %v", config.Width, config.Height, want, err)
		}
	}
}

type failingDisk struct{ *strings.Reader }

var errDisk = errors.New("the disk has failed")

func (d failingDisk) ReadAt(p []byte, offset int64) (int, error) {
	if offset+int64(len(p)) > 512 {
		return 0, errDisk
	}
	return d.Reader.ReadAt(p, offset)
}

func TestAFailingDiskIsNoDamagedFile(t *testing.T) {
	file := officetest.Word("")
	if _, err := Describe(context.Background(), Source{failingDisk{strings.NewReader(file)}, int64(len(file)), false}, 0); !errors.Is(err, errDisk) {
		t.Error(err)
	}
}
