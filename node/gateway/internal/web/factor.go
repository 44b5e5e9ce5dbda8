package web

import (
	"net/url"
	"time"

	"kaban/node/internal/auth"
)

// freshFor is how long a sign-in counts as just made. It leaves time to install an authenticator app.
const freshFor = 15 * time.Minute

// Factor says whose second factor a sign-in has passed.
type Factor int

// The zero Factor is a password, or a provider's word, alone.
const (
	NoFactor Factor = iota
	ProvidersFactor
	OwnFactor
)

// owesFactor is asked at each request, so that a promotion or a new factor holds the sessions from before.
// A provider's factor does not stand in for one set up here, or an invitation could step round that by binding another identity.
func (v *Visit) owesFactor(s *session, standing auth.Standing) bool {
	return standing.HasFactor && s.factor != OwnFactor
}

// hold leaves the visitor signed out for every page but those of the second factor.
func (v *Visit) hold(s *session) {
	if time.Since(s.began) > freshFor {
		v.sessions.byID.Remove(s.id)
	} else {
		v.held = s
	}
}

func (v *Visit) askForFactor(next string) {
	v.Redirect("/web/second-factor", url.Values{"next": {next}})
}

// Fresh reports whether the user has signed in within the last minutes.
func (v *Visit) Fresh() bool { return v.SignedIn() && time.Since(v.session.began) <= freshFor }
