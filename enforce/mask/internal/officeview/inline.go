package officeview

import (
	"cmp"
	"strconv"
	"strings"

	"kaban/enforce/mask/internal/markup"
	"kaban/internal/shown"
)

// inline returns the runs within an element. A link is its text, and a field its last result.
func (d *document) inline(parent *markup.Node, l look) (runs []shown.Run) {
	add := func(run shown.Run) {
		if !l.hidden && d.afford(len(run.Text)+len(run.Ruby)) {
			runs = append(runs, run)
		}
	}
	text := func(text string) {
		if text != "" {
			add(shown.Run{Text: text, Look: l.Look})
		}
	}
	for _, n := range parent.Elements() {
		switch n.Name {
		case "w:pPr", "w:rPr", "w:sdtPr", "w:del", "w:moveFrom", "w:instrText", "w:delText":
		case "w:r":
			own := n.Child("w:rPr")
			runs = append(runs, d.inline(n, l.styled(d.styles.chain(own.Child("w:rStyle").Get("w:val"))).with(own))...)
		case "w:t", "m:t":
			text(n.Content())
		case "w:tab", "w:ptab":
			text("\t")
		case "w:br", "w:cr":
			text("\n")
		case "w:noBreakHyphen":
			text("‑")
		case "w:sym":
			text(symbolOf(n.Get("w:char")))
		case "w:ruby":
			base, reading := d.inline(n.Child("w:rubyBase"), l), d.inline(n.Child("w:rt"), l)
			if len(base) > 0 {
				runs = append(runs, shown.Run{Text: plain(base), Ruby: plain(reading), Look: base[0].Look})
			}
		case "w:footnoteReference", "w:endnoteReference":
			d.notes = append(d.notes, note{strings.TrimSuffix(n.Name[len("w:"):], "Reference"), n.Get("w:id")})
			add(shown.Run{Text: strconv.Itoa(len(d.notes)), Look: shown.Look{Raised: true}})
		case "w:drawing", "w:pict", "w:object":
			if !l.hidden {
				for _, run := range d.drawing(n) {
					add(run)
				}
			}
		case "m:f":
			text("(" + plain(d.inline(n.Child("m:num"), l)) + ")/(" + plain(d.inline(n.Child("m:den"), l)) + ")")
		case "m:rad":
			text(plain(d.inline(n.Child("m:deg"), l)) + "√(" + plain(d.inline(n.Child("m:e"), l)) + ")")
		case "m:d":
			text(cmp.Or(n.Child("m:dPr", "m:begChr").Get("m:val"), "("))
			runs = append(runs, d.inline(n, l)...)
			text(cmp.Or(n.Child("m:dPr", "m:endChr").Get("m:val"), ")"))
		case "m:sup", "m:sub":
			shifted := l
			shifted.Raised, shifted.Lowered = n.Name == "m:sup", n.Name == "m:sub"
			runs = append(runs, d.inline(n, shifted)...)
		default:
			runs = append(runs, d.inline(n, l)...)
		}
	}
	return runs
}

func plain(runs []shown.Run) string {
	var text strings.Builder
	for _, run := range runs {
		text.WriteString(run.Text)
	}
	return text.String()
}

// symbolOf knows the tick boxes of Wingdings, which forms use.
func symbolOf(code string) string {
	return cmp.Or(map[string]string{"F0FE": "☑", "F0FD": "☒", "F0FC": "✓", "F0A8": "☐", "F06F": "☐"}[strings.ToUpper(code)], "•")
}

// drawing returns its pictures, and sets its text boxes aside.
func (d *document) drawing(n *markup.Node) (runs []shown.Run) {
	found := false
	for part := range n.Below("w:txbxContent", "pic:pic", "v:imagedata") {
		switch found = true; part.Name {
		case "w:txbxContent":
			if box := d.blocks(part); len(box) > 0 {
				d.boxes = append(d.boxes, shown.Block{Box: box})
			}
		case "pic:pic":
			fill := part.Child("pic:blipFill")
			extent := cmp.Or(part.Child("pic:spPr", "a:xfrm", "a:ext"), n.First("wp:extent"))
			runs = append(runs, d.picture(d.here, fill.Child("a:blip").Get("r:embed"), fill.Child("a:srcRect"), extent, n.First("wp:docPr").Get("descr")))
		default:
			runs = append(runs, d.picture(d.here, part.Get("r:id"), nil, nil, ""))
		}
		if len(runs) > maxPictures {
			break
		}
	}
	if !found {
		return []shown.Run{{Omitted: true}}
	}
	return runs
}
