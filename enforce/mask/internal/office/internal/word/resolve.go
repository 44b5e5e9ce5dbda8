package word

import (
	"slices"

	"kaban/enforce/mask/internal/office/internal/cause"
	"kaban/enforce/mask/internal/office/internal/flow"
)

// resolve finds what is hidden in every story.
func (d *document) resolve(body *story) {
	if d.Err != nil {
		return
	}
	secrets := d.conceals || slices.ContainsFunc(d.stories, d.mayHide)
	d.Lost = d.Lost || secrets
	for _, s := range d.stories {
		// An inner echo comes later, and its stand-in may be a piece of an outer one.
		for _, e := range slices.Backward(s.echoes) {
			if secrets {
				e.remove()
			}
		}
		if d.Fail(d.resolveStory(s, s == body)) {
			return
		}
	}
}

func (d *document) mayHide(s *story) bool {
	if slices.ContainsFunc(s.echoes, func(e *echo) bool { return e.foreign }) {
		return true
	}
	for _, deepest := range []flow.Layer{flow.Concealed, flow.Removed} {
		if reading, err := d.Find.Read(s.pieces, deepest); err != nil || reading.Hides() {
			return true
		}
	}
	return false
}

func (e *echo) remove() {
	for _, piece := range e.pieces {
		piece.Layer = flow.Removed
	}
	if e.standIn != nil {
		e.standIn.Layer = e.layer
	}
}

func (d *document) resolveStory(s *story, isBody bool) error {
	reading, err := d.Find.Read(s.pieces, flow.Concealed)
	if err != nil {
		return err
	}
	// Nobody can say where the end is that such a region runs to.
	if reading.Unclosed && !isBody {
		return cause.Unclosed
	}
	// The author may have meant the tags that they saw, with or without the text that is not shown.
	for rival, differsBy := range map[flow.Layer]flow.Layer{flow.Shown: flow.Concealed, flow.Removed: flow.Removed} {
		if !slices.ContainsFunc(s.pieces, func(p *flow.Piece) bool { return p.Layer == differsBy && p.Text != "" }) {
			continue
		}
		if other, err := d.Find.Read(s.pieces, rival); err != nil || other.HidesMoreThan(reading) {
			return cause.Unsettled
		}
	}
	reading.Apply()
	if slices.ContainsFunc(s.tables, (*table).showsBetweenMergedTags) {
		return cause.CellOrder
	}
	for _, r := range s.rubies {
		r.spoilt = r.properties == nil || slices.ContainsFunc(r.base, func(i *item) bool { return i.Touched || i.Layer != flow.Shown })
	}
	s.masked = abridged(s.pieces)
	return nil
}
