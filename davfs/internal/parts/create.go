package parts

import (
	"io"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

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
	if err := g.validate(d, nil); err != nil {
		return err
	}
	return g.checkHasWriter(d)
}

// checkHasWriter refuses a document that nobody could change or delete. Without Create, its creator can.
func (g *Guard) checkHasWriter(d *doctree.Document) error {
	if g.schema == nil || g.schema.Creators() == nil {
		return nil
	}
	var given, fields []string
	var slip say.Text
	for _, role := range g.schema.RoleNames() {
		if !g.schema.HasWriter([]string{role}) {
			continue
		}
		field, ids := g.schema.Named(d, role)
		fields = append(fields, field)
		for _, id := range ids {
			if meant := g.idMeantBy(id); meant != id {
				slip = say.Both(" It has %.80q, where the id is %.80q.", "「%.80s」とありますが、正しい ID は「%.80s」です。", id, meant)
			} else if id != "" {
				given = append(given, role)
			}
		}
	}
	switch {
	case g.schema.HasWriter(given):
		return nil
	case fields == nil:
		return refuse(Invalid, "Nobody could change or delete this document once it is saved, since its schema names no writer. Tell your administrator.",
			"この様式には編集できる人が決められていないため、保存すると誰も変更・削除できなくなります。管理者に連絡してください。")
	}
	return refuse(Invalid, "Nobody could change or delete this document once it is saved. Put the exact user id of whoever is to keep it in %s.%s",
		"このまま保存すると、誰もこの文書を変更・削除できなくなります。項目 %s に、担当する人の ID を正確に入力してください。%s", strings.Join(fields, ", "), slip)
}

// idMeantBy corrects the letter case and width of the two ids that a request knows, and the spaces around any.
func (g *Guard) idMeantBy(typed string) string {
	known := []string{g.judge.User(), g.judge.Student()}
	for _, id := range known {
		if !slices.Contains(known, typed) && strings.EqualFold(strings.TrimSpace(norm.NFKC.String(typed)), norm.NFKC.String(id)) {
			return id
		}
	}
	return strings.TrimSpace(typed)
}

// MayCreate reports whether the schema of a place lets the user create some document there. It is false with no schema.
func MayCreate(judge *enforce.Judge, resource enforce.Resource) bool {
	schema := judge.Parts().SchemaAt(resource.Path)
	return schema != nil && mayCreateUnder(schema, judge, resource)
}

func mayCreateUnder(schema *rules.Schema, judge *enforce.Judge, resource enforce.Resource) bool {
	return slices.ContainsFunc(judge.Permits(enforce.Write, resource), func(permit enforce.Permit) bool {
		roles, creators := judge.Roles(permit), schema.Creators()
		if creators == nil {
			return schema.Outline(roles)[0].Allowed.Write
		}
		return slices.ContainsFunc(roles, func(role string) bool { return slices.Contains(creators, role) })
	})
}

func (g *Guard) mayCreate(d *doctree.Document) error {
	if g.schema == nil || g.schema.Creators() == nil {
		return g.mayWriteAll(d, nil)
	}
	if mayCreateUnder(g.schema, g.judge, g.resource) {
		return nil
	}
	return refuse(Forbidden, "You may not create a document here. Ask someone who may (%s).",
		"ここに新しい文書を作る権限がありません。作成できる担当者（%s）に依頼してください。", rules.WordRoles(g.schema.Creators()))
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
