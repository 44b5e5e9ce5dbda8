package officeview

import (
	"slices"
	"strings"

	"kaban/enforce/mask/internal/markup"
	"kaban/internal/shown"
)

// maxProperties bounds an element that is looked through for every paragraph or run that uses it.
const maxProperties = 64

type style struct {
	name, parent   string
	paragraph, run *markup.Node
}

type styles map[string]style

func stylesOf(tree *markup.Node) styles {
	all := styles{}
	for n := range tree.Each("w:style") {
		name := strings.ToLower(n.Child("w:name").Get("w:val"))
		all[n.Get("w:styleId")] = style{name, n.Child("w:basedOn").Get("w:val"), few(n.Child("w:pPr")), few(n.Child("w:rPr"))}
	}
	return all
}

// few drops what no program would have written.
func few(n *markup.Node) *markup.Node {
	if n != nil {
		n.Children = n.Children[:min(len(n.Children), maxProperties)]
		for _, child := range n.Children {
			few(child)
		}
	}
	return n
}

// chain returns a style and those that it is based on, which may form a ring.
func (all styles) chain(id string) (chain []style) {
	for s, found := all[id]; found && id != "" && len(chain) < 8; s, found = all[id] {
		chain, id = append(chain, s), s.parent
	}
	return chain
}

type look struct {
	shown.Look
	hidden bool
}

func (l look) styled(chain []style) look {
	for _, s := range slices.Backward(chain) {
		l = l.with(s.run)
	}
	return l
}

func (l look) with(properties *markup.Node) look {
	for _, n := range properties.Elements() {
		value := n.Get("w:val")
		on := value != "0" && value != "false" && value != "off" && value != "none"
		switch n.Name {
		case "w:b":
			l.Bold = on
		case "w:i":
			l.Italic = on
		case "w:u":
			l.Underline = on
		case "w:strike", "w:dstrike":
			l.Struck = l.Struck && n.Name == "w:dstrike" || on
		case "w:em":
			l.Dotted = on
		case "w:highlight":
			l.Marker = on
		case "w:vertAlign":
			l.Raised, l.Lowered = value == "superscript", value == "subscript"
		case "w:vanish":
			l.hidden = on
		}
	}
	return l
}
