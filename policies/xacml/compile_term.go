package xacml

import (
	"fmt"
	"maps"

	"kaban/policies/internal/function"
	"kaban/policies/internal/schema"
	"kaban/policies/internal/suggest"
	"kaban/policies/internal/value"
	"kaban/policies/internal/xmltree"
	"kaban/policies/internal/xpaths"
)

const maxNesting = 1000

var booleanType = function.One(value.Boolean)

// term is an expression with its static type. That of a <Function> has only the type.
type term struct {
	expression expression
	typ        function.Type
	height     int // in levels, through variables
}

func (s *scope) term(n *xmltree.Node) (t term, err error) {
	// The nesting bounds this recursion; the height, that of evaluation through variables compiled earlier.
	if s.nesting++; s.nesting <= maxNesting {
		t, err = s.termOfKind(n)
	}
	if t.height++; err == nil && max(s.nesting, t.height) > maxNesting {
		err = s.invalid(n, "with its variables, the expression nests deeper than the limit of %d", maxNesting)
	}
	s.nesting--
	return t, err
}

func (s *scope) termOfKind(n *xmltree.Node) (term, error) {
	switch n.Name {
	case "Apply":
		return s.apply(n)
	case "VariableReference":
		return s.variable(n)
	case "Function":
		f, err := s.function(n, "FunctionId")
		return term{typ: function.Type{Shape: function.Callable, Function: f}}, err
	}
	kind, err := standardKind(schema.Attr(n, "DataType"))
	if err != nil {
		return term{}, s.invalid(n, "%v", err)
	}
	switch n.Name {
	case "AttributeDesignator":
		key := attributeKey{schema.Attr(n, "Category"), schema.Attr(n, "AttributeId"), n.Attr("Issuer"), kind}
		s.usesOf(key).count++
		return term{expression: s.designator(key, schema.Flag(n, "MustBePresent")), typ: function.Bag(kind)}, nil
	case "AttributeSelector":
		return s.selector(n, kind)
	}
	v, err := schema.Value(n)
	if err != nil {
		return term{}, malformed(s.file, err)
	}
	s.constants = append(s.constants, Value{v})
	return term{expression: &literal{function.Values{v}}, typ: function.One(kind)}, nil
}

// valueTerm is term for a place where a function cannot stand.
func (s *scope) valueTerm(n *xmltree.Node) (term, error) {
	t, err := s.term(n)
	if err == nil && t.expression == nil {
		err = s.invalid(n, "a function is not a value")
	}
	return t, err
}

func standardKind(dataType string) (value.Kind, error) {
	if kind := value.KindOf(dataType); kind != value.Opaque {
		return kind, nil
	}
	return 0, fmt.Errorf("unknown data type %s%s", dataType, suggest.Hint(dataType, func(yield func(string) bool) {
		for kind := range value.Kinds() {
			if !yield(kind.URI()) {
				return
			}
		}
	}))
}

func (s *scope) selector(n *xmltree.Node, kind value.Kind) (term, error) {
	category := schema.Attr(n, "Category")
	compiled := &selector{path: xpaths.New(n.Attr("Path"), category, n.Namespace), kind: kind}
	if err := compiled.path.Check(); err != nil {
		return term{}, s.invalid(n, "%v", err)
	}
	if id := schema.Attr(n, "ContextSelectorId"); id != "" {
		compiled.context = s.designator(attributeKey{category: category, id: id, kind: value.XPath}, false)
	}
	if schema.Flag(n, "MustBePresent") {
		compiled.missing = &statusError{Status: Status{StatusMissingAttribute, "the request's content has nothing at " + compiled.path.Text}}
	}
	return term{expression: compiled, typ: function.Bag(kind)}, nil
}

type variableDefinition struct {
	node      *xmltree.Node
	compiling bool
	compiled  *term
}

// defineVariables also checks those that nothing uses. A variable may be used before it is defined.
func (s *scope) defineVariables(policy *xmltree.Node) error {
	s.variables = map[string]*variableDefinition{}
	for n := range policy.Named("VariableDefinition") {
		id := n.Attr("VariableId")
		if first := s.variables[id]; first != nil {
			return s.invalid(n, "the variable %s is already defined on line %d", id, first.node.Line)
		}
		s.variables[id] = &variableDefinition{node: n}
	}
	for n := range policy.Named("VariableDefinition") {
		if _, err := s.variable(n); err != nil {
			return err
		}
	}
	return nil
}

func (s *scope) variable(n *xmltree.Node) (term, error) {
	id := n.Attr("VariableId")
	d := s.variables[id]
	switch {
	case d == nil:
		return term{}, s.invalid(n, "this policy defines no variable %s%s", id, suggest.Hint(id, maps.Keys(s.variables)))
	case d.compiled != nil:
		return *d.compiled, nil
	case d.compiling:
		return term{}, s.invalid(n, "the variable %s is defined by itself", id)
	}
	d.compiling = true
	t, err := s.term(d.node.Child(""))
	if _, constant := t.expression.(*literal); t.expression != nil && !constant {
		t.expression = &variable{id: id, slot: s.newSlot(), definition: t.expression}
	}
	d.compiled = &t
	return t, err
}
