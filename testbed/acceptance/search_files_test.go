//go:build unix

package acceptance

import (
	"archive/zip"
	"html"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
)

// wordFileInRuns has one paragraph, with each character in a run of its own.
func wordFileInRuns(text string) string {
	const schemas = "http://schemas.openxmlformats.org/"
	runs := ""
	for _, r := range text {
		runs += `<w:r><w:t xml:space="preserve">` + html.EscapeString(string(r)) + `</w:t></w:r>`
	}
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for _, part := range [][2]string{
		{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Override PartName="/word/document.xml" ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/></Types>`},
		{"_rels/.rels", `<Relationships xmlns="` + schemas + `package/2006/relationships"><Relationship Id="r" Type="` + schemas + `officeDocument/2006/relationships/officeDocument" Target="word/document.xml"/></Relationships>`},
		{"word/document.xml", `<w:document xmlns:w="` + schemas + `wordprocessingml/2006/main"><w:body><w:p>` + runs + `</w:p></w:body></w:document>`},
	} {
		must(must(archive.Create(part[0])).Write([]byte(part[1])))
	}
	_ = archive.Close() // a Builder cannot fail
	return file.String()
}

// inEachFormat returns files that hold a text, by name. A PDF is left to the tests behind integration, since its engine is slow to start.
func inEachFormat(text string) map[string]string {
	book := excelize.NewFile()
	defer book.Close()
	_ = book.SetCellStr("Sheet1", "A1", text) // the sheet is there
	return map[string]string{
		"words.docx": wordFileInRuns(text), "words.xlsx": must(book.WriteToBuffer()).String(),
		"words-sjis.txt":  must(japanese.ShiftJIS.NewEncoder().String("ことば " + text)),
		"words-utf16.txt": must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)),
	}
}
