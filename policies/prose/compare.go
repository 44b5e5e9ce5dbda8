package prose

import (
	"slices"
	"strconv"
)

// Change is how an item differs from one policy to another.
type Change string

// The changes. One that is Renamed or Reworded does what it did.
const (
	Added   Change = "added"
	Removed Change = "removed"
	Changed Change = "changed"
	// Moved is to another place in an order that matters.
	Moved   Change = "moved"
	Renamed Change = "renamed"
	// Reworded is a change to its comment or its layout.
	Reworded Change = "reworded"
)

// Difference is about one item. Before is nil if it is Added, and After if it is Removed.
type Difference struct {
	Change Change `json:"change"`
	Before *Item  `json:"before,omitempty"`
	After  *Item  `json:"after,omitempty"`
	// Follows names the item above After, in a group whose order matters.
	Follows string `json:"follows,omitempty"`
}

// Item returns After, or else Before.
func (d Difference) Item() *Item {
	if d.After != nil {
		return d.After
	}
	return d.Before
}

// Compare returns all that differs: in each group, in the order of after, and then what is gone.
func Compare(before, after *Policy) []Difference {
	return slices.Concat(compare(before.Groups, after.Groups, false), compare(before.Workflows, after.Workflows, false), compare(before.Schemas, after.Schemas, false))
}

func compare(before, after []*Item, inOrder bool) (differences []Difference) {
	earlier := pair(before, after)
	kept, stayed := map[int]bool{}, longestRise(earlier)
	for i, it := range after {
		d := Difference{Change: Added, After: it}
		if inOrder && i > 0 {
			d.Follows = after[i-1].Name
		}
		was, is := []*Item(nil), writtenIn(it)
		if earlier[i] >= 0 {
			kept[earlier[i]], d.Before = true, before[earlier[i]]
			d.Change, was, is = changeOf(d.Before, it, inOrder && !stayed[i]), d.Before.Items, it.Items
		}
		if d.Change != "" {
			differences = append(differences, d)
		}
		differences = append(differences, compare(was, is, it.inOrder)...)
	}
	for i, it := range before {
		if !kept[i] {
			differences = append(append(differences, Difference{Change: Removed, Before: it}), compare(writtenIn(it), nil, false)...)
		}
	}
	return differences
}

// writtenIn returns what comes and goes with a group. The groups that it only names do not.
func writtenIn(group *Item) []*Item {
	return slices.DeleteFunc(slices.Clone(group.Items), func(it *Item) bool { return it.Kind == Reference })
}

func changeOf(before, after *Item, moved bool) Change {
	switch {
	case before.meaning != after.meaning:
		return Changed
	case moved:
		return Moved
	case before.Name != after.Name:
		return Renamed
	case before.Source != after.Source:
		return Reworded
	}
	return ""
}

// pair returns, for each of after, its position in before, or -1. A rule goes by what it does before it
// goes by its name, since ALFA numbers those that have none.
func pair(before, after []*Item) []int {
	earlier, taken := slices.Repeat([]int{-1}, len(after)), make([]bool, len(before))
	for _, keyOf := range []func(*Item) string{
		func(it *Item) string { return strconv.Quote(it.Name) + it.meaning },
		func(it *Item) string {
			if it.Kind != Rule {
				return strconv.Quote(it.Name)
			}
			return it.meaning
		},
		func(it *Item) string { return it.Name },
	} {
		waiting := map[string][]int{}
		for i, it := range before {
			if key := string(it.Kind) + keyOf(it); !taken[i] {
				waiting[key] = append(waiting[key], i)
			}
		}
		for i, it := range after {
			if key := string(it.Kind) + keyOf(it); earlier[i] < 0 && len(waiting[key]) > 0 {
				earlier[i], taken[waiting[key][0]], waiting[key] = waiting[key][0], true, waiting[key][1:]
			}
		}
	}
	return earlier
}

// longestRise marks a longest rising run among the positions, skipping -1: the items that did not move.
func longestRise(positions []int) []bool {
	var ends []int // by length, the index that ends the lowest run of it
	previous, rises := make([]int, len(positions)), make([]bool, len(positions))
	for i, position := range positions {
		if position < 0 {
			continue
		}
		length, _ := slices.BinarySearchFunc(ends, position, func(end, position int) int { return positions[end] - position })
		if previous[i] = -1; length > 0 {
			previous[i] = ends[length-1]
		}
		if length == len(ends) {
			ends = append(ends, i)
		}
		ends[length] = i
	}
	if ends != nil {
		for i := ends[len(ends)-1]; i >= 0; i = previous[i] {
			rises[i] = true
		}
	}
	return rises
}
