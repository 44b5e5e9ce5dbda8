package alfa

import (
	"github.com/beevik/etree"

	"kaban/policies/internal/function"
	"kaban/policies/internal/outline"
	"kaban/policies/internal/value"
	"kaban/policies/xacml"
)

type symbol struct {
	kind      kind
	qualified string
}

// compiler holds what all the files declare, and what has been made of it so far.
type compiler struct {
	symbols map[symbol]*declaration
	order   []*declaration // as read, with the replaced ones
	scopes  []*scope
	unnamed map[string]int // how many elements in a scope have been given a number

	functions map[*declaration][]*function.Function
	documents map[*declaration]outline.Document
	origins   map[*etree.Element]outline.Origin
	open      []*declaration // the policies being generated, each holding or naming the next
	generated int            // elements
	written   int            // bytes
}

func newCompiler() *compiler {
	return &compiler{
		symbols: map[symbol]*declaration{}, unnamed: map[string]int{},
		functions: map[*declaration][]*function.Function{}, documents: map[*declaration]outline.Document{},
		origins: map[*etree.Element]outline.Origin{},
	}
}

func (c *compiler) newScope(parent *scope, prefix string) *scope {
	s := &scope{parent: parent, prefix: prefix}
	c.scopes = append(c.scopes, s)
	return s
}

// load reads one layer of files, whose declarations replace those of earlier layers.
func (c *compiler) load(sources []xacml.Source) (declared []*declaration) {
	for _, source := range sources {
		p := parser{lexer: lexer{position{file: newFile(source)}}, compiler: c}
		p.file()
		declared = append(declared, p.declared...)
	}
	layer := map[symbol]*declaration{}
	for _, d := range declared {
		key := symbol{d.kind, d.qualified}
		if first := layer[key]; first != nil {
			d.name.fail("the %s %s is already declared at %s", d.kind, d.qualified, first.name.place())
		}
		layer[key], c.symbols[key] = d, d
	}
	c.order = append(c.order, declared...)
	return declared
}

// checkDeclarations finds faults even in what no policy uses.
func (c *compiler) checkDeclarations() {
	c.resolveImports()
	for _, d := range c.order {
		if c.symbols[symbol{d.kind, d.qualified}] != d {
			continue
		}
		switch {
		case d.kind == attributeKind:
			c.attribute(d)
		case d.kind == functionKind || d.kind == operatorKind:
			c.overloads(d)
		case d.kind == ruleKind && d.topLevel:
			c.rule(d)
		}
	}
}

// attribute returns the identifiers of an attribute's category and type.
func (c *compiler) attribute(d *declaration) (category, dataType string) {
	return c.resolve(d.scope, categoryKind, d.category).uri, c.dataType(d.scope, d.dataType)
}

// dataType gives a standard type its current identifier, by which function signatures know it.
func (c *compiler) dataType(s *scope, name token) string {
	uri := c.resolve(s, typeKind, name).uri
	if standard := value.KindOf(uri); standard != value.Opaque {
		return standard.URI()
	}
	return uri
}

// overloads returns the functions that a declaration names. The engine's own signature
// wins over the declared one, as it is the more exact; other functions are for other engines.
func (c *compiler) overloads(d *declaration) []*function.Function {
	if c.functions[d] != nil {
		return c.functions[d]
	}
	for _, syntax := range d.signatures {
		f := function.Function{ID: syntax.uri}
		f.Variadic, f.Result = syntax.variadic, c.staticType(d.scope, syntax.result)
		for _, parameter := range syntax.parameters {
			f.Parameters = append(f.Parameters, c.staticType(d.scope, parameter))
		}
		if standard := function.Lookup(f.ID); standard != nil {
			f = *standard
		}
		f.Name = d.name.text
		c.functions[d] = append(c.functions[d], &f)
	}
	return c.functions[d]
}

func (c *compiler) staticType(s *scope, syntax typeSyntax) (t function.Type) {
	switch syntax.name.text {
	case "function":
		t.Shape = function.Callable
	case "anyAtomicOrBag":
		t.Shape = function.Either
	case "anyAtomic":
	default:
		t.DataType = c.dataType(s, syntax.name)
	}
	if syntax.bag {
		t.Shape = function.Many
	}
	return t
}
