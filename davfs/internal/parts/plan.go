package parts

import (
	"cmp"
	"slices"

	"kaban/internal/doctree"
)

// step is one node of a merged list: hidden (s alone), added (u alone), or in all three trees.
type step struct {
	pair
	u *doctree.Node
}

// plan decides which uploaded sibling is which stored one, and the order of the result.
func (m *merger) plan(parent *doctree.Node, stored []pair, sent []*doctree.Node) ([]step, error) {
	seenByName, sentByName, names := map[string][]pair{}, map[string][]*doctree.Node{}, []string{}
	hiddenNames := map[string]bool{}
	for _, p := range stored {
		if p.v == nil {
			hiddenNames[p.s.Name] = true
		} else {
			seenByName[p.s.Name] = append(seenByName[p.s.Name], p)
		}
	}
	for _, u := range sent {
		if sentByName[u.Name] == nil {
			names = append(names, u.Name)
		}
		sentByName[u.Name] = append(sentByName[u.Name], u)
	}
	partner, stays := map[*doctree.Node]pair{}, map[*doctree.Node]bool{}
	for _, name := range names {
		alike := sentByName[name]
		if isKeyed(alike[0]) && hiddenNames[name] {
			// The refusal waits, so that it comes as it would if the key were not stored.
			m.collision = cmp.Or(m.collision, alike[0])
			stored = slices.DeleteFunc(stored, func(p pair) bool { return p.s.Name == name })
		}
		matches, err := m.match(seenByName[name], alike)
		if err != nil {
			return nil, err
		}
		for i, p := range matches {
			partner[alike[i]], stays[p.s] = p, true
		}
	}
	for _, p := range stored {
		if p.v != nil && !stays[p.s] {
			if err := m.checkRemoval(p); err != nil {
				return nil, err
			}
		}
	}
	steps := make([]step, len(sent))
	for i, u := range sent {
		steps[i] = step{partner[u], u}
	}
	if len(sent) > 0 && isKeyed(sent[0]) {
		steps = inStoredOrder(steps)
	} else if err := m.checkOrder(parent, steps, len(hiddenNames) > 0); err != nil {
		return nil, err
	}
	return withHidden(steps, stored), nil
}

// isKeyed reports whether a node is known by its name alone, so that its place means nothing.
func isKeyed(n *doctree.Node) bool {
	return n.Kind == doctree.Attribute || n.Parent.Kind == doctree.Object
}

func byStoredPlace(a, b step) int { return cmp.Compare(a.s.Index, b.s.Index) }

func withoutAdded(steps []step) []step {
	return slices.DeleteFunc(slices.Clone(steps), func(each step) bool { return each.s == nil })
}

// inStoredOrder undoes the sorting of keys that many programs do.
func inStoredOrder(steps []step) []step {
	sorted := withoutAdded(steps)
	slices.SortFunc(sorted, byStoredPlace)
	for i := range steps {
		if steps[i].s != nil {
			steps[i], sorted = sorted[0], sorted[1:]
		}
	}
	return steps
}

// checkOrder takes moving a node for writing it and its parent.
func (m *merger) checkOrder(parent *doctree.Node, steps []step, amongHidden bool) error {
	given := withoutAdded(steps)
	for i, was := range slices.SortedFunc(slices.Values(given), byStoredPlace) {
		moved := given[i]
		if moved.s == was.s {
			continue
		}
		allowed := m.may(parent, mayWrite)
		for n := range moved.s.Subtree {
			allowed = allowed && (m.may(n, mayWrite) || !m.present[n.Index])
		}
		if !allowed {
			return refuse(Forbidden, "You may not move %s.", "項目 %s を移動する権限がありません。", moved.v.Path(nil))
		} else if amongHidden || m.carries[moved.s.Index] {
			return errGuess(moved.u)
		}
		m.changed(moved.v)
	}
	return nil
}

// withHidden puts each hidden node back before the stored node that followed it. An added
// node comes after the hidden ones, but never between a comment and the element that it is about.
func withHidden(steps []step, stored []pair) (all []step) {
	waiting := slices.DeleteFunc(slices.Clone(stored), func(p pair) bool { return p.v != nil })
	following := make([]*doctree.Node, len(steps)+1) // the first stored node from each step on
	for i, each := range slices.Backward(steps) {
		following[i] = cmp.Or(each.s, following[i+1])
	}
	for i, each := range steps {
		next := following[i]
		trails := each.s == nil && each.u.Owner != nil && each.u.Owner.Index < each.u.Index
		for !trails && len(waiting) > 0 && (next == nil || (waiting[0].s.Index < next.Index && (each.s != nil || waiting[0].s.Owner != next))) {
			all, waiting = append(all, step{pair: waiting[0]}), waiting[1:]
		}
		all = append(all, each)
	}
	for _, p := range waiting {
		all = append(all, step{pair: p})
	}
	return all
}
