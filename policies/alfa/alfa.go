// Package alfa compiles ALFA, the Abbreviated Language for Authorization, to standard XACML 3.0. It
// decides no request, and knows nothing of Kaban's default policy.
package alfa

import (
	"slices"
	"strings"

	"kaban/policies/internal/outline"
	"kaban/policies/xacml"
)

// Compile returns one XACML document, named "<qualified name>.xml", for each policy
// or policy set that stands directly in a namespace of sources, in order of name.
//
// The library holds further declarations, but no policies. It replaces a built-in
// declaration that has the same qualified name, and sources replace either.
// An error begins "file:line:column:" and quotes the line.
func Compile(sources, library []xacml.Source) (documents []xacml.Source, err error) {
	traced, err := Trace(sources, library)
	for _, d := range traced {
		documents = append(documents, xacml.Source{Name: d.Name, Text: d.Text})
	}
	return documents, err
}

// Trace is Compile for Kaban's own checks, which point at the ALFA that each element came from.
func Trace(sources, library []xacml.Source) (documents []outline.Document, err error) {
	defer func() {
		if err = errorOf(recover()); err != nil {
			documents = nil
		}
	}()
	c := newCompiler()
	c.load([]xacml.Source{builtIns()})
	for _, d := range c.load(library) {
		if d.kind == policyKind {
			d.name.fail("a library holds declarations, not policies")
		}
	}
	declared := c.load(sources)
	c.checkDeclarations()
	for _, d := range declared {
		if d.kind == policyKind && d.topLevel {
			documents = append(documents, c.document(d, d.name))
		}
	}
	slices.SortFunc(documents, func(a, b outline.Document) int { return strings.Compare(a.Name, b.Name) })
	return documents, nil
}
