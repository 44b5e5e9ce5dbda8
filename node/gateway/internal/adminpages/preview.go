package adminpages

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"strings"
	"sync"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
	"kaban/node/roster"
)

const maxLinesShown = 500

// proposal is a change that is shown first, and made only once the visitor confirms it.
type proposal struct {
	Lines, Notes []string
	// The preview compares access under these two rosters, unless After is nil.
	Before, After *graph.Roster
	// Apply fails with graph.ErrConflict if what was shown is out of date.
	Apply func(context.Context, *admin.Client) error
	// Back is the page to return to, unless the change is made and Next names another.
	Back, Next string
	// Done is the key of what that page then says, if it is not "roster-applied".
	Done string
	// Outcome, if set, is the page that follows the change instead.
	Outcome func(*web.Visit) error
}

// pending is a proposal that a session keeps. The second press of a double click waits for the first, and is told that it is done.
type pending struct {
	id string
	mu sync.Mutex
	proposal
	applied bool
}

type stalePage struct {
	Back    string
	Applied bool
}

type previewPage struct {
	ID, Back     string
	Count        int
	Lines, Notes excerpt
	Access       *admin.AccessPreview
	Days         []excerpt // of Access.Days
	// Short says that something is left out, which the page in full shows.
	Short bool
}

type excerpt struct {
	Shown []string
	More  int
}

// refusal shows again the form that was sent, with what is wrong, a line each.
type refusal func(v *web.Visit, client *admin.Client, problems []string) error

// propose has work make a proposal, in the visitor's language, and previews it.
func propose(v *web.Visit, refuse refusal, work func(client *admin.Client, installation roster.Installation, revision uint64) (proposal, error)) error {
	return administer(v, func(client *admin.Client) error {
		installation, revision, err := client.Installation(v.Request.Context())
		if err != nil {
			return err
		}
		installation.Language, installation.Reassign = v.Language(), v.Request.PostFormValue("reassign") != ""
		p, err := work(client, installation, revision)
		language, label := say.Language(v.Language()), func(key string) string { return v.Say(key) }
		if err != nil {
			return refuse(v, client, inPageWords(strings.Split(say.Of(err).In(language), "\n"), language == say.Japanese, label))
		}
		p.Notes = inPageWords(p.Notes, language == say.Japanese, label)
		kept := &pending{id: rand.Text(), proposal: p}
		v.SwapRoster(&web.PreviewedRoster{ID: kept.id, Apply: kept.apply, Show: kept.showAgain})
		return p.show(v, client, kept.id, false)
	})
}

// proposePlan is propose for a change of the roster's rows.
func proposePlan(v *web.Visit, back string, refuse refusal, makePlan func(roster.Installation) (roster.Plan, error)) error {
	return propose(v, refuse, func(_ *admin.Client, installation roster.Installation, revision uint64) (proposal, error) {
		plan, err := makePlan(installation)
		return proposalOf(plan, installation, revision, back), err
	})
}

func proposalOf(plan roster.Plan, installation roster.Installation, revision uint64, back string) proposal {
	after := plan.After(installation.Known)
	return proposal{
		Lines: plan.Lines, Notes: plan.Notes, Before: &installation.Known, After: &after, Back: back,
		Apply: func(ctx context.Context, client *admin.Client) error {
			return client.ApplyPlanned(ctx, plan.Changes, revision)
		},
	}
}

func (p proposal) show(v *web.Visit, client *admin.Client, id string, inFull bool) error {
	page := previewPage{ID: id, Back: p.Back, Count: len(p.Lines)}
	cut := func(lines []string) excerpt {
		if inFull || len(lines) <= maxLinesShown {
			return excerpt{Shown: lines}
		}
		page.Short = true
		return excerpt{lines[:maxLinesShown], len(lines) - maxLinesShown}
	}
	page.Lines, page.Notes = cut(p.Lines), cut(p.Notes)
	if p.After != nil && len(p.Lines) > 0 {
		access, err := client.PreviewAccess(v.Request.Context(), *p.Before, *p.After, v.Language(), inFull)
		if err != nil {
			return err
		}
		for _, day := range access.Days {
			page.Days = append(page.Days, cut(day.Sentences))
		}
		page.Access, page.Short = &access, page.Short || access.Shortened || access.OtherDays != nil
	}
	return web.Render(v, http.StatusOK, "preview", v.Say("preview-title"), page)
}

func (p *pending) showAgain(v *web.Visit) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case !p.applied:
		return administer(v, func(client *admin.Client) error { return p.show(v, client, p.id, true) })
	case p.Outcome != nil:
		return p.Outcome(v)
	}
	return p.showApplied(v)
}

func (p *pending) showApplied(v *web.Visit) error {
	return web.Render(v, http.StatusConflict, "stale", v.Say("preview-title"), stalePage{p.Next, true})
}

func (p *pending) apply(v *web.Visit) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.applied {
		return p.showApplied(v)
	}
	return administer(v, func(client *admin.Client) error {
		// A browser drops its first request at the second press.
		if err := p.Apply(context.WithoutCancel(v.Request.Context()), client); errors.Is(err, graph.ErrConflict) {
			return showStale(v, p.Back)
		} else if err != nil {
			return err
		}
		v.Notify(cmp.Or(p.Done, "roster-applied"))
		if p.Outcome != nil {
			p.Next = web.PageURL("admin/roster/preview", "preview", p.id)
		}
		p.applied, p.proposal = true, proposal{Next: cmp.Or(p.Next, p.Back), Outcome: p.Outcome} // and lets go of the rosters
		v.GoBack(p.Next)
		return nil
	})
}

func showStale(v *web.Visit, back string) error {
	return web.Render(v, http.StatusConflict, "stale", v.Say("preview-title"), stalePage{Back: back})
}

func showPreviewInFull(v *web.Visit) error {
	if previewed := v.Previewed(); previewed != nil && previewed.ID == v.Request.FormValue("preview") {
		return previewed.Show(v)
	}
	return showStale(v, rosterPath)
}

func applyPreviewed(v *web.Visit) error {
	if previewed := v.Previewed(); previewed != nil && previewed.ID == v.Request.PostFormValue("preview") {
		return previewed.Apply(v)
	}
	return showStale(v, rosterPath)
}
