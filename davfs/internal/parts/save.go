package parts

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"kaban/internal/doctree"
	"kaban/internal/say"
	rules "kaban/policies/parts"
)

// Problem is why a save is refused.
type Problem uint8

// The problems.
const (
	// Forbidden is a change to a part that the user may not change.
	Forbidden Problem = iota
	// Ambiguous is a change that cannot be merged with the hidden parts without guessing.
	Ambiguous
	// Invalid is a document that is malformed, or does not satisfy its schema.
	Invalid
	// TooLarge is a document of more bytes than are parsed.
	TooLarge
)

// Refusal is the error of a refused save. Its Reason holds nothing that is hidden from the user.
type Refusal struct {
	Problem  Problem
	Reason   string
	Japanese string
}

func (r *Refusal) Error() string { return r.Reason }

func refuse(problem Problem, english, japanese string, args ...any) error {
	text := say.Both(english, japanese, args...)
	return &Refusal{problem, text.English, text.Japanese}
}

func refuseWrite(path string) error {
	return refuse(Forbidden, "You may not write %s.", "項目 %s に書き込む権限がありません。", path)
}

func problemOf(cause error) Problem {
	if errors.Is(cause, doctree.ErrTooLarge) {
		return TooLarge
	}
	return Invalid
}

func invalid(cause error) error {
	return refuse(problemOf(cause), "This document cannot be saved: %v.", "この文書は、決められた形式に合っていないため保存できません（%v）。", cause)
}

// unreadable words why an upload is no document.
func (g *Guard) unreadable(cause error) error {
	if !g.bound {
		return invalid(cause)
	}
	return refuse(problemOf(cause), "This place holds only XML documents that begin with <%s>, and this file is not one: %v. Mend it, or save it in another folder.",
		"ここに保存できるのは、<%s> で始まる決められた様式の XML 文書だけです。このファイルは様式に合いません（%v）。直してから保存するか、別のフォルダーに保存してください。", g.elements.Root(), cause)
}

// Saved is what a save comes to. With neither field set, the upload is stored as it is.
type Saved struct {
	Unchanged bool
	Merged    []byte
}

func (g *Guard) openUpload(content *io.SectionReader, like *doctree.Text) (*doctree.Document, error) {
	if content.Size() > doctree.MaxSize {
		return nil, g.unreadable(doctree.ErrTooLarge)
	}
	raw, err := headOf(content, doctree.MaxSize)
	if err != nil {
		return nil, err
	}
	d, err := g.decodeAndParse(raw, like)
	if err != nil {
		return nil, g.unreadable(err)
	}
	return d, nil
}

// Save applies to a stored document the differences between the user's view and an upload.
func (g *Guard) Save(content, upload *io.SectionReader) (Saved, error) {
	defer work()()
	stored, err := g.openStored(content)
	switch {
	case errors.Is(err, errDamaged) && content.Size() == 0:
		return Saved{}, g.admit(upload, g.mayCreate)
	case errors.Is(err, errDamaged) && g.mayReplace():
		return Saved{}, g.admit(upload, func(d *doctree.Document) error { return g.mayWriteAll(d, nil) })
	case err != nil:
		return Saved{}, err
	}
	before, err := stored.view()
	if err != nil {
		return Saved{}, err
	}
	sent, err := g.openUpload(upload, stored.Text)
	if err != nil {
		return Saved{}, err
	}
	m := newMerger(before, sent)
	if err := m.merge(stored.Nodes[0], before.seen.Nodes[0], sent.Nodes[0]); err != nil {
		return Saved{}, err
	}
	if err := m.checkResult(); err != nil {
		return Saved{}, err
	}
	// Whoever has all of the document also chooses its layout and encoding.
	want, saved := sent.Text, Saved{}
	if before.hides || len(before.sealed) > 0 || !stored.allows(mayWrite) {
		if saved.Merged, err = m.out.Bytes(); err != nil {
			return Saved{}, invalid(err)
		}
		want = &doctree.Text{Raw: saved.Merged, Decoded: m.out.Decoded().Decoded}
	}
	if slices.Equal(want.Raw, stored.Raw) {
		return Saved{Unchanged: true}, nil
	}
	if again, err := doctree.Decode(want.Raw, nil); err != nil {
		return Saved{}, invalid(err)
	} else if again.Decoded != want.Decoded {
		return Saved{}, invalid(errors.New("its encoding would be misread; save it as UTF-8"))
	}
	return saved, nil
}

// checkResult judges the merged document, in which predicates may select other nodes than before.
func (m *merger) checkResult() error {
	g, text := m.guard, m.out.Decoded()
	if text.Decoded == m.Decoded && m.collision == nil {
		return nil
	}
	d, err := g.parse(text)
	if err != nil {
		return refuse(Ambiguous, "With the parts that you do not see, this document would be malformed or over a limit.",
			"あなたに表示されていない項目と合わせると、文書の形式が崩れるか上限を超えるため、保存できません。")
	}
	after, err := g.judgeParts(d, m.roles)
	if err != nil {
		return invalid(err)
	}
	for _, n := range d.Nodes[1:] {
		if m.origins[n.Start] == written || (n.IsLeaf() && m.has(n, written)) {
			if !after.may(n, mayRead|mayWrite) {
				return refuseWrite(m.pathOf(n))
			}
		}
	}
	if m.collision != nil {
		return refuseWrite(m.collision.Path(nil))
	}
	if err := g.validate(d, m); err != nil {
		return err
	}
	if g.schema != nil {
		if after, err = g.judgeParts(d, g.schema.RolesOf(d, g.judge.User())); err != nil {
			return invalid(err)
		}
	}
	return m.checkStillHidden(after)
}

func (m *merger) checkStillHidden(after *judged) error {
	if !m.hides {
		return nil
	}
	next, err := after.view()
	if err != nil {
		return invalid(err)
	}
	for _, n := range after.Nodes {
		for i := n.Start; i < n.End && len(n.Children)+len(n.Attributes) == 0; i++ {
			if m.origins[i] == hidden && next.shown[i] && (n.IsLeaf() || i == n.Start) {
				return refuse(Forbidden, "Your change to %s would show you a part that is hidden from you, so someone else must make it.",
					"項目 %s を変更すると、あなたに非表示の項目が見えるようになります。この変更は、ほかの担当者に依頼してください。", m.firstChange)
			}
		}
	}
	return nil
}

func (m *merger) has(n *doctree.Node, o origin) bool {
	return slices.Contains(m.origins[n.Start:n.End], o)
}

// pathOf names a node of the merged document without counting its hidden siblings.
func (m *merger) pathOf(n *doctree.Node) string {
	return n.Path(func(sibling *doctree.Node) bool { return m.origins[sibling.Start] != hidden })
}

// validate checks a document against its schema. m is nil if the user wrote all of it.
func (g *Guard) validate(d *doctree.Document, m *merger) error {
	if g.schema == nil {
		return nil
	}
	faults := g.schema.Faults(d)
	if len(faults) == 0 {
		return nil
	}
	const start, japanese = "This document does not satisfy its schema", "この文書は決められた様式に合っていません。"
	slices.SortStableFunc(faults, func(a, b rules.Fault) int { return a.At.Index - b.At.Index })
	for _, fault := range faults {
		switch {
		case m == nil:
			return refuse(Invalid, start+" at %s: %s.", japanese+"項目 %s を確認してください（%s）。", fault.At.Path(nil), shortened(fault.Detail))
		case m.origins[fault.At.Start] == hidden:
		case m.has(fault.At, hidden):
			return refuse(Invalid, start+" at %s: see the keyword %q.", japanese+"項目 %s を確認してください（様式の条件 %s）。", m.pathOf(fault.At), fault.Keyword)
		default:
			return refuse(Invalid, start+" at %s: %s.", japanese+"項目 %s を確認してください（%s）。", m.pathOf(fault.At), shortened(fault.Detail))
		}
	}
	return refuse(Invalid, start+", in a part that you do not see.", japanese+"原因は、あなたに表示されていない項目にあります。")
}

// shortened keeps a long value out of the answer and the audit log.
func shortened(detail string) string { return fmt.Sprintf("%.200s", detail) }
