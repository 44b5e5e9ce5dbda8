package check

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"kaban/policies/internal/function"
	"kaban/policies/internal/outline"
	"kaban/policies/internal/suggest"
	"kaban/policies/internal/value"
)

// mention is a string that a policy compares an attribute with.
type mention struct {
	*outline.Expression // the string
	attribute           *outline.Attribute
	test                *function.Function
	first               bool // of the test's two arguments
}

// mentionsIn returns those that e makes itself.
func mentionsIn(e *outline.Expression) (mentions []mention) {
	test := e.Comparison()
	if test == nil {
		return nil
	}
	for i, side := range e.Arguments {
		other, constants := e.Arguments[1-i], []*outline.Expression{side}
		if other.Is("-one-and-only") {
			other = other.Arguments[0]
		}
		if side.Is(":string-bag") {
			constants = side.Arguments
		}
		for _, constant := range constants {
			if constant.Value != nil && constant.Value.Kind() == value.String && other.Attribute != nil && isSupplied(other.Attribute) {
				mentions = append(mentions, mention{constant, other.Attribute, test, i == 0})
			}
		}
	}
	return mentions
}

func eachExpression(tree *outline.Tree, visit func(*outline.Node, *outline.Expression)) {
	seen := map[*outline.Expression]bool{}
	for _, n := range tree.Nodes {
		for _, test := range testsOf(n) {
			test.Walk(seen, func(e *outline.Expression) bool {
				visit(n, e)
				return true
			})
		}
	}
}

// checkValues finds the attributes and the strings that no request has.
func (c *checker) checkValues() {
	eachExpression(c.tree, func(n *outline.Node, e *outline.Expression) {
		if e.Attribute != nil {
			c.checkAttribute(n, e)
		}
		for _, m := range mentionsIn(e) {
			if group, isRole := strings.CutPrefix(m.attribute.ID, rolePrefix); isRole {
				c.checkRole(n, m, group)
			} else if m.attribute.Name() == "resourceId" {
				c.checkPath(n, m)
			} else {
				c.checkWord(n, m)
				c.checkName(n, m)
			}
		}
	})
}

func (c *checker) reportImpossible(n *outline.Node, at outline.Place, message, remedy string) {
	c.faulty[n.Place] = true
	c.report(ImpossibleValue, n, at, "in "+title(n)+", "+message, remedy)
}

func (c *checker) checkAttribute(n *outline.Node, e *outline.Expression) {
	a := e.Attribute
	if isSupplied(a) {
		if len(c.workflows) == 0 && !c.lacksNets && isAboutWorkflows(a) {
			c.lacksNets = true
			c.report(ImpossibleValue, n, e.Place, title(n)+" is about a workflow, but the policy has no .net file, so none can be started",
				"Give the folder that holds the rules and the nets, such as the one that `kaban policy default --out DIR` writes.")
		}
		return
	}
	remedy := "Use an attribute of the manual's page Policy. A group of roles is a string of the subject, with the id " + rolePrefix + "GROUP."
	name := a.Name()
	if _, known := supplied[name]; !known {
		name = suggest.Nearest(name, maps.Keys(supplied))
	}
	if known, ok := supplied[name]; ok {
		remedy = fmt.Sprintf("There is `%s`, with the id %s, the type %s, the category %s and no issuer.", name, known.ID, known.Kind, known.Category)
	}
	c.reportImpossible(n, e.Place, fmt.Sprintf("no request has the attribute %s as it is declared", a.ID), remedy)
}

func isAboutWorkflows(a *outline.Attribute) bool {
	name := a.Name()
	return strings.HasPrefix(a.ID, kaban) &&
		(strings.HasPrefix(name, "workflow") || strings.HasPrefix(name, "schoolRelation") || name == "subjectIsStarter" || name == "repositoryLocked")
}

// lacks reports whether none of the known values fits a mention. It leaves a test with a pattern of the attribute's alone.
func (m mention) lacks(known []string) bool {
	if m.test.Operator == function.Equality {
		return !slices.Contains(known, m.Value.Text())
	}
	test := m.test.Test
	if m.test.Prepare != nil {
		var err error
		if test, err = m.test.Prepare(m.Value); err != nil || !m.first {
			return false
		}
	}
	return !slices.ContainsFunc(known, func(text string) bool {
		a, b := m.Value, new(value.NewString(text))
		if !m.first {
			a, b = b, a
		}
		fits, _ := test(a, b) // no test fails once it is prepared
		return fits
	})
}

// thereIs names the known value that was probably meant, whatever its width and the spaces around it.
func thereIs(wrong string, known []string) string {
	near := strings.TrimSpace(norm.NFKC.String(wrong))
	if !slices.Contains(known, near) {
		near = suggest.Nearest(near, slices.Values(known))
	}
	if near == "" {
		return ""
	}
	return "; there is `" + near + "`"
}

// checkWord is for the attributes whose values Kaban or the nets fix.
func (c *checker) checkWord(n *outline.Node, m mention) {
	name, text := m.attribute.Name(), m.Value.Text()
	known, fixed := map[string][]string{
		"subjectType": slices.Concat(pathTypes, []string{"owner", "none"}), "actionId": slices.Concat(fileActions, netActions),
		"elementAction": elementActions, "resourceType": resourceTypes, "resourceShare": shares, "schoolRelation": postTypes,
	}[name]
	if !fixed {
		known, fixed = c.wordsOfNets(name)
	}
	if !fixed || !m.lacks(known) || name == "resourceType" && !m.lacks([]string{""}) { // as it is for fire and watch
		return
	}
	const mostShown = 20
	var shown []string
	for _, word := range known[:min(len(known), mostShown)] {
		shown = append(shown, fmt.Sprintf("%q", word))
	}
	remedy := "Write " + listed(shown, "or") + "."
	if len(known) == 0 || len(known) > mostShown {
		remedy = "Write a name that one of the nets has."
	}
	if name == "workflowTransition" {
		remedy += " Nobody fires a transition that has `after`, or one of an object that fires only `with` another."
	}
	c.reportImpossible(n, m.Place, fmt.Sprintf("%s is never %q%s", name, text, thereIs(text, known)), remedy)
}
