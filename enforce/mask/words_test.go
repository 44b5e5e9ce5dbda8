package mask

import (
	"archive/zip"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
)

func expectWords(t *testing.T, file, want string, wantWhole bool) {
	t.Helper()
	if words, whole, err := Words(strings.NewReader(file), int64(len(file))); err != nil || words != want || whole != wantWhole {
		t.Errorf("%.40q has the words %.80q, whole %v, %v; want %.80q", file, words, whole, err, want)
	}
}

func TestWordsOfTextInEachEncoding(t *testing.T) {
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, japanese.ShiftJIS, japanese.EUCJP, japanese.ISO2022JP,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, text := range []string{"修学旅行のしおり </mask> 2019\r\n", strings.Repeat("修学旅行のしおり\n", 500)} {
			file, err := e.NewEncoder().String(text)
			if err != nil {
				t.Fatal(err)
			}
			expectWords(t, file, text, true)
		}
	}
	expectWords(t, "", "", true)
	expectWords(t, "\x00\x01\x02\x03 binary \xff\x00", "", true)
	expectWords(t, strings.Repeat("a", maxWords+1), strings.Repeat("a", maxWords), false)
}

func TestWordsOfOfficeFiles(t *testing.T) {
	zipped := func(namesAndContents ...string) string {
		var file strings.Builder
		archive := zip.NewWriter(&file)
		for i := 0; i < len(namesAndContents); i += 2 {
			part, _ := archive.Create(namesAndContents[i]) // a Builder cannot fail
			_, _ = part.Write([]byte(namesAndContents[i+1]))
		}
		_ = archive.Close()
		return file.String()
	}
	expectWords(t, zipped("word/footer1.xml", `<w:p><w:t>foot</w:t></w:p>`, "word/document.xml",
		`<w:p><w:r><w:t>修</w:t></w:r><w:delText>gone</w:delText><w:ruby><w:rt><w:t>がく</w:t></w:rt><w:rubyBase><w:t>学</w:t></w:rubyBase></w:ruby></w:p>`), "修学\u2029foot\u2029", true)
	expectWords(t, zipped("xl/worksheets/sheet1.xml", `<row><c t="s"><v>1</v></c><c><f>1+1</f><v>0</v></c><c t="inlineStr"><is><t>in</t></is></c></row>`,
		"xl/sharedStrings.xml", `<sst><si><t>unused</t></si><si><r><t>国</t></r><r><t>語</t></r><rPh><t>コクゴ</t></rPh></si></sst>`), "国語\u20290\u2029in\u2029", true)
	expectWords(t, zipped("word/document.xml", "<t>a</t>"+strings.Repeat("<x>", 1000)), "a", false)
	expectWords(t, "PK\x03\x04 damaged", "", false)
}
