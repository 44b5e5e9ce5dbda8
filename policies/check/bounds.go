package check

import (
	"slices"

	"kaban/policies/internal/combining"
	"kaban/policies/internal/logic"
	"kaban/policies/internal/outline"
)

// unrelated is the statement that nothing joins the user to the student: no path, post, share or workflow of their own.
func (d *decision) unrelated() logic.Bit {
	return d.And(d.has(d.bags["subjectType"], "none"), d.onPost.Not(), d.question.offered.Not(), d.instance.starter.Not(), d.question.onElement.Not())
}

// stranger is unrelated, but for a user and a student who are both named: that is a relation of the policy's own.
func (d *decision) stranger() logic.Bit {
	return d.And(d.unrelated(), d.And(d.named(d.bags["subjectId"]), d.named(d.bags["resourceOwner"])).Not())
}

const current = "`sharedFrom <= currentDate && currentDate <= sharedTo`"

// checkBounds finds a permit that holds with no relation, or outside its dates. One that
// looks at those dates at all is taken to mean what it says, as the rule for former teachers does.
func (c *checker) checkBounds(d *decision, r rule, stranger, applies, matters logic.Bit) {
	opens := func(when logic.Bit) bool {
		return c.ask(d.world, r.Node, given(d.real, applies, when), d.answer().permit, matters) == logic.Possible
	}
	if opens(d.unrelated()) {
		if opens(stranger) {
			c.report(NoRelation, r.Node, r.Place, title(r.Node)+" asks for no relation to the student, so it holds for whoever fits it, at every school",
				"Add a relation and its dates, as `subjectType == \"staff\"` with the condition "+current+"."+ifMeant(NoRelation))
		} else if !r.reads("currentDate", "currentDateTime", "currentYear", "workflow", "workflowMarking", "workflowMatches") {
			c.report(NoDates, r.Node, r.Place, title(r.Node)+" lacks dates, so it holds for ever, with no relation that could end it",
				"Give it a last day, with a condition such as `currentDate <= \"2030-03-31\":date`."+ifMeant(NoDates))
		}
		return
	}
	own := d.And(d.question.onElement.Not(), d.instance.starter.Not())
	byPath, byPost := d.And(own, d.question.offered.Not(), d.onPath), d.And(own, d.question.offered.Not(), d.onPost)
	const currentPost = "`schoolRelationFrom <= currentDate && currentDate <= schoolRelationTo`"
	for _, bound := range []struct {
		dates           []string
		outside         logic.Bit
		fault, addition string
	}{
		{[]string{"sharedTo", "subjectInteractTo", "resourceOwnerInteractTo"}, d.And(byPath, d.before("sharedTo", "currentDate")), "still holds after the teacher and the student have parted", current},
		{[]string{"sharedFrom", "subjectInteractFrom", "resourceOwnerInteractFrom"}, d.And(byPath, d.before("currentDate", "sharedFrom")), "holds before the teacher and the student meet, once the roster has them", current},
		{[]string{"schoolRelationTo"}, d.And(byPost, d.before("schoolRelationTo", "currentDate")), "still holds after the teacher has left that school", currentPost},
		{[]string{"schoolRelationFrom"}, d.And(byPost, d.before("currentDate", "schoolRelationFrom")), "holds before the teacher joins that school", currentPost},
		{[]string{"resourceShareUntil"}, d.And(own, d.question.offered, d.before("resourceShareUntil", "currentDate"), logic.Of(r.reads("resourceShare"))), "still holds after the share's last day", "`currentDate <= resourceShareUntil`"},
	} {
		if !r.reads(bound.dates...) && opens(bound.outside) {
			c.report(NoDates, r.Node, r.Place, title(r.Node)+" lacks dates, so it "+bound.fault, "Add the condition "+bound.addition+"."+ifMeant(NoDates))
			return
		}
	}
}

// checkOpenByDefault finds a policy that permits a stranger with no rule that does.
func (c *checker) checkOpenByDefault(d *decision, stranger logic.Bit) {
	for _, n := range c.tree.Nodes {
		if n.IsRule || n.Algorithm.Method != combining.PermitUnlessDeny || slices.ContainsFunc(n.Parents, func(p *outline.Node) bool { return guardOf(p) == n }) {
			continue
		}
		var byRule logic.Bit
		for _, r := range c.rules {
			byRule = d.Or(byRule, d.And(logic.Of(r.Permits), d.applies(r)))
		}
		if c.ask(d.world, n, given(d.real, stranger, d.entered[n]), d.of(n).permit, d.answer().permit, byRule.Not()) == logic.Possible {
			c.report(NoRelation, n, n.Place, title(n)+" applies permitUnlessDeny, so it permits all that it does not deny, even with no relation to the student",
				"Apply denyOverrides, which permits only what a rule permits."+ifMeant(NoRelation))
		}
	}
}
