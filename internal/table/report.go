package table

import (
	"errors"
	"slices"

	"kaban/internal/say"
)

const maxProblems = 200

// Report gathers all that is wrong with some tables, so that one run shows it all.
type Report struct {
	// Notes do not stop a reading, but whoever asked for it should see them.
	Notes    []say.Text
	problems []error
	unlisted int
}

// Add records each error that is not nil.
func (r *Report) Add(problems ...error) {
	for _, err := range problems {
		if err != nil && len(r.problems) < maxProblems {
			r.problems = append(r.problems, err)
		} else if err != nil {
			r.unlisted++
		}
	}
}

// Note records a note once.
func (r *Report) Note(note say.Text) {
	if len(r.Notes) < maxProblems && !slices.Contains(r.Notes, note) {
		r.Notes = append(r.Notes, note)
	}
}

// Err returns the problems, one a line, or nil.
func (r *Report) Err() error {
	if r.unlisted > 0 {
		return say.Error("%v\nand %d more", "%v\nほか%d件", errors.Join(r.problems...), r.unlisted)
	}
	return errors.Join(r.problems...)
}

// NotRead is the note for a file or sheet that is left out.
func NotRead[Name string | say.Text](name Name) say.Text {
	return say.Both("%s is not read", "%s は読み込みません", name)
}
