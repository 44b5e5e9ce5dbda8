package parts

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"kaban/internal/doctree"
	"kaban/internal/say"
	"kaban/policies/internal/suggest"
)

// isRosterRole reports whether a name is that of a teacher's role, such as post=nurse.
func isRosterRole(name string) bool {
	group, role, _ := strings.Cut(name, "=")
	return group != "" && role != "" && role == strings.TrimSpace(role) && !strings.ContainsAny(role, "=;") &&
		!strings.ContainsFunc(group, func(r rune) bool { return r == ':' || r == ';' || unicode.IsSpace(r) })
}

// checkRoles notes those of a list that come from the roster. own are the document's roles that it may have.
func (r *schemaReader) checkRoles(list *doctree.Node, roles, own []string) error {
	known := slices.Concat(relations, own)
	for _, role := range roles {
		switch {
		case slices.Contains(known, role):
		case r.schema.roles[role] != nil:
			return r.ErrorAt(list.Start, "nobody is %q in a document that does not exist yet; name a relation or a role such as post=nurse", role)
		case !isRosterRole(role):
			return r.ErrorAt(list.Start, "%q is neither in Role, nor one of %s, nor a teacher's role such as post=nurse%s",
				role, strings.Join(relations, ", "), suggest.Hint(role, slices.Values(known)))
		case !slices.Contains(r.schema.rosterRoles, role):
			r.schema.rosterRoles = append(r.schema.rosterRoles, role)
		}
	}
	return nil
}

func (r *schemaReader) readCreators() error {
	keyword := r.Root.Member("Create")
	if keyword == nil {
		return nil
	}
	if r.schema.creators, _ = stringsIn(keyword); len(r.schema.creators) == 0 {
		return r.ErrorAt(keyword.Start, `Create must list who may create a document, as in "Create": ["belong", "post=nurse"]`)
	}
	return r.checkRoles(keyword, r.schema.creators, nil)
}

// Schemas returns the policy's, which the caller must not change.
func (r *Rules) Schemas() []*Schema {
	if r == nil {
		return nil
	}
	return r.schemas
}

// File returns the name of the schema's source.
func (s *Schema) File() string { return s.file }

// Places returns the patterns of the schema's Place, as it spells them.
func (s *Schema) Places() []string { return slices.Clone(s.patterns) }

// RosterRoles returns the teachers' roles that the schema names, each as group=name.
func (s *Schema) RosterRoles() []string { return slices.Clone(s.rosterRoles) }

// Creators returns the roles in Create, or nil if the schema has none. Whoever may write all that a new document holds can then create it.
func (s *Schema) Creators() []string { return slices.Clone(s.creators) }

// CanBeCreated reports whether anybody could create a document, given the right to write in its place.
// Without Create that takes a relation or a teacher's role that may write the top, and each required field.
func (s *Schema) CanBeCreated() bool {
	anybody := slices.Concat(relations, s.rosterRoles)
	seen := map[*shape]bool{}
	var writable func(shapes []*shape, inherited Allowed) bool
	writable = func(shapes []*shape, inherited Allowed) bool {
		allowed := allowedBy(shapes, anybody, inherited)
		return allowed.Write && !slices.ContainsFunc(shapes, func(each *shape) bool {
			again := seen[each]
			seen[each] = true
			return !again && slices.ContainsFunc(each.required, func(key string) bool { return !writable(ofMember(shapes, key), allowed) })
		})
	}
	if s.creators != nil {
		return s.HasWriter(s.RoleNames())
	}
	return writable(withAlso([]*shape{s.top}), Allowed{true, true})
}

// HasWriter reports whether anybody could change some part of a document that gives only these of its roles.
func (s *Schema) HasWriter(given []string) bool {
	_, some := s.Range(slices.Concat(relations, s.rosterRoles, given))
	return some.Write
}

// Named returns the JSON Pointer of a role's field, and the ids that a document has there.
func (s *Schema) Named(d *doctree.Document, role string) (pointer string, ids []string) {
	field := d.Root.At(s.roles[role])
	items := []*doctree.Node{field}
	if field != nil && field.Kind == doctree.Array {
		items = field.Children
	}
	for _, item := range items {
		if item != nil && (item.Kind == doctree.String || item.Kind == doctree.Number) {
			ids = append(ids, item.Value)
		}
	}
	return "/" + strings.Join(s.roles[role], "/"), ids
}

var roleWords = map[string]say.Text{
	"belong": {English: "the homeroom teacher", Japanese: "担任"}, "teach": {English: "a subject teacher", Japanese: "教科担当"},
	"manage": {English: "an admissions officer", Japanese: "入試担当"}, "staff": {English: "the school's staff", Japanese: "学校の教職員"},
	"owner": {English: "the student", Japanese: "生徒本人"}, "post=nurse": {English: "the school nurse", Japanese: "養護教諭"},
	"post=principal": {English: "the principal", Japanese: "校長"},
}

// WordRoles names the roles of a schema as a school does.
func WordRoles(roles []string) say.Text {
	words := make([]say.Text, len(roles))
	for i, role := range roles {
		words[i] = cmp.Or(roleWords[role], say.Same(role))
	}
	return say.Join(words)
}
