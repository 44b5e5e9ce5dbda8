package accountpages

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pquerna/otp/totp"

	"kaban/internal/boltdb"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/auth"
	"kaban/node/internal/server"
	"kaban/node/settings"
)

// staffRoom is a gateway to which everyone is a teacher.
type staffRoom struct {
	web.Gateway
	log []string
}

func (*staffRoom) Person(context.Context, string) (web.Person, error) {
	return web.Person{Known: true}, nil
}
func (*staffRoom) SignInName(_ context.Context, user string) string { return user }
func (*staffRoom) AnnounceAccounts()                                {}

func (r *staffRoom) Act(_ server.Caller, action, _ string, act func() error) error {
	r.log = append(r.log, action)
	return act()
}

func (r *staffRoom) NotDone(_ server.Caller, action, _ string, _ error) error {
	r.log = append(r.log, "no "+action)
	return nil
}

// factorSite has a route that takes anyone's word that they know sato's password.
func factorSite(t *testing.T, address, requirement string) *web.Site {
	db, err := boltdb.Lock(filepath.Join(t.TempDir(), "state.db"))
	if err != nil {
		t.Fatal(err)
	}
	db.NoSync = true
	t.Cleanup(func() { db.Close() })
	config := web.Config{Gateway: &staffRoom{}, Accounts: auth.NewAccounts(db, func(auth.Attempt) {}), URL: address, Settings: settings.Default(), Now: time.Now, Log: slog.New(slog.DiscardHandler)}
	config.Settings.SecondFactor = requirement
	config.Calendar, _ = config.Settings.Calendar()
	return web.New(config, Group(), web.Group{Routes: []web.Route{{Pattern: "POST /web/password-known", For: web.Anyone, Page: func(v *web.Visit) error {
		standing, _ := v.Accounts.Standing("sato")
		return v.BeginSession(web.Proof{User: "sato", Standing: standing, Method: web.ByPassword}, factorsPath)
	}}}})
}

// tab is a browser without script, which follows redirects within the group.
type tab struct {
	t                            *testing.T
	site                         *web.Site
	address, cookie, token, body string
}

func withPassword(t *testing.T, site *web.Site) *tab {
	return (&tab{t: t, site: site, address: site.URL}).send("POST", "/web/password-known", "")
}

func (b *tab) find(pattern string) string {
	if match := regexp.MustCompile(pattern).FindStringSubmatch(b.body); match != nil {
		return match[1]
	}
	return ""
}

func (b *tab) send(method, target, form string) *tab {
	r, w := httptest.NewRequest(method, b.address+target, strings.NewReader(form+"&token="+b.token)), httptest.NewRecorder()
	r.Header = http.Header{"Cookie": {b.cookie}, "Accept-Language": {"en"}, "Content-Type": {"application/x-www-form-urlencoded"}}
	b.site.Serve(w, r, "192.0.2.1")
	for _, cookie := range w.Result().Cookies() {
		if cookie.Name == "kaban-session" {
			b.cookie = cookie.Name + "=" + cookie.Value
		}
	}
	if next := w.Header().Get("Location"); strings.HasPrefix(next, factorsPath) || strings.HasPrefix(next, "/web/second-factor") {
		return b.send("GET", next, "")
	}
	b.body = w.Header().Get("Location") + w.Body.String()
	if token := b.find(`name="token" value="([^"]+)"`); token != "" {
		b.token = token
	}
	return b
}

func (b *tab) change(form string) *tab { return b.send("POST", factorsPath, form) }

func (b *tab) shows(text string) *tab {
	b.t.Helper()
	if !strings.Contains(b.body, text) {
		b.t.Fatalf("%q is not in %s", text, b.body)
	}
	return b
}

func (b *tab) offered() (codeNow func() string) {
	secret := strings.ReplaceAll(b.change("do=offer-authenticator").shows(`<svg class="qr"`).find(`id="totp-secret">([^<]+)`), " ", "")
	return func() string { code, _ := totp.GenerateCode(secret, time.Now()); return code }
}

func TestChangingFactorsNeedsAFreshSignIn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		site := factorSite(t, "https://kaban.school.example", "none")
		b, elsewhere := withPassword(t, site), withPassword(t, site)
		code := b.offered()
		b.change("do=add-authenticator&code=wrong").shows("not right").change("do=add-authenticator&code=" + code()).shows("I have kept them")
		elsewhere.send("GET", "/web/account", "").shows(`id="use-code"`)
		b.change("do=continue").shows("Unused codes: 10")

		time.Sleep(web.FreshFor + time.Second)
		for _, do := range []string{"offer-authenticator", "add-authenticator", "remove-authenticator", "challenge", "add-passkey", "remove-passkey", "new-recovery-codes"} {
			b.change("do=" + do).shows("Nothing was changed").shows(`id="not-fresh"`)
		}
		elsewhere.send("POST", "/web/second-factor", "code="+code()).shows("session has ended")
		b = withPassword(t, site).change("do=remove-authenticator").shows(`id="use-code"`)
		held := *b
		b.send("POST", "/web/second-factor", "next="+factorsPath+"&code="+code()).change("do=remove-authenticator").shows("Set up an authenticator app")
		held.send("GET", "/web/account", "").shows("/web/sign-in")
	})
}

func TestOnlyOneOfTwoWithThePasswordEnrols(t *testing.T) {
	site := factorSite(t, "https://kaban.school.example", "staff")
	first, second := withPassword(t, site).shows(`id="factor-required"`), withPassword(t, site)
	firstsCode, secondsCode := first.offered(), second.offered()
	first.change("do=add-authenticator&code=" + firstsCode()).shows("I have kept them")
	second.change("do=add-authenticator&code="+secondsCode()).shows(`id="use-code"`).send("GET", factorsPath, "").shows(`id="use-code"`)
	first.change("do=continue").change("do=remove-authenticator").shows("Add another before")
}

func TestPasskeysNeedOneOfTheGatewaysNames(t *testing.T) {
	for _, c := range []struct{ gateway, opened, want string }{
		{"https://kaban.school.example", "https://kaban.school.example", `"id":"kaban.school.example"`},
		{"http://127.0.0.1:8000", "http://localhost:8000", `"id":"localhost"`},
		{"https://192.0.2.7", "https://192.0.2.7", "need a host name"},
		{"https://192.0.2.7", "https://localhost", "need a host name"},
		{"http://kaban.school.example", "http://kaban.school.example", "need HTTPS"},
		{"https://kaban.school.example", "https://192.0.2.7", "Open https://kaban.school.example"},
		{"https://kaban.school.example", "https://other.example", "Open https://kaban.school.example"},
		{"https://kaban.school.example", "https://kaban.school.example:8443", "Open https://kaban.school.example"},
	} {
		b := withPassword(t, factorSite(t, c.gateway, "none"))
		b.address = c.opened
		b.change("do=challenge").shows(c.want)
	}
}

func TestRecoveryCodesAreShownOnlyToTheSignInThatMadeThem(t *testing.T) {
	site := factorSite(t, "https://kaban.school.example", "staff")
	maker := withPassword(t, site)
	code := maker.offered()
	recovery := maker.change("do=add-authenticator&code=" + code()).find(`<li><code>([^<]+)`)
	other := withPassword(t, site).send("POST", "/web/second-factor", "code="+recovery).shows("Unused codes: 9").change("do=continue")
	maker.send("GET", factorsPath, "").shows(recovery)
	other.change("do=new-recovery-codes").shows("I have kept them")
	maker.send("GET", factorsPath, "").shows("Unused codes: 10")
}

func TestEachAttemptHasOneOutcome(t *testing.T) {
	site := factorSite(t, "https://kaban.school.example", "staff")
	b := withPassword(t, site)
	code := b.offered()
	recovery := b.change("do=add-authenticator&code=wrong").change("do=add-authenticator&code=" + code()).find(`<li><code>([^<]+)`)
	withPassword(t, site).send("POST", "/web/second-factor", "code=wrong").send("POST", "/web/second-factor", "code="+recovery).change("do=remove-authenticator")
	want := "begin sign-in, no add second factor, add second factor, sign in, begin sign-in, no check second factor, check second factor, sign in, no remove second factor"
	if got := strings.Join(site.Gateway.(*staffRoom).log, ", "); got != want {
		t.Errorf("the log has %s", got)
	}
}
