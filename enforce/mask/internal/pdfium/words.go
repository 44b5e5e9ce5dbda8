package pdfium

import "github.com/klippa-app/go-pdfium/requests"

// Words returns at most limit characters of a page, counting from 0, in PDFium's order of reading.
// A line ends in "\r\n", or in U+FFFE or U+0002 where a hyphen breaks a word.
func (d *Document) Words(index, limit int) (words string, whole bool) {
	d.watchdog.Reset(d.patience)
	page := must(d.api.FPDF_LoadPage(&requests.FPDF_LoadPage{Document: d.ref, Index: index})).Page
	text := must(d.api.FPDFText_LoadPage(&requests.FPDFText_LoadPage{Page: requests.Page{ByReference: &page}})).TextPage
	count := must(d.api.FPDFText_CountChars(&requests.FPDFText_CountChars{TextPage: text})).Count
	if count > 0 {
		words = must(d.api.FPDFText_GetText(&requests.FPDFText_GetText{TextPage: text, Count: min(count, limit)})).Text
	}
	must(d.api.FPDFText_ClosePage(&requests.FPDFText_ClosePage{TextPage: text}))
	must(d.api.FPDF_ClosePage(&requests.FPDF_ClosePage{Page: page}))
	return words, count <= limit
}
