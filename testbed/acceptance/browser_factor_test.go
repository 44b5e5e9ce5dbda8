//go:build linux && integration

package acceptance

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"
)

func TestSecondFactorInABrowser(t *testing.T) {
	inEachSetting(t, func(t *testing.T, language string, width int64) {
		f := newSchool(t, "--second-factor", "staff")
		f.run("account", "promote", "sato")
		_, gateway := f.serve()
		b := openBrowser(t, strings.Replace(gateway, "127.0.0.1", "localhost", 1), language, width)
		must(chromedp.Call(b.ctx, webauthn.Enable, webauthn.EnableParams{}))
		device := must(chromedp.Call(b.ctx, webauthn.AddVirtualAuthenticator, webauthn.AddVirtualAuthenticatorParams{Options: &webauthn.VirtualAuthenticatorOptions{
			Protocol: webauthn.AuthenticatorProtocolCtap2, Transport: webauthn.AuthenticatorTransportInternal,
			HasResidentKey: true, HasUserVerification: true, IsUserVerified: true, AutomaticPresenceSimulation: true,
		}})).AuthenticatorID
		usePasskey := func(then string) {
			t.Helper()
			b.press("#use-passkey button")
			b.until(fmt.Sprintf(`document.querySelector(%q)`, then))
		}
		const signedIn, refused = "#sign-out", ".note.bad:not([hidden])"

		b.signIn("sato", satosPassword)
		b.look("factor-required")
		b.write("#add-passkey [name=name]", "職員室のPC")
		b.press("#add-passkey button")
		b.until(`document.querySelector("#recovery-codes")`)
		b.look("recovery-codes")
		b.click("[value=continue]")
		b.open(factorsPage)
		b.click("[value=offer-authenticator]")
		b.look("authenticator")
		b.write("[name=code]", oathCode(t, evaluate[string](b, `document.querySelector("#totp-secret").innerText`), 0))
		b.click("#add-authenticator button")
		b.expect("職員室のPC", b.say("別のスマートフォンに変える", "Move to another phone"))
		b.look("factors")
		f.run("account", "app-password", "sato", "copier", "--read-only", "--expires", "90d")
		b.open("/web/connect")
		b.look("app-passwords")
		b.open("/web/admin/accounts")
		b.press("main details.action summary")
		b.look("reset-factor")
		b.click("#sign-out")

		b.signIn("sato", satosPassword)
		b.look("second-factor")
		usePasskey(signedIn)
		b.click("#sign-out")

		// With no password. The answer is kept, to be sent a second time.
		b.look("sign-in-passkey")
		const keepAnswer = `HTMLFormElement.prototype.submit = function () { sessionStorage.answer = this.elements.credential.value; send.call(this) }`
		evaluate[bool](b, `{ const send = HTMLFormElement.prototype.submit; `+keepAnswer+`; true }`)
		usePasskey(signedIn)
		b.click("#sign-out")
		evaluate[bool](b, `{ const form = document.querySelector("#use-passkey"); form.elements.credential.value = sessionStorage.answer; form.submit(); true }`)
		b.until(`location.pathname === "/web/passkey"`)
		b.expect(b.say("パスキーを確認できません", "passkey was not accepted"))

		yes := true
		for _, fault := range []webauthn.SetResponseOverrideBitsParams{{IsBadUV: &yes}, {IsBogusSignature: &yes}} {
			fault.AuthenticatorID = device
			must(chromedp.Call(b.ctx, webauthn.SetResponseOverrideBits, fault))
			b.open("/")
			usePasskey(refused)
		}
		must(chromedp.Call(b.ctx, webauthn.SetResponseOverrideBits, webauthn.SetResponseOverrideBitsParams{AuthenticatorID: device}))
		f.run("account", "disable", "sato")
		b.open("/")
		usePasskey(refused)
		f.run("account", "enable", "sato")
		b.open("/")
		usePasskey(signedIn)
		b.open(factorsPage)
		b.click("[value=remove-passkey]")
		b.click("#sign-out")
		usePasskey(refused)
	})
}
