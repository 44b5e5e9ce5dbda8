//go:build unix

package acceptance

import (
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"kaban/internal/officetest"
)

// wordFileInRuns has one paragraph, with each character in a run of its own.
func wordFileInRuns(text string) string {
	runs := ""
	for _, r := range text {
		runs += `<w:r><w:t xml:space="preserve">` + officetest.Escape(string(r)) + `</w:t></w:r>`
	}
	return officetest.Word("<w:p>" + runs + "</w:p>")
}

// inEachFormat returns files that hold a text, by name. A PDF is left to the tests behind integration, since its engine is slow to start.
func inEachFormat(text string) map[string]string {
	return map[string]string{
		"words.docx":      wordFileInRuns(text),
		"words.xlsx":      officetest.Excel(officetest.Sheet("one", `<sheetData><row r="1">`+officetest.Cell("A1", text)+`</row></sheetData>`)),
		"words-sjis.txt":  must(japanese.ShiftJIS.NewEncoder().String("ことば " + text)),
		"words-utf16.txt": must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)),
	}
}
