package parts

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"kaban/internal/doctree"
	"kaban/policies/xacml"
)

// relations are the roles that come from the graph: the values of subjectType, but for "none".
var relations = []string{"belong", "teach", "manage", "staff", "owner"}

// Schema is a JSON Schema with the keywords Place, Role, Create and Permission.
type Schema struct {
	id, file              string
	patterns              []string
	creators, rosterRoles []string
	places                []place
	roles                 map[string][]string // the steps to each role's field
	top                   *shape
	permissions           []*permission
	validator             *jsonschema.Schema
}

// ID is the same for the same schema on any node.
func (s *Schema) ID() string { return s.id }

func compileSchema(source xacml.Source, d *doctree.Document) (_ *Schema, err error) {
	s := &Schema{id: fmt.Sprintf("%.16x", sha256.Sum256(source.Text)), file: source.Name, patterns: patternsIn(d), roles: map[string][]string{}}
	r := &schemaReader{Document: d, schema: s, shapes: map[*doctree.Node]*shape{}}
	s.places, err = placesIn(d, "*.json")
	if err := errors.Join(err, r.readRoles(), r.readCreators()); err != nil {
		return nil, err
	}
	if err := r.readShapes(); err != nil {
		return nil, err
	}
	s.validator, err = compileValidator(d)
	return s, err
}

// schemaReader reads Kaban's keywords. The library reads the standard ones.
type schemaReader struct {
	*doctree.Document
	schema *Schema
	shapes map[*doctree.Node]*shape
	// conditional has the schemas that apply to a value only sometimes.
	conditional []*doctree.Node
}

// stringsIn returns a string, or a list of them.
func stringsIn(n *doctree.Node) (all []string, ok bool) {
	if n.Kind == doctree.String {
		return []string{n.Value}, true
	}
	for _, item := range n.Children {
		if all = append(all, item.Value); item.Kind != doctree.String {
			return nil, false
		}
	}
	return all, n.Kind == doctree.Array
}

func (r *schemaReader) readRoles() error {
	keyword := r.Root.Member("Role")
	if keyword == nil {
		return nil
	} else if keyword.Kind != doctree.Object {
		return r.ErrorAt(keyword.Start, `Role must be like {"familyRole": "familyId"}`)
	}
	for _, role := range keyword.Children {
		switch {
		case role.Kind != doctree.String:
			return r.ErrorAt(role.Start, "the role %q must name one field", role.Name)
		case slices.Contains(relations, role.Name) || role.Name == "none":
			return r.ErrorAt(role.Start, "%q is a relation in the graph; give the role another name", role.Name)
		case strings.HasPrefix(role.Value, "/"):
			r.schema.roles[role.Name] = stepsOf(role.Value)
		default:
			r.schema.roles[role.Name] = []string{role.Value}
		}
	}
	return nil
}

// stepsOf takes a JSON Pointer apart.
func stepsOf(pointer string) []string {
	steps := strings.Split(pointer, "/")[1:]
	for i, step := range steps {
		steps[i] = strings.NewReplacer("~1", "/", "~0", "~").Replace(step)
	}
	return steps
}

// RolesOf returns the roles that a document gives to a user.
func (s *Schema) RolesOf(d *doctree.Document, user string) (roles []string) {
	names := func(n *doctree.Node) bool {
		return (n.Kind == doctree.String || n.Kind == doctree.Number) && n.Value == user
	}
	for role, steps := range s.roles {
		if field := d.Root.At(steps); field != nil && (names(field) || (field.Kind == doctree.Array && slices.ContainsFunc(field.Children, names))) {
			roles = append(roles, role)
		}
	}
	return roles
}
