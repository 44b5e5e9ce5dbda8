package publicpages

import (
	"errors"
	"net/http"
	"strconv"
	"strings"

	"kaban/node/gateway/internal/web"
	"kaban/node/internal/auth"
)

type signInPage struct {
	User, Next, Problem string
	OIDC, Lockout       bool
}

func showSignIn(v *web.Visit, status int, problem string) error {
	page := signInPage{User: v.Request.PostFormValue("user"), Next: v.Request.FormValue("next"), Problem: problem, OIDC: v.Settings.OIDCIssuer != ""}
	page.Lockout = v.Settings.LockoutAfter > 0
	return web.Render(v, status, "sign-in", v.Say("sign-in"), page)
}

func signInForm(v *web.Visit) error { return showSignIn(v, http.StatusOK, "") }

// signIn takes no app password: one from a lost laptop must not be able to make others.
func signIn(v *web.Visit) error {
	attempt := auth.Attempt{User: strings.TrimSpace(v.Request.PostFormValue("user")), Password: v.Request.PostFormValue("password"), From: v.Caller().Address}
	user, err := v.Gateway.UserNamed(v.Request.Context(), attempt.User)
	if err != nil {
		return err
	}
	// Read first, so that a password which is changed during the check opens no lasting session.
	standing, err := v.Accounts.Standing(user)
	if err != nil {
		return err
	}
	proven, err := auth.Check(v.Request.Context(), attempt, v.SignIn)
	if err != nil {
		return err
	}
	if proven == "" || proven != user || auth.IsAppPassword(attempt.Password) {
		return showSignIn(v, http.StatusForbidden, "wrong-password")
	}
	return v.BeginSession(web.Proof{User: user, Standing: standing, Method: web.ByPassword}, v.Request.FormValue("next"))
}

type invitationPage struct {
	User, Problem string
	Open, Done    bool
	MinLength     string
	// Provider is the address that spends the invitation on a school account, if the school has a provider.
	Provider string
}

func invitation(v *web.Visit) error {
	user, code, password := v.Request.URL.Query().Get("user"), v.Request.URL.Query().Get("code"), v.Request.PostFormValue("password")
	page, status := invitationPage{User: user, Open: true}, http.StatusOK
	err := v.Accounts.CheckInvitation(user, code)
	if err == nil {
		page.User = v.Gateway.SignInName(v.Request.Context(), user)
	}
	if page.MinLength = strconv.Itoa(v.Settings.PasswordMinLength); v.Settings.OIDCIssuer != "" {
		page.Provider = web.PageURL("oidc", "user", user, "code", code)
	}
	switch {
	case err != nil || v.Request.Method != http.MethodPost:
	case password != v.Request.PostFormValue("again"):
		page.Problem, status = "passwords-differ", http.StatusBadRequest
	default:
		invited := v.Caller()
		invited.User = user
		err = v.Gateway.Act(invited, "accept invitation", "", func() error { return v.Accounts.Accept(v.Request.Context(), user, code, password) })
		v.Gateway.AnnounceAccounts()
		page.Open, page.Done = err != nil, err == nil
	}
	switch {
	case v.Denied(err) != "":
		page.Problem, status = v.Denied(err), http.StatusBadRequest
	case errors.Is(err, auth.ErrNotInvited):
		page, status = invitationPage{Problem: "invitation-invalid"}, http.StatusForbidden
	case err != nil:
		return err
	}
	return web.Render(v, status, "invitation", v.Say("choose-password"), page)
}
