package review

import (
	"fmt"
	"slices"
	"strings"
)

const examplesShown = 2

// Summarize words changes, as Diff orders them, in one line for each user and kind of
// change. Columns are separated by tabs.
func Summarize(changes []Change) (lines []string) {
	type kind struct {
		user          string
		before, after Access
	}
	type tally struct {
		files, students int
		lastStudent     string
		examples        []string
	}
	var order []kind
	tallies := map[kind]*tally{}
	for _, change := range changes {
		for _, file := range change.Files {
			k := kind{change.User, file.Before, file.After}
			if tallies[k] == nil {
				tallies[k], order = &tally{}, append(order, k)
			}
			t := tallies[k]
			if t.files++; t.lastStudent != change.Student {
				t.students, t.lastStudent = t.students+1, change.Student
			}
			at := len(t.examples)
			if firstStandIn := slices.IndexFunc(t.examples, isStandIn); firstStandIn >= 0 && !isStandIn(file.Path) {
				at = firstStandIn
			}
			t.examples = slices.Insert(t.examples, at, change.Student+"/"+file.Path)
			t.examples = t.examples[:min(len(t.examples), examplesShown)]
		}
	}
	for _, k := range order {
		t, more := tallies[k], ""
		if t.files > len(t.examples) {
			more = fmt.Sprintf(" and %d more (students: %d)", t.files-len(t.examples), t.students)
		}
		lines = append(lines, fmt.Sprintf("%s\t%s\t%v → %v\t%s%s", k.user, direction(k.before, k.after), k.before, k.after, strings.Join(t.examples, ", "), more))
	}
	return lines
}

// A stand-in is a worse example than a file that exists.
func isStandIn(path string) bool { return strings.HasSuffix(path, "/*") }

func direction(before, after Access) string {
	exceeds := func(a, b Access) bool {
		return (a.Read != b.Read && (a.Read == full || b.Read == denied)) || (a.Write && !b.Write) || (a.Delete && !b.Delete)
	}
	switch gains, loses := exceeds(after, before), exceeds(before, after); {
	case before.Read == masked && after.Read == masked && before.Mask != after.Mask:
		return "sees other regions"
	case gains && loses:
		return "gains and loses"
	case gains:
		return "gains"
	default:
		return "loses"
	}
}
