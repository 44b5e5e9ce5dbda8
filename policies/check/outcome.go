package check

import (
	"fmt"
	"maps"
	"slices"

	"kaban/policies/internal/combining"
	"kaban/policies/internal/logic"
	"kaban/policies/internal/outline"
)

// outcome is what a rule or policy decides, as the engine's combine.go has it. With none of
// the four it is NotApplicable. Of several children, it is what any of them decides.
type outcome struct {
	permit, deny logic.Bit
	// These are Indeterminate, by the effect that the error may have hidden.
	mightPermit, mightDeny logic.Bit
	// obligations are those of a permit, by key.
	obligations map[int]logic.Bit
}

func (r *request) failed(o outcome) logic.Bit { return r.Or(o.mightPermit, o.mightDeny) }

// where is o where when holds, and NotApplicable elsewhere.
func (r *request) where(when logic.Bit, o outcome) outcome {
	return outcome{r.And(when, o.permit), r.And(when, o.deny), r.And(when, o.mightPermit), r.And(when, o.mightDeny), r.kept(when, o.obligations)}
}

func (r *request) kept(when logic.Bit, obligations map[int]logic.Bit) map[int]logic.Bit {
	if len(obligations) == 0 {
		return nil
	}
	kept := map[int]logic.Bit{}
	for _, key := range slices.Sorted(maps.Keys(obligations)) {
		kept[key] = r.And(when, obligations[key])
	}
	return kept
}

func (r *request) either(a, b outcome) outcome {
	o := outcome{r.Or(a.permit, b.permit), r.Or(a.deny, b.deny), r.Or(a.mightPermit, b.mightPermit), r.Or(a.mightDeny, b.mightDeny), a.obligations}
	if len(b.obligations) > 0 {
		o.obligations = maps.Clone(b.obligations)
		for _, key := range slices.Sorted(maps.Keys(a.obligations)) {
			o.obligations[key] = r.Or(o.obligations[key], a.obligations[key])
		}
	}
	return o
}

// join sums up two runs of children, of which a comes first.
func (r *request) join(method combining.Method, a, b outcome) outcome {
	switch method {
	case combining.FirstApplicable:
		b = r.where(r.Or(a.permit, a.deny, r.failed(a)).Not(), b)
	case combining.PermitOverrides, combining.LegacyPermitOverrides, combining.DenyUnlessPermit:
		b.obligations = r.kept(a.permit.Not(), b.obligations) // the first permit ends the search
	}
	return r.either(a, b)
}

// conclude turns the sum of a policy's children into what its algorithm decides.
func (r *request) conclude(n *outline.Node, sum outcome) outcome {
	failed := r.failed(sum)
	overrides := func(wins, loses, mightWin, mightLose logic.Bit) (_, _, _, _ logic.Bit) {
		mightLose = r.Or(r.And(mightWin, r.Or(loses, logic.Of(n.Algorithm.Deprecated))), r.And(mightLose, loses.Not()))
		return wins, r.And(wins.Not(), mightWin.Not(), loses), r.And(wins.Not(), mightWin), r.And(wins.Not(), mightLose)
	}
	o := outcome{obligations: sum.obligations}
	switch n.Algorithm.Method {
	case combining.DenyOverrides:
		o.deny, o.permit, o.mightDeny, o.mightPermit = overrides(sum.deny, sum.permit, sum.mightDeny, sum.mightPermit)
	case combining.PermitOverrides:
		o.permit, o.deny, o.mightPermit, o.mightDeny = overrides(sum.permit, sum.deny, sum.mightPermit, sum.mightDeny)
	case combining.DenyUnlessPermit:
		o.permit, o.deny = sum.permit, sum.permit.Not()
	case combining.PermitUnlessDeny:
		o.permit, o.deny = sum.deny.Not(), sum.deny
	case combining.LegacyDenyOverrides:
		o.deny = r.Or(sum.deny, failed)
		o.permit = r.And(sum.permit, o.deny.Not())
	case combining.LegacyPermitOverrides:
		failed = r.And(failed, sum.permit.Not(), sum.deny.Not())
		o.permit, o.deny, o.mightPermit, o.mightDeny = sum.permit, r.And(sum.deny, sum.permit.Not()), failed, failed
	case combining.FirstApplicable:
		o.permit, o.deny, o.mightPermit, o.mightDeny = sum.permit, sum.deny, failed, failed
	case combining.OnlyOneApplicable:
		var matched, clash logic.Bit
		for _, child := range n.Children {
			target := r.target(child)
			matched, clash = r.Or(matched, target.truth), r.Or(clash, target.failed, r.And(matched, target.truth))
		}
		failed = r.Or(failed, clash)
		o.permit, o.deny, o.mightPermit, o.mightDeny = r.And(sum.permit, clash.Not()), r.And(sum.deny, clash.Not()), failed, failed
	default:
		return sum
	}
	return o
}

// choose is on-permit-apply-second.
func (r *request) choose(children []outcome) outcome {
	guard := children[0]
	o := r.either(r.where(guard.permit, children[1]), outcome{mightPermit: guard.mightPermit, mightDeny: guard.mightPermit, obligations: guard.obligations})
	if len(children) == 3 {
		o = r.either(o, r.where(r.Or(guard.permit, guard.mightPermit).Not(), children[2]))
	}
	return o
}

func (r *request) target(n *outline.Node) term {
	clauses := make([]term, len(n.Clauses))
	for i, clause := range n.Clauses {
		clauses[i] = r.term(clause)
	}
	return r.all(clauses)
}

// fit is a node's target and then its condition.
func (r *request) fit(n *outline.Node) term {
	t := r.target(n)
	if n.Condition != nil {
		condition := r.term(n.Condition)
		t = term{truth: r.And(t.truth, condition.truth), failed: r.Or(t.failed, r.And(t.truth, condition.failed))}
	}
	return t
}

// finish applies a node's target, condition and obligations to what it would otherwise decide.
func (r *request) finish(n *outline.Node, inner outcome) outcome {
	fit, own := r.fit(n), map[int]logic.Bit{}
	broken := fit.failed
	for _, d := range n.Directives {
		effect, description := inner.deny, fmt.Sprint(d.ID, d.Attributes)
		if d.OnPermit {
			effect = inner.permit
		}
		for _, e := range d.Values {
			t := r.term(e)
			broken, description = r.Or(broken, r.And(fit.truth, effect, t.failed)), fmt.Sprint(description, " ", t.key)
		}
		if d.Obligation && d.OnPermit {
			own[r.key(description)] = logic.True
		}
	}
	sound, tried := r.And(fit.truth, broken.Not()), r.Or(fit.truth, fit.failed)
	o := outcome{
		permit: r.And(sound, inner.permit), mightPermit: r.Or(r.And(broken, inner.permit), r.And(tried, inner.mightPermit)),
		deny: r.And(sound, inner.deny), mightDeny: r.Or(r.And(broken, inner.deny), r.And(tried, inner.mightDeny)),
	}
	o.obligations = r.kept(o.permit, r.either(outcome{obligations: inner.obligations}, outcome{obligations: own}).obligations)
	return o
}

// differ is the statement that a user could tell two outcomes apart. All that is no permit is one refusal.
func (r *request) differ(a, b outcome) logic.Bit {
	differs := r.Differ(a.permit, b.permit)
	for _, key := range slices.Sorted(maps.Keys(r.either(a, b).obligations)) {
		differs = r.Or(differs, r.Differ(a.obligations[key], b.obligations[key]))
	}
	return differs
}

// whole is the statement that an outcome is a permit with nothing masked.
func (r *request) whole(o outcome) logic.Bit {
	whole := o.permit
	for _, key := range slices.Sorted(maps.Keys(o.obligations)) {
		whole = r.And(whole, o.obligations[key].Not())
	}
	return whole
}
