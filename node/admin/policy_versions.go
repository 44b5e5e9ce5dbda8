package admin

import (
	"context"
	"slices"
	"strings"

	"kaban/node/audit"
	"kaban/node/internal/outdated"
	"kaban/policies"
	"kaban/policies/bundle"
	"kaban/policies/prose"
)

// Publishers returns, by hash, who published each policy according to the gateway's log. It
// reads all of that, and so is for the bundles that do not say it themselves.
func (c *Client) Publishers(ctx context.Context) (map[string]string, error) {
	by := map[string]string{}
	return by, c.readLogs(ctx, []string{GatewayLog}, func(entry audit.Entry) {
		if _, hash, named := strings.Cut(entry.Detail, ", "); named && entry.Action == "publish policy" && by[hash] == "" {
			by[hash] = strings.TrimPrefix(entry.User, audit.Administrator(""))
		}
	}, func(LogReport) {})
}

// DefaultChange is what publishing this version's default policy would do to a policy's text.
type DefaultChange struct {
	// Differences lead from the policy to the default. Those in comments alone are left out.
	Differences []prose.Difference `json:"differences"`
	// Warnings are about the policy, as in the status.
	Warnings []string `json:"warnings"`
	// Remedy is the commands that publish the default as it is, and RemedyKeepingChanges
	// those that publish the policy again, once the rules that are wanted are copied into it.
	Remedy               []string `json:"remedy"`
	RemedyKeepingChanges []string `json:"remedyKeepingChanges"`
	// Default is never published but by Publish.
	Default *Draft `json:"-"`
}

// AgainstDefault compares a published policy with the default. Nil stands for none.
func AgainstDefault(published *bundle.Bundle) (change DefaultChange, err error) {
	if change.Default, err = NewDraft(policies.Default()); err != nil {
		return change, err
	}
	d := change.Default
	after, err := prose.Of(&bundle.Bundle{Contents: bundle.Contents{Sources: d.Sources, Documents: d.documents}, Engine: d.Engine, Attachments: d.Attachments})
	if err != nil {
		return change, err
	}
	before := &prose.Policy{}
	if change.Warnings = []string{}; published != nil {
		if before, err = prose.Of(published); err != nil {
			return change, err
		}
		for _, warning := range outdated.Warnings(published.Engine, published.Nets) {
			summary, _, _ := strings.Cut(warning.Message, "\n")
			change.Warnings = append(change.Warnings, summary)
		}
	}
	change.Differences = slices.DeleteFunc(append([]prose.Difference{}, prose.Compare(before, after)...), func(d prose.Difference) bool { return d.Change == prose.Reworded })
	change.Remedy, change.RemedyKeepingChanges = outdated.Remedies()
	return change, nil
}
