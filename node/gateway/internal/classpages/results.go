package classpages

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"time"

	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/node/gateway/internal/web"
)

// heading is what the pages of a class share.
type heading struct {
	Class dav.Path
	// Tab is the page's own, if it has one.
	Tab       string
	Unchecked []option
	Recent    []batchLine
}

type batchLine struct {
	Batch, Name, Folder string
	Time                time.Time
	// Standing counts the files that a withdrawal would be about.
	Standing int
	// Withdrawn says that some file was taken back, and Changed that some could not be.
	Withdrawn, Changed bool
}

func lineOf(v *web.Visit, first web.Delivery) batchLine {
	return batchLine{Batch: first.Batch, Name: first.Path.Name(), Folder: v.SayPath(first.Path.Parent()), Time: first.Time}
}

func (d *desk) headingOf(v *web.Visit, c class, tab string) (heading, error) {
	h := heading{Class: c.Folder, Tab: tab}
	for _, p := range d.pilesOf(v.Pocket()) {
		if now := p.plan.Load(); now != nil && !now.sent && now.class.Is(c.Folder) {
			h.Unchecked = append(h.Unchecked, option{Value: p.key.batch, Label: now.name})
		}
	}
	all, err := v.Gateway.Deliveries(v.Caller().User, "")
	for _, made := range all {
		if !made.Class.Is(c.Folder) {
			continue
		}
		i := slices.IndexFunc(h.Recent, func(line batchLine) bool { return line.Batch == made.Batch })
		if i < 0 {
			i, h.Recent = len(h.Recent), append(h.Recent, lineOf(v, made))
		}
		if mayRemain(made) {
			h.Recent[i].Standing++
		}
		h.Recent[i].Withdrawn = h.Recent[i].Withdrawn || made.Outcome == withdrawn
		h.Recent[i].Changed = h.Recent[i].Changed || made.Outcome == changed
	}
	slices.SortStableFunc(h.Recent, func(a, b batchLine) int { return b.Time.Compare(a.Time) })
	return h, err
}

type resultsPage struct {
	heading
	batchLine
	Path   string
	Counts []count
	Rows   []result
	// Held says that what is not saved still waits. If not, Lost says that there was something to try again.
	Held, Lost, MayRetry, MayReplace bool
}

type count struct{ Outcome, Tone, Pupils string }

type result struct {
	Student, Label, Place, Outcome, Tone string
	Notes                                []string
	rank                                 int
}

// tones has the outcomes in the order in which they need attention.
var tones = []struct{ outcome, tone string }{
	{remains, "bad"}, {changed, "bad"}, {unreached, "bad"}, {refused, "bad"}, {present, "warn"},
	{saved, "good"}, {replaced, "good"}, {withdrawn, ""}, {unsaved, ""},
}

func (d *desk) results(v *web.Visit) error {
	defer d.takeTurn(v.Caller().User)() // a batch that is under way has no results yet
	made, err := deliveriesOf(v)
	if statusOf(err) == http.StatusNotFound {
		v.Notify("class-no-batch")
		v.Redirect("/", nil)
		return nil
	} else if err != nil {
		return err
	}
	c, err := classAt(v, made[0].Class)
	if isOutage(err) { // a class that is gone leaves its batch, with ids for names
		return err
	}
	page := resultsPage{heading: heading{Class: made[0].Class}, batchLine: lineOf(v, made[0]), Path: made[0].Path.Parent().String(), Held: d.pileOf(v) != nil}
	for _, kind := range tones {
		before := len(page.Rows)
		for _, m := range made {
			if m.Outcome == kind.outcome {
				page.add(v, c, m, kind.tone)
			}
		}
		slices.SortStableFunc(page.Rows[before:], func(a, b result) int { return cmp.Compare(a.rank, b.rank) })
		if pupils := len(page.Rows) - before; pupils > 0 {
			page.Counts = append(page.Counts, count{kind.outcome, kind.tone, strconv.Itoa(pupils)})
		}
	}
	return web.Render(v, http.StatusOK, "results", page.Name, page)
}

func (page *resultsPage) add(v *web.Visit, c class, made web.Delivery, tone string) {
	row := result{Student: made.Student, Label: made.Student, Outcome: made.Outcome, Tone: tone, Notes: say.Each(made.Notes, say.Language(v.Language()))}
	if row.rank = slices.IndexFunc(c.Pupils, func(p web.Pupil) bool { return p.ID == made.Student }); row.rank >= 0 {
		pupil := c.Pupils[row.rank]
		if row.Label, row.Place = c.label(v, pupil), pupil.Folder.String(); isSaved(made) || made.Outcome == present {
			row.Place = pupil.Folder.Join(made.Path...).String()
		}
	}
	if page.Rows = append(page.Rows, row); mayRemain(made) {
		page.Standing++
	}
	failed := made.Outcome == unreached || made.Outcome == refused
	page.MayRetry, page.Lost = page.MayRetry || (failed && page.Held), page.Lost || (failed && !page.Held)
	page.MayReplace = page.MayReplace || (made.Outcome == present && page.Held)
}
