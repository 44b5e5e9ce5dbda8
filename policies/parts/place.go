package parts

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"kaban/internal/doctree"
)

// place is the names of a path. In a pattern, anyRun stands for any characters of a name,
// and a name that is just anyNames for any number of names.
type place [][]rune

// No name can hold these.
const anyRun, anyNames = -1, -2

// placeOf folds each name, so that Report.JSON does not go unguarded.
func placeOf(path string) (p place) {
	for name := range strings.SplitSeq(path, "/") {
		p = append(p, []rune(fold(name)))
	}
	return p
}

// placesOf takes a full-width slash both for a letter and for a slash.
func placesOf(path string) []place {
	if strings.Contains(path, "／") {
		return []place{placeOf(path), placeOf(strings.ReplaceAll(path, "／", "/"))}
	}
	return []place{placeOf(path)}
}

// patternsIn returns those of the keyword Place, or none if it is not a string or a list of them.
func patternsIn(d *doctree.Document) []string {
	if keyword := d.Root.Member("Place"); keyword != nil {
		if patterns, ok := stringsIn(keyword); ok {
			return patterns
		}
	}
	return nil
}

// placesIn reads the keyword Place. A pattern that ends in a slash stands for these files, anywhere below it.
func placesIn(d *doctree.Document, files string) (places []place, err error) {
	keyword := d.Root.Member("Place")
	if keyword == nil {
		return nil, errors.New(`it must say which files it is for, as in "Place": "Personal/cards/"`)
	}
	for _, pattern := range patternsIn(d) {
		p, err := parsePlace(pattern, files)
		if err != nil {
			return nil, d.ErrorAt(keyword.Start, "%v", err)
		}
		places = append(places, p)
	}
	if places == nil {
		return nil, d.ErrorAt(keyword.Start, "Place must be a path, or a list of them")
	}
	return places, nil
}

func parsePlace(pattern, files string) (place, error) {
	whole := strings.TrimPrefix(strings.TrimSpace(pattern), "/")
	if strings.HasSuffix(whole, "/") {
		whole += "**/" + files
	}
	p := placeOf(strings.ReplaceAll(whole, "／", "/"))
	last := string(p[len(p)-1])
	for i, name := range p {
		switch text := string(name); {
		case text == "**":
			p[i] = []rune{anyNames}
		case text == "" || text == "." || text == ".." || strings.ContainsAny(text, `\?[{`) || strings.Contains(text, "**"):
			return nil, fmt.Errorf("the Place %q must be names between slashes, with * for any characters and ** for any folders", pattern)
		default:
			for j := range name {
				if name[j] == '*' {
					name[j] = anyRun
				}
			}
		}
	}
	if !strings.ContainsAny(last, ".*") {
		return nil, fmt.Errorf(`the Place %q must end in a file's name, such as "*.json", or in a slash`, pattern)
	}
	below := func(top string, depth int) place {
		return append(slices.Concat(placeOf(top), slices.Repeat(place{{anyRun}}, depth)), []rune{anyNames})
	}
	if !overlap([]place{p}, []place{below("Personal", 1), below("ePortfolio", 1), below("Record", 3)}) {
		return nil, fmt.Errorf("the Place %q is not in Personal, ePortfolio or Record/<year>/<subject>", pattern)
	}
	return p, nil
}

// overlap reports whether some path fits one of a and one of b.
func overlap(a, b []place) bool {
	namesMeet := func(x, y []rune) bool {
		return meet(x, y, func(r rune) bool { return r == anyRun }, func(r, s rune) bool { return r == s })
	}
	return slices.ContainsFunc(a, func(x place) bool {
		return slices.ContainsFunc(b, func(y place) bool {
			return meet(x, y, func(name []rune) bool { return len(name) == 1 && name[0] == anyNames }, namesMeet)
		})
	})
}

// meet reports whether two patterns have a sequence in common. A wildcard stands for any run.
func meet[T any](a, b []T, wild func(T) bool, same func(T, T) bool) bool {
	// row[j] says whether a[i:] meets b[j:], and below is the row of i+1.
	row, below := make([]bool, len(b)+1), make([]bool, len(b)+1)
	for i := len(a); i >= 0; i-- {
		for j := len(b); j >= 0; j-- {
			inA, inB := i < len(a), j < len(b)
			if (inA && wild(a[i])) || (inB && wild(b[j])) {
				row[j] = (inA && below[j]) || (inB && row[j+1])
			} else {
				row[j] = (!inA && !inB) || (inA && inB && below[j+1] && same(a[i], b[j]))
			}
		}
		row, below = below, row
	}
	return below[0]
}

// SchemaAt returns the schema of the file at a path in a repository, or nil.
func (r *Rules) SchemaAt(path string) *Schema {
	if r == nil || r.schemas == nil {
		return nil
	}
	return r.schemaIn(placesOf(path)...)
}

// BindsIn reports whether a file directly in a folder can have a schema.
func (r *Rules) BindsIn(folder string) bool {
	return r != nil && r.schemaIn(append(placeOf(folder), []rune{anyRun})) != nil
}

func (r *Rules) schemaIn(places ...place) *Schema {
	for _, schema := range r.schemas {
		if overlap(schema.places, places) {
			return schema
		}
	}
	return nil
}
