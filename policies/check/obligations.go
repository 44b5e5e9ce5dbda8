package check

import (
	"fmt"
	"slices"
	"strings"

	"kaban/policies/internal/combining"
	"kaban/policies/internal/outline"
)

// checkObligations finds an obligation that waits for an effect which never comes, and a mask on a refusal.
func (c *checker) checkObligations() {
	permits, denies := map[*outline.Node]bool{}, map[*outline.Node]bool{}
	for _, n := range c.tree.Nodes {
		some := func(can map[*outline.Node]bool) bool {
			return slices.ContainsFunc(n.Children, func(child *outline.Node) bool { return can[child] && child != guardOf(n) })
		}
		if n.IsRule {
			permits[n], denies[n] = n.Permits, !n.Permits
		} else {
			permits[n] = some(permits) || n.Algorithm.Method == combining.PermitUnlessDeny
			denies[n] = some(denies) || n.Algorithm.Method == combining.DenyUnlessPermit
		}
		for _, d := range n.Directives {
			name := d.ID[strings.LastIndexAny(d.ID, ":/#")+1:]
			var cause string
			switch {
			case !d.Obligation:
			case d.OnPermit && !permits[n]:
				cause = "is for a permit, and it never permits"
			case !d.OnPermit && !denies[n]:
				cause = "is for a deny, and it never denies; what it permits is given without that obligation"
			case !d.OnPermit && name == "mask":
				cause = "is for a deny, which gives nothing to mask"
			}
			if cause != "" {
				c.report(IgnoredObligation, n, n.Place, fmt.Sprintf("in %s, the obligation `%s` is ignored: it %s", title(n), name, cause),
					"Write `on permit { obligation … }` in the rule that permits, or FulfillOn=\"Permit\" in XACML."+ifMeant(IgnoredObligation))
			}
		}
	}
}
