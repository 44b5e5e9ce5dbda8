package accountpages

import (
	"crypto/rand"
	"net/http"
	"net/url"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/auth"
)

const ceremonyCookie = "kaban-passkey"

// begin answers passkeys.js with a challenge, which only this browser can answer, and only once.
func (s *secondFactor) begin(v *web.Visit, ceremony func(origin *url.URL) (auth.Ceremony, error)) error {
	origin, err := v.PasskeyOrigin()
	var c auth.Ceremony
	if err == nil {
		c, err = ceremony(origin)
	}
	if problem := v.Denied(err); problem != "" {
		http.Error(v.Response, problem, http.StatusBadRequest)
		return nil
	} else if err != nil {
		return err
	}
	key := rand.Text()
	s.ceremonies.take(v.Cookie(ceremonyCookie))
	s.ceremonies.put(key, c)
	v.SetCookie(ceremonyCookie, key, int(web.FreshFor.Seconds()))
	dav.WriteJSON(v.Response, c.Options)
	return nil
}

// usePasskey takes one as the second factor of a held sign-in, or with no password as the whole.
func (s *secondFactor) usePasskey(v *web.Visit) error {
	var held web.Claim
	if claim := v.Claim(); claim.Held && v.Request.PostFormValue("as") == "second" {
		held = claim
	}
	if v.Request.PostFormValue("do") == "challenge" {
		return s.begin(v, func(origin *url.URL) (auth.Ceremony, error) { return v.Accounts.BeginPasskey(origin, held.User) })
	}
	proof, err := s.provePasskey(v, held)
	switch problem := v.Denied(err); {
	case problem != "" && held.Held:
		return showAsk(v, http.StatusForbidden, problem)
	case problem != "":
		return v.ShowProblem(web.Problem{Status: http.StatusForbidden, Meaning: problem})
	case err != nil:
		return err
	case held.Held:
		return pass(v, held.Proof, "passkey", v.Request.FormValue("next"))
	}
	return v.BeginSession(proof, v.Request.FormValue("next"))
}

func (s *secondFactor) provePasskey(v *web.Visit, held web.Claim) (web.Proof, error) {
	ceremony := s.ceremonies.take(v.Cookie(ceremonyCookie))
	if ceremony.User != held.User {
		return web.Proof{}, auth.ErrWrongPasskey
	}
	answer, err := v.Accounts.ReadPasskey(ceremony, v.Request.PostFormValue("credential"))
	if err != nil {
		return web.Proof{}, err
	}
	// Read first, so that a reset during the check opens no lasting session.
	standing, err := v.Accounts.Standing(answer.User)
	if err != nil {
		return web.Proof{}, err
	} else if !standing.HasFactor {
		return web.Proof{}, auth.ErrWrongPasskey
	}
	return web.Proof{User: answer.User, Standing: standing, Method: "passkey", Factor: web.OwnFactor},
		check(v, answer.User, "passkey", func() error { return v.Accounts.UsePasskey(answer) })
}
