package parts

import (
	"slices"
	"strings"

	"kaban/internal/doctree"
	"kaban/policies/internal/xmltree"
	"kaban/policies/internal/xpaths"
)

// Unselecting returns the sides of one of the policy's expressions that select nothing in any of the documents.
// A predicate with a variable is taken to hold, since it may for some request.
func (r *Rules) Unselecting(text string, documents []*doctree.Document) (paths []string) {
	var branches []xpaths.Branch
	for _, elements := range r.Documents() {
		if i := slices.IndexFunc(elements.expressions, func(x expression) bool { return x.text == text }); i >= 0 {
			branches = elements.expressions[i].branches
		}
	}
	for _, branch := range branches {
		steps := slices.Clone(branch.Steps)
		for i, step := range steps {
			if strings.Contains(step, "$") {
				steps[i], _, _ = strings.Cut(step, "[")
			}
		}
		path := &xpaths.Path{Text: strings.Join(steps, "")}
		if path.Check() != nil || slices.ContainsFunc(documents, func(d *doctree.Document) bool { return maySelect(path, d) }) {
			continue
		}
		if len(branches) == 1 {
			return []string{text}
		}
		paths = append(paths, strings.Join(branch.Steps, ""))
	}
	return paths
}

func maySelect(path *xpaths.Path, d *doctree.Document) bool {
	m, top := mirror{document: d, origin: map[*xmltree.Node]*doctree.Node{}}, &xmltree.Node{Kind: xmltree.Document}
	m.add(top, d.Root)
	nodes, err := path.Select(top, &xpaths.Budget{})
	return err != nil || len(nodes) > 0
}
