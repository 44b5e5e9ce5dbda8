package check

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"kaban/policies/internal/logic"
	"kaban/policies/internal/outline"
	"kaban/policies/parts"
	"kaban/policies/xacml"
)

// checkSchemas finds a schema whose documents nobody can create, and the roles in it that nobody holds.
func (c *checker) checkSchemas() {
	for _, schema := range c.Parts.Schemas() {
		text := c.sources[slices.IndexFunc(c.sources, func(s xacml.Source) bool { return s.Name == schema.File() })].Text
		report := func(kind Kind, word, message, remedy string) {
			line := 1
			if before, _, found := bytes.Cut(text, []byte(`"`+word+`"`)); found {
				line += bytes.Count(before, []byte("\n"))
			}
			if !accepts(string(text), kind) {
				c.findings = append(c.findings, Finding{kind, schema.File(), line, "", message,
					fmt.Sprintf(`%s If it is meant, add "$comment": "check: accept %s".`, remedy, kind)})
			}
		}
		switch {
		case schema.Creators() != nil && !schema.CanBeCreated():
			report(NoCreator, "Permission", "nobody can create a document of this schema: nobody could ever change or delete one", `Name someone under "write" in a Permission.`)
		case !schema.CanBeCreated():
			report(NoCreator, "Permission", "nobody can create a document of this schema: its only writers, or those of a required field, are named inside it, and a new document gives no roles",
				`Say who may create one, beside "Place", as in "Create": ["belong", "post=nurse"].`)
		case !c.letsCreate(schema):
			report(NoCreator, "Place", "nobody can create a document of this schema: no rule lets one of its creators write in "+listed(schema.Places(), "or"),
				`Add a rule that permits "write" there, or name in "Create" those who may write there.`)
		}
		for _, role := range schema.RosterRoles() {
			if group, name, _ := strings.Cut(role, "="); c.roster != nil && !slices.Contains(c.rolesIn(group), name) {
				report(NotInRoster, role, c.nobodyHolds(group, name), roleRemedy)
			}
		}
	}
}

// letsCreate is false only if the rules on files surely let none of a schema's creators write in its place.
func (c *checker) letsCreate(schema *parts.Schema) bool {
	d := c.anyRequest()
	inPlace, creator := logic.False, logic.Of(schema.Creators() == nil)
	for _, pattern := range schema.Places() {
		prefix, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimSpace(pattern), "/"), "*")
		// A Place holds for any spelling, so only whole names count, as the policy is told of them.
		if prefix = c.Parts.Respell(prefix[:strings.LastIndex(prefix, "/")+1]); pathFault(prefix, false) != "" {
			prefix = ""
		}
		inPlace = d.Or(inPlace, d.startsWith(d.bags["resourceId"], prefix))
	}
	for _, role := range schema.Creators() {
		held := d.bags["subjectType"]
		if group, name, isRole := strings.Cut(role, "="); isRole {
			held, role = d.bagOf(&outline.Attribute{Category: xacml.CategorySubject, ID: rolePrefix + group}), name
		}
		creator = d.Or(creator, d.has(held, role))
	}
	d.settle()
	return d.Ask(c.ctx, d.real, d.has(d.bags["actionId"], "write"), inPlace, creator, d.answer().permit) != logic.Impossible
}
