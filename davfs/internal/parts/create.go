package parts

import (
	"cmp"
	"io"
	"slices"

	"kaban/enforce"
	"kaban/internal/doctree"
	"kaban/internal/say"
	rules "kaban/policies/parts"
)

// Create checks a new document. The user must be one of its schema's creators, if that names any, or
// else be able to write all its parts. A JSON document gives no roles before it is stored.
func (g *Guard) Create(upload *io.SectionReader) error {
	defer work()()
	return g.admit(upload, g.mayCreate)
}

// Readmit checks a stored document that is being moved, or brought back. That is also for someone
// who may write all its parts by the roles that it gives.
func (g *Guard) Readmit(content *io.SectionReader) error {
	defer work()()
	return g.admit(content, func(d *doctree.Document) error {
		if g.schema != nil && g.mayWriteAll(d, g.schema.RolesOf(d, g.judge.User())) == nil {
			return nil
		}
		return g.mayCreate(d)
	})
}

// CheckForm says why content is no document for a place that elements are bound to, whoever brings it.
func CheckForm(elements *rules.Elements, content *io.SectionReader) error {
	defer work()()
	_, err := (&Guard{elements: elements, bound: true}).openUpload(content, nil)
	return err
}

func (g *Guard) admit(upload *io.SectionReader, may func(*doctree.Document) error) error {
	d, err := g.openUpload(upload, nil)
	if err != nil {
		return err
	}
	if err := may(d); err != nil {
		return err
	}
	return g.validate(d, nil)
}

func (g *Guard) mayCreate(d *doctree.Document) error {
	if g.schema == nil || g.schema.Creators() == nil {
		return g.mayWriteAll(d, nil)
	}
	creators := g.schema.Creators()
	for _, permit := range g.judge.Permits(enforce.Write, g.resource) {
		if slices.ContainsFunc(g.judge.Roles(permit), func(role string) bool { return slices.Contains(creators, role) }) {
			return nil
		}
	}
	return refuse(Forbidden, "You may not create a document here. Ask someone who may (%s).",
		"ここに新しい文書を作る権限がありません。作成できる担当者（%s）に依頼してください。", wordRoles(creators))
}

func (g *Guard) mayWriteAll(d *doctree.Document, roles []string) error {
	j, err := g.judgeParts(d, roles)
	if err != nil {
		return invalid(err)
	}
	for _, n := range d.Nodes[1:] {
		if !j.may(n, mayWrite) {
			if n.Parent.Kind == doctree.File { // a leading comment has no path of its own
				n = d.Root
			}
			return refuse(Forbidden, "You may not create a document that has %s.", "項目 %s のある文書を新しく作る権限がありません。", n.Path(nil))
		}
	}
	return nil
}

var roleWords = map[string]say.Text{
	"belong": {English: "the homeroom teacher", Japanese: "担任"}, "teach": {English: "a subject teacher", Japanese: "教科担当"},
	"manage": {English: "an admissions officer", Japanese: "入試担当"}, "staff": {English: "the school's staff", Japanese: "学校の教職員"},
	"owner": {English: "the student", Japanese: "生徒本人"}, "post=nurse": {English: "the school nurse", Japanese: "養護教諭"},
	"post=principal": {English: "the principal", Japanese: "校長"},
}

func wordRoles(roles []string) say.Text {
	words := make([]say.Text, len(roles))
	for i, role := range roles {
		words[i] = cmp.Or(roleWords[role], say.Same(role))
	}
	return say.Join(words)
}
