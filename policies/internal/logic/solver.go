package logic

import (
	"context"
	"slices"
)

// maxConflicts keeps one hard question from using up the time of all the others.
const maxConflicts = 20_000

// solver searches for an example, and learns a clause from each dead end. It takes in
// only the gates that the facts and the questions depend on.
type solver struct {
	circuit  *Circuit
	asked    int
	facts    int // how many of the circuit's it has taken in
	unknowns []Bit
	absurd   bool // the facts contradict each other

	cells    []cell    // by gate
	truth    []bool    // by Bit; neither it nor its opposite is set until it has a value
	watchers [][][]Bit // by Bit, the clauses that have it first or second

	trail      []Bit
	levels     []int // where each guess is in the trail
	propagated int
	recent     []Bit // the clause last learnt, whose bits are guessed first
	next       int   // the unknowns before it have values
}

type cell struct {
	reason       []Bit // the clause that forced it, if it is no guess
	level        int32
	loaded, seen bool
	wasTrue      bool
}

func newSolver(c *Circuit) *solver {
	return &solver{circuit: c, cells: []cell{{loaded: true}}, truth: []bool{True: true}, watchers: make([][][]Bit, 2)}
}

func (s *solver) isTrue(b Bit) bool { return int(b) < len(s.truth) && s.truth[b] }

func (s *solver) isOpen(b Bit) bool { return !s.truth[b] && !s.truth[b.Not()] }

func (s *solver) load(bits []Bit) {
	for stack := slices.Clone(bits); len(stack) > 0; {
		out := stack[len(stack)-1] &^ 1
		if stack = stack[:len(stack)-1]; s.cells[out.gate()].loaded {
			continue
		}
		s.cells[out.gate()].loaded = true
		if in := s.circuit.gates[out.gate()]; in[0] == False {
			s.unknowns = append(s.unknowns, out)
		} else {
			s.add(out.Not(), in[0])
			s.add(out.Not(), in[1])
			s.add(out, in[0].Not(), in[1].Not())
			stack = append(stack, in[0], in[1])
		}
	}
}

// add takes a clause before anything is guessed.
func (s *solver) add(bits ...Bit) {
	clause := make([]Bit, 0, len(bits))
	for _, b := range bits {
		if s.truth[b] || slices.Contains(clause, b.Not()) {
			return
		} else if s.isOpen(b) && !slices.Contains(clause, b) {
			clause = append(clause, b)
		}
	}
	switch len(clause) {
	case 0:
		s.absurd = true
	case 1:
		s.set(clause[0], nil)
	default:
		s.watch(clause)
	}
}

func (s *solver) watch(clause []Bit) {
	for _, b := range clause[:2] {
		s.watchers[b] = append(s.watchers[b], clause)
	}
}

func (s *solver) set(b Bit, reason []Bit) {
	c := &s.cells[b.gate()]
	c.reason, c.level, c.wasTrue = reason, int32(len(s.levels)), b&1 == 0
	s.truth[b], s.trail = true, append(s.trail, b)
}

func (s *solver) backTo(level int) {
	if level < len(s.levels) {
		start := s.levels[level]
		for _, b := range s.trail[start:] {
			s.truth[b] = false
		}
		s.trail, s.levels, s.propagated, s.next = s.trail[:start], s.levels[:level], start, 0
	}
}

// propagate sets all that the clauses force, or returns one that has become false.
func (s *solver) propagate() (conflict []Bit) {
	for ; conflict == nil && s.propagated < len(s.trail); s.propagated++ {
		lost := s.trail[s.propagated].Not()
		kept := s.watchers[lost][:0]
	clauses:
		for _, clause := range s.watchers[lost] {
			if clause[0] == lost {
				clause[0], clause[1] = clause[1], lost
			}
			if conflict == nil && !s.truth[clause[0]] {
				for i := 2; i < len(clause); i++ {
					if b := clause[i]; !s.truth[b.Not()] {
						clause[1], clause[i], s.watchers[b] = b, lost, append(s.watchers[b], clause)
						continue clauses
					}
				}
				if s.isOpen(clause[0]) {
					s.set(clause[0], clause)
				} else {
					conflict = clause
				}
			}
			kept = append(kept, clause)
		}
		s.watchers[lost] = kept
	}
	return conflict
}

// learn traces a conflict back to one bit of the last level, and goes back to where its opposite is forced.
func (s *solver) learn(conflict []Bit) {
	learnt, at := []Bit{False}, len(s.trail)
	for open, causes := 0, conflict; ; {
		for _, b := range causes {
			if c := &s.cells[b.gate()]; !c.seen && c.level > 0 {
				if c.seen = true; int(c.level) == len(s.levels) {
					open++
				} else {
					learnt = append(learnt, b)
				}
			}
		}
		for at--; !s.cells[s.trail[at].gate()].seen; {
			at--
		}
		c := &s.cells[s.trail[at].gate()]
		if c.seen, open = false, open-1; open == 0 {
			break
		}
		causes = c.reason[1:]
	}
	learnt[0] = s.trail[at].Not()
	var level int32
	for i := 1; i < len(learnt); i++ {
		c := &s.cells[learnt[i].gate()]
		if c.seen = false; c.level > level {
			level, learnt[1], learnt[i] = c.level, learnt[i], learnt[1]
		}
	}
	if s.backTo(int(level)); len(learnt) > 1 {
		s.watch(learnt)
	}
	s.set(learnt[0], learnt)
	s.recent = learnt
}

// guess returns False when everything has a value. A bit is first tried as it last was.
func (s *solver) guess() Bit {
	for s.next < len(s.unknowns) && !s.isOpen(s.unknowns[s.next]) {
		s.next++
	}
	if s.next == len(s.unknowns) {
		return False
	}
	b := s.unknowns[s.next]
	if i := slices.IndexFunc(s.recent, s.isOpen); i >= 0 {
		b = s.recent[i] &^ 1
	}
	if s.cells[b.gate()].wasTrue {
		return b
	}
	return b.Not()
}

func (s *solver) solve(ctx context.Context, wanted []Bit) Answer {
	s.backTo(0)
	for _, b := range s.unknowns {
		s.cells[b.gate()].wasTrue = false // an example in which little else is true suits most questions
	}
	more := len(s.circuit.gates) - len(s.cells)
	s.cells, s.truth = append(s.cells, make([]cell, more)...), append(s.truth, make([]bool, 2*more)...)
	s.watchers = append(s.watchers, make([][][]Bit, 2*more)...)
	for ; s.facts < len(s.circuit.facts); s.facts++ {
		s.load(s.circuit.facts[s.facts])
		s.add(s.circuit.facts[s.facts]...)
	}
	s.load(wanted)
	for conflicts := 0; !s.absurd; {
		if conflict := s.propagate(); conflict != nil {
			if s.absurd = len(s.levels) == 0; s.absurd {
				break
			}
			s.learn(conflict)
			if conflicts++; conflicts > maxConflicts || ctx.Err() != nil {
				return Undecided
			}
			continue
		}
		var b Bit
		if level := len(s.levels); level < len(wanted) {
			if b = wanted[level]; s.truth[b.Not()] {
				break
			}
		} else if b = s.guess(); b == False {
			return Possible
		}
		if s.levels = append(s.levels, len(s.trail)); !s.truth[b] {
			s.set(b, nil)
		}
	}
	return Impossible
}
