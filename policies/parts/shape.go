package parts

import (
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"kaban/internal/doctree"
)

// shape is a schema, as far as it leads to permissions.
type shape struct {
	permission        *permission
	properties        map[string]*shape
	patterns          map[*regexp.Regexp]*shape
	required          []string
	additional, items *shape
	also              []*shape // through $ref and allOf
	leadsTo           []*shape // through any keyword but $defs
}

func (r *schemaReader) readShapes() (err error) {
	if r.schema.top, err = r.shape(r.Root); err != nil {
		return err
	}
	for _, n := range r.conditional {
		if r.shapes[n].limits(map[*shape]bool{}) {
			return r.ErrorAt(n.Start, "a Permission in or below %s would hold for some values only; put it on the property itself", n.Path(nil))
		}
	}
	for _, n := range r.Nodes {
		if err := r.checkNotStray(n); err != nil {
			return err
		}
	}
	for role, steps := range r.schema.roles {
		shapes := withAlso([]*shape{r.schema.top})
		for _, step := range steps {
			if !slices.ContainsFunc(shapes, func(s *shape) bool { return s.properties[step] != nil }) {
				return r.ErrorAt(r.Root.Member("Role").Member(role).Start, "the role %q names the field %q, which is not among the properties", role, step)
			}
			shapes = ofMember(shapes, step)
		}
	}
	return nil
}

// checkNotStray refuses what is meant as a keyword but would be passed over, and so limit nothing.
func (r *schemaReader) checkNotStray(n *doctree.Node) error {
	inSchema, word := r.shapes[n.Parent] != nil, strings.TrimSuffix(strings.ToLower(strings.TrimSpace(n.Name)), "s")
	listsRoles := slices.ContainsFunc(n.Children, func(list *doctree.Node) bool {
		return list.Kind == doctree.Array && (strings.EqualFold(list.Name, "read") || strings.EqualFold(list.Name, "write"))
	})
	switch {
	case inSchema && n.Name == "Permission":
	case listsRoles && (inSchema || word == "permission"), inSchema && word == "permission":
		return r.ErrorAt(n.Start, `%s would limit nothing; the keyword is "Permission", and stands in a property's schema, beside "type"`, n.Path(nil))
	case inSchema && word == "create" && n.Kind == doctree.Array && (n.Parent != r.Root || n.Name != "Create"):
		return r.ErrorAt(n.Start, `%s would be ignored; the keyword is "Create", and stands at the top of the schema`, n.Path(nil))
	case inSchema && (word == "role" || word == "place") && (n.Parent != r.Root || (n.Name != "Role" && n.Name != "Place")):
		return r.ErrorAt(n.Start, `%s would be ignored; the keywords are "Role" and "Place", and stand at the top of the schema`, n.Path(nil))
	}
	return nil
}

func (s *shape) limits(seen map[*shape]bool) bool {
	if seen[s] {
		return false
	}
	seen[s] = true
	return s.permission != nil || slices.ContainsFunc(s.leadsTo, func(next *shape) bool { return next.limits(seen) })
}

func (r *schemaReader) shape(n *doctree.Node) (*shape, error) {
	if known := r.shapes[n]; known != nil {
		return known, nil
	}
	s := &shape{properties: map[string]*shape{}, patterns: map[*regexp.Regexp]*shape{}}
	r.shapes[n] = s
	for _, keyword := range n.Children {
		below, err := r.schemasIn(keyword)
		if err == nil && keyword.Name == "Permission" {
			s.permission, err = r.permission(keyword)
		}
		if keyword.Name == "required" {
			s.required, _ = stringsIn(keyword)
		}
		for _, inner := range below {
			if err == nil {
				err = r.link(s, keyword, inner)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

// schemasIn returns the schemas that a keyword holds or refers to.
func (r *schemaReader) schemasIn(keyword *doctree.Node) ([]*doctree.Node, error) {
	switch keyword.Name {
	case "$ref":
		pointer, err := url.PathUnescape(keyword.Value)
		if local := pointer == "#" || strings.HasPrefix(pointer, "#/"); err == nil && local && r.Root.At(stepsOf(pointer)) != nil {
			return []*doctree.Node{r.Root.At(stepsOf(pointer))}, nil
		}
		return nil, r.ErrorAt(keyword.Start, `$ref must point to something in this file, as "#/$defs/grade" does; nothing is fetched`)
	case "$dynamicRef", "$recursiveRef", "$id", "id":
		if keyword.Parent != r.Root || strings.HasSuffix(keyword.Name, "Ref") {
			return nil, r.ErrorAt(keyword.Start, "%s is not supported here; use $ref and $defs", keyword.Name)
		}
	case "properties", "patternProperties", "$defs", "definitions", "dependentSchemas", "dependencies", "allOf", "anyOf", "oneOf", "prefixItems":
		return keyword.Children, nil
	case "items", "additionalProperties", "additionalItems", "unevaluatedProperties", "unevaluatedItems",
		"not", "if", "then", "else", "contains", "propertyNames", "contentSchema":
		if keyword.Kind == doctree.Array {
			return keyword.Children, nil
		}
		return []*doctree.Node{keyword}, nil
	}
	return nil, nil
}

func (r *schemaReader) link(s *shape, keyword, n *doctree.Node) error {
	inner, err := r.shape(n)
	if err != nil {
		return err
	}
	switch name := keyword.Name; {
	case name == "$defs" || name == "definitions":
		return nil
	case name == "$ref" || name == "allOf":
		s.also = append(s.also, inner)
	case name == "properties":
		s.properties[n.Name] = inner
	case name == "patternProperties":
		pattern, err := regexp.Compile(n.Name)
		if err != nil {
			return r.ErrorAt(n.Start, "%v", err)
		}
		s.patterns[pattern] = inner
	case name == "additionalProperties":
		s.additional = inner
	case name == "items" && n == keyword && keyword.Parent.Member("prefixItems") == nil:
		s.items = inner
	default:
		r.conditional = append(r.conditional, n)
	}
	s.leadsTo = append(s.leadsTo, inner)
	return nil
}

func (r *schemaReader) permission(keyword *doctree.Node) (*permission, error) {
	const form = `Permission must be like {"read": [roles], "write": [roles]}`
	if keyword.Kind != doctree.Object {
		return nil, r.ErrorAt(keyword.Start, form)
	}
	p := &permission{}
	for _, list := range keyword.Children {
		roles, ok := stringsIn(list)
		switch {
		case ok && list.Name == "read":
			p.read = roles
		case ok && list.Name == "write":
			p.write = roles
		case strings.EqualFold(list.Name, "create"):
			return nil, r.ErrorAt(list.Start, `who may create a document is said at the top of the schema, as in "Create": ["belong"]`)
		default:
			return nil, r.ErrorAt(list.Start, form)
		}
		if err := r.checkRoles(list, roles, slices.Sorted(maps.Keys(r.schema.roles))); err != nil {
			return nil, err
		}
	}
	r.schema.permissions = append(r.schema.permissions, p)
	return p, nil
}
