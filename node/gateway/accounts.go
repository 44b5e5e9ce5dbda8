package gateway

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"kaban/cluster/peer"
	"kaban/node/audit"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/api"
	"kaban/node/internal/auth"
)

func (g *gateway) serveAccounts(mux *http.ServeMux) {
	api.SignIn.Handle(mux, func(ctx context.Context, _ peer.Identity, attempt auth.Attempt) (api.Verdict, error) {
		corrected := g.correcting.last.Load()
		pass, err := g.signInForWebDAV(ctx, attempt)
		user := pass.User
		if wait, tooFast := errors.AsType[auth.TooFast](err); tooFast {
			return api.Verdict{Wait: time.Duration(wait)}, nil
		}
		if err := g.correcting.check(user); err != nil {
			return api.Verdict{}, err
		}
		if pass.ReadOnly || !pass.Expires.IsZero() {
			return api.Verdict{Limited: user, ReadOnly: pass.ReadOnly, Expires: pass.Expires, Corrected: corrected}, nil
		}
		if user != "" && user == attempt.User {
			return api.Verdict{Right: true, Corrected: corrected}, nil
		}
		return api.Verdict{As: user, Corrected: corrected}, err
	})
	api.Accounts.Handle(mux, func(ctx context.Context, _ peer.Identity, _ api.None) ([]auth.Summary, error) {
		return g.listAccounts(ctx)
	})
	g.serveFactors(mux)

	// Nodes remember sign-ins, so each change is announced.
	announced := func(err error) (api.None, error) { g.member.Announce(0); return api.None{}, err }
	device := func(d api.Device) string { return d.User + ": " + d.Name }
	handleAct(g, mux, api.SetPassword, "set password", func(l api.Login) string { return l.User },
		func(ctx context.Context, l api.Login) (api.None, error) {
			return announced(g.accounts.SetPassword(ctx, l.User, l.Password))
		})
	setting := func(s api.Switch) string { return fmt.Sprintf("%s: %v", s.User, s.On) }
	handleAct(g, mux, api.SetDisabled, "set disabled", setting, func(_ context.Context, s api.Switch) (api.None, error) {
		return announced(g.accounts.SetDisabled(s.User, s.On))
	})
	handleAct(g, mux, api.SetAdministrator, "set administrator", setting, func(_ context.Context, s api.Switch) (api.None, error) {
		return announced(g.accounts.SetAdministrator(s.User, s.On))
	})
	g.serveRetiring(mux, api.DisableUnlessLast, true)
	g.serveRetiring(mux, api.DemoteUnlessLast, false)
	named := func(user string) string { return user }
	handleAct(g, mux, api.Unbind, "unbind identity", named, func(_ context.Context, user string) (api.None, error) {
		return api.None{}, g.accounts.Unbind(user)
	})
	handleAct(g, mux, api.Unlock, "unlock password", named, func(_ context.Context, user string) (api.None, error) {
		return announced(g.accounts.Unlock(user))
	})
	handleAct(g, mux, api.RevokeAppPassword, "revoke app password", device, func(_ context.Context, d api.Device) (api.None, error) {
		return announced(g.accounts.RevokeAppPassword(d.User, d.Name))
	})
	handleAct(g, mux, api.AddAppPassword, "add app password", device, func(ctx context.Context, d api.Device) (string, error) {
		return g.addAppPassword(ctx, api.LimitedDevice{Device: d})
	})
	handleAct(g, mux, api.InviteUsers, "invite users", func(users []string) string { return strings.Join(users, " ") },
		func(_ context.Context, users []string) (map[string]string, error) {
			links, err := g.accounts.Invite(users)
			for user, code := range links {
				links[user] = web.InvitationLink(g.addresses.URL(), user, code)
			}
			return links, err
		})
}

// serveRetiring records what SetDisabled and SetAdministrator would.
func (g *gateway) serveRetiring(mux *http.ServeMux, route peer.Route[string, bool], disable bool) {
	action := "set administrator"
	if disable {
		action = "set disabled"
	}
	route.Handle(mux, func(ctx context.Context, caller peer.Identity, user string) (bool, error) {
		err := g.recorded(g.entryOf(ctx, caller, action, fmt.Sprintf("%s: %v", user, disable)), func() error { return g.accounts.Retire(user, disable) })
		if errors.Is(err, auth.ErrLastAdministrator) {
			return false, nil
		}
		g.member.Announce(0)
		return err == nil, err
	})
}

// recordLock also has the nodes forget the password, which they may remember as right.
func (g *gateway) recordLock(attempt auth.Attempt) {
	g.member.Announce(0)
	err := g.audit.Append(audit.Entry{
		Time: g.Now().UTC(), User: attempt.User, From: attempt.From, Action: "lock password", Detail: "for " + g.Settings.LockoutFor.String(),
		Outcome: audit.Refused, Reason: "too many wrong passwords", Corrected: g.correcting.last.Load(),
	})
	if err != nil {
		g.Log.Error("a lock-out was not recorded", "cause", err)
	}
}
