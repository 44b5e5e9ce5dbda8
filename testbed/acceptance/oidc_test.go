//go:build unix

package acceptance

import (
	"encoding/json"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"

	"kaban/internal/davtest"
)

func startProvider(t *testing.T) (provider *mockoidc.MockOIDC, flags []string) {
	provider = must(mockoidc.Run())
	t.Cleanup(func() { check(t, provider.Shutdown()) })
	return provider, []string{"--oidc-issuer", provider.Issuer(), "--oidc-client-id", provider.ClientID, "--oidc-client-secret", provider.ClientSecret, "--oidc-domain", "school.example"}
}

// atProvider is a person there, by the claims of their token.
type atProvider map[string]string

func googleUser(subject, address string) atProvider {
	return atProvider{"sub": subject, "email": address, "hd": "school.example"}
}

func (p atProvider) ID() string                        { return p["sub"] }
func (p atProvider) Userinfo([]string) ([]byte, error) { return json.Marshal(p) }

func (p atProvider) Claims(_ []string, base *mockoidc.IDTokenClaims) (jwt.Claims, error) {
	claims := jwt.MapClaims{"email_verified": p["email"] != ""}
	for name, value := range p {
		claims[name] = value
	}
	return claims, json.Unmarshal(must(json.Marshal(base)), &claims)
}

// providerSchool is newSchool, running, with a provider on loopback.
type providerSchool struct {
	folder
	provider *mockoidc.MockOIDC
	gateway  string
}

func startProviderSchool(t *testing.T) providerSchool {
	provider, flags := startProvider(t)
	f := newSchool(t, flags...)
	_, gateway := f.serve()
	return providerSchool{f, provider, gateway}
}

var providerLink = regexp.MustCompile(`href="(/web/oidc[^"]*)"`)

// leave follows a page's link to the provider, and returns the step of coming back.
func (s providerSchool) leave(v *visitor, page string, as atProvider) (cookie url.Values, comeBack func() davtest.Response) {
	s.provider.QueueUser(as)
	begun := v.get(html.UnescapeString(providerLink.FindStringSubmatch(v.get(page).Is(200).Body)[1])).Is(303)
	expectIn(s.t, begun.Header.Get("Location"), "code_challenge_method=S256")
	back := v.Raw("GET", begun.Header.Get("Location"), "").Is(302).Header.Get("Location")
	cookie = must(url.ParseQuery(must(http.ParseSetCookie(begun.Header.Get("Set-Cookie"))).Value))
	return cookie, func() davtest.Response {
		return v.Raw("GET", back, "", "Cookie", v.cookie+"; kaban-oidc="+cookie.Encode(), "Accept-Language", "en")
	}
}

func (s providerSchool) from(page string, as atProvider) davtest.Response {
	_, comeBack := s.leave(stranger(s.t, s.gateway), page, as)
	return comeBack()
}

func (s providerSchool) try(as atProvider) davtest.Response { return s.from("/web/sign-in", as) }

func (s providerSchool) signIn(as atProvider, user string) *visitor {
	s.t.Helper()
	v := stranger(s.t, s.gateway)
	v.keepSession(s.try(as).Is(303))
	v.get("/web/account").Has("<code>" + user + "</code>")
	return v
}

// invitationOf returns the page of a new invitation.
func (f folder) invitationOf(user string) string {
	var invited []invitation
	check(f.t, json.Unmarshal([]byte(f.run("account", "invite", "--json", user)), &invited))
	return must(url.Parse(invited[0].Link)).RequestURI()
}

func TestSignInWithOpenIDConnect(t *testing.T) {
	t.Parallel()
	s := startProviderSchool(t)
	s.run("account", "promote", "sato")
	sato, ito, heir := googleUser("1", "Sato@school.example"), googleUser("2", "ito@school.example"), googleUser("3", "ito@school.example")

	// An address opens nothing, with an account or without, invited or not.
	link := s.invitationOf("ito")
	for _, first := range []atProvider{sato, ito, googleUser("4", "hana@school.example")} {
		s.try(first).Is(403).Has("not linked")
	}

	// An invitation binds once, and only an account of the school that is nobody else's.
	for _, unfit := range []atProvider{googleUser("5", "ito@other.example"), {"sub": "6", "email": "ito@school.example", "hd": "other.example"}, sato} {
		s.from(link, unfit).Is(403)
	}
	_, second := s.leave(stranger(t, s.gateway), link, heir)
	s.from(link, ito).Is(303)
	second().Is(403).Has("used or has expired")
	browser := s.signIn(ito, "ito")
	s.signIn(googleUser("2", "renamed@school.example"), "ito")

	// No invitation unbinds, on the command line or on the page.
	if sheet := s.run("account", "invite", "--teachers"); strings.Contains(sheet, "ito") {
		t.Errorf("someone who signs in through the provider was invited: %s", sheet)
	}
	admin := signedIn(t, s.gateway, "sato", satosPassword)
	admin.post("/web/admin/accounts", "user", "ito", "do", "invite").Is(200)
	link = s.invitationOf("ito")
	s.try(heir).Is(403)
	s.from(link, heir).Is(403).Has("linked to another")
	s.signIn(ito, "ito")
	browser.get("/web/account").Is(200)

	// A browser's sign-in ends with disabling, though it is not used meanwhile, and with unbinding.
	s.run("account", "disable", "ito")
	s.try(ito).Is(403)
	s.run("account", "enable", "ito")
	browser.get("/web/account").Is(303)
	browser = s.signIn(ito, "ito")
	browser.post("/web/account/unlink").Is(403)
	s.run("account", "unbind", "ito", "--yes")
	s.try(ito).Is(403)
	s.from(link, heir).Is(303)
	browser.get("/web/account").Is(303)

	// A signed-in browser binds its own account, and no other browser can finish that.
	_, taken := s.leave(admin, "/web/account", googleUser("3", "new@school.example"))
	taken().Is(403).Has("linked to someone else")
	other := signedIn(t, s.gateway, "sato", satosPassword)
	_, comeBack := s.leave(other, "/web/account", sato)
	other.cookie = admin.cookie
	comeBack().Is(403)
	expectIn(t, admin.get("/web/oidc", "link", "forged").Is(303).Header.Get("Location"), "/web/sign-in")
	_, comeBack = s.leave(admin, "/web/account", sato)
	comeBack().Is(303)
	browser = s.signIn(sato, "sato")
	for _, secret := range []string{"state", "nonce", "verifier"} {
		cookie, comeBack := s.leave(stranger(t, s.gateway), "/web/sign-in", sato)
		cookie.Set(secret, strings.Repeat("x", 43))
		comeBack().Is(403)
	}
	admin.post("/web/account/unlink").Is(303)
	browser.get("/web/account").Is(303)
	s.try(sato).Is(403)
	expectIn(t, s.run("audit"), "bind identity", "invitation: "+s.provider.Issuer()+" 2", "signed in: ", "unbind identity")
}

func TestOpenIDConnectTakesIDsFromTheRoster(t *testing.T) {
	t.Parallel()
	s := startProviderSchool(t)
	const tenant, object = "11111111-0000-4000-8000-00000000000a", "22222222-0000-4000-8000-00000000000b"
	list := func(ofIto, ofHana string) {
		s.run("roster", "import", "--yes", writeFiles(t, "teachers.csv", "id,name,provider id\nito,=伊藤,"+ofIto+"\n", "students.csv", "id,name,学校アカウントID\nhana,花子,"+ofHana+"\n"))
	}
	list(strings.ToUpper(tenant+"/"+object), "41")
	ito, hana := atProvider{"sub": "a", "tid": tenant, "oid": object, "preferred_username": "sato@school.example"}, googleUser("41", "sato@school.example")
	s.try(atProvider{"sub": "a", "tid": object, "oid": object, "preferred_username": "ito@school.example"}).Is(403)
	s.try(atProvider{"sub": "41", "tid": tenant, "oid": tenant, "preferred_username": "hana@school.example"}).Is(403)
	s.signIn(ito, "ito")
	mistaken := s.signIn(hana, "hana")

	list(tenant+"/"+object, "42") // the first was a slip
	s.try(hana).Is(403)
	mistaken.get("/web/account").Is(303)
	s.signIn(googleUser("42", ""), "hana")

	s.run("account", "unbind", "ito", "--yes")
	s.try(ito).Is(403) // though the roster still has it
	s.from(s.invitationOf("ito"), ito).Is(303)
}
