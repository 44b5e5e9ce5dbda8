package adminpages

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
	"kaban/node/roster"
)

const mistakesPath = "/web/admin/roster/mistakes"

type mistakesPage struct {
	Problems []string
	// Sent is the form that was refused, or what a link has filled in.
	Sent url.Values
	// Outcome is what the last correction has done.
	Outcome []string
}

func mistakesForm(v *web.Visit) error { return showMistakes(v, nil, nil) }

func showMistakes(v *web.Visit, _ *admin.Client, problems []string) error {
	sent := v.Request.URL.Query()
	if problems != nil {
		sent = v.Request.PostForm
	}
	return web.Render(v, statusOf(problems), "mistakes", v.Say("roster"), mistakesPage{Problems: problems, Sent: sent})
}

func planAmendment(v *web.Visit, in roster.Installation) (roster.Amendment, error) {
	field := func(name string) string { return strings.TrimSpace(v.Request.PostFormValue(name)) }
	switch kind := graph.Entity(field("kind")); field("form") {
	case "rename":
		return in.Rename(field("id"), field("new"), kind)
	case "merge":
		return in.Merge(field("id"), field("kept"))
	case "retract":
		return in.Retract(field("id"), kind)
	default:
		from, err := calendar.ParseDate(field("from"))
		if err != nil {
			return roster.Amendment{}, err
		}
		return in.RetractRelation(roster.RelationWords{Person: field("person"), Relation: field("relation"), Target: field("target"), Subject: field("subject"), From: &from})
	}
}

func previewAmendment(v *web.Visit) error {
	return propose(v, showMistakes, func(client *admin.Client, in roster.Installation, revision uint64) (p proposal, err error) {
		a, err := planAmendment(v, in)
		if err == nil {
			err = client.ReviewAmendment(v.Request.Context(), &a, in.Language)
		}
		if err != nil {
			return p, err
		}
		retracts := len(a.Lines) > 0 && a.Correction.To == ""
		tellUses := func(ctx context.Context, client *admin.Client) ([]string, error) {
			if !retracts {
				return nil, nil
			}
			uses, err := client.UsesOf(ctx, in.Known, a, func(int, int) {})
			return uses.Sentences(in), err
		}
		uses, err := tellUses(v.Request.Context(), client)
		p = proposal{Lines: a.Lines, Notes: slices.Concat(a.Notes, uses), Back: mistakesPath, Before: &in.Known, After: a.Compared(in.Known)}
		var outcome []string
		p.Outcome = func(v *web.Visit) error {
			return web.Render(v, http.StatusOK, "mistakes", v.Say("roster"), mistakesPage{Outcome: outcome})
		}
		p.Apply = func(ctx context.Context, client *admin.Client) error {
			done, err := client.Amend(ctx, a, revision)
			if err != nil {
				return say.Worded(err, say.Same(say.Of(err).In(say.Language(in.Language))))
			}
			if since, err := tellUses(ctx, client); err == nil { // else what the preview found stands
				uses = since
			}
			outcome = append(done.Sentences(in.Language), uses...)
			return nil
		}
		return p, err
	})
}
