package logic

import (
	"cmp"
	"slices"
)

// Number is an unknown whole number.
type Number int

// Zero is the one Number that is known, by which others are compared with constants.
const Zero Number = 0

// Largest bounds a constant, so that no sum of them overflows.
const Largest = 1 << 48

// orders holds the comparisons that have been made.
type orders struct {
	last  Number
	pairs []*pair
}

// pair has the bounds on x - y, in rising order.
type pair struct {
	x, y   Number
	bounds []bound
}

type bound struct {
	most  int64
	holds Bit
}

// Number returns a new one.
func (c *Circuit) Number() Number {
	c.orders.last++
	return c.orders.last
}

// AtMost is the statement x - y ≤ most.
func (c *Circuit) AtMost(x, y Number, most int64) Bit {
	if x == y {
		return Of(most >= 0)
	} else if x > y {
		return c.AtMost(y, x, -most-1).Not()
	}
	i := slices.IndexFunc(c.orders.pairs, func(p *pair) bool { return p.x == x && p.y == y })
	if i < 0 {
		i, c.orders.pairs = len(c.orders.pairs), append(c.orders.pairs, &pair{x: x, y: y})
	}
	p := c.orders.pairs[i]
	at, known := slices.BinarySearchFunc(p.bounds, most, func(b bound, most int64) int { return cmp.Compare(b.most, most) })
	if !known {
		holds := c.Unknown()
		c.Require(holds, holds.Not()) // so that every example gives it a value
		if at > 0 {
			c.Require(p.bounds[at-1].holds.Not(), holds)
		}
		if at < len(p.bounds) {
			c.Require(holds.Not(), p.bounds[at].holds)
		}
		p.bounds = slices.Insert(p.bounds, at, bound{most, holds})
	}
	return p.bounds[at].holds
}

// contradiction returns nil if there are numbers for which the comparisons come out as isTrue says,
// and otherwise a fact that rules that out. It is Bellman and Ford's search for a negative cycle.
func (o *orders) contradiction(isTrue func(Bit) bool) (fact []Bit) {
	type edge struct {
		from, to Number
		bound
	}
	var edges []edge
	for _, p := range o.pairs {
		at := slices.IndexFunc(p.bounds, func(b bound) bool { return isTrue(b.holds) })
		if at >= 0 {
			edges = append(edges, edge{p.y, p.x, p.bounds[at]})
		} else {
			at = len(p.bounds)
		}
		if at > 0 {
			edges = append(edges, edge{p.x, p.y, bound{-p.bounds[at-1].most - 1, p.bounds[at-1].holds.Not()}})
		}
	}
	distance, by := make([]int64, o.last+1), make([]edge, o.last+1)
	var moved Number
	for range len(distance) + 1 {
		moved = -1
		for _, e := range edges {
			if nearer := distance[e.from] + e.most; nearer < distance[e.to] {
				distance[e.to], by[e.to], moved = nearer, e, e.to
			}
		}
		if moved < 0 {
			return nil
		}
	}
	for range distance {
		moved = by[moved].from // into the cycle
	}
	for at := moved; fact == nil || at != moved; at = by[at].from {
		fact = append(fact, by[at].holds.Not())
	}
	return fact
}
