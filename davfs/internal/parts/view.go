package parts

import (
	"bytes"
	"errors"
	"slices"
	"sort"

	"kaban/enforce/mask"
	"kaban/internal/doctree"
)

// view is a document as one user sees it. Its lists are by a stored node's Index.
type view struct {
	*judged
	raw []byte
	// seen is the view as a document of its own.
	seen *doctree.Document
	// present has the nodes that may be read, and the bare shells around them.
	present []bool
	// shown is by byte of the stored text.
	shown []bool
	hides bool
	// sealed has the nodes that hold a masked region, and so cannot be changed.
	sealed map[*doctree.Node]bool

	masks   []*masking
	regions map[string][]mask.Span
	cut     map[mask.Span]bool
	out     *doctree.Builder
}

// view fails with a *mask.WithheldError.
func (j *judged) view() (*view, error) {
	v := &view{
		judged: j, present: make([]bool, len(j.Nodes)), shown: make([]bool, len(j.Decoded)), sealed: map[*doctree.Node]bool{},
		masks: slices.Clone(j.readMasks), regions: map[string][]mask.Span{}, cut: map[mask.Span]bool{}, out: doctree.NewBuilder(j.Text),
	}
	if j.Root.IsLeaf() && !j.may(j.Root, mayRead) {
		return nil, errDamaged
	}
	v.findPresent()
	for i, m := range v.masks {
		if v.present[i] {
			if err := v.findRegions(m); err != nil {
				return nil, err
			}
		}
	}
	v.render(j.Nodes[0])
	v.hides = len(v.cut) > 0 || !j.allows(mayRead)
	for _, m := range j.changeMasks {
		if v.findRegions(m) != nil {
			v.sealed[j.Nodes[0]] = true
		}
		for _, region := range v.regions[m.key] {
			v.cut[region] = true
		}
	}
	for region := range v.cut {
		v.sealed[around(j.Nodes[0], region)] = true
	}
	if v.raw, v.seen = j.Raw, j.Document; !v.hides {
		return v, nil
	}
	var unfit, malformed error
	v.raw, unfit = v.out.Bytes()
	if v.seen, malformed = j.guard.parse(v.out.Decoded()); errors.Join(unfit, malformed) != nil {
		return nil, errCrossed
	}
	return v, nil
}

func (v *view) findPresent() {
	for i, n := range slices.Backward(v.Nodes) { // children before their parent
		v.present[i] = v.present[i] || v.may(n, mayRead) || n == v.Root
		if parent := n.Parent; v.present[i] && parent != nil && !v.may(parent, mayRead) {
			// A shell is masked where all that it holds is.
			if v.present[parent.Index] {
				v.masks[parent.Index] = v.either(v.masks[parent.Index], v.masks[i])
			} else {
				v.present[parent.Index], v.masks[parent.Index] = true, v.masks[i]
			}
		}
	}
	for i, n := range v.Nodes {
		if n.IsNamespace() {
			v.present[i], v.masks[i] = v.present[n.Parent.Index], v.masks[n.Parent.Index]
		}
	}
}

func (v *view) findRegions(m *masking) (err error) {
	if m == nil {
		return nil
	}
	if _, known := v.regions[m.key]; !known {
		// Inspect withholds what it would as a text file, such as a format that encodes its text.
		if _, err = mask.Inspect(bytes.NewReader(v.Raw), int64(len(v.Raw)), m.rule); err != nil {
			return err
		}
		regions, err := m.rule.Regions(v.Decoded)
		if err != nil {
			return err
		}
		v.regions[m.key] = regions
	}
	return nil
}

// around returns the innermost node that holds more than a region.
func around(n *doctree.Node, region mask.Span) *doctree.Node {
	i := sort.Search(len(n.Children), func(i int) bool { return n.Children[i].End > region.Start })
	if i < len(n.Children) {
		if child := n.Children[i]; child.Start < region.Start && region.End < child.End {
			return around(child, region)
		}
	}
	return n
}

// render leaves out each absent node with the separator before it.
func (v *view) render(n *doctree.Node) {
	if n.IsLeaf() {
		v.copy(n, n.Start, n.End)
		return
	}
	v.copy(n, n.Start, n.Head)
	for _, attribute := range n.Attributes {
		if v.present[attribute.Index] {
			v.copy(attribute, attribute.Lead, attribute.End)
		}
	}
	v.copy(n, n.AfterAttributes(), n.Open)
	count := 0
	for _, child := range n.Children {
		if !v.present[child.Index] {
			continue
		}
		led := child
		if count++; count == 1 && !v.IsXML() { // no comma comes first
			led = n.Children[0]
		}
		v.copy(child, led.Lead, led.Start)
		v.render(child)
	}
	if count > 0 || len(n.Children) == 0 {
		v.copy(n, n.Close, n.Shut)
	}
	v.copy(n, n.Shut, n.End)
}

// copy adds a range of the stored text under the mask of n.
func (v *view) copy(n *doctree.Node, from, to int) {
	var regions []mask.Span
	if m := v.masks[n.Index]; m != nil {
		regions = v.regions[m.key]
	}
	for _, region := range regions[sort.Search(len(regions), func(i int) bool { return regions[i].End > from }):] {
		if region.Start >= to || from == to {
			break
		}
		if region.Start >= from {
			v.show(from, region.Start)
			v.out.Write(markerIn(n))
		}
		from, v.cut[region] = min(region.End, to), true
	}
	v.show(from, to)
}

func (v *view) show(from, to int) {
	v.out.Copy(v.Text, from, to)
	for i := from; i < to; i++ {
		v.shown[i] = true
	}
}

const textMarker, xmlMarker = "<masked>", "<masked/>"

func markerIn(n *doctree.Node) string {
	switch n.Kind {
	case doctree.Attribute:
		return "&lt;masked/>"
	case doctree.Element, doctree.Chars, doctree.Comment:
		return xmlMarker
	default:
		return textMarker
	}
}
