package accountpages

import (
	"net/http"
	"strconv"
	"time"

	"kaban/node/gateway/internal/web"
	"kaban/node/internal/auth"
)

const accountPath = "/web/account"

type accountPage struct {
	auth.Standing
	SignInName, Problem string
	MinLength           string
	LockedUntil         time.Time
	// Link is the address that links the account to the provider, if the school has one.
	Link    string
	This    web.SignIn
	Others  []web.SignIn
	Devices []auth.App
}

func showAccount(v *web.Visit, status int, problem string) (err error) {
	claim := v.Claim()
	page := accountPage{
		Standing: claim.Standing, SignInName: v.Gateway.SignInName(v.Request.Context(), claim.User),
		Problem: problem, MinLength: strconv.Itoa(v.Settings.PasswordMinLength),
	}
	if v.Settings.OIDCIssuer != "" {
		page.Link = web.PageURL("oidc", "link", v.LinkKey())
	}
	page.This, page.Others = v.SignIns()
	if page.Devices, err = v.Accounts.Apps(claim.User); err != nil {
		return err
	}
	if page.LockedUntil, err = v.Accounts.LockedUntil(claim.User); err != nil {
		return err
	}
	return web.Render(v, status, "account", v.Say("my-account"), page)
}

func account(v *web.Visit) error { return showAccount(v, http.StatusOK, "") }

// changed answers a change: with the page and why it was denied, or by going back to the page with a notice.
func changed(v *web.Visit, notice string, err error) error {
	if problem := v.Denied(err); problem != "" {
		return showAccount(v, http.StatusBadRequest, problem)
	} else if err != nil {
		return err
	}
	v.Notify(notice)
	v.Redirect(accountPath, nil)
	return nil
}

// changePassword checks the present one as a sign-in does, so that an unattended browser is no place to guess it.
func changePassword(v *web.Visit) error {
	claim, present, password := v.Claim(), v.Request.PostFormValue("present"), v.Request.PostFormValue("password")
	if password != v.Request.PostFormValue("again") {
		return showAccount(v, http.StatusBadRequest, v.Say("passwords-differ"))
	}
	proven, err := auth.Check(v.Request.Context(), auth.Attempt{User: claim.User, Password: present, From: v.Caller().Address}, v.SignIn)
	switch {
	case err != nil:
		return err
	case proven != claim.User || auth.IsAppPassword(present):
		return showAccount(v, http.StatusForbidden, v.Say("present-password-wrong"))
	case password == present:
		return showAccount(v, http.StatusBadRequest, v.Say("password-same"))
	}
	return changed(v, "password-changed", v.Gateway.Act(v.Caller(), "change password", "", func() error {
		stamp, err := v.Accounts.ChangePassword(v.Request.Context(), claim.User, claim.Standing.Stamp, password)
		if err == nil {
			v.RenewSession(stamp)
			v.Gateway.AnnounceAccounts()
		}
		return err
	}))
}

func endSignIns(v *web.Visit) error {
	handle, detail := v.Request.PostFormValue("sign-in"), "all others"
	if handle != "" {
		detail = "one"
	}
	return changed(v, "sign-ins-ended", v.Gateway.Act(v.Caller(), "end sign-ins", detail, func() error { v.EndOtherSignIns(handle); return nil }))
}

func endDevice(v *web.Visit) error {
	device := v.Request.PostFormValue("device")
	return changed(v, "device-ended", v.Gateway.Act(v.Caller(), "revoke app password", device[:min(len(device), 200)], func() error {
		defer v.Gateway.AnnounceAccounts()
		return v.Accounts.RevokeAppPassword(v.Caller().User, device)
	}))
}

// unlink is for those who have a password to come back with. It ends every sign-in, this one too.
func unlink(v *web.Visit) error {
	claim := v.Claim()
	if !claim.Standing.HasPassword {
		return showAccount(v, http.StatusForbidden, v.Say("unlink-needs-password"))
	}
	if err := v.Gateway.Act(v.Caller(), "unbind identity", claim.User, func() error { return v.Accounts.Unbind(claim.User) }); err != nil {
		return changed(v, "", err)
	}
	return v.SignOut()
}
