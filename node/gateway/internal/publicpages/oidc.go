package publicpages

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/auth"
)

const (
	oidcCallback = "/web/oidc/callback" // as in routes.go
	accountPath  = "/web/account"
	oidcCookie   = "kaban-oidc"
	oidcPatience = 10 * time.Minute
)

// provider is found at first use, so that the gateway starts while it is unreachable.
type provider struct {
	mu    sync.Mutex
	found *oidc.Provider
}

func (p *provider) oauth(v *web.Visit) (context.Context, *oidc.Provider, *oauth2.Config, error) {
	if v.Settings.OIDCIssuer == "" {
		return nil, nil, nil, dav.ErrAbsent
	}
	ctx := oidc.ClientContext(v.Request.Context(), &http.Client{Timeout: 10 * time.Second})
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.found == nil {
		found, err := oidc.NewProvider(ctx, v.Settings.OIDCIssuer)
		if err != nil {
			return nil, nil, nil, dav.Unavailable("The identity provider cannot be reached.", err)
		}
		p.found = found
	}
	return ctx, p.found, &oauth2.Config{
		ClientID: v.Settings.OIDCClientID, ClientSecret: v.Settings.OIDCClientSecret, Endpoint: p.found.Endpoint(),
		RedirectURL: v.URL + oidcCallback, Scopes: []string{oidc.ScopeOpenID, "email", "profile"},
	}, nil
}

// begin keeps the attempt's secrets in a cookie, which ties the answer to this browser. With an invitation's
// user and code, or a signed-in browser's link, the attempt binds an account.
func (p *provider) begin(v *web.Visit) error {
	_, _, config, err := p.oauth(v)
	if err != nil {
		return err
	}
	state, nonce, verifier := rand.Text(), rand.Text(), oauth2.GenerateVerifier()
	attempt, query := url.Values{"state": {state}, "nonce": {nonce}, "verifier": {verifier}, "next": {v.Request.FormValue("next")}}, v.Request.URL.Query()
	options := askAboutFactor(v.Settings, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier))
	switch {
	case query.Has("link") && !mayLink(v, query.Get("link")):
		if v.SignedIn() {
			v.Notify("link-not-fresh")
		}
		v.Redirect("/web/sign-in", url.Values{"next": {accountPath}})
		return nil
	case query.Has("link"):
		attempt.Set("link", query.Get("link"))
	case query.Has("user"):
		if err := v.Accounts.CheckInvitation(query.Get("user"), query.Get("code")); err != nil {
			return refuse(v, err)
		}
		attempt["user"], attempt["code"] = []string{query.Get("user")}, []string{query.Get("code")}
	}
	if attempt.Has("link") || attempt.Has("user") { // a shared computer may be signed in there as someone else
		options = append(options, oauth2.SetAuthURLParam("prompt", "select_account"))
	}
	v.SetCookie(oidcCookie, attempt.Encode(), int(oidcPatience.Seconds()))
	http.Redirect(v.Response, v.Request, config.AuthCodeURL(state, options...), http.StatusSeeOther)
	return nil
}

func (p *provider) finish(v *web.Visit) error {
	attempt, _ := url.ParseQuery(v.Cookie(oidcCookie)) // a damaged cookie has no state
	v.SetCookie(oidcCookie, "", -1)
	token, factor, err := p.verify(v, attempt)
	if err != nil {
		v.Log.Warn("a sign-in through the identity provider is refused", "from", v.Caller().Address, "cause", err)
		return showSignIn(v, http.StatusForbidden, "oidc-refused")
	}
	names, err := v.Gateway.CurrentUsernames(v.Request.Context())
	if err != nil {
		return err
	}
	a := arrival{v, token, names}
	if attempt.Has("link") {
		if err := a.link(attempt.Get("link")); err != nil {
			return refuse(v, err)
		}
		v.Notify("link-done")
		v.Redirect(accountPath, nil)
		return nil
	}
	bound, err := a.account(attempt)
	if err != nil {
		v.Log.Warn("an identity opens no account", "from", v.Caller().Address, "identity", token.String(), "cause", err)
		return refuse(v, err)
	}
	return v.BeginSession(web.Proof{User: bound.User, Standing: bound.Standing, Method: "OpenID Connect", Factor: factor}, attempt.Get("next"))
}

// refuse says why an account is not bound or opened, unless that is an outage.
func refuse(v *web.Visit, err error) error {
	switch why := v.Denied(err); {
	case errors.Is(err, auth.ErrNotInvited):
		return showSignIn(v, http.StatusForbidden, "invitation-invalid")
	case why == "":
		return err
	case v.SignedIn():
		return v.ShowProblem(web.Problem{Status: http.StatusForbidden, Meaning: why})
	default:
		return showSignIn(v, http.StatusForbidden, why) // a text that is no key stands for itself
	}
}

func (p *provider) verify(v *web.Visit, attempt url.Values) (none token, _ web.Factor, _ error) {
	if attempt.Get("state") == "" || attempt.Get("state") != v.Request.FormValue("state") {
		return none, web.NoFactor, errors.New("this browser did not begin that sign-in")
	}
	ctx, found, config, err := p.oauth(v)
	if err != nil {
		return none, web.NoFactor, err
	}
	tokens, err := config.Exchange(ctx, v.Request.FormValue("code"), oauth2.VerifierOption(attempt.Get("verifier")))
	if err != nil {
		return none, web.NoFactor, err
	}
	raw, _ := tokens.Extra("id_token").(string)
	verified, err := found.Verifier(&oidc.Config{ClientID: config.ClientID}).Verify(ctx, raw)
	if err != nil {
		return none, web.NoFactor, err
	}
	if verified.Nonce != attempt.Get("nonce") {
		return none, web.NoFactor, errors.New("the token is from another sign-in")
	}
	var claims map[string]json.RawMessage
	if err := verified.Claims(&claims); err != nil {
		return none, web.NoFactor, err
	}
	t, err := tokenOf(v.Settings, verified.Issuer, verified.Subject, claims)
	return t, providersFactor(v.Settings, verified), err
}
