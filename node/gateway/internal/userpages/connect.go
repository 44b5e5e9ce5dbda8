package userpages

import (
	"net/http"
	"strings"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/auth"
)

type connectPage struct {
	User, Address, GNOME, KDE string
	// System is the one whose steps are open.
	System  string
	Devices []auth.App
	// NeedsFactor is true of someone for whom only confirmed app passwords work.
	NeedsFactor bool
	// Password is shown once, when it is made.
	Password string
	Problem  string
	Typed    typedDevice
}

// typedDevice is the form, which a refusal shows again.
type typedDevice struct {
	Name, Expires string
	ReadOnly      bool
}

func systemOf(userAgent string) string {
	for _, system := range [][2]string{{"Windows", "windows"}, {"CrOS", "chromebook"}, {"Macintosh", "macos"}, {"X11", "gnome"}} {
		if strings.Contains(userAgent, system[0]) {
			return system[1]
		}
	}
	return "windows"
}

func showConnect(v *web.Visit, status int, page connectPage) (err error) {
	claim := v.Claim()
	if page.Devices, err = v.Accounts.Apps(claim.User); err != nil {
		return err
	}
	page.User, page.Address = v.Gateway.SignInName(v.Request.Context(), claim.User), v.URL+"/"+web.TreeRoot+"/"
	afterHTTP := strings.TrimPrefix(page.Address, "http")
	page.GNOME, page.KDE, page.System = "dav"+afterHTTP, "webdav"+afterHTTP, systemOf(v.Request.UserAgent())
	page.NeedsFactor = claim.Required || claim.Standing.HasFactor
	return web.Render(v, status, "connect", v.Say("connect"), page)
}

func connectForm(v *web.Visit) error { return showConnect(v, http.StatusOK, connectPage{}) }

func connect(v *web.Visit) error {
	field, user, afterFactor := v.Request.PostFormValue, v.Caller().User, v.Claim().Factor != web.NoFactor
	typed := typedDevice{strings.TrimSpace(field("device")), field("expires"), field("read-only") != ""}
	var page connectPage
	var err error
	switch field("do") {
	case "revoke":
		err = v.Gateway.Act(v.Caller(), "revoke app password", typed.Name, func() error { return v.Accounts.RevokeAppPassword(user, typed.Name) })
		v.Gateway.AnnounceAccounts()
	case "confirm":
		if !afterFactor {
			return dav.ErrForbidden
		}
		err = v.Gateway.Act(v.Caller(), "confirm app password", typed.Name, func() error { return v.Accounts.ConfirmAppPassword(user, typed.Name) })
		v.Gateway.AnnounceAccounts()
	default:
		if page.Password, err = addDevice(v, typed, afterFactor); err != nil {
			page = connectPage{Typed: typed}
		}
	}
	if page.Problem = v.Denied(err); page.Problem != "" {
		return showConnect(v, http.StatusBadRequest, page)
	} else if err != nil {
		return err
	}
	return showConnect(v, http.StatusOK, page)
}

func addDevice(v *web.Visit, typed typedDevice, afterFactor bool) (password string, err error) {
	terms, detail := auth.AppTerms{ReadOnly: typed.ReadOnly, Confirmed: afterFactor}, typed.Name
	if terms.Expires, err = auth.ParseExpiry(typed.Expires, v.Calendar); err != nil {
		return "", err
	}
	if terms.ReadOnly {
		detail += ", read-only"
	}
	if !terms.Expires.IsZero() {
		detail += ", expires " + typed.Expires
	}
	err = v.Gateway.Act(v.Caller(), "add app password", detail, func() (err error) {
		password, err = v.Accounts.AddAppPassword(v.Caller().User, typed.Name, terms)
		return err
	})
	return password, err
}
