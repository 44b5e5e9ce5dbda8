package check

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"kaban/policies"
	"kaban/policies/internal/outline"
)

// usual is what the default policy names. A school may well have no nurse yet, nor the subjects of a default rule.
type usual struct {
	roles    map[string][]string // by group
	mentions map[[2]string]bool
}

var readUsual = sync.OnceValues(func() (usual, error) {
	u := usual{map[string][]string{}, map[[2]string]bool{}}
	standard, err := policies.Outline(policies.Default())
	if err != nil {
		return u, err
	}
	eachExpression(standard, func(n *outline.Node, e *outline.Expression) {
		for _, m := range mentionsIn(e) {
			u.mentions[mentionIn(n, m)] = true
			if group, isRole := strings.CutPrefix(m.attribute.ID, rolePrefix); isRole {
				u.roles[group] = append(u.roles[group], m.Value.Text())
			}
		}
	})
	return u, nil
})

// mentionIn is the same in a copy of the rule that is in another namespace, or compiled.
func mentionIn(n *outline.Node, m mention) [2]string {
	return [2]string{n.ID[strings.LastIndex(n.ID, ".")+1:], m.Value.Text()}
}

// checkName is for the attributes whose values the roster gives.
func (c *checker) checkName(n *outline.Node, m mention) {
	if c.roster == nil || c.usual.mentions[mentionIn(n, m)] {
		return
	}
	switch m.attribute.Name() {
	case "subjectId", "workflowStarter":
		c.checkListed(n, m, "user", slices.Concat(c.roster.Teachers, c.roster.Students), "Write the id exactly as the roster has it, not a name or a sign-in name.")
	case "resourceOwner":
		c.checkListed(n, m, "student", c.roster.Students, "Write the student's id exactly as the roster has it.")
	case "workflowSchool":
		c.checkListed(n, m, "school", c.roster.Schools, "Write the school's id exactly as the roster has it.")
	case "subjectTeachingArea", "subjectOtherNames", "resourceArea":
		c.checkListed(n, m, "subject", c.roster.Subjects, "Write the subject exactly as the roster has it.")
	}
}

func (c *checker) checkListed(n *outline.Node, m mention, what string, known []string, remedy string) {
	if text := m.Value.Text(); m.lacks(known) {
		c.report(NotInRoster, n, m.Place, fmt.Sprintf("in %s, there is no %s `%s`%s", title(n), what, text, thereIs(text, known)),
			remedy+" `kaban roster export` writes the roster out."+ifMeant(NotInRoster))
	}
}

const roleRemedy = "Write the role exactly as the roster has it, or give it to someone there."

func (c *checker) checkRole(n *outline.Node, m mention, group string) {
	if c.roster != nil && m.lacks(c.rolesIn(group)) {
		c.report(NotInRoster, n, m.Place, "in "+title(n)+", "+c.nobodyHolds(group, m.Value.Text()), roleRemedy+ifMeant(NotInRoster))
	}
}

func (c *checker) rolesIn(group string) []string {
	return slices.Concat(c.roster.Roles[group], c.usual.roles[group])
}

func (c *checker) nobodyHolds(group, name string) string {
	hint := thereIs(name, c.rolesIn(group))
	groups := slices.Concat(slices.Sorted(maps.Keys(c.roster.Roles)), slices.Sorted(maps.Keys(c.usual.roles)))
	if i := slices.IndexFunc(groups, func(other string) bool { return slices.Contains(c.rolesIn(other), name) }); i >= 0 {
		hint = "; there is `" + groups[i] + "=" + name + "`"
	} else if c.rolesIn(group) == nil {
		hint = ", or any other of the group `" + group + "`" + thereIs(group, groups)
	}
	return fmt.Sprintf("nobody holds the role `%s=%s`%s", group, name, hint)
}
