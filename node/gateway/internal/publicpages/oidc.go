package publicpages

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

const (
	oidcCallback = "/web/oidc/callback" // as in routes.go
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

// begin keeps the attempt's secrets in a cookie, which ties the answer to this browser.
func (p *provider) begin(v *web.Visit) error {
	_, _, config, err := p.oauth(v)
	if err != nil {
		return err
	}
	state, nonce, verifier := rand.Text(), rand.Text(), oauth2.GenerateVerifier()
	attempt := url.Values{"state": {state}, "nonce": {nonce}, "verifier": {verifier}, "next": {v.Request.FormValue("next")}}
	v.SetCookie(oidcCookie, attempt.Encode(), int(oidcPatience.Seconds()))
	http.Redirect(v.Response, v.Request, config.AuthCodeURL(state, askAboutFactor(v.Settings, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier))...), http.StatusSeeOther)
	return nil
}

func (p *provider) finish(v *web.Visit) error {
	attempt, _ := url.ParseQuery(v.Cookie(oidcCookie)) // a damaged cookie has no state
	v.SetCookie(oidcCookie, "", -1)
	var factor web.Factor
	user, err := p.identify(v, attempt, &factor)
	if err != nil {
		v.Log.Warn("a sign-in through the identity provider is refused", "from", v.Caller().Address, "cause", err)
		return showSignIn(v, http.StatusForbidden, "oidc-refused")
	}
	standing, err := v.Accounts.Standing(user)
	if err != nil {
		return err
	}
	return v.BeginSession(web.Proof{User: user, Standing: standing, Method: "OpenID Connect", Factor: factor}, attempt.Get("next"))
}

func (p *provider) identify(v *web.Visit, attempt url.Values, factor *web.Factor) (user string, err error) {
	if attempt.Get("state") == "" || attempt.Get("state") != v.Request.FormValue("state") {
		return "", errors.New("this browser did not begin that sign-in")
	}
	ctx, found, config, err := p.oauth(v)
	if err != nil {
		return "", err
	}
	tokens, err := config.Exchange(ctx, v.Request.FormValue("code"), oauth2.VerifierOption(attempt.Get("verifier")))
	if err != nil {
		return "", err
	}
	raw, _ := tokens.Extra("id_token").(string)
	identity, err := found.Verifier(&oidc.Config{ClientID: config.ClientID}).Verify(ctx, raw)
	if err != nil {
		return "", err
	}
	if identity.Nonce != attempt.Get("nonce") {
		return "", errors.New("the token is from another sign-in")
	}
	*factor = providersFactor(v.Settings, identity)
	if user, err = userIn(v, identity); err != nil {
		return "", err
	}
	person, personErr := v.Gateway.Person(ctx, user)
	standing, err := v.Accounts.Standing(user)
	if err = errors.Join(err, personErr); err != nil || !person.Known || standing.Disabled {
		return "", errors.Join(err, fmt.Errorf("%q is not in the roster, or is disabled", user))
	}
	return user, v.Accounts.Bind(user, identity.Issuer+" "+identity.Subject)
}

func userIn(v *web.Visit, identity *oidc.IDToken) (string, error) {
	var claims map[string]json.RawMessage
	var name string
	if err := errors.Join(identity.Claims(&claims), json.Unmarshal(claims[v.Settings.OIDCClaim], &name)); err != nil {
		return "", fmt.Errorf("the token has no claim %q: %w", v.Settings.OIDCClaim, err)
	}
	if v.Settings.OIDCClaim == "email" && string(claims["email_verified"]) != "true" {
		return "", errors.New("the provider has not verified the address")
	}
	user, inDomain := strings.CutSuffix(strings.ToLower(name), "@"+strings.ToLower(v.Settings.OIDCDomain))
	// Otherwise a bare name, which some providers let anyone choose, could match an id.
	if inDomain != (v.Settings.OIDCDomain != "") || !strings.Contains(name, "@") {
		return "", fmt.Errorf("%q is not an address of the school", name)
	}
	names, err := v.Gateway.CurrentUsernames(v.Request.Context())
	if err != nil {
		return "", err
	}
	byAddress, byName := names.Find(name), names.Find(user)
	if byAddress != "" && byName != "" && byAddress != byName {
		return "", fmt.Errorf("the roster gives %q to %s, but without its domain it is %s", name, byAddress, byName)
	}
	return cmp.Or(byAddress, byName, user), nil
}
