//go:build linux && integration

package acceptance

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"

	"kaban/internal/davtest"
	"kaban/internal/testkit"
	"kaban/node/admin"
)

const factorsPage = "/web/account/factors"

var (
	totpSecret       = regexp.MustCompile(`id="totp-secret">([^<]+)`)
	recoveryCode     = regexp.MustCompile(`<li><code>([a-z2-7-]{19})</code>`)
	shownAppPassword = regexp.MustCompile(`id="app-password">([^<]+)`)
)

// oathCode is oathtool's code for some steps of 30 s from now.
func oathCode(t testing.TB, secret string, steps int64) string {
	return outputOf(t, "oathtool", "--totp", "--base32", "--now", fmt.Sprint("@", time.Now().Unix()+30*steps), secret)
}

// follow takes the cookie of an answer, and returns the page to which it leads.
func (v *visitor) follow(answer davtest.Response) davtest.Response {
	v.T.Helper()
	for answer.Status == 303 {
		for _, line := range answer.Header.Values("Set-Cookie") {
			if cookie := must(http.ParseSetCookie(line)); cookie.Name == "kaban-session" {
				v.cookie = cookie.Name + "=" + cookie.Value
			}
		}
		answer = v.get(answer.Header.Get("Location"))
	}
	if token := tokenField.FindStringSubmatch(answer.Body); token != nil {
		v.token = token[1]
	}
	return answer
}

func heldWith(t testing.TB, gateway, user, password, shown string) *visitor {
	t.Helper()
	v := stranger(t, gateway)
	v.follow(v.post("/web/sign-in", "user", user, "password", password).Is(303)).Is(200).Has(shown)
	return v
}

// enrol sets up an authenticator app.
func (v *visitor) enrol() (secret, used string, recovery []string) {
	v.T.Helper()
	secret = strings.ReplaceAll(totpSecret.FindStringSubmatch(v.follow(v.post(factorsPage, "do", "offer-authenticator")).Is(200).Body)[1], " ", "")
	used = oathCode(v.T, secret, 0)
	for _, match := range recoveryCode.FindAllStringSubmatch(v.follow(v.post(factorsPage, "do", "add-authenticator", "code", used)).Is(200).Body, -1) {
		recovery = append(recovery, match[1])
	}
	v.follow(v.post(factorsPage, "do", "continue")).Is(200).Has("Unused codes: 10")
	return secret, used, recovery
}

func (v *visitor) appPassword(fields ...string) string {
	v.T.Helper()
	return shownAppPassword.FindStringSubmatch(v.post("/web/connect", fields...).Is(200).Body)[1]
}

func using(c davtest.Client, password string) davtest.Client {
	c.Password = strings.TrimSpace(password)
	return c
}

func awaitListing(c davtest.Client, status int) {
	c.T.Helper()
	testkit.Until(c.T, fmt.Sprint(c.Base, " to answer ", status), func() bool { return c.Do("PROPFIND", "", "", "Depth", "0").Status == status })
}

// eachSample fills in every sample of the twin test, which has one for each operation and route, for a file of hana's.
func eachSample(t testing.TB, pages bool, send func(d door, method, target, body string, headers []string)) {
	const file = "/students/hana/ePortfolio/a.txt"
	fill := strings.NewReplacer("{url}", file, "{new}", file+"2", "{elsewhere}", "/students/ken/ePortfolio/b.txt", "{student}", "hana",
		"{place}", "x", "{folder}", "x", "{free}", "x", "{version}", "1", "{etag}", "*", "{token}", "<urn:x>")
	for _, d := range allDoors(t) {
		for _, sample := range d.samples {
			if d.isPage != pages {
				continue
			}
			method := sample.method
			if method == "" {
				method = d.method
			}
			var headers []string
			for _, header := range sample.headers {
				headers = append(headers, fill.Replace(header))
			}
			send(d, method, fill.Replace(sample.target), fill.Replace(sample.body), headers)
		}
	}
}

func originOf(c davtest.Client) string { return strings.Split(c.Base, "/students/")[0] }

func TestSecondFactorForStaff(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	f.runWith(satosPassword, "account", "password", "hana")
	f.runWith(satosPassword, "account", "password", "ito")
	f.run("account", "promote", "sato")
	running, gateway := f.serve()
	asSato(t, gateway).Put("ePortfolio/a.txt", "a record").Is(201)
	earlier := signedIn(t, gateway, "sato", satosPassword).appPassword("device", "earlier")
	running.stop(syscall.SIGTERM)
	running, gateway = f.serve("--second-factor", "staff")
	doors := []davtest.Client{asSato(t, gateway), asSato(t, f.node("local").URL)}

	// The main password opens no operation, and is refused in the words for a wrong one.
	for _, c := range doors {
		refusal := using(c, "a wrong password").Get("").Is(401).Has("app password").Body
		eachSample(t, false, func(d door, method, target, body string, headers []string) {
			if answer := c.Raw(method, originOf(c)+target, body, headers...).Is(401); method != "HEAD" && answer.Body != refusal {
				t.Errorf("%s: %s", d.name, answer.Body)
			}
		})
		for _, target := range []string{"/dav/", "/students/", "/dav/?search=a"} {
			c.Raw("GET", originOf(c)+target, "").Is(401)
		}
		using(c, earlier).Get("").Is(401)
		c.User = "hana"
		c.Get("ePortfolio/a.txt").Reads("a record")
	}
	// Nor any page, whether there is a factor yet or not.
	expectHeld := func(shown string) *visitor {
		v := heldWith(t, gateway, "sato", satosPassword, shown)
		eachSample(t, true, func(d door, method, target, body string, _ []string) {
			answer := v.Raw(method, gateway+target, body+"&token="+v.token, "Cookie", v.cookie, "X-Kaban-Token", v.token,
				"Content-Type", "application/x-www-form-urlencoded", "Authorization", basicAuthorization(doors[0]))
			answer.Lacks("花子").Lacks(`id="sign-out"`)
			if d.mustOpen || strings.Contains(target, "/web/admin/") {
				if answer.Status != 401 && !strings.HasPrefix(answer.Header.Get("Location"), "/web/second-factor?") {
					t.Errorf("%s answers %d to the password alone", d.name, answer.Status)
				}
			}
		})
		v.follow(v.get("/web/connect")).Has(shown)
		return v
	}
	v := expectHeld(`id="factor-required"`)
	v.get(factorsPage).Has("Passkeys need a host name")
	secret, used, recovery := v.enrol()
	v.get("/web/admin/accounts").Is(200).Has("No second factor yet")

	second := expectHeld(`id="use-code"`)
	second.post("/web/second-factor", "code", used).Is(403).Has("has been used")
	next := oathCode(t, secret, 1)
	second.follow(second.post("/web/second-factor", "code", next, "next", "/web/connect")).Is(200).Has("Paused")
	second.post("/web/connect", "do", "confirm", "device", "earlier").Is(200).Lacks("Paused")
	laptop := second.appPassword("device", "laptop")
	for _, c := range doors {
		awaitListing(using(c, earlier), 207)
		using(c, laptop).Put("ePortfolio/a.txt", "a record").Is(204)
	}

	// Whoever has a factor is asked for it whatever the setting, and an invitation leaves it alone.
	running.stop(syscall.SIGTERM)
	logs := running.output()
	running, gateway = f.serve("--second-factor", "none")
	expectIn(t, f.run("account", "devices", "sato", "--json"), "lastUsed")
	asSato(t, gateway).Get("").Is(401)
	var invited []invitation
	check(t, json.Unmarshal([]byte(f.run("account", "invite", "sato", "--json")), &invited))
	const chosen = "chosen through the link"
	stranger(t, "").post(invited[0].Link, "password", chosen, "again", chosen).Is(200, 303)
	v = heldWith(t, gateway, "sato", chosen, `id="use-code"`)
	v.post("/web/second-factor", "code", next).Is(403).Has("has been used")
	v.follow(v.post("/web/second-factor", "code", recovery[0])).Is(200).Has("Unused codes: 9")
	heldWith(t, gateway, "sato", chosen, `id="use-code"`).post("/web/second-factor", "code", recovery[0]).Is(403)

	// A reset, on the page and by the command.
	hana := signedIn(t, gateway, "hana", satosPassword)
	hana.enrol()
	v.post("/web/admin/accounts/reset-factor", "user", "sato").Is(403)
	v.follow(v.post("/web/admin/accounts/reset-factor", "user", "hana")).Is(200).Has("has been reset")
	hana.get("/web/connect").Is(303)
	f.fails("nothing was changed", "account", "reset-second-factor", "sato")
	f.run("account", "reset-second-factor", "sato", "--yes")
	f.fails("no second factor", "account", "reset-second-factor", "sato", "--yes")
	v.get("/web/connect").Is(303)
	signedIn(t, gateway, "sato", chosen)

	audit := f.run("audit", "--json")
	expectIn(t, audit, "reset second factor", "add second factor", "not an app password", "password, recovery code")
	for _, kept := range append(recovery, secret, laptop, satosPassword) {
		if strings.Contains(audit+logs+running.output()+f.run("account", "list", "--json"), kept) {
			t.Errorf("%s is in a log or a report", kept)
		}
	}
}

func basicAuthorization(c davtest.Client) string {
	r := &http.Request{Header: http.Header{}}
	r.SetBasicAuth(c.User, c.Password)
	return r.Header.Get("Authorization")
}

func TestSecondFactorFollowsAPromotion(t *testing.T) {
	t.Parallel()
	f := newSchool(t, "--second-factor", "administrators")
	_, gateway := f.serve()
	direct, v := asSato(t, f.node("local").URL), signedIn(t, gateway, "sato", satosPassword)
	byPassword, byOffice := using(direct, v.appPassword("device", "own")), using(direct, f.run("account", "app-password", "sato", "office"))
	for _, c := range []davtest.Client{direct, byPassword, byOffice} {
		awaitListing(c, 207)
	}
	f.run("account", "promote", "sato")
	v.follow(v.get("/web/admin/nodes")).Has(`id="factor-required"`)
	awaitListing(direct, 401)
	byPassword.Get("").Is(401)
	awaitListing(byOffice, 207)
	expectIn(t, f.run("account", "devices", "sato"), "paused")
	expectIn(t, f.run("account", "list"), "not set up yet")
	f.run("account", "demote", "sato")
	awaitListing(direct, 207)
}

func TestSecondFactorSettingReachesARunningNode(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	running, _ := f.serve()
	running.stop(syscall.SIGTERM)
	running = f.start("gateway")
	f.start("node", "--name", "local")
	running.await(t, "the node serves", func() bool {
		var status admin.Status
		text, _, _ := try("", "status", "--json", "--dir", f.dir)
		return json.Unmarshal([]byte(text), &status) == nil && len(status.Nodes) == 1 && status.Nodes[0].Alive
	})
	direct := asSato(t, f.node("local").URL)
	awaitListing(direct, 207)
	running.stop(syscall.SIGTERM)
	f.start("gateway", "--second-factor", "staff")
	awaitListing(direct, 401)
}

func TestLimitedAppPasswords(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	_, gateway := f.serve()
	asSato(t, gateway).Put("ePortfolio/a.txt", "a record").Is(201)
	v := signedIn(t, gateway, "sato", satosPassword)
	v.post("/web/connect", "device", "late", "expires", "2001-01-01").Is(400).Has(`value="late"`)
	f.fails("in the future", "account", "app-password", "sato", "late", "--expires", "yesterday")
	readers := []string{v.appPassword("device", "tablet", "read-only", "on", "expires", "2099-03-31"), f.run("account", "app-password", "sato", "copier", "--read-only")}
	for i, writer := range []davtest.Client{asSato(t, gateway), asSato(t, f.node("local").URL)} {
		c := using(writer, readers[i])
		eachSample(t, false, func(_ door, method, target, body string, headers []string) {
			if answer := c.Raw(method, originOf(c)+target, body, headers...); !slices.Contains([]string{"GET", "HEAD", "PROPFIND", "OPTIONS"}, method) {
				answer.Is(403).Has("app password is read-only")
			}
		})
		c.Get("ePortfolio/a.txt").Reads("a record")
		writer.Do("PROPFIND", "ePortfolio/a.txt", "", "Depth", "0").Has("lockentry")
		c.Do("PROPFIND", "ePortfolio/a.txt", "", "Depth", "0").Is(207).Lacks("lockentry")
		if offered := c.Do("OPTIONS", "", "").Header; offered.Get("DAV") != "1, 3" || strings.Contains(offered.Get("Allow"), "PUT") {
			t.Errorf("a mount is offered %v", offered)
		}
	}
	v.get("/web/connect").Has("Until 31 Mar 2099").Has("Last used").Lacks("No use recorded")
	brief := using(asSato(t, f.node("local").URL), f.run("account", "app-password", "sato", "brief", "--expires", "4s"))
	awaitListing(brief, 207)
	awaitListing(brief, 401)
	expectIn(t, f.run("account", "devices", "sato"), "expired", "read-only")
}

// statingUser has a claim about how they signed in at the provider.
type statingUser struct {
	*mockoidc.MockUser
	claims jwt.MapClaims
}

func (u statingUser) Claims(scope []string, base *mockoidc.IDTokenClaims) (jwt.Claims, error) {
	usual, err := u.MockUser.Claims(scope, base)
	if err == nil {
		err = json.Unmarshal(must(json.Marshal(usual)), &u.claims)
	}
	return u.claims, err
}

func TestSecondFactorOfAProvider(t *testing.T) {
	t.Parallel()
	provider, flags := startProvider(t)
	f := newSchool(t, flags...)
	through := func(v *visitor, claims jwt.MapClaims) davtest.Response {
		claims["hd"] = "school.example"
		provider.QueueUser(statingUser{&mockoidc.MockUser{Subject: "1", Email: "sato@school.example", EmailVerified: true}, claims})
		begun := v.get("/web/oidc", "next", "/web/connect").Is(303)
		back := v.Raw("GET", begun.Header.Get("Location"), "").Is(302).Header.Get("Location")
		cookie := must(http.ParseSetCookie(begun.Header.Get("Set-Cookie")))
		return v.follow(v.Raw("GET", back, "", "Cookie", cookie.Name+"="+cookie.Value).Is(303)).Is(200)
	}
	running, gateway := f.serve()
	providerSchool{f, provider, gateway}.from(f.invitationOf("sato"), googleUser("1", "sato@school.example")).Is(303)
	const in, held = `id="add-device"`, `id="factor-required"`
	for _, c := range []struct {
		setting string
		claims  jwt.MapClaims
		want    string
	}{
		{"", jwt.MapClaims{"amr": []string{"mfa"}}, held},
		{"amr=mfa,hwk", jwt.MapClaims{"amr": []string{"pwd"}, "acr": "mfa"}, held},
		{"amr=mfa,hwk", jwt.MapClaims{"amr": []string{"pwd", "hwk"}}, in},
		{"acr=gold", jwt.MapClaims{}, held},
		{"acr=gold", jwt.MapClaims{"acr": "gold"}, in},
		{"always", jwt.MapClaims{}, in},
	} {
		running.stop(syscall.SIGTERM)
		running, gateway = f.serve("--second-factor", "staff", "--oidc-second-factor", c.setting)
		through(stranger(t, gateway), c.claims).Has(c.want)
	}
	heldWith(t, gateway, "sato", satosPassword, "To set up your first one").post(factorsPage, "do", "offer-authenticator").Is(403)
	v := stranger(t, gateway)
	through(v, jwt.MapClaims{})
	awaitListing(using(asSato(t, gateway), v.appPassword("device", "laptop")), 207)
	v.enrol()
	through(stranger(t, gateway), jwt.MapClaims{}).Has(`id="use-code"`)
}

func TestSecondFactorForAccountsOfTheFirstRelease(t *testing.T) {
	t.Parallel()
	zipped, dir := must(zip.OpenReader("testdata/formats/1.zip")), t.TempDir()
	defer zipped.Close()
	check(t, os.CopyFS(dir, zipped))
	f := folder{t, filepath.Join(dir, "school")}
	_, gateway := f.serve("--second-factor", "staff")
	v, mounted := stranger(t, gateway), using(asSato(t, gateway), string(must(fs.ReadFile(zipped, "app-password"))))
	v.Transport = trusting(t, filepath.Join(f.dir, "gateway", "kaban-authority.crt"))
	mounted.Transport = v.Transport
	mounted.Get("").Is(401)
	v.follow(v.post("/web/sign-in", "user", "sato", "password", satosPassword)).Has(`id="factor-required"`)
	v.enrol()
	v.post("/web/connect", "do", "confirm", "device", "laptop").Is(200)
	mounted.Get("Personal/健康.txt").Reads(scored)
}
