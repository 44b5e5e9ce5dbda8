package prose

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"kaban/policies/internal/xmltree"
)

var escaped = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;")

// sourceOf writes an element's XACML anew, since a file may be one line. The rules and groups in it are left out.
func sourceOf(n *xmltree.Node) string {
	var text strings.Builder
	writeElement(&text, n, "")
	return strings.TrimSuffix(text.String(), "\n")
}

func writeElement(text *strings.Builder, n *xmltree.Node, indent string) {
	text.WriteString(indent + "<" + n.Name)
	for _, a := range n.Attributes {
		fmt.Fprintf(text, ` %s="%s"`, a.Name, escaped.Replace(a.Data))
	}
	switch {
	case n.Child("") == nil && n.Text() == "":
		text.WriteString("/>\n")
		return
	case n.Child("") == nil:
		text.WriteString(">" + escaped.Replace(n.Text()) + "</" + n.Name + ">\n")
		return
	}
	text.WriteString(">\n")
	elided := false
	for child := range n.Elements() {
		if !isItem(child) {
			writeElement(text, child, indent+"  ")
		} else if !elided {
			text.WriteString(indent + "  …\n")
		}
		elided = isItem(child)
	}
	text.WriteString(indent + "</" + n.Name + ">\n")
}

// meaningOf is a digest of an element without its id, its description, its layout, and the rules and groups in it.
func meaningOf(n *xmltree.Node) string {
	digest := sha256.New()
	var add func(n *xmltree.Node)
	add = func(n *xmltree.Node) {
		var attributes []string
		for _, a := range n.Attributes {
			if a.Space == "" && (a.Name != n.Name+"Id" || !isItem(n)) {
				attributes = append(attributes, a.Name+"="+a.Data)
			}
		}
		slices.Sort(attributes)
		fmt.Fprintf(digest, "(%s%q", n.Name, attributes)
		if n.Name == "AttributeValue" {
			fmt.Fprintf(digest, "%q", n.Text())
		} else if n.Child("") == nil {
			fmt.Fprintf(digest, "%q", strings.TrimSpace(n.Text()))
		}
		for child := range n.Elements() {
			if !isItem(child) && child.Name != "Description" {
				add(child)
			}
		}
		fmt.Fprint(digest, ")")
	}
	add(n)
	return string(digest.Sum(nil))
}
