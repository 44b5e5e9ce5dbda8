// Package logic says whether some statements can hold together. A statement is a circuit of ands and
// nots over unknown truths and comparisons of whole numbers. It knows nothing of policies.
package logic

import (
	"context"
	"slices"
)

// Bit is a statement. The zero value is False.
type Bit int32

// The constants.
const (
	False Bit = 0
	True  Bit = 1
)

// Of returns a constant.
func Of(truth bool) Bit {
	if truth {
		return True
	}
	return False
}

// Not returns the opposite.
func (b Bit) Not() Bit { return b ^ 1 }

func (b Bit) gate() int32 { return int32(b >> 1) }

// Circuit holds statements, and the facts that are required of them. It is for one goroutine.
type Circuit struct {
	gates  [][2]Bit // what each is the "and" of; zero for an unknown
	built  map[[2]Bit]Bit
	facts  [][]Bit
	orders orders

	// small is for the first part of AskInTwo. last has the latest example.
	small, whole, last *solver
	found              []int8 // by gate, what Holds has worked out of that example: 1 or -1
}

// New returns an empty circuit.
func New() *Circuit { return &Circuit{gates: make([][2]Bit, 1), built: map[[2]Bit]Bit{}} }

// Unknown returns a new statement that may be true or false.
func (c *Circuit) Unknown() Bit {
	c.gates = append(c.gates, [2]Bit{})
	return Bit(len(c.gates)-1) << 1
}

// And returns the same Bit whenever it is given the same ones.
func (c *Circuit) And(bits ...Bit) Bit {
	all := True
	for _, b := range bits {
		switch pair := [2]Bit{min(all, b), max(all, b)}; {
		case pair[0] == False || all == b.Not():
			return False
		case pair[0] == True || all == b:
			all = pair[1]
		default:
			if all = c.built[pair]; all == False {
				all = c.Unknown()
				c.gates[all.gate()], c.built[pair] = pair, all
			}
		}
	}
	return all
}

// Or holds if any of bits does.
func (c *Circuit) Or(bits ...Bit) Bit {
	none := True
	for _, b := range bits {
		none = c.And(none, b.Not())
	}
	return none.Not()
}

// Differ holds if exactly one of a and b does.
func (c *Circuit) Differ(a, b Bit) Bit { return c.Or(c.And(a, b.Not()), c.And(a.Not(), b)) }

// OneOf returns n statements of which exactly one holds where when does, and none elsewhere.
func (c *Circuit) OneOf(when Bit, n int) []Bit {
	if n <= 1 {
		return []Bit{when}[:n]
	}
	first := c.Unknown()
	return append(c.OneOf(c.And(when, first), n/2), c.OneOf(c.And(when, first.Not()), n-n/2)...)
}

// Require makes it a fact that at least one of bits holds.
func (c *Circuit) Require(bits ...Bit) { c.facts = append(c.facts, bits) }

// Answer is whether statements can hold together.
type Answer uint8

// The answers. Undecided is for a question that was too hard, or came too late.
const (
	Undecided Answer = iota
	Possible
	Impossible
)

// A solver keeps the gates of every question that it was asked, and they slow the later ones.
const questionsPerSolver = 100

// Ask says whether bits can all hold, given the facts.
func (c *Circuit) Ask(ctx context.Context, bits ...Bit) Answer { return c.askOf(ctx, &c.whole, bits) }

// AskInTwo is Ask for small statements and large ones. It is far quicker where the
// small ones are impossible, or the first example of them happens to suit the large.
func (c *Circuit) AskInTwo(ctx context.Context, small []Bit, large ...Bit) Answer {
	answer := c.askOf(ctx, &c.small, small)
	if answer == Possible && slices.ContainsFunc(large, func(b Bit) bool { return !c.Holds(b) }) {
		return c.Ask(ctx, slices.Concat(small, large)...)
	}
	return answer
}

func (c *Circuit) askOf(ctx context.Context, kept **solver, bits []Bit) Answer {
	if *kept == nil || (*kept).asked == questionsPerSolver {
		*kept = newSolver(c)
	}
	c.last, c.found = *kept, c.found[:0]
	c.last.asked++
	for ctx.Err() == nil {
		if answer := c.last.solve(ctx, bits); answer != Possible {
			return answer
		}
		cycle := c.orders.contradiction(c.last.isTrue)
		if cycle == nil {
			return Possible
		}
		c.Require(cycle...)
	}
	return Undecided
}

// Holds reports whether b is true in the example that made the last answer Possible.
func (c *Circuit) Holds(b Bit) bool {
	if b&1 == 1 {
		return !c.Holds(b.Not())
	}
	gate := b.gate()
	inputs := c.gates[gate]
	if inputs[0] == False {
		return c.last.isTrue(b)
	}
	if c.found = append(c.found, make([]int8, len(c.gates)-len(c.found))...); c.found[gate] == 0 {
		if c.found[gate] = -1; c.Holds(inputs[0]) && c.Holds(inputs[1]) {
			c.found[gate] = 1
		}
	}
	return c.found[gate] == 1
}
