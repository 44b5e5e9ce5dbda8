package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/internal/durable"
)

// An id that a correction has taken away can be given to another student. What this disk
// still has under it is then not theirs.

func (h *Host) corrections() graph.Corrections {
	if h.config.Corrections == nil {
		return nil
	}
	return h.config.Corrections()
}

func (h *Host) learnCorrections(ctx context.Context) error {
	if h.config.LearnCorrections == nil {
		return nil
	}
	return h.config.LearnCorrections(ctx)
}

// departure is the note that a repository has left.
type departure struct {
	// corrected is the last correction that was known then.
	corrected int64
	// to is the id under which it is here instead, if it has not left the node.
	to string
}

func (h *Host) depart(student string, d departure) error {
	return durable.WriteFile(h.departureOf(student), fmt.Appendln(nil, d.corrected, d.to))
}

func (h *Host) departure(student string) (d departure) {
	text, _ := os.ReadFile(h.departureOf(student))
	_, _ = fmt.Sscan(string(text), &d.corrected, &d.to) // the first release wrote an empty one
	return d
}

// hasLeft reports whether the repository of whoever has that id now was once here.
func (h *Host) hasLeft(student string) bool {
	return exists(h.departureOf(student)) && !h.corrections().Since(h.departure(student).corrected).Take(graph.AStudent, student)
}

// isAhead reports whether this disk has given an id away in a correction that the graph has forgotten,
// as when the gateway is restored. A repository under it is then not that of the student whom the graph means.
func (h *Host) isAhead(student string) bool {
	return h.departure(student).to != "" && h.hasLeft(student)
}

func (h *Host) checkNotAhead(ctx context.Context, student string) error {
	if !h.isAhead(student) {
		return nil
	}
	err := h.learnCorrections(ctx)
	if err == nil && !h.isAhead(student) {
		return nil
	}
	return dav.Unavailable("This id has been corrected since the backup that the roster is from.", withRemedy(student, cmp.Or(err, errors.New("the repository is another student's"))))
}

// forgetIfAhead is for when the repository of the student whom the graph means is about to arrive.
func (h *Host) forgetIfAhead(student string) error {
	if !h.isAhead(student) {
		return nil
	}
	return os.RemoveAll(h.departureOf(student))
}

// follow brings an open repository through the corrections. Hold the gate.
func (h *Host) follow(s *slot, isNew bool) error {
	all := h.corrections()
	if s.repo.Corrected() > all.Last() && h.isAhead(s.student) {
		_, err := h.closeHeld(s)
		return errors.Join(ErrElsewhere, err)
	}
	if !isNew && all.Since(s.repo.Corrected()).Take(graph.AStudent, s.student) { // a copy that was out of reach at the time
		closed, err := h.closeHeld(s)
		if closed && err == nil {
			h.config.Log.Warn("a repository under an id that has since been corrected is set aside", "folder", h.config.Home.SetAside(s.student))
			err = h.config.Home.PutAside(s.student)
		}
		return errors.Join(ErrElsewhere, err)
	}
	if err := s.repo.Correct(all); err != nil {
		return dav.Unavailable("This student's records cannot be brought up to date with the roster.", err)
	}
	return nil
}

// mayHaveBeen reports whether a student once had an id.
func (h *Host) mayHaveBeen(student, id string) bool {
	all := h.corrections()
	for i, c := range all {
		if c.Takes(graph.AStudent, id) && all[i:].Follow(graph.AStudent, id) == student {
			return true
		}
	}
	return false
}
