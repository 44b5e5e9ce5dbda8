package alfa

import (
	"slices"

	"github.com/beevik/etree"

	"kaban/policies/internal/combining"
	"kaban/policies/internal/function"
	"kaban/policies/internal/outline"
	"kaban/policies/internal/schema"
	"kaban/policies/internal/textfile"
	"kaban/policies/internal/value"
	"kaban/policies/internal/xmltree"
)

// policyIDPrefix is the one that other ALFA compilers give a policy with no id, so references to their output hold for ours.
const policyIDPrefix = "http://axiomatics.com/alfa/identifier/"

// maxGenerated bounds the copying of rules and inner policies to each place that names them.
const maxGenerated = 100_000

func (c *compiler) count(at expression) {
	if c.generated++; c.generated > maxGenerated {
		at.fail("the XACML would have more than the limit of %d elements", maxGenerated)
	}
}

// document returns the XACML of a top-level policy or set, which is named at a token.
func (c *compiler) document(d *declaration, at token) outline.Document {
	if c.documents[d].Text != nil {
		return c.documents[d]
	}
	root := c.policy(d, at)
	root.Attr = slices.Insert(root.Attr, 0, etree.Attr{Key: "xmlns", Value: schema.Namespace})
	checkLimits := func(depth, size int) {
		if depth > xmltree.MaxDepth || c.written+size > textfile.MaxSize {
			d.name.fail("the XACML would exceed the limit of %d levels or %d MiB", xmltree.MaxDepth, textfile.MaxSize>>20)
		}
	}
	checkLimits(measure(root))
	text, err := xmltree.Write(root)
	if err != nil {
		d.name.fail("%v", err)
	}
	checkLimits(0, len(text))
	c.written += len(text)
	c.documents[d] = outline.Document{Name: d.qualified + ".xml", Text: text, Origins: c.appendOrigins(nil, root)}
	return c.documents[d]
}

// from notes where an element was written.
func (c *compiler) from(at token, element *etree.Element) *etree.Element {
	c.origins[element] = outline.Origin{Place: outline.Place{File: at.file.name, Line: at.lineNumber(), Offset: at.offset}, Name: at.text}
	return element
}

func (c *compiler) appendOrigins(origins []outline.Origin, element *etree.Element) []outline.Origin {
	origins = append(origins, c.origins[element])
	for child := range element.ChildElementsSeq() {
		origins = c.appendOrigins(origins, child)
	}
	return origins
}

// measure returns an element's depth, and less than the bytes that it would take.
func measure(element *etree.Element) (depth, size int) {
	size = len(element.Tag) + len(element.Text())
	for _, a := range element.Attr {
		size += len(a.Key) + len(a.Value)
	}
	for child := range element.ChildElementsSeq() {
		childDepth, childSize := measure(child)
		depth, size = max(depth, childDepth), size+childSize
	}
	return depth + 1, size
}

// elementName is that of the XACML which a policy or set becomes. Only a set can carry a condition.
func elementName(d *declaration) string {
	if d.set || d.condition != nil {
		return "PolicySet"
	}
	return "Policy"
}

func newPolicy(name, id, algorithm, description string) *etree.Element {
	algorithmAttribute := "RuleCombiningAlgId"
	if name == "PolicySet" {
		algorithmAttribute = "PolicyCombiningAlgId"
	}
	return describe(xmltree.New(name, name+"Id", id, "Version", "1.0", algorithmAttribute, algorithm), description)
}

func describe(element *etree.Element, description string) *etree.Element {
	if description != "" {
		xmltree.Add(element, "Description").SetText(description)
	}
	return element
}

func (c *compiler) policy(d *declaration, at token) *etree.Element {
	if slices.Contains(c.open, d) {
		at.fail("the references form a cycle: %s is inside itself", d.qualified)
	}
	if c.open = append(c.open, d); len(c.open) > maxNesting {
		at.fail("policies nest deeper than the limit of %d", maxNesting)
	}
	defer func() { c.open = c.open[:len(c.open)-1] }()
	c.count(at)
	if d.condition == nil {
		return c.from(d.name, c.combination(d, d.uri, d.description, c.target(d)))
	}
	set := newPolicy("PolicySet", d.uri, combining.OnPermitApplySecondID, d.description)
	set.AddChild(c.target(d))
	guard := newPolicy("Policy", d.uri+".condition", combining.FirstApplicableRuleID, "")
	xmltree.Add(guard, "Target")
	xmltree.Add(guard, "Rule", "RuleId", d.qualified+".condition", "Effect", "Permit").AddChild(c.condition(d))
	set.AddChild(guard)
	set.AddChild(c.combination(d, d.uri+".body", "", xmltree.New("Target")))
	return c.from(d.name, set)
}

// combination generates a policy or set without its condition.
func (c *compiler) combination(d *declaration, id, description string, target *etree.Element) *etree.Element {
	name, algorithmKind, childKind := "Policy", ruleCombinatorKind, ruleKind
	if d.set {
		name, algorithmKind, childKind = "PolicySet", policyCombinatorKind, policyKind
	}
	algorithm := c.resolve(d.scope, algorithmKind, *d.algorithm).uri
	if count := len(d.children); algorithm == combining.OnPermitApplySecondID && count != 2 && count != 3 {
		d.algorithm.fail("%s takes two or three children, not %d", d.algorithm.text, count)
	}
	element := newPolicy(name, id, algorithm, description)
	element.AddChild(target)
	for _, child := range d.children {
		inner := child.inPlace
		if inner == nil {
			inner = c.resolve(d.inside, childKind, child.name)
		} else {
			child.name = inner.name
		}
		switch {
		case !d.set:
			element.AddChild(c.rule(inner))
		case inner.topLevel:
			c.document(inner, child.name)
			xmltree.Add(element, elementName(inner)+"IdReference").SetText(inner.uri)
		default:
			element.AddChild(c.policy(inner, child.name))
		}
	}
	c.addDirectives(element, d)
	return element
}

func (c *compiler) rule(d *declaration) *etree.Element {
	c.count(d.name)
	element := c.from(d.name, describe(xmltree.New("Rule", "RuleId", d.uri, "Effect", d.effect), d.description))
	if d.target != nil {
		element.AddChild(c.target(d))
	}
	if d.condition != nil {
		element.AddChild(c.condition(d))
	}
	c.addDirectives(element, d)
	return element
}

func (c *compiler) condition(d *declaration) *etree.Element {
	t := c.term(d.scope, d.condition)
	if boolean := function.One(value.Boolean); t.typ != boolean {
		d.condition.fail("a condition must be boolean, not %s%s", t.typ, function.BagHint(boolean, t.typ))
	}
	element := xmltree.New("Condition")
	element.AddChild(t.element)
	return element
}

func (c *compiler) addDirectives(parent *etree.Element, d *declaration) {
	for _, form := range []struct {
		kind                  kind
		name, effectAttribute string
	}{{obligationKind, "Obligation", "FulfillOn"}, {adviceKind, "Advice", "AppliesTo"}} {
		list := xmltree.New(form.name + "Expressions")
		for _, directive := range d.directives {
			if directive.kind != form.kind {
				continue
			}
			c.count(directive.name)
			id := c.resolve(d.scope, form.kind, directive.name).uri
			element := xmltree.Add(list, form.name+"Expression", form.name+"Id", id, form.effectAttribute, directive.effect)
			for _, assignment := range directive.assignments {
				element.AddChild(c.assignment(d.scope, assignment))
			}
		}
		if len(list.Child) > 0 {
			parent.AddChild(list)
		}
	}
}

func (c *compiler) assignment(s *scope, syntax assignmentSyntax) *etree.Element {
	d := c.resolve(s, attributeKind, syntax.attribute)
	category, dataType := c.attribute(d)
	t := c.term(s, syntax.value)
	if t.typ.DataType != dataType {
		syntax.value.fail("%s is of type %s, not %s", syntax.attribute.text, function.Type{DataType: dataType}, t.typ)
	}
	element := xmltree.New("AttributeAssignmentExpression", "AttributeId", d.uri, "Category", category)
	element.AddChild(t.element)
	return element
}
