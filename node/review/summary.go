package review

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"kaban/internal/say"
)

const examplesShown = 2

// Summarize words changes, as Diff orders them, in one line for each user and kind of
// change. Columns are separated by tabs.
func Summarize(changes []Change) (lines []string) {
	type kind struct {
		user string
		shift
		state             State
		direction, rights string // in place of a shift
	}
	type tally struct {
		files, students int
		lastStudent     string
		examples        []string
	}
	var order []kind
	tallies, listed := map[kind]*tally{}, map[*Right]string{}
	for _, change := range changes {
		count := func(k kind, example string) {
			if k.user = change.User; tallies[k] == nil {
				tallies[k], order = &tally{}, append(order, k)
			}
			t := tallies[k]
			if t.files++; t.lastStudent != change.Student {
				t.students, t.lastStudent = t.students+1, change.Student
			}
			at := len(t.examples)
			// A stand-in is a worse example than a file that exists.
			if firstStandIn := slices.IndexFunc(t.examples, isStandIn); firstStandIn >= 0 && !isStandIn(example) {
				at = firstStandIn
			}
			if at < examplesShown {
				t.examples = slices.Insert(t.examples, at, change.Student+example)
				t.examples = t.examples[:min(len(t.examples), examplesShown)]
			}
		}
		for _, file := range slices.Concat(change.Files, change.InWorkflows) {
			example := "/" + file.Path
			if file.Root != "" {
				example += " <" + file.Root + ">"
			} else if file.Role != "" {
				example += " as " + file.Role
			}
			count(kind{shift: shift{file.Before, file.After}, state: file.State}, example)
		}
		for i, rights := range [][]Right{change.Loses, change.Gains, change.Keeps} {
			if first := firstOf(rights); first != nil {
				if listed[first] == "" {
					listed[first] = briefly(rights)
				}
				count(kind{direction: []string{"loses", "gains", "keeps"}[i], rights: listed[first]}, "")
			}
		}
	}
	for _, k := range order {
		t, more, what := tallies[k], "", k.rights
		if t.files > len(t.examples) {
			more = fmt.Sprintf(" and %d more (students: %d)", t.files-len(t.examples), t.students)
		}
		if what == "" {
			what = fmt.Sprintf("%v → %v%s", k.before, k.after, k.state.briefly())
		}
		lines = append(lines, fmt.Sprintf("%s\t%s\t%s\t%s%s", k.user, cmp.Or(k.direction, direction(k.before, k.after)), what, strings.Join(t.examples, ", "), more))
	}
	return lines
}

// briefly lists rights in the policy's own names.
func briefly(rights []Right) (list string) {
	for i, right := range rights {
		list += strings.TrimSpace(fmt.Sprintf("%s %s", right.Action, right.Transition+right.Path))
		if right.Locked {
			list += " while locked"
		}
		switch {
		case i+1 == len(rights):
			list += right.State.briefly()
		case rights[i+1].State != right.State:
			list += right.State.briefly() + "; "
		default:
			list += ", "
		}
	}
	return list
}

func (s State) briefly() string {
	if s.Workflow == "" {
		return ""
	}
	s.steps = say.Text{} // names, not labels
	return " in " + s.detailed(say.Same(s.Workflow)).English
}

func direction(before, after Access) string {
	switch gains, loses := beyond(after, before) != nil, beyond(before, after) != nil; {
	case before.Read == masked && after.Read == masked && before.Mask != after.Mask:
		return "sees other regions"
	case before.Read == masked && after.Read == masked && before.Parts.Read != after.Parts.Read:
		return "sees other parts"
	case gains && loses:
		return "gains and loses"
	case gains:
		return "gains"
	case loses:
		return "loses"
	default:
		return "changes other parts"
	}
}
