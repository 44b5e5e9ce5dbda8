package admin

import (
	"context"

	"kaban/cluster/peer"
	"kaban/internal/say"
	"kaban/node/internal/api"
	"kaban/node/internal/auth"
)

// Account is an account without its secrets.
type Account = auth.Summary

// Accounts returns every account, by user.
func (c *Client) Accounts(ctx context.Context) ([]Account, error) {
	return call(ctx, c, callTimeout, api.Accounts, api.None{})
}

// SetPassword creates an account or changes its password.
func (c *Client) SetPassword(ctx context.Context, user, password string) error {
	_, err := call(ctx, c, callTimeout, api.SetPassword, api.Login{User: user, Password: password})
	return err
}

// SetDisabled stops or allows every sign-in of a user.
func (c *Client) SetDisabled(ctx context.Context, user string, disabled bool) error {
	_, err := call(ctx, c, callTimeout, api.SetDisabled, api.Switch{User: user, On: disabled})
	return err
}

// SetAdministrator opens or closes the administrators' pages to a user.
func (c *Client) SetAdministrator(ctx context.Context, user string, is bool) error {
	_, err := call(ctx, c, callTimeout, api.SetAdministrator, api.Switch{User: user, On: is})
	return err
}

// InviteUsers returns, for each user, a link on which they can choose a password or bind their account, once, within 14 days.
func (c *Client) InviteUsers(ctx context.Context, users []string) (map[string]string, error) {
	return call(ctx, c, rosterTimeout, api.InviteUsers, users)
}

// AddAppPassword returns a new password for one of a user's devices.
func (c *Client) AddAppPassword(ctx context.Context, user, device string) (string, error) {
	return call(ctx, c, callTimeout, api.AddAppPassword, api.Device{User: user, Name: device})
}

// RevokeAppPassword ends the password of one device.
func (c *Client) RevokeAppPassword(ctx context.Context, user, device string) error {
	_, err := call(ctx, c, callTimeout, api.RevokeAppPassword, api.Device{User: user, Name: device})
	return err
}

// DisableUnlessLast disables a user, unless they are the last administrator who can sign in.
func (c *Client) DisableUnlessLast(ctx context.Context, user string) error {
	return c.retire(ctx, api.DisableUnlessLast, user)
}

// DemoteUnlessLast demotes a user, unless they are the last administrator who can sign in.
func (c *Client) DemoteUnlessLast(ctx context.Context, user string) error {
	return c.retire(ctx, api.DemoteUnlessLast, user)
}

func (c *Client) retire(ctx context.Context, route peer.Route[string, bool], user string) error {
	done, err := call(ctx, c, callTimeout, route, user)
	if err == nil && !done {
		return say.Error("%s is the last administrator who can sign in. Promote someone else first, with `kaban account promote`",
			"%s は、サインインできる最後の管理者です。先に、ほかの人を管理者にしてください（kaban account promote）", user)
	}
	return err
}

// Unbind shuts an account to its identity at the OpenID provider, and ends its sign-ins.
func (c *Client) Unbind(ctx context.Context, user string) error {
	_, err := call(ctx, c, callTimeout, api.Unbind, user)
	return err
}

// Unlock lets a password or codes that wrong guesses have locked work again.
func (c *Client) Unlock(ctx context.Context, user string) error {
	_, err := call(ctx, c, callTimeout, api.Unlock, user)
	return err
}
