package parts

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"kaban/internal/doctree"
)

// maxComparisons bounds the work of telling edited siblings from reordered ones, in one save.
const maxComparisons = 2_000_000

// digest is the same for nodes that say the same, however they are spelt and spaced.
type digest [sha256.Size]byte

func digestsOf(d *doctree.Document) []digest {
	digests := make([]digest, len(d.Nodes))
	for i, n := range slices.Backward(d.Nodes) {
		var keyed, ordered []digest
		for part := range n.Parts {
			if isKeyed(part) {
				keyed = append(keyed, digests[part.Index])
			} else {
				ordered = append(ordered, digests[part.Index])
			}
		}
		slices.SortFunc(keyed, func(a, b digest) int { return slices.Compare(a[:], b[:]) })
		text := fmt.Appendf(nil, "%d %d %d %s%s", n.Kind, len(n.Name), len(n.Value), n.Name, n.Value)
		for _, each := range append(keyed, ordered...) {
			text = append(text, each[:]...)
		}
		digests[i] = sha256.Sum256(text)
	}
	return digests
}

func errGuess(u *doctree.Node) error {
	return refuse(Ambiguous, "In %s, parts that you do not see cannot be matched with what you saved without guessing. "+
		"Keep the order, and edit in one save and add or remove in another.",
		"項目 %s の中で、あなたに表示されていない項目と、保存した内容との対応がわかりません。並び順は変えず、書き換えと追加・削除は、分けて保存してください。", u.Parent.Path(nil))
}

// match returns, for each uploaded sibling of one name, the stored one that it is, if any.
func (m *merger) match(seen []pair, sent []*doctree.Node) ([]pair, error) {
	switch {
	case !slices.ContainsFunc(seen, func(p pair) bool { return m.carries[p.s.Index] }):
		return m.matchFreely(seen, sent), nil
	case len(seen) == len(sent):
		return seen, m.checkInPlace(seen, sent)
	default:
		return m.matchExactly(seen, sent)
	}
}

// matchFreely is for siblings that hide nothing. Any matching gives what was uploaded; a
// close one asks for no more rights than the change needs.
func (m *merger) matchFreely(seen []pair, sent []*doctree.Node) []pair {
	partner, taken := slices.Repeat([]int{-1}, len(sent)), make([]bool, len(seen))
	join := func(i, j int) bool {
		if j < 0 || j >= len(seen) || partner[i] >= 0 || taken[j] {
			return false
		}
		partner[i], taken[j] = j, true
		return true
	}
	joinSame := func(i, j int) bool { return j >= 0 && j < len(seen) && m.same(seen[j].v, sent[i]) && join(i, j) }
	inPlace := len(seen) == len(sent)
	for i := 0; i < len(sent) && (joinSame(i, i) || inPlace); {
		i++
	}
	for i := len(sent) - 1; i >= 0 && joinSame(i, i+len(seen)-len(sent)); {
		i--
	}
	free := map[digest][]int{}
	for j, p := range seen {
		if d := m.seenDigests[p.v.Index]; !taken[j] {
			free[d] = append(free[d], j)
		}
	}
	for i, u := range sent {
		if d := m.sentDigests[u.Index]; len(free[d]) > 0 && join(i, free[d][0]) {
			free[d] = free[d][1:]
		}
	}
	// What is left was edited, if it stands where a stored one has gone.
	matches, previous := make([]pair, len(sent)), -1
	for i := range sent {
		if join(i, previous+1); partner[i] >= 0 {
			matches[i], previous = seen[partner[i]], partner[i]
		}
	}
	return matches
}

// matchExactly is for a list that has grown or shrunk. The rest must be unchanged, and fit
// in one way only.
func (m *merger) matchExactly(seen []pair, sent []*doctree.Node) ([]pair, error) {
	fit := func(backward bool) []pair {
		matches, i, j := make([]pair, len(sent)), 0, 0
		at := func(index, length int) int {
			if backward {
				return length - 1 - index
			}
			return index
		}
		for i < len(sent) && j < len(seen) {
			switch u, p := at(i, len(sent)), seen[at(j, len(seen))]; {
			case m.same(p.v, sent[u]):
				matches[u], i, j = p, i+1, j+1
			case len(sent) > len(seen):
				i++
			default:
				j++
			}
		}
		if (len(sent) > len(seen) && j < len(seen)) || (len(sent) < len(seen) && i < len(sent)) {
			return nil
		}
		return matches
	}
	first, last := fit(false), fit(true)
	if first == nil || !slices.EqualFunc(first, last, func(a, b pair) bool { return m.carried(a) == m.carried(b) }) {
		return nil, errGuess(sent[0])
	}
	return first, nil
}

func (m *merger) carried(p pair) *doctree.Node {
	if p.s == nil || !m.carries[p.s.Index] {
		return nil
	}
	return p.s
}

// checkInPlace takes each sibling for an edit of the one that stood in its place, unless it
// is more like another, or two are as like each other's as their own.
func (m *merger) checkInPlace(seen []pair, sent []*doctree.Node) error {
	for i, u := range sent {
		if len(sent) == 1 || m.same(seen[i].v, u) {
			continue
		}
		// With no part left as it was, only what lies deeper can tell.
		if m.hasRival(seen, sent, i, m.likeness) || (m.likeness(seen[i], u) == 0 && m.hasRival(seen, sent, i, m.deepLikeness)) {
			return errGuess(u)
		}
	}
	return nil
}

func (m *merger) hasRival(seen []pair, sent []*doctree.Node, i int, likeness func(pair, *doctree.Node) int) bool {
	own := likeness(seen[i], sent[i])
	for j, other := range seen {
		if j == i || (m.carried(other) == nil && m.carried(seen[i]) == nil) {
			continue
		}
		rival := likeness(other, sent[i])
		swapped := rival == own && own > 0 && likeness(seen[i], sent[j]) >= likeness(other, sent[j])
		if rival > own || swapped || m.comparisons > maxComparisons {
			return true
		}
	}
	return false
}

// deepLikeness counts the leaves, at any depth, that an uploaded node shares with one in the view.
func (m *merger) deepLikeness(p pair, u *doctree.Node) (shared int) {
	sent := map[digest]int{}
	for n := range u.Subtree {
		m.comparisons++
		sent[m.sentDigests[n.Index]]++
	}
	for n := range p.v.Subtree {
		m.comparisons++
		if d := m.seenDigests[n.Index]; n.IsLeaf() && sent[d] > 0 {
			sent[d]--
			shared++
		}
	}
	return shared
}

// likeness counts the parts that an uploaded node shares with one in the view. It is -1 if
// they differ in a part that the user cannot have changed.
func (m *merger) likeness(p pair, u *doctree.Node) (shared int) {
	sent := map[digest]int{}
	for part := range u.Parts {
		sent[m.sentDigests[part.Index]]++
	}
	attributes, _ := m.pairs(p.s.Attributes, p.v.Attributes)
	children, _ := m.pairs(p.s.Children, p.v.Children)
	m.comparisons += 1 + len(sent) + len(p.s.Attributes) + len(p.s.Children)
	for _, part := range append(attributes, children...) {
		if part.v == nil {
			continue
		}
		if d := m.seenDigests[part.v.Index]; sent[d] > 0 {
			sent[d]--
			shared++
		} else if m.fixed[part.s.Index] {
			return -1
		}
	}
	return shared
}
