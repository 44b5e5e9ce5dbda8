// Package suggest finds the name that a misspelling was meant to be. It is for the wording of errors,
// and corrects nothing.
package suggest

import (
	"iter"
	"strings"
)

const longestName = 200

// Hint returns "; did you mean NAME?" for the nearest of the known names, or "" if none is near.
func Hint(wrong string, known iter.Seq[string]) string {
	if best := Nearest(wrong, known); best != "" {
		return "; did you mean " + best + "?"
	}
	return ""
}

// Nearest returns the nearest of the known names, or "" if none is near.
func Nearest(wrong string, known iter.Seq[string]) string {
	typed := []rune(strings.ToLower(wrong))
	if len(typed) > longestName {
		return ""
	}
	best, least := "", min(len(typed)/3+1, 4)+1
	for name := range known {
		candidate := []rune(strings.ToLower(name))
		if name == wrong || max(len(typed)-len(candidate), len(candidate)-len(typed)) > least {
			continue
		}
		if d := distance(typed, candidate); d < least || d == least && name < best {
			best, least = name, d
		}
	}
	return best
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
