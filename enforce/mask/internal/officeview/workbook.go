package officeview

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"kaban/enforce/mask/internal/markup"
	"kaban/enforce/mask/internal/opc"
	"kaban/internal/shown"
)

const maxSheets = 200

type workbook struct {
	reader
	strings []*markup.Node
	// shared has the strings that have been read, since one can be in every cell.
	shared  map[int][]shown.Run
	styles  []cellStyle
	numbers *numbers
}

type cellStyle struct {
	look   shown.Look
	align  shown.Align
	format numberFormat
}

// Workbook reads one of the sheets that are not hidden, counting from 1. One that is too large has a cause of its own,
// so that the others can still be chosen.
func Workbook(p *opc.Package, main string, sheet int, masked bool) (shown.File, error) {
	w := &workbook{reader: reader{Package: p, masked: masked}, shared: map[int][]shown.Run{}}
	tree, links := w.read(main, "workbook"), w.links(main)
	file, parts := shown.File{Kind: shown.Excel}, []opc.Link{}
	for n := range tree.Child("sheets").Each("sheet") {
		if state := n.Get("state"); state != "" && state != "visible" {
			continue
		} else if len(parts) == maxSheets || !w.afford(len(n.Get("name"))) {
			w.cut = true
			break
		}
		file.Sheets, parts = append(file.Sheets, w.finish([]shown.Run{{Text: n.Get("name")}})), append(parts, links.ByID[n.Get("r:id")])
	}
	if len(parts) == 0 {
		return shown.File{}, cmp.Or(w.err, error(shown.Damaged))
	}
	file.Sheet = min(max(sheet, 1), len(parts))
	w.numbers = newNumbers(tree.Child("workbookPr").Is("date1904"))
	defer w.numbers.close()
	w.strings = slices.Collect(w.read(links.Part("sharedStrings"), "sst").Each("si"))
	w.styles = cellStylesOf(w.read(links.Part("styles"), "styleSheet"))
	if part := parts[file.Sheet-1]; part.Kind != "worksheet" {
		file.Blocks = []shown.Block{{Runs: []shown.Run{{Omitted: true}}}}
	} else if content := w.read(part.Part, "worksheet"); content != nil {
		file.Table = w.table(content)
		file.Blocks = w.drawn(w.links(part.Part).Part("drawing"))
	} else {
		w.fail(shown.Damaged)
	}
	if w.err != nil {
		return shown.File{Sheets: file.Sheets, Sheet: file.Sheet}, w.err
	}
	file.Cut = w.cut
	return file, nil
}

func cellStylesOf(tree *markup.Node) (all []cellStyle) {
	codes, fonts := map[int]string{}, []shown.Look{}
	for n := range tree.Child("numFmts").Each("numFmt") {
		codes[n.Int("numFmtId")] = n.Get("formatCode")
	}
	for n := range tree.Child("fonts").Each("font") {
		fonts = append(fonts, fontLook(n))
	}
	for n := range tree.Child("cellXfs").Each("xf") {
		id := n.Int("numFmtId")
		all = append(all, cellStyle{at(fonts, n.Int("fontId")), alignOf(n.Child("alignment").Get("horizontal")), numberFormat{id, codes[id]}})
	}
	return all
}

func fontLook(font *markup.Node) shown.Look {
	on := func(name string) bool {
		n := font.Child(name)
		return n != nil && !slices.Contains([]string{"0", "false", "none"}, n.Get("val"))
	}
	shift := font.Child("vertAlign").Get("val")
	return shown.Look{Bold: on("b"), Italic: on("i"), Underline: on("u"), Struck: on("strike"), Raised: shift == "superscript", Lowered: shift == "subscript"}
}

// at is zero for an index that a file has made up.
func at[T any](all []T, i int) (item T) {
	if i >= 0 && i < len(all) {
		return all[i]
	}
	return item
}

// value returns a cell as it was last calculated.
func (w *workbook) value(c *markup.Node) shown.Block {
	style, stored := at(w.styles, c.Int("s")), c.Child("v").Content()
	var runs []shown.Run
	switch kind := c.Get("t"); {
	case kind == "inlineStr":
		runs = richText(c.Child("is"))
	case stored == "" && c.Child("f").Content() != "" && c.Child("v") == nil:
		runs = []shown.Run{{Text: "=" + c.Child("f").Content()}} // it was never calculated
	case stored == "":
	case kind == "s":
		i, _ := strconv.Atoi(strings.TrimSpace(stored))
		if _, known := w.shared[i]; !known {
			w.shared[i] = richText(at(w.strings, i))
		}
		runs = w.shared[i]
	case kind == "b":
		runs, style.align = []shown.Run{{Text: map[bool]string{true: "TRUE", false: "FALSE"}[stored == "1"]}}, cmp.Or(style.align, shown.Center)
	case kind == "" || kind == "n":
		runs, style.align = []shown.Run{{Text: w.numbers.format(stored, style.format)}}, cmp.Or(style.align, shown.Right)
	default:
		runs = []shown.Run{{Text: stored}}
	}
	var kept []shown.Run
	for _, run := range runs {
		if !w.afford(len(run.Text)) {
			break
		}
		run.Look = cmp.Or(run.Look, style.look)
		kept = append(kept, run)
	}
	return shown.Block{Runs: w.finish(kept), Align: style.align}
}

var escapes = strings.NewReplacer("_x000D_", "", "_x000A_", "\n", "_x0009_", "\t", "_x005F_", "_")

// richText leaves out the readings that Excel keeps of what was typed.
func richText(n *markup.Node) (runs []shown.Run) {
	add := func(text string, look shown.Look) {
		if text != "" {
			runs = append(runs, shown.Run{Text: escapes.Replace(text), Look: look})
		}
	}
	add(n.Child("t").Content(), shown.Look{})
	for r := range n.Each("r") {
		add(r.Child("t").Content(), fontLook(r.Child("rPr")))
	}
	return runs
}

// drawn returns the pictures, charts and text boxes that lie over a sheet.
func (w *workbook) drawn(part string) (blocks []shown.Block) {
	if !w.Has(part) {
		return nil
	}
	links := w.links(part)
	for n := range w.read(part, "xdr:wsDr").Below("xdr:pic", "xdr:graphicFrame", "xdr:txBody") {
		runs := []shown.Run{{Omitted: true}}
		switch fill := n.Child("xdr:blipFill"); n.Name {
		case "xdr:pic":
			runs[0] = w.picture(links, fill.Child("a:blip").Get("r:embed"), fill.Child("a:srcRect"), n.Child("xdr:spPr", "a:xfrm", "a:ext"), n.First("xdr:cNvPr").Get("descr"))
		case "xdr:txBody":
			var text strings.Builder
			for p := range n.Each("a:p") {
				for t := range p.Below("a:t") {
					text.WriteString(t.Content())
				}
				text.WriteString("\n")
			}
			if runs[0] = (shown.Run{Text: strings.TrimSpace(text.String())}); runs[0].Text == "" {
				continue
			}
		}
		if !w.afford(len(runs[0].Text)) {
			break
		}
		blocks = append(blocks, shown.Block{Runs: w.finish(runs)})
	}
	return blocks
}
