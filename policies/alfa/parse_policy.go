package alfa

import (
	"fmt"
	"slices"

	"kaban/policies/internal/suggest"
)

var (
	effects = map[string]string{"permit": "Permit", "deny": "Deny"}

	bodyKeywords = map[string][]string{
		"rule":      {"permit", "deny", "target", "condition", "on", "}"},
		"policy":    {"apply", "target", "condition", "rule", "on", "}"},
		"policyset": {"apply", "target", "condition", "policy", "policyset", "on", "}"},
	}
	// misplaced are keywords that would otherwise be read as the name of a child.
	misplaced = []string{"rule", "policy", "policyset", "permit", "deny", "clause", "and", "or", "obligation", "advice", "attribute"}
)

func (p *parser) optionalWord() *token {
	if p.token.kind != wordToken {
		return nil
	}
	return new(p.advance())
}

// element reads a rule, policy or set from after its name. One with no name gets a number.
func (p *parser) element(s *scope, keyword token, name *token) *declaration {
	defer p.nest()()
	if name == nil {
		p.unnamed[s.prefix+keyword.text]++
		name = &token{position: keyword.position, text: fmt.Sprintf("%s_%d", keyword.text, p.unnamed[s.prefix+keyword.text])}
	}
	d := p.declare(s, policyKind, *name)
	d.body = &body{inside: p.newScope(s, d.qualified+"."), set: keyword.text == "policyset", description: keyword.comment}
	d.uri = policyIDPrefix + d.qualified
	if keyword.text == "rule" {
		d.kind, d.uri = ruleKind, d.qualified
	}
	if p.at("=") {
		d.uri = p.uri()
	}
	p.expect("{")
	given := once{}
	for !p.accept("}") {
		p.part(d, bodyKeywords[keyword.text], given)
	}
	d.keyword, d.end = keyword, p.token.gap
	switch {
	case d.kind == ruleKind && d.effect == "":
		d.name.fail(`the rule lacks its effect: write "permit" or "deny"`)
	case d.kind == policyKind && d.algorithm == nil:
		p.blameMisspeltKeyword(d.children, bodyKeywords[keyword.text])
		d.name.fail(`the %s lacks its combining algorithm: write, say, "apply denyOverrides"`, keyword.text)
	}
	return d
}

func (p *parser) part(d *declaration, keywords []string, given once) {
	if d.kind == policyKind && p.token.kind == wordToken && !slices.ContainsFunc(keywords, p.at) && !slices.ContainsFunc(misplaced, p.at) {
		p.reference(d, keywords)
		return
	}
	switch keyword := p.expect(keywords...); keyword.text {
	case "permit", "deny":
		given.note(keyword, "effect")
		d.effect = effects[keyword.text]
	case "apply":
		given.note(keyword, "apply")
		d.algorithm = new(p.name())
	case "target":
		given.note(keyword, "target")
		d.target = p.target()
	case "condition":
		given.note(keyword, "condition")
		d.condition = p.wholeExpression()
	case "on":
		d.directives = append(d.directives, p.directives()...)
	default:
		if name := p.optionalWord(); name == nil || p.at("{") || p.at("=") {
			d.children = append(d.children, child{inPlace: p.element(d.inside, keyword, name)})
		} else {
			d.children = append(d.children, child{name: p.nameFrom(*name)})
		}
	}
}

// reference reads a child's bare name. A misspelt keyword looks like one until the text after it fails to fit.
func (p *parser) reference(d *declaration, keywords []string) {
	name := p.name()
	if p.token.kind != wordToken && !p.at("}") {
		p.blameMisspeltKeyword(d.children, keywords)
		p.token = name
		p.unexpected(keywords...)
	}
	d.children = append(d.children, child{name: name})
}

func (p *parser) blameMisspeltKeyword(children []child, keywords []string) {
	for _, c := range children {
		if c.inPlace == nil && suggest.Hint(c.name.text, slices.Values(keywords)) != "" {
			p.token = c.name
			p.unexpected(keywords...)
		}
	}
}

func (p *parser) target() (clauses [][][]expression) {
	// An empty target matches everything, so a forgotten "clause" must not pass for one.
	if !slices.ContainsFunc(misplaced, p.at) && !slices.ContainsFunc(bodyKeywords["policy"], p.at) {
		p.unexpected("clause")
	}
	for p.accept("clause") {
		var alternatives [][]expression
		for more := true; more; more = p.accept("or") {
			matches := []expression{p.wholeExpression()}
			for p.accept("and") {
				matches = append(matches, p.wholeExpression())
			}
			alternatives = append(alternatives, matches)
		}
		clauses = append(clauses, alternatives)
	}
	return clauses
}

// directives reads what follows "on".
func (p *parser) directives() (directives []directiveSyntax) {
	effect := effects[p.expect("permit", "deny").text]
	p.expect("{")
	for !p.accept("}") {
		d := directiveSyntax{kind: kind(p.expect("obligation", "advice", "}").text), effect: effect}
		d.name = p.name()
		for open := p.accept("{"); open && !p.accept("}"); {
			attribute := p.name()
			p.expect("=")
			d.assignments = append(d.assignments, assignmentSyntax{attribute, p.wholeExpression()})
		}
		directives = append(directives, d)
	}
	return directives
}
