package check

import (
	"maps"
	"slices"

	"kaban/policies/internal/combining"
	"kaban/policies/internal/logic"
	"kaban/policies/internal/outline"
)

// decision is what a whole policy makes of one request. Children are joined in pairs, so
// that leaving out one rule of a thousand changes ten steps.
type decision struct {
	*request
	steps    []step // each after its inputs
	outcomes []outcome
	stepOf   map[*outline.Node]int
	// entered is that the targets and conditions of the policies around a node hold.
	entered map[*outline.Node]logic.Bit
}

type step struct {
	inputs, users []int
	work          func(inputs []outcome) outcome
}

func decide(r *request, tree *outline.Tree) *decision {
	d := &decision{request: r, stepOf: map[*outline.Node]int{}, entered: map[*outline.Node]logic.Bit{tree.Root: logic.True}}
	for _, n := range tree.Nodes {
		var children []int
		for _, child := range n.Children {
			children = append(children, d.stepOf[child])
		}
		switch {
		case n.IsRule:
			d.stepOf[n] = d.add(func([]outcome) outcome {
				return r.finish(n, outcome{permit: logic.Of(n.Permits), deny: logic.Of(!n.Permits)})
			})
		case guardOf(n) != nil:
			d.stepOf[n] = d.add(func(in []outcome) outcome { return r.finish(n, r.choose(in)) }, children...)
		default:
			d.stepOf[n] = d.add(func(in []outcome) outcome { return r.finish(n, r.conclude(n, in[0])) }, d.sum(n.Algorithm.Method, children))
		}
	}
	for _, n := range slices.Backward(tree.Nodes) {
		inside := r.And(d.entered[n], r.target(n).truth)
		for i, child := range n.Children {
			chosen := logic.True
			if guard := guardOf(n); guard != nil && i == 1 {
				chosen = d.of(guard).permit
			} else if guard != nil && i == 2 {
				chosen = d.of(guard).permit.Not()
			}
			d.entered[child] = r.Or(d.entered[child], r.And(inside, chosen))
		}
	}
	return d
}

func (d *decision) add(work func([]outcome) outcome, inputs ...int) int {
	at := len(d.steps)
	for _, input := range inputs {
		d.steps[input].users = append(d.steps[input].users, at)
	}
	d.steps = append(d.steps, step{inputs: inputs, work: work})
	d.outcomes = append(d.outcomes, d.run(at, nil))
	return at
}

func (d *decision) sum(method combining.Method, children []int) int {
	switch half := len(children) / 2; len(children) {
	case 0:
		return d.add(func([]outcome) outcome { return outcome{} })
	case 1:
		return children[0]
	default:
		return d.add(func(in []outcome) outcome { return d.join(method, in[0], in[1]) }, d.sum(method, children[:half]), d.sum(method, children[half:]))
	}
}

// change has the outcomes of the steps that leaving out a rule bears on.
type change map[int]outcome

func (d *decision) run(at int, changed change) outcome {
	var inputs []outcome
	for _, input := range d.steps[at].inputs {
		o, isChanged := changed[input]
		if !isChanged {
			o = d.outcomes[input]
		}
		inputs = append(inputs, o)
	}
	return d.steps[at].work(inputs)
}

func (d *decision) of(n *outline.Node) outcome { return d.outcomes[d.stepOf[n]] }

// answer is the root's outcome, whose step is the last.
func (d *decision) answer() outcome { return d.outcomes[len(d.outcomes)-1] }

// without returns the answer that the policy would give without a rule, and a function that leaves it out for good.
func (d *decision) without(r rule) (_ outcome, leaveOut func()) {
	changed := change{}
	var mark func(at int)
	mark = func(at int) {
		if _, marked := changed[at]; !marked {
			changed[at] = outcome{}
			for _, user := range d.steps[at].users {
				mark(user)
			}
		}
	}
	for _, n := range r.copies {
		mark(d.stepOf[n])
	}
	for _, at := range slices.Sorted(maps.Keys(changed)) {
		if d.steps[at].inputs != nil {
			changed[at] = d.run(at, changed)
		}
	}
	return changed[len(d.steps)-1], func() {
		for at, o := range changed {
			d.outcomes[at] = o
		}
	}
}

// applies is the statement that the request fits a rule, whatever other rules say of it.
func (d *decision) applies(r rule) (some logic.Bit) {
	for _, n := range r.copies {
		some = d.Or(some, d.And(d.entered[n], d.fit(n).truth))
	}
	return some
}

// tried is the statement that a rule by itself is not NotApplicable. Elsewhere it can change nothing.
func (d *decision) tried(r rule) (some logic.Bit) {
	for _, n := range r.copies {
		some = d.Or(some, d.fit(n).truth, d.fit(n).failed)
	}
	return some
}
