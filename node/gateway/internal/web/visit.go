package web

import (
	"crypto/subtle"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"kaban/internal/dav"
	"kaban/node/internal/auth"
	"kaban/node/internal/server"
)

// A browser sends each byte of Japanese text as three, and the editor takes 512 KiB.
const maxFormBytes = 8 << 20

// An administrator uploads whole rosters.
const maxAdministratorFormBytes = 64 << 20

var errForged = dav.Refuse(http.StatusForbidden, "This request did not come from one of Kaban's own pages.")

// Visit is one request for a page.
type Visit struct {
	*Site
	Response http.ResponseWriter
	Request  *http.Request

	// No page can change who is asking.
	caller   server.Caller
	language *language
	session  *session      // nil unless signed in
	held     *session      // in its place, while it waits for a second factor
	standing auth.Standing // of either
	isAdmin  bool

	placed  string // the form whose draft the page shows itself
	refused bool   // the page that was rendered says so

	templates *templates // of the route's group
}

// Caller is who is asking. It has no user unless they are signed in.
func (v *Visit) Caller() server.Caller { return v.caller }

// SignedIn is always true on a route for Users or Administrators.
func (v *Visit) SignedIn() bool { return v.session != nil }

// IsStudent reports whether a student is signed in.
func (v *Visit) IsStudent() bool { return v.SignedIn() && v.session.person.IsStudent }

// handler is the only way to a page.
func (s *Site) handler(route Route, own *templates) http.Handler {
	who := route.For
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := &Visit{Site: s, Response: w, Request: r, language: languageOf(r), templates: own}
		v.caller.Address, _ = r.Context().Value(addressKey{}).(string)
		err := v.resumeSession()
		if v.IsStudent() && v.language == japanese {
			v.language = easyJapanese
		}
		if err == nil && who != Anyone && v.session == nil && (who != SigningIn || v.held == nil) {
			if !v.rescue() {
				v.askToSignIn()
			}
			return
		}
		if err == nil {
			if err = v.checkOrigin(who); errors.Is(err, errForged) && who != Anyone && v.rescue() {
				return
			}
		}
		if err == nil && who == Administrators && !v.isAdmin {
			err = dav.ErrAbsent
		}
		if err == nil {
			err = route.Page(v)
		}
		if err != nil {
			v.fail(err)
		} else if who != Anyone {
			v.settle()
		}
	})
}

// checkOrigin guards every change twice: by what the browser says of its origin, and by the session's token.
func (v *Visit) checkOrigin(who Audience) error {
	if v.Request.Method == http.MethodGet || v.Request.Method == http.MethodHead {
		return nil
	}
	if v.crossOrigin.Check(v.Request) != nil {
		return errForged
	}
	token := v.Request.Header.Get("X-Kaban-Token")
	if v.Request.Method == http.MethodPost {
		limit := int64(maxFormBytes)
		if v.isAdmin {
			limit = maxAdministratorFormBytes
		}
		v.Request.Body = http.MaxBytesReader(v.Response, v.Request.Body, limit)
		err := errors.Join(v.Request.ParseForm(), v.Request.ParseMultipartForm(limit))
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			return dav.Refuse(http.StatusRequestEntityTooLarge, "The form is too large.")
		}
		token = v.Request.PostFormValue("token")
	}
	if who != Anyone && subtle.ConstantTimeCompare([]byte(token), []byte(v.Claim().Key)) != 1 {
		return errForged
	}
	return nil
}

// askToSignIn brings the visitor back afterwards, unless they were sending something: that is said, not lost silently.
func (v *Visit) askToSignIn() {
	if v.Request.Method != http.MethodGet {
		v.fail(dav.Refuse(http.StatusUnauthorized, "The session has ended; nothing was changed."))
		return
	}
	if v.held != nil {
		v.askForFactor(v.Request.URL.RequestURI())
		return
	}
	v.Redirect("/web/sign-in", url.Values{"next": {v.Request.URL.RequestURI()}})
}

// SetCookie sets a cookie that scripts cannot read.
func (v *Visit) SetCookie(name, value string, maxAge int) {
	http.SetCookie(v.Response, &http.Cookie{
		Name: name, Value: value, Path: "/", MaxAge: maxAge,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: strings.HasPrefix(v.URL, "https:"),
	})
}

// Cookie is empty if the browser sent none of that name.
func (v *Visit) Cookie(name string) string {
	if cookie, err := v.Request.Cookie(name); err == nil {
		return cookie.Value
	}
	return ""
}
