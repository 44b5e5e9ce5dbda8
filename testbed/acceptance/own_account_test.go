//go:build linux && integration

package acceptance

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"kaban/internal/testkit"
)

func TestChangingMyPasswordAndEndingMySignIns(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	f.runWith("hana's password", "account", "password", "hana")
	running, gateway := f.serve("--password-min-length", "16") // longer than sato's
	defer running.stop(syscall.SIGTERM)
	here, lost, hana := signedIn(t, gateway, "sato", satosPassword), signedIn(t, gateway, "sato", satosPassword), signedIn(t, gateway, "hana", "hana's password")
	handle := regexp.MustCompile(`name="sign-in" value="(\w+)"`).FindStringSubmatch(here.get("/web/account").Body)[1]
	hana.post("/web/account/sign-ins", "sign-in", handle).Is(303)
	lost.get("/web/account").Is(200)
	third := signedIn(t, gateway, "sato", satosPassword)
	here.post("/web/account/sign-ins", "sign-in", handle).Is(303)
	lost.get("/web/account").Is(303)
	third.get("/web/account").Is(200)

	laptop := asSato(t, gateway)
	laptop.Password = strings.TrimSpace(f.run("account", "app-password", "sato", "laptop"))
	const next = "十六文字ちょうどの新しい合言葉だ"
	change := func(present, password, again string) []string {
		return []string{"present", present, "password", password, "again", again}
	}
	here.post("/web/account/password", change("wrong", next, next)...).Is(403)
	here.post("/web/account/password", change(laptop.Password, next, next)...).Is(403)
	here.post("/web/account/password", change(satosPassword, next, next+"!")...).Is(400)
	here.post("/web/account/password", change(satosPassword, next[3:], next[3:])...).Is(400).Has("at least 16")
	stranger(t, gateway).post(f.invitationOf("ito"), change("", next[3:], next[3:])...).Is(400).Has("at least 16")
	copied := *here
	here.keepSession(here.post("/web/account/password", change(satosPassword, next, next)...).Is(303))
	third.get("/web/account").Is(303)
	copied.get("/web/account").Is(303)
	hana.get("/web/account").Is(200)
	asSato(t, gateway).Get("").Is(401)
	third = signedIn(t, gateway, "sato", next)
	here.post("/web/account/sign-ins").Is(303)
	third.get("/web/account").Is(303)

	testkit.Until(t, "the laptop", func() bool { return laptop.Get("").Status == 200 })
	here.get("/web/account").Has("laptop")
	here.post("/web/account/devices", "device", "laptop").Is(303)
	laptop.Get("").Is(401)
	expectIn(t, f.run("audit", "--user", "sato"), "change password", "end sign-ins", "revoke app password")
}

// comingFrom connects from another of this machine's loopback addresses.
func comingFrom(host byte) *http.Transport {
	return &http.Transport{DisableKeepAlives: true, DialContext: (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, host)}}).DialContext}
}

func TestGuessesFromManyAddressesLockAPassword(t *testing.T) {
	t.Parallel()
	b := startSmallBed(t)
	b.run("account", "promote", "nurse")
	admin, device := b.visit("nurse"), b.onNode("sato", "ken")
	device.Password = strings.TrimSpace(b.run("account", "app-password", "sato", "laptop"))
	b.onNode("sato", "ken").Get("").Is(200) // the node remembers it
	signIn := func(host byte, user, password string) string {
		v := stranger(t, b.Gateway)
		v.Transport = comingFrom(host)
		return strings.ReplaceAll(v.post("/web/sign-in", "user", user, "password", password).Is(403).Body, user, "")
	}
	for i := range byte(7) {
		gateway, node := b.viaGateway("sato", "ken"), b.onNode("sato", "ken")
		gateway.Password, gateway.Transport = fmt.Sprint("at the gateway ", i), comingFrom(10+i)
		node.Password, node.Transport = fmt.Sprint("on a node ", i), comingFrom(20+i)
		gateway.Get("").Is(401)
		node.Get("").Is(401)
		signIn(30+i, "sato", fmt.Sprint("on the page ", i))
	}
	b.viaGateway("sato", "ken").Get("").Is(401)
	testkit.Until(t, "the node to refuse", func() bool { return b.onNode("sato", "ken").Get("").Status == 401 })
	if right := signIn(2, "sato", b.Users["sato"]); right != signIn(2, "sato", "wrong") || right != signIn(2, "nobody-here", "wrong") {
		t.Errorf("the right password is refused in its own way: %s", right)
	}
	device.Get("").Is(200)
	expectIn(t, b.run("audit", "--user", "sato", "--json"), "lock password", "the password is locked")
	expectIn(t, b.run("account", "list"), "password locked until")
	admin.get("/web/admin/accounts").Has("Locked until")
	admin.post("/web/admin/accounts", "user", "sato", "do", "unlock").Is(200).Lacks("Locked until")
	b.visit("sato")
	testkit.Until(t, "the node to admit", func() bool { return b.onNode("sato", "ken").Get("").Status == 200 })
	b.run("account", "unlock", "sato")
	expectIn(t, b.run("audit"), "unlock password")
}

func TestTheLastAdministratorStays(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	_, gateway := f.serve()
	f.run("account", "promote", "sato")
	f.run("account", "promote", "ito") // who has no way to sign in
	sato := signedIn(t, gateway, "sato", satosPassword)
	for _, do := range []string{"disable", "demote"} {
		sato.post("/web/admin/accounts", "user", "sato", "do", do).Is(400).Has("last administrator")
	}
	f.run("roster", "import", "--yes", writeFiles(t, "relations.csv", "person,relation,target,from,to\nsato,belong,n1,2020-04-01,2021-03-31\n"))
	said, note, err := try("", "account", "disable", "--leavers", "--yes", "--dir", f.dir)
	check(t, err)
	expectIn(t, said+note, "Disabled 0", "last administrator")
	sato.get("/web/admin/accounts").Is(200)

	f.runWith("ito's password", "account", "password", "ito")
	sato.post("/web/admin/accounts", "user", "sato", "do", "demote").Is(303)
	sato.get("/web/admin/accounts").Is(404)
	_, note, err = try("", "account", "disable", "ito", "--dir", f.dir)
	check(t, err)
	expectIn(t, note, "last administrator")
	f.run("account", "promote", "sato")
	sato.get("/web/admin/accounts").Is(200)
}

// printedCodes prints the page on the paper that it asks for, cuts each sheet into its ten slips, and reads their QR codes with zbar.
func (b *browser) printedCodes(name string) (sheets [][]string) {
	printed := must(chromedp.Call(b.ctx, page.PrintToPDF, page.PrintToPDFParams{PreferCSSPageSize: new(true)}))
	dir := b.t.TempDir()
	check(b.t, os.WriteFile(filepath.Join(dir, "slips.pdf"), printed.Data, 0o600))
	if *screenshots != "" {
		check(b.t, os.WriteFile(filepath.Join(*screenshots, name+".pdf"), printed.Data, 0o600))
	}
	outputIn(b.t, dir, "pdftoppm", "-r", "254", "-gray", "slips.pdf", "sheet") // ten dots to the millimetre
	for _, picture := range must(filepath.Glob(filepath.Join(dir, "sheet*"))) {
		var width, height int
		dots := must(os.ReadFile(picture))
		must(fmt.Sscanf(string(dots[:20]), "P5\n%d %d", &width, &height))
		dots = dots[len(dots)-width*height:]
		args := []string{"--quiet", "--raw", "--nodbus", "-Sdisable", "-Sqrcode.enable"}
		for i := range 10 {
			var corner []byte // the 38 mm of a slip in which its code is
			for row := range 380 {
				at := (112+520*(i/2)+row)*width + 660 + 950*(i%2)
				corner = append(corner, dots[at:at+380]...)
			}
			if slices.Min(corner) < 128 {
				args = append(args, fmt.Sprint(picture, i, ".pgm"))
				check(b.t, os.WriteFile(args[len(args)-1], append([]byte("P5\n380 380\n255\n"), corner...), 0o600))
			}
		}
		sheets = append(sheets, strings.Fields(outputOf(b.t, "zbarimg", args...)))
	}
	return sheets
}

func TestSlipsAndMyAccountInABrowser(t *testing.T) {
	school := startClassOfThirty(t)
	school.run("account", "promote", "tannin")
	var links []string
	inEachSetting(t, func(t *testing.T, language string, width int64) {
		b := openBrowser(t, school.Gateway, language, width)
		b.open("/web/sign-in")
		b.press(".forgotten summary")
		b.expect(b.say("担任の先生", "homeroom teacher"))
		b.look("forgotten")
		b.signIn("tannin", school.Users["tannin"])
		b.open("/web/admin/accounts")
		b.look("accounts-with-slips")
		b.choose("#slips select", "class:c1")
		b.press("[name=again]")
		b.click("#slips button")
		b.look("slips")
		links = evaluate[[]string](b, `[...document.querySelectorAll(".link")].map(l => l.textContent)`)
		if sheets := b.printedCodes("slips-" + language); len(links) != 29 || len(sheets) != 3 || // one pupil has a password
			!slices.Equal(slices.Concat(sheets...), links) || !strings.HasSuffix(links[9], "s10") {
			t.Fatalf("printed %q for %q", sheets, links)
		}

		school.visit("tannin")
		school.run("account", "app-password", "tannin", fmt.Sprint("職員室のパソコン ", language, width))
		b.open("/web/account")
		b.look("account")
		next := fmt.Sprint("a new password ", language, width)
		b.fill("[name=present]", school.Users["tannin"], "[name=password]", next, "[name=again]", next)
		b.click("#change-password button")
		b.expect(b.say("パスワードを変更しました", "Your password is changed"))
		school.Users["tannin"] = next
	})
	stranger(t, school.Gateway).post(strings.TrimPrefix(links[0], school.Gateway), "password", "a pupil's password", "again", "a pupil's password").Is(200)
	signedIn(t, school.Gateway, "s01", "a pupil's password")

	file := filepath.Join(t.TempDir(), "slips.html")
	school.fails("--again", "account", "invite", "--class", "c1", "--slips", file)
	school.fails(`no class with the id "c9"`, "account", "invite", "--class", "c9", "--slips", file)
	expectIn(t, school.run("account", "invite", "yogo", "--students", "--again", "--slips", file, "--lang", "ja"), "29人分")
	school.fails("needs a new file", "account", "invite", "yogo", "--slips", file)
	b := openBrowser(t, school.Gateway, "ja", desktopWidth)
	b.leave(chromedp.Navigate("file://" + file))
	sheets := b.printedCodes("slips-file")
	if len(sheets) != 4 || len(sheets[0]) != 1 || must(os.Stat(file)).Mode().Perm() != 0o600 {
		t.Fatalf("printed %q", sheets)
	}
	stranger(t, school.Gateway).get(strings.TrimPrefix(sheets[0][0], school.Gateway)).Is(200).Has("yogo")
}
