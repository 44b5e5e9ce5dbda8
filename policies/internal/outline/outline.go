// Package outline is a policy as a tree that knows where its author wrote each part, in ALFA or in
// XACML. It is for reading a policy, and decides no request.
package outline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"kaban/policies/internal/combining"
	"kaban/policies/internal/function"
	"kaban/policies/internal/schema"
	"kaban/policies/internal/value"
	"kaban/policies/internal/xmltree"
)

// Place is where something was written. All the copies of a piece of ALFA have the same one.
type Place struct {
	File string
	Line int
	// Offset tells apart what stands on one line.
	Offset int
}

func (p Place) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

// Origin is the source of one element of compiled XACML. It is zero for one that only follows from others.
type Origin struct {
	Place
	Name string
}

// Document is XACML. If it was compiled, Origins has each of its elements in order.
type Document struct {
	Name    string
	Text    []byte
	Origins []Origin
}

// Node is a rule, a policy or a set.
type Node struct {
	Origin
	ID, Description string
	// Clauses must all hold for the target to.
	Clauses    []*Expression
	Directives []Directive
	// Parents are several for a policy that several sets refer to.
	Parents []*Node

	IsRule, Permits bool
	Condition       *Expression // may be nil

	Algorithm combining.Algorithm
	Children  []*Node
}

// Directive is an obligation or a piece of advice.
type Directive struct {
	ID                   string
	Obligation, OnPermit bool
	Attributes           []string
	Values               []*Expression // of each attribute
}

// Tree is a whole policy.
type Tree struct {
	Root *Node
	// Nodes has each one once, after its children.
	Nodes []*Node
}

type reader struct {
	Tree
	origins   map[*xmltree.Node]Origin
	elements  map[string]*xmltree.Node // policies and sets, by id
	nodes     map[*xmltree.Node]*Node
	variables map[*xmltree.Node]*Expression
}

// Read takes documents that compile into an engine with one root. It refuses two policies or sets with one id.
func Read(documents []Document) (*Tree, error) {
	r := &reader{
		origins: map[*xmltree.Node]Origin{}, elements: map[string]*xmltree.Node{},
		nodes: map[*xmltree.Node]*Node{}, variables: map[*xmltree.Node]*Expression{},
	}
	var roots []*xmltree.Node
	for _, d := range documents {
		root, err := xmltree.Parse(d.Text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", d.Name, err)
		}
		if err := r.place(&d, root, Origin{}); err != nil {
			return nil, err
		}
		roots = append(roots, root)
	}
	for _, root := range roots {
		r.node(root)
	}
	for _, n := range r.Nodes {
		if n.Parents == nil {
			r.Root = n
		}
	}
	if r.Root == nil {
		return nil, errors.New("the sources hold no policy or policy set")
	}
	return &r.Tree, nil
}

func idOf(element *xmltree.Node) string { return schema.Attr(element, element.Name+"Id") }

// place notes the origin of an element and of all below it, using up those of the document.
func (r *reader) place(d *Document, element *xmltree.Node, around Origin) error {
	origin := Origin{Place{d.Name, element.Line, element.Order}, idOf(element)}
	if len(d.Origins) > 0 {
		origin, d.Origins = cmp.Or(d.Origins[0], around), d.Origins[1:]
	}
	r.origins[element] = origin
	if id := idOf(element); element.Name == "Policy" || element.Name == "PolicySet" {
		if first := r.elements[id]; first == nil {
			r.elements[id] = element
		} else if other := r.origins[first]; other.Place != origin.Place {
			return fmt.Errorf("%s: the id %s is also that of the policy or set at %s; give each an id of its own, or write it once and refer to it", origin.Place, id, other.Place)
		}
	}
	for child := range element.Elements() {
		if child.Parent.Name == "AttributeValue" {
			break // its content is data
		}
		if err := r.place(d, child, origin); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) node(element *xmltree.Node) *Node {
	if strings.HasSuffix(element.Name, "IdReference") {
		element = r.elements[value.TrimSpace(element.Text())]
	}
	if n := r.nodes[element]; n != nil {
		return n
	}
	n := &Node{
		Origin: r.origins[element], ID: idOf(element), Description: element.Child("Description").Text(),
		IsRule: element.Name == "Rule", Permits: schema.Attr(element, "Effect") == "Permit",
	}
	r.nodes[element] = n
	algorithm := cmp.Or(schema.Attr(element, "RuleCombiningAlgId"), schema.Attr(element, "PolicyCombiningAlgId"))
	for _, known := range slices.Concat(combining.ForRules(), combining.ForPolicies()) {
		if known.ID == algorithm {
			n.Algorithm = known
		}
	}
	for child := range element.Elements() {
		switch child.Name {
		case "Target":
			n.Clauses = r.expressions(child)
		case "Condition":
			n.Condition = r.expression(child.Child(""))
		case "ObligationExpressions", "AdviceExpressions":
			for directive := range child.Elements() {
				n.Directives = append(n.Directives, r.directive(directive))
			}
		case "Rule", "Policy", "PolicySet", "PolicyIdReference", "PolicySetIdReference":
			inner := r.node(child)
			n.Children, inner.Parents = append(n.Children, inner), append(inner.Parents, n)
		}
	}
	r.Nodes = append(r.Nodes, n)
	return n
}

func (r *reader) directive(element *xmltree.Node) Directive {
	d := Directive{
		ID: schema.Attr(element, "ObligationId"), Obligation: element.Name == "ObligationExpression",
		OnPermit: cmp.Or(schema.Attr(element, "FulfillOn"), schema.Attr(element, "AppliesTo")) == "Permit",
	}
	for assignment := range element.Elements() {
		d.Attributes, d.Values = append(d.Attributes, schema.Attr(assignment, "AttributeId")), append(d.Values, r.expression(assignment.Child("")))
	}
	return d
}

func (r *reader) expressions(parent *xmltree.Node) (all []*Expression) {
	for child := range parent.Elements() {
		if child.Name != "Description" {
			all = append(all, r.expression(child))
		}
	}
	return all
}

func (r *reader) expression(element *xmltree.Node) *Expression {
	e := &Expression{Place: r.origins[element].Place}
	switch element.Name {
	case "AnyOf", "AllOf":
		if e.Arguments = r.expressions(element); len(e.Arguments) == 1 {
			return e.Arguments[0]
		}
		e.Function = function.Lookup(function.V1 + map[string]string{"AnyOf": "or", "AllOf": "and"}[element.Name])
	case "Match":
		e.Function, e.Inner, e.Arguments = function.Lookup(function.V3+"any-of"), function.Lookup(schema.Attr(element, "MatchId")), r.expressions(element)
		if e.Arguments[0].Value == nil {
			slices.Reverse(e.Arguments)
		}
	case "Apply", "Function":
		e.Function, e.Arguments = function.Lookup(schema.Attr(element, "FunctionId")), r.expressions(element)
		if e.Function.Form >= function.AnyOf && len(e.Arguments) > 0 {
			e.Inner, e.Arguments = e.Arguments[0].Function, e.Arguments[1:]
		}
	case "AttributeValue":
		constant, _ := schema.Value(element) // the engine has read it
		e.Value = &constant
	case "AttributeDesignator":
		e.Attribute = &Attribute{
			Category: schema.Attr(element, "Category"), ID: schema.Attr(element, "AttributeId"), Issuer: element.Attr("Issuer"),
			Kind: value.KindOf(schema.Attr(element, "DataType")), Required: schema.Flag(element, "MustBePresent"),
		}
	case "VariableReference":
		return r.variable(element)
	}
	return e
}

func (r *reader) variable(reference *xmltree.Node) *Expression {
	policy := reference
	for policy.Name != "Policy" && policy.Name != "PolicySet" {
		policy = policy.Parent
	}
	for definition := range policy.Named("VariableDefinition") {
		if definition.Attr("VariableId") == reference.Attr("VariableId") {
			if r.variables[definition] == nil {
				r.variables[definition] = r.expression(definition.Child(""))
			}
			return r.variables[definition]
		}
	}
	return &Expression{}
}
