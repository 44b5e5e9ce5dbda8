package check

import (
	"fmt"
	"slices"

	"kaban/policies/internal/logic"
	"kaban/policies/internal/outline"
)

// anyRequest returns the policy's decision on a request of a new world, which is not yet settled.
func (c *checker) anyRequest() *decision {
	w := newWorld()
	q := w.newQuestion(c.Parts.OnElements())
	return decide(w.newRequest(q, c.anyInstance(w, q), map[string]*bag{}), c.tree)
}

func (c *checker) anyInstance(w *world, q *question) *instance {
	return w.newInstance(q, c.workflows, c.lacksNets)
}

// trial is a policy from which rules can be left out.
type trial struct {
	*decision
	// plain, if set, is the request of the same decision that has no path and no workflow.
	// If that one gives a file whole, a mask on another is in vain.
	plain *decision
}

// weigh returns the statements that a rule changes the request's answer, and that the plain request then outdoes it.
func (t trial) weigh(r rule) (matters, outdone logic.Bit, _ func()) {
	otherwise, leaveOut := t.without(r)
	if matters = t.differ(t.answer(), otherwise); t.plain == nil {
		return matters, logic.False, leaveOut
	}
	plainOtherwise, leaveOutOfPlain := t.plain.without(r)
	outdone = t.And(logic.Of(r.masks()), t.question.onFile, t.whole(t.plain.answer()), t.whole(plainOtherwise))
	return matters, outdone, func() { leaveOut(); leaveOutOfPlain() }
}

// checkEffects finds the rules that do nothing and the permits that do too much. It returns the denies that do something.
func (c *checker) checkEffects() (denies []rule) {
	// A rule must be idle both as the policy is written, and once the later idle ones are gone. So it can be
	// removed alone or with them, and of two rules that each make the other needless only one is reported.
	d := c.anyRequest()
	lean, written := trial{decision: d}, trial{decision: decide(d.request, c.tree)}
	// Rules on parts see each request's permit by itself, so with them none is outdone.
	if !c.Parts.Any() && slices.ContainsFunc(c.rules, rule.masks) {
		plain := d.newRequest(d.respelt(d.question), c.anyInstance(d.world, d.question), map[string]*bag{})
		d.Require(plain.onPath.Not())
		d.Require(plain.instance.present.Not(), d.question.onNet)
		lean.plain, written.plain = decide(plain, c.tree), decide(plain, c.tree)
	}
	d.settle()
	stranger, idle := d.stranger(), map[*outline.Node]bool{}
	c.checkOpenByDefault(d, stranger)
	isIdle := func(t trial, r rule) bool { // even where it fails with an error
		matters, outdone, _ := t.weigh(r)
		return c.ask(d.world, r.Node, given(d.real, d.tried(r)), matters, outdone.Not()) == logic.Impossible
	}
	for _, r := range slices.Backward(c.rules) {
		if c.ctx.Err() != nil {
			c.undecided = append(c.undecided, r.Node)
			continue
		}
		applies := d.applies(r)
		matters, outdone, leaveOut := lean.weigh(r)
		switch answer := c.ask(d.world, r.Node, given(d.real, applies), matters, outdone.Not()); {
		case answer == logic.Undecided:
		case answer == logic.Possible:
			if c.checkFinalMarking(d, r, true); r.Permits {
				c.checkBounds(d, r, stranger, applies, matters)
			} else {
				denies = append(denies, r)
			}
		case c.ask(d.world, r.Node, given(d.real, applies)) == logic.Impossible:
			c.reportDead(d, r)
		case c.faulty[r.Place] || isAccepted(r.Node, NoEffect):
		case r.isLastWord() && c.ask(d.world, r.Node, given(d.real, applies), d.answer().permit.Not()) != logic.Impossible:
		case isIdle(lean, r) && isIdle(written, r):
			idle[r.Node] = true
			c.reportIdle(d, r, matters, idle)
			leaveOut()
		}
	}
	slices.Reverse(denies)
	return denies
}

func (c *checker) reportDead(d *decision, r rule) {
	if slices.ContainsFunc(withAncestors(r.copies...), func(n *outline.Node) bool { return c.faulty[n.Place] }) || c.checkFinalMarking(d, r, false) {
		return
	}
	cause, remedy := "no request fits both it and the policy around it", "Correct it or remove it. The page Policy of the manual says which requests have which attributes."
	switch clash := c.clashIn(d, r); {
	case len(clash) == 1:
		cause = clash[0] + " holds in no request"
	case len(clash) > 1:
		cause = listed(clash, "and") + " never hold in the same request"
		remedy += " Each request has one path and one action, so join alternatives with `or`."
	}
	if c.ask(d.world, r.Node, given(d.real, d.entered[r.Node], d.fit(r.Node).failed)) == logic.Possible {
		cause += "; where an attribute is absent it fails with an error instead"
	}
	c.report(NeverApplies, r.Node, r.Place, title(r.Node)+" can never apply: "+cause, remedy)
}

// clashIn returns as few of a dead rule's tests as cannot hold together, or nil if they alone are not the cause.
func (c *checker) clashIn(d *decision, r rule) (clash []string) {
	const most = 30
	tests := r.tests()
	impossible := func(tests []*outline.Expression) bool {
		bits := []logic.Bit{d.real}
		for _, test := range tests {
			bits = append(bits, d.term(test).truth)
		}
		return d.AskInTwo(c.ctx, bits) == logic.Impossible
	}
	if len(tests) > most || !impossible(tests) {
		return nil
	}
	for i := len(tests) - 1; i >= 0; i-- {
		if fewer := slices.Delete(slices.Clone(tests), i, i+1); impossible(fewer) {
			tests = fewer
		}
	}
	for _, test := range tests {
		clash = append(clash, "`"+test.String()+"`")
	}
	return clash
}

// checkFinalMarking reports a rule that would apply to files if only an instance that has ended still counted.
func (c *checker) checkFinalMarking(d *decision, r rule, appliesToNets bool) (found bool) {
	applies, onFiles := d.applies(r), d.question.onNet.Not()
	if d.real == logic.True || !r.reads("workflowMarking", "workflowMatches") ||
		c.ask(d.world, r.Node, given(applies, onFiles, d.real)) != logic.Impossible || c.ask(d.world, r.Node, given(applies, onFiles)) != logic.Possible {
		return false
	}
	flow, scope := c.workflows[slices.IndexFunc(d.instance.ended, d.Holds)], ""
	if appliesToNets {
		scope = " to a file"
	}
	c.report(FinalMarking, r.Node, r.Place,
		fmt.Sprintf("%s can never apply%s: it holds only after the last transition of the workflow `%s`, and by then the instance has ended", title(r.Node), scope, flow.Name),
		fmt.Sprintf("Have the net keep its final marking: add `keeps marking` after `workflow %s` (%s:%d).", flow.Name, flow.source.Name, flow.Line()))
	return true
}

// rival returns another rule with that effect which applies in the last example.
func (c *checker) rival(d *decision, r rule, permits bool, idle map[*outline.Node]bool) *outline.Node {
	for _, other := range c.rules {
		if other.Node != r.Node && other.Permits == permits && !idle[other.Node] && d.Holds(d.applies(other)) {
			return other.Node
		}
	}
	return nil
}

// overriders names the denies without which an idle permit would change an answer.
func (c *checker) overriders(d *decision, r rule, idle map[*outline.Node]bool) (names []string) {
	denies := slices.DeleteFunc(slices.Clone(c.rules), func(other rule) bool { return other.Permits || idle[other.Node] })
	if !r.Permits || len(denies) == 0 {
		return nil
	}
	refused, outcomes := d.answer().permit.Not(), slices.Clone(d.outcomes)
	for _, deny := range denies {
		_, leaveOut := d.without(deny)
		leaveOut()
	}
	otherwise, _ := d.without(r)
	wouldMatter := d.differ(d.answer(), otherwise)
	d.outcomes = outcomes
	if d.AskInTwo(c.ctx, given(d.real, d.applies(r)), refused, wouldMatter) != logic.Possible {
		return nil
	}
	for _, deny := range denies {
		if d.Holds(d.applies(deny)) && (names == nil || !deny.isLastWord()) {
			names = append(names, "the deny in "+placed(deny.Node))
		}
	}
	return names
}

const denyFirst = "Put the deny before the permits under firstApplicable, or have the policy or set that holds both apply denyOverrides."

func (c *checker) reportIdle(d *decision, r rule, matters logic.Bit, idle map[*outline.Node]bool) {
	applies, permitted := d.applies(r), d.answer().permit
	by := func(permits bool) string {
		if other := c.rival(d, r, permits, idle); other != nil {
			return ", as by " + placed(other)
		}
		return ""
	}
	possible := func(bits ...logic.Bit) bool {
		return d.AskInTwo(c.ctx, given(d.real, applies), bits...) == logic.Possible
	}
	var cause, remedy string
	switch denies := c.overriders(d, r, idle); {
	case denies != nil:
		cause = listed(denies, "and") + " has turned this permit off: what only it would permit is still refused"
		remedy = "If the permit is to hold, make the exception in the deny itself, or put the permit before it under firstApplicable. Remove the permit only if the deny is meant to end it."
	case !r.Permits && possible(permitted):
		cause, remedy = "it bans nobody, since a permit wins over it"+by(true), denyFirst
	case !r.Permits && r.namesPeople() && r.reads("subjectType"):
		cause, remedy = "it bans nobody, since all that it denies is refused without it, and each other path is a request of its own", banWhole
	case !r.Permits:
		cause, remedy = "all that it denies is refused without it", "Remove it, or correct it to fit what is permitted. Whatever no rule permits is refused."
	case possible(matters):
		cause = "whoever it gives a masked file gets that file whole by the request that has no path, and the best answer counts"
		remedy = "Narrow the permit that gives the file whole, as by naming its subjectType."
	case r.masks() && possible(d.whole(d.answer())):
		cause, remedy = "it masks nothing, since the file is given whole"+by(true), "Narrow the permit that gives the file whole, or put the masked one before it."
	case !r.masks() && possible(permitted, d.whole(d.answer()).Not()):
		cause, remedy = "the file stays masked"+by(true), "Put it before the permits that mask, under firstApplicable or permitOverrides."
	case possible(permitted):
		cause, remedy = "what it permits is permitted without it"+by(true), "Remove it, or narrow the other rule if that one is too wide."
	case possible():
		cause, remedy = "all that it permits is still refused"+by(false), "Put it before the deny under firstApplicable, or make the exception in the deny itself."
	default:
		cause, remedy = "the time ran out before its cause was found", "Remove it, or correct it."
	}
	c.report(NoEffect, r.Node, r.Place, title(r.Node)+" never changes an answer: "+cause, remedy)
}
