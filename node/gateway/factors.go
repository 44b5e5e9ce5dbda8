package gateway

import (
	"context"
	"errors"
	"net/http"
	"time"

	"kaban/enforce/graph"
	"kaban/node/internal/api"
	"kaban/node/internal/auth"
	"kaban/node/internal/server"
)

const saveUsesPeriod = 5 * time.Minute

// signInForWebDAV is the auth.Admit, here and for the nodes. WebDAV cannot ask for a second factor,
// so from whoever needs one it takes only an app password.
func (g *gateway) signInForWebDAV(ctx context.Context, attempt auth.Attempt) (auth.Pass, error) {
	user, err := g.userNamed(ctx, attempt.User)
	if err != nil {
		return auth.Pass{}, err
	}
	if attempt = attempt.As(user); auth.IsAppPassword(attempt.Password) {
		return g.accounts.UseAppPassword(attempt, func() (bool, error) { return g.needsFactor(ctx, user) })
	}
	if needs, err := g.needsFactor(ctx, user); err != nil {
		return auth.Pass{}, err
	} else if needs {
		attempt = attempt.Bar()
	}
	if right, err := g.verify(ctx, attempt); !right {
		return auth.Pass{}, err
	}
	return auth.Pass{User: user}, nil
}

// needsFactor asks the graph only where being a student decides.
func (g *gateway) needsFactor(ctx context.Context, user string) (bool, error) {
	standing, err := g.accounts.Standing(user)
	if err != nil || standing.HasFactor || g.Settings.RequiresFactor(standing.Administrator, true) {
		return true, err
	} else if !standing.Exists || !g.Settings.RequiresFactor(standing.Administrator, false) {
		return false, nil
	}
	_, err = g.slices.Between(ctx, graph.Nobody, user)
	if errors.Is(err, graph.ErrNotFound) {
		return true, nil
	}
	return err != nil, err
}

// listAccounts works while the graph is down, and then takes everyone for staff.
func (g *gateway) listAccounts(ctx context.Context) ([]auth.Summary, error) {
	accounts, err := g.accounts.List()
	students := map[string]bool{}
	if g.Settings.RequiresFactor(false, false) {
		ctx, cancel := context.WithTimeout(ctx, api.HealthPatience)
		defer cancel()
		all, _ := g.graph.Students(ctx, "")
		for _, student := range all {
			students[student.ID] = true
		}
	}
	for i, account := range accounts {
		accounts[i].NeedsSecondFactor = len(account.SecondFactors) > 0 || g.Settings.RequiresFactor(account.Administrator, students[account.User])
	}
	return accounts, err
}

func (g *gateway) serveFactors(mux *http.ServeMux) {
	handleAct(g, mux, api.ResetFactors, "reset second factor", func(user string) string { return user },
		func(_ context.Context, user string) (api.None, error) {
			defer g.member.Announce(0)
			return api.None{}, g.accounts.ResetFactors(user)
		})
	handleAct(g, mux, api.AddLimitedAppPassword, "add app password", api.LimitedDevice.String, g.addAppPassword)
}

// addAppPassword confirms it: only who holds the installation's keys can call this, and no page does.
func (g *gateway) addAppPassword(_ context.Context, d api.LimitedDevice) (string, error) {
	expires, err := auth.ParseExpiry(d.Expires, g.calendar)
	if err != nil {
		return "", err
	}
	return g.accounts.AddAppPassword(d.User, d.Name, auth.AppTerms{Expires: expires, ReadOnly: d.ReadOnly, Confirmed: true})
}

// keepSavingUses saves once more when ctx ends.
func (g *gateway) keepSavingUses(ctx context.Context) {
	problem := server.Problem{Log: g.Log, What: "noting the last use of app passwords"}
	save := func(ctx context.Context) {
		problem.Report(ctx, g.ifIntact(ctx, func(context.Context) error { return g.accounts.SaveUses() }))
	}
	server.Every(ctx, saveUsesPeriod, nil, save)
	save(context.WithoutCancel(ctx))
}
