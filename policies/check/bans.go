package check

import (
	"fmt"

	"kaban/policies/internal/logic"
)

const banWhole = "To ban someone, test only the user, the student, the file and the action: not subjectType, a path's dates or a workflow."

// checkBans finds the denies that a user gets round. Rules on elements are left out: they narrow each path by itself.
func (c *checker) checkBans(denies []rule) {
	if len(denies) == 0 {
		return
	}
	// The requests of one decision differ in their path. On a file they also differ in their instance.
	d := c.anyRequest()
	onFile := decide(d.newRequest(d.question, c.anyInstance(d.world, d.question), d.roles), c.tree)
	onNet := decide(d.newRequest(d.question, d.instance, d.roles), c.tree)
	d.settle()
	for _, r := range denies {
		if !c.checkOutranked(d, r) && !c.checkOtherRequest(d, onFile, d.question.onFile, r) {
			c.checkOtherRequest(d, onNet, d.question.onNet, r)
		}
	}
}

// checkOutranked finds a ban on certain people that some permit wins over. Before
// a deny that names nobody, a permit is the usual way to write an exception.
func (c *checker) checkOutranked(d *decision, r rule) (found bool) {
	if !r.namesPeople() || c.ask(d.world, r.Node, given(d.real, d.applies(r), d.question.onElement.Not()), d.answer().permit) != logic.Possible {
		return false
	}
	winner := "a permit"
	if other := c.rival(d, r, true, nil); other != nil {
		winner = placed(other)
	}
	c.report(OpenBan, r.Node, r.Place, fmt.Sprintf("%s leaves its ban open: %s wins over it, and permits %q", title(r.Node), winner, d.action()), denyFirst+ifMeant(OpenBan))
	return true
}

// checkOtherRequest finds a request that permits in the same decision as one that the rule denies.
func (c *checker) checkOtherRequest(d, other *decision, when logic.Bit, r rule) (found bool) {
	open := d.And(d.applies(r), other.applies(r).Not())
	for open != logic.False && c.ask(d.world, r.Node, given(open, when, d.real, other.real), other.answer().permit) == logic.Possible {
		request, alike := other.describe()
		message := fmt.Sprintf("%s leaves its ban open: each path is a request of its own and any Permit permits, and %s may still %s", title(r.Node), request, d.action())
		if permit := c.rival(other, r, true, nil); permit != nil {
			message += ", by " + placed(permit)
		}
		// A deny of every kind of path that is not current, say, is about paths and bans no one.
		if r.namesUser() || c.ask(d.world, r.Node, given(other.applies(r), alike, when, other.real)) == logic.Impossible {
			c.report(OpenBan, r.Node, r.Place, message, banWhole+ifMeant(OpenBan))
			return true
		}
		open = d.And(open, alike.Not())
	}
	return false
}
