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

const maxTableColumns = 64

type document struct {
	reader
	styles styles
	lists  lists
	// here are the links of the part that is being read.
	here opc.Links
	// boxes are the text boxes of the paragraph that is being read, which follow it.
	boxes []shown.Block
	// notes are those referred to so far.
	notes []note
}

type note struct{ kind, id string }

// Document reads a document as it would be with its tracked changes accepted: headers, body, notes and footers.
func Document(p *opc.Package, main string, masked bool) (shown.File, error) {
	d := &document{reader: reader{Package: p, masked: masked}}
	tree, links := d.read(main, "w:document"), d.links(main)
	if tree == nil {
		return shown.File{}, cmp.Or(d.err, error(shown.Damaged))
	}
	d.styles = stylesOf(d.read(links.Part("styles"), "w:styles"))
	d.lists = listsOf(d.read(links.Part("numbering"), "w:numbering"))
	d.here = links
	body := d.blocks(tree.Child("w:body"))
	body = slices.Concat(d.margin(tree, links, "w:headerReference", "w:hdr"), body, d.noteBlocks(links), d.margin(tree, links, "w:footerReference", "w:ftr"))
	return shown.File{Kind: shown.Word, Blocks: body, Cut: d.cut}, d.err
}

// margin returns the headers or footers that say anything, each once.
func (d *document) margin(tree *markup.Node, links opc.Links, reference, root string) (blocks []shown.Block) {
	seen := map[string]bool{}
	for n := range tree.Below(reference) {
		if part := links.ByID[n.Get("r:id")].Part; !seen[part] {
			seen[part], d.here = true, d.links(part)
			if box := d.blocks(d.read(part, root)); slices.ContainsFunc(box, saysAnything) {
				blocks = append(blocks, shown.Block{Box: box})
			}
		}
	}
	return blocks
}

func saysAnything(b shown.Block) bool {
	return len(b.Runs) > 0 || b.Table != nil || b.Box != nil || b.List != nil
}

func (d *document) noteBlocks(links opc.Links) []shown.Block {
	byID, linksOf := map[note]*markup.Node{}, map[string]opc.Links{}
	for _, kind := range []string{"footnote", "endnote"} {
		if part := links.Part(kind + "s"); part != "" && len(d.notes) > 0 {
			linksOf[kind] = d.links(part)
			for n := range d.read(part, "w:"+kind+"s").Each("w:" + kind) {
				byID[note{kind, n.Get("w:id")}] = n
			}
		}
	}
	var box []shown.Block
	for i, n := range d.notes {
		d.here = linksOf[n.kind]
		if blocks := d.blocks(byID[n]); len(blocks) > 0 {
			blocks[0].Marker = strconv.Itoa(i + 1)
			box = append(box, blocks...)
		}
		delete(byID, n) // or one long note could be read for each of many references
	}
	if box == nil {
		return nil
	}
	return []shown.Block{{Box: box}}
}

func (d *document) blocks(parent *markup.Node) (blocks []shown.Block) {
	for _, n := range parent.Elements() {
		switch n.Name {
		case "w:p":
			if !d.afford(0) {
				return blocks
			}
			outer := d.boxes
			d.boxes = nil
			paragraph := d.paragraph(n)
			blocks, d.boxes = append(appendParagraph(blocks, paragraph), d.boxes...), outer
		case "w:tbl":
			if table := d.table(n); len(table.Rows) > 0 {
				blocks = append(blocks, shown.Block{Table: table})
			}
		case "w:sdt", "w:sdtContent", "w:customXml", "w:ins", "w:moveTo":
			blocks = append(blocks, d.blocks(n)...)
		case "w:altChunk":
			if d.afford(0) {
				blocks = append(blocks, shown.Block{Runs: []shown.Run{{Omitted: true}}})
			}
		}
	}
	return blocks
}

// appendParagraph gathers items that follow each other into a list.
func appendParagraph(blocks []shown.Block, p shown.Block) []shown.Block {
	if p.Level == 0 || p.Heading > 0 {
		return append(blocks, p)
	}
	if len(blocks) == 0 || blocks[len(blocks)-1].List == nil {
		blocks = append(blocks, shown.Block{})
	}
	last := &blocks[len(blocks)-1]
	last.List = append(last.List, p)
	return blocks
}

func (d *document) paragraph(p *markup.Node) shown.Block {
	own := p.Child("w:pPr")
	style := d.styles.chain(own.Child("w:pStyle").Get("w:val"))
	property := func(path ...string) string {
		value := own.Child(path...).Get("w:val")
		for _, s := range style {
			value = cmp.Or(value, s.paragraph.Child(path...).Get("w:val"))
		}
		return value
	}
	block := shown.Block{Align: alignOf(property("w:jc")), Heading: headingOf(style, property("w:outlineLvl"))}
	level, _ := strconv.Atoi(property("w:numPr", "w:ilvl"))
	block.Level, block.Marker = d.lists.next(property("w:numPr", "w:numId"), level)
	d.text += len(block.Marker)
	var base look
	if block.Heading == 0 {
		base = base.styled(style)
	}
	if block.Runs = d.finish(d.inline(p, base)); !slices.ContainsFunc(block.Runs, func(r shown.Run) bool { return r.Masked || strings.TrimSpace(r.Text) != "" }) {
		block.Heading = 0 // an empty line in a heading's style
	}
	return block
}

func (d *document) table(n *markup.Node) *shown.Table {
	table := &shown.Table{}
	type position struct{ row, cell int }
	above := map[int]position{} // by column, the cell that the next row's may continue
	for tr := range n.Below("w:tr") {
		if tr.Child("w:trPr", "w:del") != nil {
			continue
		} else if !d.afford(0) {
			break
		}
		row, continued := shown.Row{}, map[int]position{}
		column := min(max(tr.Child("w:trPr", "w:gridBefore").Int("w:val"), 0), maxTableColumns)
		if column > 0 {
			row.Cells = append(row.Cells, shown.Cell{Columns: column})
		}
		for tc := range tr.Below("w:tc") {
			if !d.afford(0) {
				break
			}
			span, merge := min(max(tc.Child("w:tcPr", "w:gridSpan").Int("w:val"), 1), maxTableColumns), tc.Child("w:tcPr", "w:vMerge")
			if first, found := above[column]; found && merge != nil && merge.Get("w:val") != "restart" {
				table.Rows[first.row].Cells[first.cell].Rows++
				continued[column] = first
			} else {
				continued[column] = position{len(table.Rows), len(row.Cells)}
				row.Cells = append(row.Cells, shown.Cell{Blocks: d.blocks(tc), Columns: span, Rows: 1})
			}
			column += span
		}
		table.Rows, above = append(table.Rows, row), continued
	}
	return table
}

func headingOf(style []style, outline string) int {
	if level, err := strconv.Atoi(outline); err == nil && level >= 0 && level < 9 {
		return level + 1
	}
	for _, s := range style { // a built-in style has its English name in any language
		number, isHeading := strings.CutPrefix(s.name, "heading ")
		if level, _ := strconv.Atoi(number); isHeading && level > 0 && level <= 9 {
			return level
		} else if s.name == "title" {
			return 1
		}
	}
	return 0
}
