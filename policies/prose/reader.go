package prose

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"kaban/policies/internal/function"
	"kaban/policies/internal/schema"
	"kaban/policies/internal/value"
	"kaban/policies/internal/xmltree"
)

// maxTerms is where a reader stops putting definitions in the place of variables, which could double at each step.
const maxTerms = 500

// reader makes terms of the XACML of one rule or group, which has compiled.
type reader struct {
	policy *xmltree.Node // that defines the variables
	terms  int
	// required are the attributes whose absence is an error.
	required []*term
}

func newReader(policy *xmltree.Node) *reader { return &reader{policy: policy} }

// conditionsOf returns all that must hold for a rule or group to apply.
func (r *reader) conditionsOf(n *xmltree.Node) []*term {
	all := r.each(n.Child("Target"))
	return junction(and, append(all, r.each(n.Child("Condition"))...)).split(and)
}

func (r *reader) each(n *xmltree.Node) (all []*term) {
	for _, operand := range operandsOf(n) {
		all = append(all, r.read(operand))
	}
	return all
}

func operandsOf(n *xmltree.Node) []*xmltree.Node {
	return slices.DeleteFunc(slices.Collect(n.Elements()), func(child *xmltree.Node) bool { return child.Name == "Description" })
}

func functionOf(n *xmltree.Node) *function.Function {
	id := schema.Attr(n, "FunctionId") + schema.Attr(n, "MatchId")
	return cmp.Or(function.Lookup(id), &function.Function{ID: id, Name: id})
}

func (r *reader) read(n *xmltree.Node) *term {
	r.terms++
	var t *term
	switch n.Name {
	case "AnyOf":
		t = junction(or, r.each(n))
	case "AllOf":
		t = junction(and, r.each(n))
	case "Match":
		t = binary(functionOf(n), r.each(n))
	case "Apply":
		t = r.apply(n)
	case "AttributeValue":
		if v, err := schema.Value(n); err == nil {
			t = &term{form: constant, text: v.Lexical(), kind: v.Kind()}
		}
	case "AttributeDesignator":
		if t = attributeOf(n); t != nil && schema.Flag(n, "MustBePresent") {
			r.required = append(r.required, t)
		}
	case "VariableReference":
		for definition := range r.policy.Named("VariableDefinition") {
			if r.terms < maxTerms && schema.Attr(definition, "VariableId") == schema.Attr(n, "VariableId") {
				t = r.read(definition.Child(""))
			}
		}
	}
	if t == nil {
		return &term{form: quoted, text: spell(n)}
	}
	return t
}

// apply returns nil for what has no shape of a term.
func (r *reader) apply(n *xmltree.Node) *term {
	f, operands := functionOf(n), operandsOf(n)
	switch {
	case r.terms > 100*maxTerms: // some operands are read twice
	case f.Form == function.And && len(operands) > 0:
		return junction(and, r.each(n))
	case f.Form == function.Or && len(operands) > 0:
		return junction(or, r.each(n))
	case f.ID == function.V1+"not":
		return &term{form: not, args: r.each(n)}
	case (f.Form == function.AnyOf || f.Form == function.AnyOfAny) && len(operands) == 3:
		return binary(functionOf(operands[0]), []*term{r.read(operands[1]), r.read(operands[2])})
	case strings.HasSuffix(f.ID, "-one-and-only"):
		// Of an attribute that can have several values, it is an error where a plain test would hold.
		if only := r.read(operands[0]); only.form == attribute && !isRole(only.text) && !vocabulary[only.text].several {
			return only
		}
	case f.ID == function.V1+"string-is-in":
		return r.among(r.read(operands[0]), operands[1])
	case f.ID == function.V1+"string-at-least-one-member-of":
		return cmp.Or(r.among(r.read(operands[0]), operands[1]), r.among(r.read(operands[1]), operands[0]))
	case len(operands) == 2:
		return binary(f, r.each(n))
	}
	return nil
}

// among returns the term which says that a value of member is in a bag.
func (r *reader) among(member *term, bag *xmltree.Node) *term {
	isEqual := function.Lookup(function.V1 + "string-equal")
	if bag.Name != "Apply" || functionOf(bag).ID != function.V1+"string-bag" {
		return binary(isEqual, []*term{member, r.read(bag)})
	}
	var alternatives []*term
	for _, each := range r.each(bag) {
		alternatives = append(alternatives, binary(isEqual, []*term{member, each}))
	}
	if alternatives == nil || slices.Contains(alternatives, nil) {
		return nil
	}
	return junction(or, alternatives)
}

var searches = map[string]form{function.V3 + "string-starts-with": begins, function.V3 + "string-ends-with": ends, function.V3 + "string-contains": contains}

// binary returns nil unless both sides are attributes, constants, or sums of them.
func binary(f *function.Function, args []*term) *term {
	if slices.ContainsFunc(args, func(t *term) bool { return !slices.Contains([]form{attribute, constant, plus, minus}, t.form) }) {
		return nil
	}
	a, b := args[0], args[1]
	turned := []*term{b, a}
	switch operator := form(f.Operator); {
	case searches[f.ID] != "":
		return &term{form: searches[f.ID], args: turned}
	case operator == equal && (a.form == constant || (b.form == attribute && b.text < a.text)):
		return &term{form: equal, args: turned}
	case operator == equal || operator == less || operator == atMost:
		return &term{form: operator, args: args}
	case operator == ">" || operator == ">=":
		return &term{form: "<" + operator[1:], args: turned}
	case (operator == plus || operator == minus) && a.kind == value.Integer && b.kind == value.Integer:
		return &term{form: operator, kind: value.Integer, args: args}
	}
	return nil
}

// attributeOf returns nil for an attribute that Kaban never sets.
func attributeOf(n *xmltree.Node) *term {
	id, kind := schema.Attr(n, "AttributeId"), value.KindOf(schema.Attr(n, "DataType"))
	name, known := nameOf(id)
	if _, hasIssuer := n.Lookup("Issuer"); hasIssuer || name == "" || known.kind != kind || known.category != schema.Attr(n, "Category") {
		return nil
	}
	return &term{form: attribute, text: name, kind: kind}
}

// spell writes an expression much as ALFA would.
func spell(n *xmltree.Node) string {
	switch n.Name {
	case "AttributeValue":
		if value.KindOf(schema.Attr(n, "DataType")) == value.String {
			return strconv.Quote(n.Text())
		}
		return strings.TrimSpace(n.Text())
	case "AttributeDesignator":
		if known := attributeOf(n); known != nil {
			return strings.TrimPrefix(known.text, rolePrefix)
		}
		return "{" + strings.TrimSpace(schema.Attr(n, "AttributeId")+" "+n.Attr("Issuer")) + "}"
	case "AttributeSelector":
		return "select(" + strconv.Quote(n.Attr("Path")) + ")"
	case "VariableReference":
		return "$" + schema.Attr(n, "VariableId")
	case "Function":
		return "function[" + functionOf(n).Name + "]"
	}
	f, operands := functionOf(n), operandsOf(n)
	if f.Form == function.AnyOfAny && len(operands) == 3 && functionOf(operands[0]).Operator != "" {
		f, operands = functionOf(operands[0]), operands[1:]
	}
	texts := make([]string, len(operands))
	for i, operand := range operands {
		texts[i] = spell(operand)
	}
	if f.Operator != "" && len(texts) > 1 {
		return "(" + strings.Join(texts, " "+f.Operator+" ") + ")"
	}
	return f.Name + "(" + strings.Join(texts, ", ") + ")"
}
