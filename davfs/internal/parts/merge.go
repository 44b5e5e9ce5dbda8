package parts

import (
	"cmp"
	"slices"

	"kaban/internal/doctree"
)

// origin is where a byte of a merged document comes from.
type origin uint8

const (
	kept    origin = iota // stored, and shown to the user
	hidden                // stored, and not shown
	written               // uploaded
)

// merger walks three trees at once: s is a stored node, v that node in the user's view,
// and u in the upload. It checks what is changed or removed. What is added has no rights
// until the result is judged.
type merger struct {
	*view
	sent                     *doctree.Document
	seenDigests, sentDigests []digest
	// carries has the stored nodes that are absent from the view, or hold something that is.
	carries []bool
	// fixed has those in which the user may change nothing.
	fixed []bool

	out         *doctree.Builder
	origins     []origin // by byte of the decoded result
	firstChange string
	comparisons int
	// collision is an added node whose name a hidden one has.
	collision *doctree.Node
}

func newMerger(before *view, sent *doctree.Document) *merger {
	m := &merger{
		view: before, sent: sent, seenDigests: digestsOf(before.seen), sentDigests: digestsOf(sent),
		carries: make([]bool, len(before.Nodes)), fixed: slices.Repeat([]bool{true}, len(before.Nodes)), out: doctree.NewBuilder(before.Text),
	}
	for i, n := range slices.Backward(before.Nodes) {
		if m.carries[i] = m.carries[i] || !m.present[i] || m.sealed[n]; m.carries[i] && n.Parent != nil {
			m.carries[n.Parent.Index] = true
		}
		if m.fixed[i] = m.fixed[i] && !m.may(n, mayWrite) && !m.may(n, mayRemove); !m.fixed[i] && n.Parent != nil {
			m.fixed[n.Parent.Index] = false
		}
	}
	return m
}

func (m *merger) keep(from, to int) {
	m.out.Copy(m.Text, from, to)
	for _, shown := range m.shown[from:to] {
		if shown {
			m.origins = append(m.origins, kept)
		} else {
			m.origins = append(m.origins, hidden)
		}
	}
}

func (m *merger) take(from, to int, as origin) {
	m.out.Copy(m.sent.Text, from, to)
	m.origins = append(m.origins, slices.Repeat([]origin{as}, to-from)...)
}

func (m *merger) write(u *doctree.Node) {
	m.changed(u)
	m.take(u.Start, u.End, written)
}

func (m *merger) changed(n *doctree.Node) {
	if m.firstChange == "" {
		m.firstChange = n.Path(nil)
	}
}

func (m *merger) same(v, u *doctree.Node) bool {
	return m.seenDigests[v.Index] == m.sentDigests[u.Index]
}

// pair is a stored node and that node in the view. v is nil if it is absent there.
type pair struct{ s, v *doctree.Node }

// pairs lines up stored nodes with those of the view. It fails if leaving some out has run
// others together, as it does the text on both sides of a hidden element.
func (m *merger) pairs(stored, seen []*doctree.Node) (all []pair, ok bool) {
	for _, s := range stored {
		switch {
		case !m.present[s.Index]:
			all = append(all, pair{s: s})
		case len(seen) > 0 && seen[0].Kind == s.Kind && seen[0].Name == s.Name:
			all, seen = append(all, pair{s, seen[0]}), seen[1:]
		default:
			return nil, false
		}
	}
	return all, len(seen) == 0
}

func (m *merger) merge(s, v, u *doctree.Node) error {
	switch {
	case m.same(v, u):
		m.keep(s.Start, s.End)
		return nil
	case m.sealed[s]:
		return refuse(Forbidden, "Part of %s is masked for you, so you may not change it.", "項目 %s には、あなたに非表示の部分があるため、変更できません。", v.Path(nil))
	case !s.IsLeaf() && s.Kind == u.Kind:
		return m.mergeInside(s, v, u)
	case !m.may(s, mayWrite):
		return refuse(Forbidden, "You may not change %s.", "項目 %s を変更する権限がありません。", v.Path(nil))
	}
	m.write(u)
	if s.IsLeaf() {
		return nil
	}
	return m.checkRemoval(pair{s, v})
}

func (m *merger) mergeInside(s, v, u *doctree.Node) error {
	attributes, attributesOK := m.pairs(s.Attributes, v.Attributes)
	children, childrenOK := m.pairs(s.Children, v.Children)
	if !attributesOK || !childrenOK {
		return refuse(Ambiguous, "The text of %s runs around a part that you do not see, so it cannot be changed without guessing.",
			"項目 %s の文章の途中に、あなたに表示されていない項目があるため、この文章は変更できません。", u.Path(nil))
	}
	m.keep(s.Start, s.Head)
	if _, err := m.mergeList(s, attributes, u.Attributes); err != nil {
		return err
	}
	// <a/> cannot hold anything, so a node that was empty takes the upload's ends.
	wasEmpty := len(s.Children) == 0 && len(u.Children) > 0
	if wasEmpty {
		m.take(u.AfterAttributes(), u.Open, kept)
	} else {
		m.keep(s.AfterAttributes(), s.Open)
	}
	last, err := m.mergeList(s, children, u.Children)
	switch {
	case wasEmpty:
		m.take(u.Close, u.End, kept)
	case last == nil && len(s.Children) > 0, last != nil && last.Kind == doctree.Chars:
		m.keep(s.Shut, s.End)
	default:
		m.keep(s.Close, s.End)
	}
	return err
}

// checkRemoval refuses to drop a stored node unless the user sees, and may delete, all of it.
func (m *merger) checkRemoval(p pair) error {
	for n := range p.s.Subtree {
		need := mayRemove
		if p.s.IsLeaf() || (n.IsMask() || n.IsLeaf()) && p.s.IsMask() { // to remove these is to rewrite their element
			need = mayWrite
		}
		if m.present[n.Index] && !m.may(n, need) {
			return refuse(Forbidden, "You may not remove %s.", "項目 %s を削除する権限がありません。", n.Path(func(sibling *doctree.Node) bool { return m.present[sibling.Index] }))
		}
	}
	if m.carries[p.s.Index] {
		return refuse(Ambiguous, "%s holds a part that you do not see, which would be lost if it were removed.",
			"項目 %s には、あなたに表示されていない項目が含まれています。それも消えてしまうため、削除できません。", p.v.Path(nil))
	}
	m.changed(p.v)
	return nil
}

// mergeList writes the attributes or the children of a node, and returns the last one.
func (m *merger) mergeList(parent *doctree.Node, stored []pair, sent []*doctree.Node) (last *doctree.Node, err error) {
	steps, err := m.plan(parent, stored, sent)
	if err != nil {
		return nil, err
	}
	for _, step := range steps {
		m.separate(parent, step, last)
		switch last = cmp.Or(step.s, step.u); {
		case step.u == nil:
			m.keep(step.s.Start, step.s.End)
		case step.s == nil:
			m.write(step.u)
		default:
			err = m.merge(step.s, step.v, step.u)
		}
		if err != nil {
			return nil, err
		}
	}
	return last, nil
}

// separate writes what stands between two nodes.
func (m *merger) separate(parent *doctree.Node, next step, previous *doctree.Node) {
	n := cmp.Or(next.s, next.u)
	switch isJSON := !m.IsXML(); {
	case previous != nil && previous.Kind == doctree.Chars: // text holds its own white space
		return
	case isJSON && previous == nil && len(parent.Children) > 0:
		m.keep(parent.Children[0].Lead, parent.Children[0].Start)
		return
	case isJSON && previous != nil && n == n.Parent.Children[0]:
		m.out.Write(",")
		m.origins = append(m.origins, kept)
	}
	if next.s != nil {
		m.keep(n.Lead, n.Start)
	} else {
		m.take(n.Lead, n.Start, kept)
	}
}
