package prose

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"kaban/internal/say"
	"kaban/policies"
	"kaban/policies/alfa"
	"kaban/policies/bundle"
	"kaban/policies/internal/combining"
	"kaban/policies/internal/schema"
	"kaban/policies/internal/xmltree"
	"kaban/policies/nets"
	"kaban/policies/xacml"
)

const (
	alfaPrefix = "http://axiomatics.com/alfa/identifier/"
	// maxInherited bounds the terms of a group's target that each rule in it repeats.
	maxInherited = 60
)

// outliner walks one XACML document.
type outliner struct {
	file string
	nets *nets.Set
	// excerpts are by id, if the document was compiled from ALFA.
	excerpts map[string][]alfa.Excerpt
}

func groupsOf(published *bundle.Bundle) (groups []*Item, err error) {
	isIn := func(all []xacml.Source, s xacml.Source) bool {
		return slices.ContainsFunc(all, func(other xacml.Source) bool { return other.Name == s.Name && bytes.Equal(other.Text, s.Text) })
	}
	written, err := alfa.Excerpts(slices.DeleteFunc(slices.Clone(published.Sources), func(s xacml.Source) bool { return !policies.IsALFA(s) }))
	if err != nil {
		return nil, err
	}
	excerpts := map[string][]alfa.Excerpt{}
	for _, excerpt := range written {
		excerpts[excerpt.ID] = append(excerpts[excerpt.ID], excerpt)
	}
	for _, document := range published.Documents {
		root, err := xmltree.Parse(document.Text)
		if err != nil {
			return nil, err
		}
		o := outliner{document.Name, published.Nets, excerpts}
		if isIn(published.Sources, document) {
			o.excerpts = nil
		}
		group := o.group(root, nil)
		if slices.Contains(published.Engine.Roots(), idOf(root)) {
			groups = slices.Insert(groups, 0, group)
			continue
		}
		group.Notes = append(group.Notes, say.Both("These rules count only where another group names them, and under that group's conditions.",
			"この規則のまとまりは、ほかのまとまりから指定された場所で、その条件のもとでだけ使われます。"))
		groups = append(groups, group)
	}
	return groups, nil
}

func idOf(n *xmltree.Node) string { return schema.Attr(n, n.Name+"Id") }

func isItem(n *xmltree.Node) bool {
	return slices.Contains([]string{"Rule", "Policy", "PolicySet", "PolicyIdReference", "PolicySetIdReference"}, n.Name)
}

// baseName takes the name of a source that may have been published from Windows.
func baseName(name string) string { return path.Base(strings.ReplaceAll(name, `\`, "/")) }

func (o *outliner) item(kind Kind, n *xmltree.Node) *Item {
	it := &Item{Kind: kind, Name: strings.TrimPrefix(idOf(n), alfaPrefix), File: baseName(o.file), meaning: meaningOf(n)}
	written := slices.DeleteFunc(slices.Clone(o.excerpts[idOf(n)]), func(e alfa.Excerpt) bool { return e.IsRule != (kind == Rule) })
	if len(written) == 1 {
		it.File, it.Source = baseName(written[0].File), written[0].Text
	} else {
		it.Source = sourceOf(n)
	}
	return it
}

// group takes the conditions of the groups around it.
func (o *outliner) group(n *xmltree.Node, inherited []*term) *Item {
	it, body, reader := o.item(Group, n), n, newReader(n)
	own := reader.conditionsOf(n)
	if guard, guarded := guardIn(n); guard != nil {
		own, body = append(own, reader.conditionsOf(guard)...), guarded
		it.meaning += meaningOf(guard) + meaningOf(body)
	}
	method := methodOf(body)
	it.Sentence, it.inOrder = methods[method], method == combining.FirstApplicable || method == combining.OnPermitApplySecond
	w := newWording(o.nets, slices.Concat(own, inherited))
	if it.Points = w.conditions(own); it.Points != nil {
		it.Sentence = say.Both("%s They apply only if:", "%s次に当てはまる場合にだけ使われます。", it.Sentence)
	}
	it.Notes = slices.Concat(w.directives(body, reader, "Permit"), w.directives(body, reader, "Deny"), w.musts(reader))
	it.Quotes = w.quotes
	if reader.terms <= maxInherited {
		inherited = slices.Concat(own, inherited)
	}
	for child := range body.Elements() {
		switch {
		case child.Name == "Rule":
			it.Items = append(it.Items, o.rule(child, inherited))
		case child.Name == "Policy" || child.Name == "PolicySet":
			it.Items = append(it.Items, o.group(child, inherited))
		case isItem(child):
			it.Items = append(it.Items, o.reference(child, it.File))
		}
	}
	return it
}

func (o *outliner) rule(n *xmltree.Node, inherited []*term) *Item {
	it, reader := o.item(Rule, n), newReader(n.Parent)
	terms := withInherited(reader.conditionsOf(n), inherited)
	w, effect := newWording(o.nets, terms), schema.Attr(n, "Effect")
	it.Denies = effect == "Deny"
	it.Sentence, it.Points = w.sentence(terms, it.Denies)
	it.Notes = append(w.directives(n, reader, effect), w.musts(reader)...)
	it.Quotes = w.quotes
	return it
}

// withInherited leaves out a group's condition that one of the rule's own makes needless.
func withInherited(own, inherited []*term) []*term {
	for _, t := range inherited {
		attribute, wider := t.choice()
		if !slices.ContainsFunc(own, func(mine *term) bool {
			same, narrower := mine.choice()
			return attribute != "" && same == attribute && !slices.ContainsFunc(narrower, func(v string) bool { return !slices.Contains(wider, v) })
		}) {
			own = append(own, t)
		}
	}
	return own
}

func (o *outliner) reference(n *xmltree.Node, file string) *Item {
	name := strings.TrimPrefix(strings.TrimSpace(n.Text()), alfaPrefix)
	it := &Item{Kind: Reference, Name: name, File: file, meaning: meaningOf(n)}
	it.Sentence = say.Both("The rules of “%s” apply here.", "ここで「%s」の規則を使います。", name)
	if o.excerpts == nil { // it may ask for a version
		it.Source = sourceOf(n)
	}
	return it
}

// guardIn undoes how ALFA puts a condition on a policy: it returns the rule that holds it, and the rest.
func guardIn(n *xmltree.Node) (guard, body *xmltree.Node) {
	parts := slices.DeleteFunc(slices.Collect(n.Elements()), func(child *xmltree.Node) bool { return child.Name == "Description" || child.Name == "Target" })
	if methodOf(n) != combining.OnPermitApplySecond || len(parts) != 2 || idOf(parts[0]) != idOf(n)+".condition" || idOf(parts[1]) != idOf(n)+".body" {
		return nil, nil
	}
	inside := slices.Collect(parts[0].Elements())
	if len(inside) != 2 || inside[1].Name != "Rule" || schema.Attr(inside[1], "Effect") != "Permit" || inside[1].Child("ObligationExpressions") != nil ||
		methodOf(parts[0]) != combining.FirstApplicable || inside[0].Child("") != nil || parts[1].Child("Target").Child("") != nil {
		return nil, nil
	}
	return inside[1], parts[1]
}

func methodOf(n *xmltree.Node) combining.Method {
	id := schema.Attr(n, "RuleCombiningAlgId") + schema.Attr(n, "PolicyCombiningAlgId")
	all := append(combining.ForRules(), combining.ForPolicies()...)
	return all[slices.IndexFunc(all, func(a combining.Algorithm) bool { return a.ID == id })].Method // it has compiled
}

var (
	denialWins = say.Both("Among these rules, one that forbids wins over any that allows.", "以下の規則では、禁止が許可より優先されます。")
	permitWins = say.Both("Among these rules, one that allows wins over any that forbids.", "以下の規則では、許可が禁止より優先されます。")

	methods = map[combining.Method]say.Text{
		combining.DenyOverrides: denialWins, combining.LegacyDenyOverrides: denialWins,
		combining.PermitOverrides: permitWins, combining.LegacyPermitOverrides: permitWins,
		combining.FirstApplicable: say.Both("These rules are read from the top, and the first that fits decides.", "以下の規則を上から順に見て、最初に当てはまったもので決まります。"),
		combining.DenyUnlessPermit: say.Both("What any of these rules allows is allowed, and all else is forbidden.",
			"以下の規則のどれかが許可すれば許可し、それ以外はすべて禁止します。"),
		combining.PermitUnlessDeny: say.Both("Everything is allowed, to anyone, unless one of these rules forbids it.",
			"以下の規則のどれかが禁止しない限り、誰にでもすべてを許可します。"),
		combining.OnlyOneApplicable: say.Both("The one of these groups that fits decides. If several fit, nothing can be decided.",
			"以下のまとまりのうち、当てはまる一つで決まります。二つ以上が当てはまると、判定できません。"),
		combining.OnPermitApplySecond: say.Both("If the first of these groups allows, the second decides. If not, the third does, if there is one.",
			"一つ目のまとまりが許可した場合は二つ目で決まります。許可しない場合は、三つ目があればそれで決まります。"),
	}
)
