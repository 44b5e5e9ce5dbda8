package check

import (
	"slices"
	"strings"

	"kaban/policies/internal/combining"
	"kaban/policies/internal/outline"
)

// rule is one as it was written. ALFA copies it to each policy that names it.
type rule struct {
	*outline.Node
	copies []*outline.Node
}

// rulesOf leaves out the rules that only stand for the condition of a policy.
func rulesOf(tree *outline.Tree) (rules []rule) {
	seen, index := map[*outline.Node]bool{}, map[outline.Place]int{}
	var visit func(n *outline.Node)
	visit = func(n *outline.Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		if i, known := index[n.Place]; known && n.IsRule {
			rules[i].copies = append(rules[i].copies, n)
		} else if n.IsRule {
			index[n.Place], rules = len(rules), append(rules, rule{n, []*outline.Node{n}})
		}
		for _, child := range n.Children {
			visit(child)
		}
	}
	visit(tree.Root)
	guards := map[outline.Place]bool{}
	for _, n := range tree.Nodes {
		if guard := guardOf(n); guard != nil {
			for _, inner := range withDescendants(guard) {
				guards[inner.Place] = guards[inner.Place] || inner.IsRule
			}
		}
	}
	return slices.DeleteFunc(rules, func(r rule) bool { return guards[r.Place] })
}

// guardOf returns the child that chooses among the others, if n has one.
func guardOf(n *outline.Node) *outline.Node {
	if n.IsRule || n.Algorithm.Method != combining.OnPermitApplySecond {
		return nil
	}
	return n.Children[0]
}

func closure(start []*outline.Node, next func(*outline.Node) []*outline.Node) []*outline.Node {
	all, seen := slices.Clone(start), map[*outline.Node]bool{}
	for i := 0; i < len(all); i++ {
		for _, n := range next(all[i]) {
			if !seen[n] {
				all, seen[n] = append(all, n), true
			}
		}
	}
	return all
}

func withAncestors(nodes ...*outline.Node) []*outline.Node {
	return closure(nodes, func(n *outline.Node) []*outline.Node { return n.Parents })
}

func withDescendants(nodes ...*outline.Node) []*outline.Node {
	return closure(nodes, func(n *outline.Node) []*outline.Node { return n.Children })
}

// testsOf returns the parts of a node's own target and condition.
func testsOf(n *outline.Node) (tests []*outline.Expression) {
	for _, e := range append(slices.Clone(n.Clauses), n.Condition) {
		tests = append(tests, e.Conjuncts()...)
	}
	return tests
}

// tests returns all that has a say in whether the rule applies.
func (r rule) tests() (tests []*outline.Expression) {
	for _, n := range withAncestors(r.copies...) {
		tests = append(tests, testsOf(n)...)
		if guard := guardOf(n); guard != nil {
			for _, inner := range withDescendants(guard) {
				tests = append(tests, testsOf(inner)...)
			}
		}
	}
	return tests
}

// reads reports whether the rule's tests look at an attribute of one of these names.
func (r rule) reads(names ...string) bool {
	return r.finds(true, func(a *outline.Attribute) bool { return slices.Contains(names, a.Name()) })
}

// namesUser reports whether the rule is about particular users, and not about all but some.
func (r rule) namesUser() bool {
	return r.finds(false, func(a *outline.Attribute) bool { return a.Name() == "subjectId" })
}

// namesPeople is namesUser for students and roles too.
func (r rule) namesPeople() bool {
	return r.namesUser() || r.finds(false, func(a *outline.Attribute) bool {
		return a.Name() == "resourceOwner" || strings.HasPrefix(a.ID, rolePrefix)
	})
}

func (r rule) finds(underNot bool, wanted func(*outline.Attribute) bool) (found bool) {
	seen := map[*outline.Expression]bool{}
	for _, test := range r.tests() {
		test.Walk(seen, func(e *outline.Expression) bool {
			found = found || e.Attribute != nil && wanted(e.Attribute)
			return underNot || !e.Is(":not")
		})
	}
	return found
}

// isLastWord reports whether the rule is the bare deny with which many authors end a policy.
func (r rule) isLastWord() bool {
	siblings := r.Parents[0].Children
	return !r.Permits && testsOf(r.Node) == nil && len(siblings) > 1 && siblings[len(siblings)-1] == r.Node && !r.namesPeople()
}

func (r rule) masks() bool {
	return r.Permits && slices.ContainsFunc(withAncestors(r.copies...), func(n *outline.Node) bool {
		return slices.ContainsFunc(n.Directives, func(d outline.Directive) bool { return d.Obligation && d.OnPermit })
	})
}
