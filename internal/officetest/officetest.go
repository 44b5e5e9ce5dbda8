// Package officetest writes the smallest Word, Excel and PDF files, for tests.
package officetest

import (
	"archive/zip"
	"fmt"
	"io"
	"strings"
)

const (
	openXML   = "http://schemas.openxmlformats.org/"
	relations = openXML + "officeDocument/2006/relationships"

	// WordSpaces declares the prefixes that a document's parts use.
	WordSpaces = `xmlns:w="` + openXML + `wordprocessingml/2006/main" xmlns:r="` + relations + `" xmlns:a="` + openXML + `drawingml/2006/main" xmlns:pic="` +
		openXML + `drawingml/2006/picture" xmlns:wp="` + openXML + `drawingml/2006/wordprocessingDrawing"`
	// ExcelSpaces does the same for a workbook's.
	ExcelSpaces = `xmlns="` + openXML + `spreadsheetml/2006/main" xmlns:r="` + relations + `"`
)

// Zip packs names and contents, given in turn.
func Zip(parts ...string) string {
	var file strings.Builder
	w := zip.NewWriter(&file)
	for i := 0; i < len(parts); i += 2 {
		part, _ := w.Create(parts[i]) // a Builder cannot fail
		_, _ = io.WriteString(part, parts[i+1])
	}
	_ = w.Close()
	return file.String()
}

// Part is linked from the main part, with its name as the id. A name with "://" is outside the file.
type Part struct{ Kind, Name, Content string }

func linksTo(parts ...Part) string {
	links := `<Relationships xmlns="` + openXML + `package/2006/relationships">`
	for _, p := range parts {
		mode := ""
		if strings.Contains(p.Name, "://") {
			mode = ` TargetMode="External"`
		}
		links += fmt.Sprintf(`<Relationship Id="%s" Type="%s/%s" Target="%[1]s"%[4]s/>`, p.Name, relations, p.Kind, mode)
	}
	return links + `</Relationships>`
}

func pack(folder, main, contentType, content string, parts []Part) string {
	files := []string{
		"[Content_Types].xml", `<Types xmlns="` + openXML + `package/2006/content-types"><Override PartName="/` + folder + main +
			`" ContentType="application/vnd.openxmlformats-officedocument.` + contentType + `.main+xml"/></Types>`,
		"_rels/.rels", linksTo(Part{Kind: "officeDocument", Name: folder + main}), folder + main, content, folder + "_rels/" + main + ".rels", linksTo(parts...),
	}
	for _, p := range parts {
		if !strings.Contains(p.Name, "://") {
			files = append(files, folder+p.Name, p.Content)
		}
	}
	return Zip(files...)
}

// Word returns a document with this body.
func Word(body string, parts ...Part) string {
	return pack("word/", "document.xml", "wordprocessingml.document", `<w:document `+WordSpaces+`><w:body>`+body+`</w:body></w:document>`, parts)
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;")

// Escape makes text fit for an element or an attribute.
func Escape(text string) string { return escaper.Replace(text) }

// Paragraph is one of plain text.
func Paragraph(text string) string { return `<w:p><w:r><w:t>` + Escape(text) + `</w:t></w:r></w:p>` }

// Picture is a paragraph that shows the part of that name.
func Picture(name, description string) string {
	return `<w:p><w:r><w:drawing><wp:inline><wp:extent cx="1905000" cy="952500"/><wp:docPr id="1" name="p" descr="` + Escape(description) + `"/><a:graphic><a:graphicData uri="` +
		openXML + `drawingml/2006/picture"><pic:pic><pic:blipFill><a:blip r:embed="` + name + `"/></pic:blipFill></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r></w:p>`
}

// Sheet is a worksheet with this content, for Excel.
func Sheet(name, content string) Part {
	return Part{"worksheet", name, `<worksheet ` + ExcelSpaces + `>` + content + `</worksheet>`}
}

// Cell is one of text.
func Cell(address, text string) string {
	return `<c r="` + address + `" t="inlineStr"><is><t>` + Escape(text) + `</t></is></c>`
}

// Excel returns a workbook. Its sheets have the names of their parts.
func Excel(parts ...Part) string {
	sheets, named := "", make([]Part, len(parts))
	for i, p := range parts {
		if named[i] = p; p.Kind == "worksheet" {
			named[i].Name = fmt.Sprintf("sheet%d.xml", i+1)
			sheets += fmt.Sprintf(`<sheet name="%s" sheetId="%d" r:id="%s"/>`, Escape(p.Name), i+1, named[i].Name)
		}
	}
	return pack("xl/", "workbook.xml", "spreadsheetml.sheet", `<workbook `+ExcelSpaces+`><sheets>`+sheets+`</sheets></workbook>`, named)
}

// PDF has a small page for each line of ASCII text.
func PDF(lines ...string) string {
	objects, kids := []string{"<</Type/Catalog/Pages 2 0 R>>", "", "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>"}, ""
	for _, line := range lines {
		content := "BT /F 12 Tf 10 70 Td (" + line + ") Tj ET"
		kids += fmt.Sprintf("%d 0 R ", len(objects)+1)
		objects = append(objects, fmt.Sprintf("<</Type/Page/Parent 2 0 R/MediaBox[0 0 300 100]/Resources<</Font<</F 3 0 R>>>>/Contents %d 0 R>>", len(objects)+2),
			fmt.Sprintf("<</Length %d>>stream\n%s\nendstream", len(content), content))
	}
	objects[1] = fmt.Sprintf("<</Type/Pages/Kids[%s]/Count %d>>", kids, len(lines))
	file, table := "%PDF-1.4\n", fmt.Sprintf("xref\n0 %d\n0000000000 65535 f \n", len(objects)+1)
	for i, object := range objects {
		table += fmt.Sprintf("%010d 00000 n \n", len(file))
		file += fmt.Sprintf("%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	return fmt.Sprintf("%s%strailer<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n", file, table, len(objects)+1, len(file))
}
