package check

import (
	"fmt"
	"regexp"
	"slices"

	"kaban/internal/doctree"
	"kaban/policies/internal/outline"
	"kaban/policies/internal/suggest"
	"kaban/policies/parts"
)

var nameInPath = regexp.MustCompile(`[/@]([\pL_][\pL\pN_.-]*)`)

// checkSamples finds an expression that selects nothing in any sample, as a misspelt one does.
func (c *checker) checkSamples(samples [][]byte) {
	var documents []*doctree.Document
	var names []string
	for _, sample := range samples {
		text, err := doctree.Decode(sample, nil)
		if err != nil {
			continue // a sample may be damaged on purpose
		}
		d, err := doctree.ParseXML(text)
		if err != nil {
			continue
		}
		documents = append(documents, d)
		for _, n := range d.Nodes {
			if n.Name != "" {
				names = append(names, n.Local())
			}
		}
	}
	if documents == nil {
		return
	}
	eachExpression(c.tree, func(n *outline.Node, e *outline.Expression) {
		for _, m := range mentionsIn(e) {
			if m.attribute.ID != parts.ElementID {
				continue
			}
			for _, path := range c.Parts.Unselecting(m.Value.Text(), documents) {
				c.report(SelectsNothing, n, m.Place, fmt.Sprintf("in %s, %q selects nothing in any sample of the tests%s", title(n), path, nearestName(path, names)),
					"Spell it as the documents do, or add a sample that has this part."+ifMeant(SelectsNothing))
			}
		}
	})
}

func nearestName(path string, names []string) string {
	for _, step := range nameInPath.FindAllStringSubmatch(path, -1) {
		if slices.Contains(names, step[1]) {
			continue
		}
		if near := suggest.Nearest(step[1], slices.Values(names)); near != "" {
			return "; there is `" + near + "`"
		}
	}
	return ""
}
