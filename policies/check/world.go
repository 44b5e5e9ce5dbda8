package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"kaban/policies/internal/logic"
	"kaban/policies/internal/value"
)

// world is the unknowns of one or two requests. Every real request gives them values that fit its
// facts; other values may fit too, which costs findings but makes none wrong.
type world struct {
	*logic.Circuit
	bags     []*bag
	keys     map[string]int
	unknowns map[string]logic.Bit
	pairs    []equality
}

// bag is the values of one attribute in one request.
type bag struct {
	serial        int
	present, many logic.Bit
	// closed says that members has every value that it can hold. Otherwise it has those that were asked about.
	closed  bool
	members []member
	byText  map[string]logic.Bit
	tests   []test
	// prefixes is set for a path, and has the beginnings that were asked about.
	prefixes map[string]logic.Bit
	// types is set for a path, and says which top folder it is in.
	types *bag
	// number is set for what is ordered, which has one value at most.
	number logic.Number
}

type member struct {
	value value.Value
	held  logic.Bit
}

// test holds if a value of an open bag passes.
type test struct {
	passes func(*value.Value) bool
	holds  logic.Bit
}

type equality struct {
	a, b  *bag
	holds logic.Bit
}

func newWorld() *world {
	return &world{Circuit: logic.New(), keys: map[string]int{}, unknowns: map[string]logic.Bit{}}
}

// key gives the same number for the same description.
func (w *world) key(description string) int {
	if w.keys[description] == 0 {
		w.keys[description] = len(w.keys) + 1
	}
	return w.keys[description]
}

// unknown gives the same statement for the same description.
func (w *world) unknown(format string, args ...any) (b logic.Bit, isNew bool) {
	description := fmt.Sprintf(format, args...)
	if b, known := w.unknowns[description]; known {
		return b, false
	}
	w.unknowns[description] = w.Unknown()
	return w.unknowns[description], true
}

func (w *world) maybe(when logic.Bit) logic.Bit { return w.And(when, w.Unknown()) }

// text returns a bag with one string, which may be any.
func (w *world) text(present logic.Bit) *bag {
	b := &bag{serial: len(w.bags), present: present, byText: map[string]logic.Bit{}}
	w.bags = append(w.bags, b)
	return b
}

func (w *world) texts(present logic.Bit) *bag {
	b := w.text(present)
	b.many = w.maybe(present)
	return b
}

func (w *world) path(types *bag) *bag {
	b := w.text(logic.True)
	b.prefixes, b.types = map[string]logic.Bit{}, types
	return b
}

func (w *world) ordered(present logic.Bit) *bag {
	b := w.text(present)
	b.number = w.Number()
	return b
}

// closed returns a bag that has only what is put in it.
func (w *world) closed() *bag {
	b := w.text(logic.False)
	b.closed = true
	return b
}

func (w *world) put(b *bag, v value.Value, when logic.Bit) {
	text := v.Canonical()
	i := slices.IndexFunc(b.members, func(m member) bool { return m.value.Equal(&v) })
	if i < 0 {
		i, b.members = len(b.members), append(b.members, member{value: v})
	}
	b.members[i].held, b.present = w.Or(b.members[i].held, when), w.Or(b.present, when)
	b.byText[text] = b.members[i].held
}

// oneOf returns a bag that has one of the strings.
func (w *world) oneOf(present logic.Bit, texts ...string) *bag {
	b := w.closed()
	for i, held := range w.OneOf(present, len(texts)) {
		w.put(b, value.NewString(texts[i]), held)
	}
	b.present = present
	return b
}

func (w *world) boolean(present, truth logic.Bit) *bag {
	b := w.closed()
	w.put(b, value.NewBoolean(true), w.And(present, truth))
	w.put(b, value.NewBoolean(false), w.And(present, truth.Not()))
	return b
}

// has is the statement that a bag holds one of the strings.
func (w *world) has(b *bag, texts ...string) (some logic.Bit) {
	for _, text := range texts {
		if _, known := b.byText[text]; !known && !b.closed {
			b.byText[text] = w.maybe(b.present)
			b.members = append(b.members, member{value.NewString(text), b.byText[text]})
		}
		some = w.Or(some, b.byText[text])
	}
	return some
}

// passing is the statement that one of the values asked about is held, and passes.
func (w *world) passing(b *bag, passes func(*value.Value) bool) (some logic.Bit) {
	for i := range b.members {
		if passes(&b.members[i].value) {
			some = w.Or(some, b.members[i].held)
		}
	}
	return some
}

// named is the statement that the bag holds a value which the policy names.
func (w *world) named(b *bag) logic.Bit { return w.passing(b, func(*value.Value) bool { return true }) }

// some is the statement that a value of the bag passes the test of that name.
func (w *world) some(b *bag, name string, passes func(*value.Value) bool) logic.Bit {
	if b.closed {
		return w.passing(b, passes)
	}
	holds, isNew := w.unknown("%d passes %s", b.serial, name)
	if holds = w.And(holds, b.present); isNew {
		b.tests = append(b.tests, test{passes, holds})
	}
	return holds
}

func (w *world) startsWith(path *bag, prefix string) logic.Bit {
	if _, known := path.prefixes[prefix]; !known {
		path.prefixes[prefix] = w.Unknown()
	}
	return path.prefixes[prefix]
}

// equal is the statement that two bags of strings have a value in common.
func (w *world) equal(a, b *bag) logic.Bit {
	if a == b {
		return a.present
	}
	holds, isNew := w.unknown("%d meets %d", min(a.serial, b.serial), max(a.serial, b.serial))
	if holds = w.And(holds, a.present, b.present); isNew {
		w.pairs = append(w.pairs, equality{a, b, holds}, equality{b, a, holds})
	}
	return holds
}

// maxTrials bounds the trying of tests on values. Without it they are just unrelated.
const maxTrials = 20_000

// settle relates all that was asked of each bag. Nothing new may be asked afterwards.
func (w *world) settle() {
	for _, pair := range w.pairs {
		for _, m := range pair.a.members {
			if other, known := pair.b.byText[m.value.Text()]; known || pair.b.closed {
				w.Require(m.held.Not(), other.Not(), pair.holds)
				w.Require(m.held.Not(), pair.holds.Not(), pair.a.many, other)
			}
		}
	}
	for _, b := range w.bags {
		if b.closed {
			continue
		}
		var earlier logic.Bit
		for _, m := range b.members {
			w.Require(m.held.Not(), earlier.Not(), b.many)
			earlier = w.Or(earlier, m.held)
		}
		for _, t := range b.tests[:min(len(b.tests), maxTrials/max(1, len(b.members)))] {
			w.Require(w.passing(b, t.passes).Not(), t.holds)
			w.Require(w.passing(b, func(v *value.Value) bool { return !t.passes(v) }).Not(), t.holds.Not(), b.many)
		}
		if b.prefixes != nil {
			w.settlePath(b)
		}
	}
}

// settlePath makes a tree of the beginnings and the whole paths: each implies the one above, and excludes those beside it.
func (w *world) settlePath(path *bag) {
	const end = "\x00" // which no name can hold
	type branch struct {
		text            string
		holds, children logic.Bit
	}
	all := []branch{{text: end, holds: path.types.byText[""]}}
	for _, top := range resourceTypes {
		all = append(all, branch{text: top + "/", holds: path.types.byText[top]})
	}
	add := func(text, ending string, holds logic.Bit) {
		if text != "" && pathFault(text, ending == end) != "" {
			w.Require(holds.Not())
		} else {
			all = append(all, branch{text: text + ending, holds: holds})
		}
	}
	for prefix, holds := range path.prefixes {
		add(prefix, "", holds)
	}
	for _, m := range path.members {
		add(m.value.Text(), end, m.held)
	}
	slices.SortFunc(all, func(a, b branch) int { return cmp.Or(cmp.Compare(a.text, b.text), cmp.Compare(a.holds, b.holds)) })
	stack := []branch{{holds: logic.True}}
	for _, next := range all {
		for !strings.HasPrefix(next.text, stack[len(stack)-1].text) {
			stack = stack[:len(stack)-1]
		}
		above := &stack[len(stack)-1]
		w.Require(next.holds.Not(), above.holds)
		w.Require(next.holds.Not(), above.children.Not())
		if next.text == above.text {
			w.Require(next.holds, above.holds.Not())
		}
		above.children = w.Or(above.children, next.holds)
		stack = append(stack, next)
	}
}
