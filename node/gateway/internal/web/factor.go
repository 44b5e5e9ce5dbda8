package web

import (
	"cmp"
	"errors"
	"net/netip"
	"net/url"
	"slices"
	"time"

	"kaban/internal/say"
	"kaban/node/internal/auth"
)

// FreshFor is how long a sign-in counts as just made. It leaves time to install an authenticator app.
const FreshFor = 15 * time.Minute

// Factor says whose second factor a sign-in has passed.
type Factor int

// The zero Factor is a password, or a provider's word, alone.
const (
	NoFactor Factor = iota
	ProvidersFactor
	OwnFactor
)

// ByPassword is the Method of a Proof that is one.
const ByPassword = "password"

// owesFactor is asked at each request, so that a promotion or a new factor holds the sessions from before.
// A provider's factor does not stand in for one set up here, or an invitation could step round that by binding another identity.
func (v *Visit) owesFactor(s *session, standing auth.Standing) bool {
	if standing.HasFactor {
		return s.factor != OwnFactor
	}
	return s.factor != ProvidersFactor && v.Settings.RequiresFactor(standing.Administrator, s.person.IsStudent)
}

// hold leaves the visitor signed out for every route but those for SigningIn.
func (v *Visit) hold(s *session) {
	if time.Since(s.began) > FreshFor {
		v.sessions.byID.Remove(s.id)
	} else {
		v.held = s
	}
}

func (v *Visit) askForFactor(next string) {
	v.Redirect("/web/second-factor", url.Values{"next": {next}})
}

// Fresh reports whether the user has signed in within the last minutes.
func (v *Visit) Fresh() bool { return v.SignedIn() && time.Since(v.session.began) <= FreshFor }

// Claim is a sign-in, whether it is complete or held for a second factor.
type Claim struct {
	// Proof is what has been shown so far. Give it back to BeginSession with the factor added.
	Proof
	// Key stands for this session alone.
	Key string
	// Required is true if the setting covers the user.
	Held, Fresh, Required bool
}

// Claim has no user unless the visitor is signed in or held, as on a route for SigningIn.
func (v *Visit) Claim() Claim {
	s := cmp.Or(v.session, v.held)
	if s == nil {
		return Claim{}
	}
	return Claim{
		Proof: Proof{User: s.user, Standing: v.standing, Method: s.method, Factor: s.factor, SignIn: s.signIn}, Key: s.token,
		Held: v.held != nil, Fresh: v.held != nil || v.Fresh(), Required: v.Settings.RequiresFactor(v.standing.Administrator, s.person.IsStudent),
	}
}

// Denied words an auth.Denial in the visitor's language. It is empty for any other error.
func (v *Visit) Denied(err error) string {
	denial, _ := errors.AsType[auth.Denial](err)
	return denial.In(say.Language(v.Language()))
}

// PasskeyOrigin returns the address to which this browser ties passkeys, or a Denial that says why it has none.
// The request's Host only chooses among the names that the settings give.
func (v *Visit) PasskeyOrigin() (*url.URL, error) {
	own, err := url.Parse(v.URL)
	if err != nil {
		return nil, err
	}
	asked := &url.URL{Scheme: own.Scheme, Host: v.Request.Host}
	address, notAddress := netip.ParseAddr(own.Hostname())
	usable := func(u *url.URL) bool {
		_, notAddress := netip.ParseAddr(u.Hostname())
		return notAddress != nil && (u.Scheme == "https" || u.Hostname() == "localhost")
	}
	port := func(u *url.URL) string { return cmp.Or(u.Port(), "443") }
	name := asked.Hostname()
	known := name == own.Hostname() || (name == "localhost" && address.IsLoopback()) || (v.Settings.HostName != "" && slices.Contains(v.Settings.Hosts(), name))
	var why say.Text
	switch {
	case known && usable(asked) && port(asked) == port(own):
		return asked, nil
	case usable(own):
		why = say.Both("Passkeys work only at Kaban's host name. Open %s to use one.", "パスキーは、ホスト名のアドレスでだけ使えます。%s を開いてください。", v.URL)
	case notAddress == nil:
		why = say.Both("Passkeys need a host name, and Kaban is at an IP address. Use an authenticator app, or ask your administrator to set host-name.",
			"パスキーにはホスト名が必要ですが、この Kaban は IP アドレスで開かれています。認証アプリを使うか、管理者にホスト名の設定を依頼してください。")
	default:
		why = say.Both("Passkeys need HTTPS. Use an authenticator app, or ask your administrator.", "パスキーには HTTPS が必要です。認証アプリを使うか、管理者に相談してください。")
	}
	return nil, auth.Denial{Text: why}
}

// NoPasskeys says why passkeys do not work at this address, if they do not.
func (f Frame[T]) NoPasskeys() string {
	_, err := f.v.PasskeyOrigin()
	return f.v.Denied(err)
}
