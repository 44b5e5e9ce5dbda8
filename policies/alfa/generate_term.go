package alfa

import (
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"kaban/policies/internal/function"
	"kaban/policies/internal/value"
	"kaban/policies/internal/xmltree"
)

// term is the XACML of an expression, with its static type.
type term struct {
	element  *etree.Element
	typ      function.Type
	constant *value.Value // if it is one
}

func (c *compiler) term(s *scope, syntax expression) term {
	c.count(syntax)
	switch syntax := syntax.(type) {
	case *literalSyntax:
		return c.literal(s, syntax)
	case *attributeSyntax:
		d := c.resolve(s, attributeKind, syntax.token)
		category, dataType := c.attribute(d)
		element := xmltree.New("AttributeDesignator", "AttributeId", d.uri, "Category", category,
			"DataType", dataType, "MustBePresent", strconv.FormatBool(syntax.mustBePresent), "Issuer", syntax.issuer)
		return term{element: c.from(syntax.token, element), typ: function.Type{Shape: function.Many, DataType: dataType}}
	case *functionValueSyntax:
		return functionValue(c.overloads(c.resolve(s, functionKind, syntax.token))[0])
	case *callSyntax:
		if c.isAll(s, syntax) {
			syntax.fail("all(…) can stand only beside a comparison, as in all(a) == b")
		}
		f := c.overloads(c.resolve(s, functionKind, syntax.token))[0]
		arguments := make([]term, len(syntax.arguments))
		for i, argument := range syntax.arguments {
			arguments[i] = c.term(s, argument)
		}
		return apply(syntax, f, arguments...)
	default:
		return c.infix(s, syntax.(*infixSyntax))
	}
}

func (c *compiler) literal(s *scope, syntax *literalSyntax) term {
	dataType := value.String.URI()
	switch {
	case syntax.dataType != nil:
		dataType = c.dataType(s, *syntax.dataType)
	case syntax.kind == wordToken:
		dataType = value.Boolean.URI()
	case syntax.kind == numberToken && strings.ContainsAny(syntax.text, ".eE"):
		dataType = value.Double.URI()
	case syntax.kind == numberToken:
		dataType = value.Integer.URI()
	}
	constant, err := value.ParseAs(dataType, syntax.text)
	if err != nil {
		syntax.fail("%v", err)
	}
	element := xmltree.New("AttributeValue", "DataType", dataType)
	element.SetText(constant.Lexical())
	return term{c.from(syntax.token, element), function.Type{DataType: dataType}, &constant}
}

func functionValue(f *function.Function) term {
	return term{element: xmltree.New("Function", "FunctionId", f.ID), typ: function.Type{Shape: function.Callable, Function: f}}
}

func apply(at expression, f *function.Function, arguments ...term) term {
	result := term{element: xmltree.New("Apply", "FunctionId", f.ID), typ: check(at, f, arguments...)}
	for _, argument := range arguments {
		result.element.AddChild(argument.element)
	}
	return result
}

// check makes the engine's own checks here, where an error can point into the ALFA.
func check(at expression, f *function.Function, arguments ...term) function.Type {
	types := make([]function.Type, len(arguments))
	for i, argument := range arguments {
		types[i] = argument.typ
	}
	result, err := f.Check(types)
	if err == nil && f.Form >= function.AnyOf {
		f, arguments = types[0].Function, arguments[1:]
	}
	if err == nil && f != nil && f.Prepare != nil && arguments[0].constant != nil {
		_, err = f.Prepare(arguments[0].constant)
	}
	if err != nil {
		at.fail("%v", err)
	}
	return result
}
