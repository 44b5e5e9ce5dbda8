package admin

import (
	"context"
	"slices"

	"kaban/internal/say"
	"kaban/node/roster"
)

// EnabledLeavers returns those who have left by today and are not disabled. One who never had an account is
// among them, since the roster can bind one.
func (c *Client) EnabledLeavers(ctx context.Context, installation roster.Installation) ([]roster.Leaver, error) {
	leavers, err := installation.Leavers(installation.Today)
	if err != nil {
		return nil, err
	}
	accounts, err := c.Accounts(ctx)
	disabled := map[string]bool{}
	for _, account := range accounts {
		disabled[account.User] = account.Disabled
	}
	return slices.DeleteFunc(leavers, func(l roster.Leaver) bool { return disabled[l.ID] }), err
}

// DisableLeavers disables those who were shown at a revision, unless the roster has changed since.
func (c *Client) DisableLeavers(ctx context.Context, leavers []roster.Leaver, revision uint64) error {
	if err := c.checkRevision(ctx, revision); err != nil {
		return err
	}
	for done, leaver := range leavers {
		if err := c.DisableUnlessLast(ctx, leaver.ID); err != nil {
			return say.Error("%d of %d accounts are disabled; do it again for the rest: %v",
				"%[2]d人のうち%[1]d人のアカウントを停止しました。残りは、もう一度実行してください: %[3]v", done, len(leavers), err)
		}
	}
	return nil
}
