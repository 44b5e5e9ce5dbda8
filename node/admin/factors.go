package admin

import (
	"context"

	"kaban/node/internal/api"
	"kaban/node/internal/auth"
)

// AppPassword is an app password without its secret.
type AppPassword = auth.App

// AppLimits restrict an app password.
type AppLimits struct {
	// Expires is its last day in the school's zone, as 2027-03-31, or a span such as 90d or 12h. Empty is never.
	Expires  string
	ReadOnly bool
}

// AddLimitedAppPassword is AddAppPassword with limits.
func (c *Client) AddLimitedAppPassword(ctx context.Context, user, device string, limits AppLimits) (string, error) {
	return call(ctx, c, callTimeout, api.AddLimitedAppPassword,
		api.LimitedDevice{Device: api.Device{User: user, Name: device}, Expires: limits.Expires, ReadOnly: limits.ReadOnly})
}

// ResetSecondFactor removes a user's passkeys, authenticator app and recovery codes, and ends their sign-ins.
func (c *Client) ResetSecondFactor(ctx context.Context, user string) error {
	_, err := call(ctx, c, callTimeout, api.ResetFactors, user)
	return err
}
