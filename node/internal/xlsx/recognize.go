package xlsx

import (
	"archive/zip"
	"bytes"
	"slices"

	"kaban/internal/say"
)

const (
	zipMagic = "PK"
	// compoundMagic starts both an .xls file and any encrypted workbook.
	compoundMagic = "\xD0\xCF\x11\xE0"

	// StartBytes is how much of a file IsZip needs.
	StartBytes = len(compoundMagic)
)

// IsZip tells a zip, which may be a workbook, from text. A workbook that is no zip is an error.
func IsZip(name string, start []byte) (bool, error) {
	if bytes.HasPrefix(start, []byte(compoundMagic)) {
		return false, say.Error("%s is an old Excel file (.xls) or is protected by a password; save it as .xlsx with no password", "%s は古い形式（.xls）か、パスワード付きです。パスワードなしの .xlsx で保存してください", name)
	}
	return len(start) > len(zipMagic) && bytes.HasPrefix(start, []byte(zipMagic)) && start[len(zipMagic)] <= '\b', nil
}

// IsWorkbook tells a workbook from a zip of files. Any other office document is an error.
func IsWorkbook(name string, parts *zip.Reader) (bool, error) {
	has := func(names ...string) bool {
		return slices.ContainsFunc(parts.File, func(part *zip.File) bool { return slices.Contains(names, part.Name) })
	}
	if has("xl/workbook.xml") {
		return true, nil
	}
	if has("[Content_Types].xml", "mimetype", "Index/Document.iwa") {
		return false, say.Error("%s is not an Excel workbook; save it as .xlsx or CSV", "%s は Excel のブックではありません。.xlsx か CSV で保存してください", name)
	}
	return false, nil
}
