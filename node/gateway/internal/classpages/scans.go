package classpages

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"kaban/enforce/mask/show"
	"kaban/internal/natural"
	"kaban/internal/shown"
	"kaban/node/gateway/internal/web"
	"kaban/node/gateway/internal/whose"
)

const (
	maxPagesOfPart = 50
	// nobody is the choice not to save a scan. No id has a space.
	nobody = "not saved"
	byHand = whose.Reason("hand")
)

func sourceOf(content []byte) show.Source {
	return show.Source{ReaderAt: bytes.NewReader(content), Size: int64(len(content))}
}

func (d *desk) sortScans(v *web.Visit) error {
	return d.begin(v, "scans", func(c class, p *pile, files []upload, next plan) error {
		if old := p.plan.Load(); old != nil {
			next.edition = old.edition
		}
		if err := next.cut(v, files); err != nil {
			return err
		}
		next.match(c, false)
		if err := d.adopt(p, next); err != nil {
			return err
		}
		return goTo(v, "class/check", "batch", p.key.batch)
	})
}

// cut makes the scans: the files as they are, or the parts of one PDF if the form says how long they are.
func (next *plan) cut(v *web.Visit, files []upload) (err error) {
	next.scans, next.every, next.edition = nil, 0, next.edition+1
	typed := v.Request.PostFormValue("every")
	if typed == "" || len(files) > 1 {
		for _, file := range files {
			next.scans = append(next.scans, scan{upload: file})
		}
		slices.SortStableFunc(next.scans, func(a, b scan) int { return natural.Compare(a.name, b.name) })
		return nil
	}
	if next.every, err = strconv.Atoi(typed); err != nil || next.every < 1 || next.every > maxPagesOfPart {
		return refuse(http.StatusBadRequest, "class-bad-pages", strconv.Itoa(maxPagesOfPart))
	}
	parts, err := show.Split(v.Request.Context(), sourceOf(files[0].content), next.every)
	if cause, refused := errors.AsType[shown.Cause](err); refused {
		key := map[shown.Cause]string{shown.TooLarge: "class-split-large", shown.TooSlow: "class-split-large", shown.Locked: "class-split-locked"}[cause]
		return refuse(http.StatusUnprocessableEntity, cmp.Or(key, "class-split-unread"))
	}
	for _, part := range parts {
		next.scans = append(next.scans, scan{upload: upload{"part.pdf", part.File}, texts: part.Texts})
	}
	return err
}

// match proposes a pupil for each scan. Files go by their order only if the user asks.
func (next *plan) match(c class, inOrder bool) {
	var names []string
	var texts [][]string
	for _, s := range next.scans {
		names, texts = append(names, s.name), append(texts, s.texts)
	}
	var matches []whose.Match
	switch {
	case next.every > 0:
		matches = whose.Parts(texts, c.list(), next.absent)
	case inOrder:
		matches = whose.FilesInOrder(names, c.list(), next.absent)
	default:
		matches = whose.Files(names, c.list())
	}
	next.scans = slices.Clone(next.scans)
	for i := range matches {
		next.scans[i].Match = matches[i]
	}
}

type checkPage struct {
	heading
	Batch, Folder, Name, Nobody string
	Edition, Every              int
	Scans                       []scanCard
	Pupils                      []option
	Undecided                   int
	// Misfit says why the order could not be gone by, and Without names the pupils who have no scan.
	Misfit, Without string
	Problem         *web.Problem
}

type scanCard struct {
	whose.Match
	Index  int
	Source string
	// Proofs are the addresses of its pages' pictures.
	Proofs []string
}

// waitingPlan returns nil, having answered, if nothing of the request's batch waits to be checked.
func (d *desk) waitingPlan(v *web.Visit) (*pile, *plan, error) {
	if sent, err := d.showIfSent(v); sent || err != nil {
		return nil, nil, err
	}
	if p := d.pileOf(v); p != nil && p.plan.Load() != nil {
		return p, p.plan.Load(), nil
	}
	v.Notify("class-gone")
	v.Redirect("/", nil)
	return nil, nil, nil
}

func (d *desk) checkForm(v *web.Visit) error {
	p, now, err := d.waitingPlan(v)
	if now == nil {
		return err
	}
	return d.showCheck(v, p, now, nil)
}

func (d *desk) showCheck(v *web.Visit, p *pile, now *plan, refusal error) error {
	c, err := classAt(v, now.class)
	if err != nil {
		return err
	}
	page := checkPage{
		heading: heading{Class: c.Folder}, Batch: p.key.batch, Folder: v.SayPath(now.folder), Name: now.name, Nobody: nobody,
		Edition: now.edition, Every: now.every, Pupils: c.options(v, now.absent),
	}
	pages, has := 0, map[string]bool{}
	for i, s := range now.scans {
		card := scanCard{Match: s.Match, Index: i, Source: s.name}
		if first, last := strconv.Itoa(pages+1), strconv.Itoa(pages+len(s.texts)); len(s.texts) == 1 {
			card.Source = v.Say("class-page", first)
		} else if len(s.texts) > 1 {
			card.Source = v.Say("class-pages", first, last)
		}
		for n := range max(1, len(s.texts)) {
			card.Proofs = append(card.Proofs, web.PageURL("class/proof", "batch", page.Batch, "edition", strconv.Itoa(now.edition), "scan", strconv.Itoa(i), "page", strconv.Itoa(n+1)))
		}
		if pages, has[s.Pupil] = pages+len(s.texts), true; s.Pupil == "" {
			page.Undecided++
		}
		page.Scans = append(page.Scans, card)
	}
	if now.every == 0 { // as the class's list, after those in doubt
		rank := func(card scanCard) int {
			return slices.IndexFunc(c.Pupils, func(p web.Pupil) bool { return p.ID == card.Pupil })
		}
		slices.SortStableFunc(page.Scans, func(a, b scanCard) int { return cmp.Compare(rank(a), rank(b)) })
	}
	var without []string
	present := 0
	for _, pupil := range page.Pupils {
		if !has[pupil.Value] {
			without = append(without, pupil.Label)
		}
		if !pupil.Chosen {
			present++
		}
	}
	if len(without) < len(page.Pupils) {
		page.Without = strings.Join(without, " · ")
	}
	switch {
	case now.every > 0 && pages%now.every != 0:
		page.Misfit = v.Say("class-misfit-pages", strconv.Itoa(pages), strconv.Itoa(now.every))
	case slices.ContainsFunc(now.scans, func(s scan) bool { return s.Reason == whose.Misfit }):
		page.Misfit = v.Say("class-misfit-pupils", strconv.Itoa(len(now.scans)), strconv.Itoa(present))
	}
	status := http.StatusOK
	if refusal != nil {
		problem := v.ProblemOf(refusal)
		page.Problem, status = &problem, problem.Status
	}
	return web.Render(v, status, "check", v.Say("class-check"), page)
}

// proof draws a page of exactly the bytes that would be saved.
func (d *desk) proof(v *web.Visit) error {
	var now *plan
	if p := d.pileOf(v); p != nil {
		now = p.plan.Load()
	}
	index, err := strconv.Atoi(v.Request.FormValue("scan"))
	if waiting := err == nil && now != nil && !now.sent && 0 <= index && index < len(now.scans); !waiting || v.Request.FormValue("edition") != strconv.Itoa(now.edition) {
		v.Redirect(web.IconURL(""), nil) // a page that has outlived its scans shows no other ones
		return nil
	}
	page, _ := strconv.Atoi(v.Request.FormValue("page"))
	drawing, err := show.Proof(v.Request.Context(), sourceOf(now.scans[index].content), page)
	if _, undrawable := errors.AsType[shown.Cause](err); undrawable {
		v.Redirect(web.IconURL(now.scans[index].name), nil)
		return nil
	} else if err != nil {
		return err
	}
	v.Response.Header().Set("Content-Type", drawing.MediaType)
	v.Response.Header().Set("Cache-Control", "no-store")
	_, _ = v.Response.Write(drawing.Bytes) // a client that has gone needs no answer
	return nil
}

func (d *desk) check(v *web.Visit) error {
	defer d.takeTurn(v.Caller().User)()
	p, now, err := d.waitingPlan(v)
	if now == nil {
		return err
	}
	do := v.Request.PostFormValue("do")
	if do == "discard" {
		d.drop(p)
		v.Notify("class-discarded")
		return goTo(v, "class/scans", "path", now.class.String())
	}
	c, err := classAt(v, now.class)
	switch {
	case err != nil:
		return err
	case v.Request.PostFormValue("edition") != strconv.Itoa(now.edition):
		err = refuse(http.StatusConflict, "class-stale")
	case do == "save":
		err = d.saveChecked(v, c, p, *now)
	default:
		err = d.dealAgain(v, c, p, *now)
	}
	if err != nil {
		return d.showCheck(v, p, p.plan.Load(), err)
	}
	return nil
}

func (d *desk) dealAgain(v *web.Visit, c class, p *pile, next plan) error {
	if next.every > 0 && v.Request.PostFormValue("every") != strconv.Itoa(next.every) {
		if err := next.cut(v, []upload{p.uploads[0]}); err != nil {
			return err
		}
	}
	next.absent = v.Request.PostForm["absent"]
	next.match(c, true)
	if err := d.adopt(p, next); err != nil {
		return err
	}
	return goTo(v, "class/check", "batch", p.key.batch)
}

// saveChecked saves nothing unless every scan is settled. The choices are kept either way.
func (d *desk) saveChecked(v *web.Visit, c class, p *pile, next plan) error {
	next.scans = slices.Clone(next.scans)
	var refusal error
	first := map[string]int{}
	for i := range next.scans {
		s, chosen := &next.scans[i], v.Request.PostFormValue("pupil-"+strconv.Itoa(i))
		pupil, known := c.pupil(chosen)
		if chosen != s.Pupil {
			s.Match = whose.Match{Pupil: chosen, Reason: byHand}
		}
		earlier, taken := first[chosen]
		switch {
		case chosen == nobody:
		case !known:
			if s.Pupil = ""; s.Reason == byHand {
				s.Reason = whose.NoSign
			}
			refusal = refuse(http.StatusBadRequest, "class-undecided")
		case taken:
			s.Reason, next.scans[earlier].Reason = whose.Twice, whose.Twice
			refusal = refuse(http.StatusBadRequest, "class-twice", c.label(v, pupil))
		default:
			if first[chosen] = i; s.Reason == whose.Twice {
				s.Reason = byHand
			}
		}
	}
	if err := cmp.Or(d.adopt(p, next), refusal); err != nil {
		return err
	}
	next.scans = slices.DeleteFunc(slices.Clone(next.scans), func(s scan) bool { return s.Pupil == nobody })
	return d.send(v, c, p, next)
}
