// Package whose proposes which pupil a scan belongs to, for a teacher to check. Where it is not certain it
// proposes nobody, and says why. It is given names and text, and touches no file.
package whose

import "slices"

// Pupil is one of a class. Number is the 出席番号, or 0.
type Pupil struct {
	ID, Name, Kana string
	Number         int
}

// Reason is what a proposal rests on, or why there is none.
type Reason string

// The reasons for a proposal.
const (
	ByNumber Reason = "number"
	ByID     Reason = "id"
	ByName   Reason = "name"
	ByText   Reason = "text"
	ByOrder  Reason = "order"
)

// The reasons for none.
const (
	NoSign        Reason = "no-sign"
	RunningNumber Reason = "running-number"
	Several       Reason = "several"
	Conflict      Reason = "conflict"
	Twice         Reason = "twice"
	Misfit        Reason = "misfit"
	Unnumbered    Reason = "unnumbered"
)

// Match has no Pupil, which is an id, unless it is certain.
type Match struct {
	Pupil  string
	Reason Reason
}

// onlyOnce takes back the proposals for a pupil who has several.
func onlyOnce(matches []Match) []Match {
	count := map[string]int{}
	for _, m := range matches {
		count[m.Pupil]++
	}
	for i, m := range matches {
		if m.Pupil != "" && count[m.Pupil] > 1 {
			matches[i] = Match{Reason: Twice}
		}
	}
	return matches
}

// InOrder deals scans out to the pupils who were present, if there is one for each. The class is in the order of its numbers.
func InOrder(scans int, class []Pupil, absent []string) []Match {
	present := slices.DeleteFunc(slices.Clone(class), func(p Pupil) bool { return slices.Contains(absent, p.ID) })
	if len(present) != scans {
		return slices.Repeat([]Match{{Reason: Misfit}}, scans)
	}
	matches := make([]Match, scans)
	for i, p := range present {
		if p.Number == 0 || (i > 0 && p.Number == present[i-1].Number) {
			return slices.Repeat([]Match{{Reason: Unnumbered}}, scans)
		}
		matches[i] = Match{p.ID, ByOrder}
	}
	return matches
}

// Parts matches the parts of a PDF, given the text of each one's pages. The order counts only while no page speaks against it.
func Parts(parts [][]string, class []Pupil, absent []string) []Match {
	if len(parts) > 0 && len(parts[0]) != len(parts[len(parts)-1]) { // a page is missing somewhere, so any part may be two pupils'
		return slices.Repeat([]Match{{Reason: Misfit}}, len(parts))
	}
	matches, contradicted := InOrder(len(parts), class, absent), false
	for i, pages := range parts {
		var named []Pupil
		for _, page := range pages {
			for _, p := range Named(page, class) {
				if !slices.Contains(named, p) {
					named = append(named, p)
				}
			}
		}
		inTurn := slices.ContainsFunc(named, func(p Pupil) bool { return p.ID == matches[i].Pupil })
		contradicted = contradicted || (len(named) > 0 && !inTurn)
		switch {
		case len(named) > 1:
			matches[i] = Match{Reason: Several}
		case len(named) == 0:
		case slices.Contains(absent, named[0].ID), len(Named(pages[0], class)) == 0 && !inTurn:
			matches[i] = Match{Reason: Conflict}
		default:
			matches[i] = Match{named[0].ID, ByText}
		}
	}
	for i := range matches {
		if contradicted && matches[i].Reason == ByOrder {
			matches[i] = Match{Reason: Conflict}
		}
	}
	return onlyOnce(matches)
}
