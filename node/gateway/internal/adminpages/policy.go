package adminpages

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
	"kaban/policies/bundle"
	"kaban/policies/prose"
)

// versionsListed bounds the policies that one page compiles.
const versionsListed = 10

type policyPage struct {
	// Versions begin with the one that is shown, and go back from there. There is none before the first is published.
	Versions []policyVersion
	// InForce is the latest version. Newer and Older are those next to the list, or 0.
	InForce, Newer, Older      uint64
	Groups, Workflows, Schemas []policyItem
	// AgainstDefault is for the policy in force.
	AgainstDefault []policyDifference
}

type policyVersion struct {
	Number    uint64
	Published time.Time
	By        string
	// Problem is why it cannot be read.
	Problem string
	// Before is the version that Differences lead from, or 0 if there is none that can be read.
	Before      uint64
	Differences []policyDifference

	bundle *bundle.Bundle
	words  *prose.Policy
}

// policyItem is a prose.Item in one language.
type policyItem struct {
	*prose.Item
	Sentence      string
	Points, Notes []string
	Items         []policyItem
}

type policyDifference struct {
	Change        prose.Change
	Name          string
	Before, After *policyItem
}

func showPolicy(v *web.Visit) error {
	var page policyPage
	var history []graph.Policy
	return administer(v, func(client *admin.Client) (err error) {
		if history, err = client.History(v.Request.Context()); err != nil {
			return err
		}
		slices.Reverse(history)
		if asked := v.Request.FormValue("version"); len(history) > 0 {
			at := slices.IndexFunc(history, func(p graph.Policy) bool { return asked == "" || strconv.FormatUint(p.Version, 10) == asked })
			if at < 0 {
				return v.ShowProblem(v.ProblemOf(dav.ErrAbsent))
			}
			if err := page.fill(v.Request.Context(), client, history, at, say.Language(v.Language())); err != nil {
				return err
			}
		}
		return web.Render(v, http.StatusOK, "policy", v.Say("policy-page"), page)
	})
}

// fill takes the history newest first, and shows the version at that position.
func (page *policyPage) fill(ctx context.Context, client *admin.Client, history []graph.Policy, at int, l say.Language) error {
	if page.InForce = history[0].Version; at > 0 {
		page.Newer = history[at-1].Version
	}
	versions, err := readVersions(ctx, client, history[at:min(len(history), at+versionsListed+1)], l)
	if err != nil {
		return err
	}
	if page.Versions = versions; len(versions) > versionsListed {
		page.Versions, page.Older = versions[:versionsListed], versions[versionsListed].Number
	}
	shown := versions[0]
	if shown.words == nil {
		return nil
	}
	page.Groups, page.Workflows, page.Schemas = itemsIn(shown.words.Groups, l), itemsIn(shown.words.Workflows, l), itemsIn(shown.words.Schemas, l)
	if at > 0 {
		return nil
	}
	change, err := admin.AgainstDefault(shown.bundle)
	page.AgainstDefault = differencesIn(change.Differences, l)
	return err
}

// readVersions goes on past one that is lost or damaged, and says so in its place.
func readVersions(ctx context.Context, client *admin.Client, history []graph.Policy, l say.Language) ([]policyVersion, error) {
	versions := make([]policyVersion, len(history))
	var logged map[string]string
	for i, named := range slices.Backward(history) {
		version := &versions[i]
		version.Number = named.Version
		published, err := client.Policy(ctx, named.Version)
		if err == nil {
			version.words, err = prose.Of(published)
		}
		if err != nil {
			version.words, version.Problem = nil, say.Of(err).In(l)
			continue
		}
		if published.By == "" && logged == nil {
			if logged, err = client.Publishers(ctx); err != nil {
				return nil, fmt.Errorf("who published version %d: %w", named.Version, err)
			}
		}
		version.bundle, version.Published, version.By = published, published.Published, cmp.Or(published.By, logged[published.Hash])
		if i+1 < len(versions) && versions[i+1].words != nil {
			version.Before, version.Differences = versions[i+1].Number, differencesIn(prose.Compare(versions[i+1].words, version.words), l)
		}
	}
	return versions, nil
}

func itemIn(it *prose.Item, l say.Language) *policyItem {
	if it == nil {
		return nil
	}
	return &policyItem{Item: it, Sentence: it.Sentence.In(l), Points: say.Each(it.Points, l), Notes: say.Each(it.Notes, l)}
}

func itemsIn(items []*prose.Item, l say.Language) (worded []policyItem) {
	for _, it := range items {
		one := itemIn(it, l)
		one.Items = itemsIn(it.Items, l)
		worded = append(worded, *one)
	}
	return worded
}

func differencesIn(differences []prose.Difference, l say.Language) (worded []policyDifference) {
	for _, d := range differences {
		worded = append(worded, policyDifference{d.Change, d.Item().Name, itemIn(d.Before, l), itemIn(d.After, l)})
	}
	return worded
}
