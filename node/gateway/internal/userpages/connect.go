package userpages

import (
	"net/http"
	"strings"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

type connectPage struct {
	User, Address, GNOME, KDE string
	// System is the one whose steps are open.
	System  string
	Devices []string
	// Password is shown once, when it is made.
	Password string
}

func systemOf(userAgent string) string {
	for _, system := range [][2]string{{"Windows", "windows"}, {"CrOS", "chromebook"}, {"Macintosh", "macos"}, {"X11", "gnome"}} {
		if strings.Contains(userAgent, system[0]) {
			return system[1]
		}
	}
	return "windows"
}

func showConnect(v *web.Visit, password string) error {
	devices, err := v.Accounts.Devices(v.Caller().User)
	if err != nil {
		return err
	}
	address := v.URL + "/" + web.TreeRoot + "/"
	afterHTTP := strings.TrimPrefix(address, "http")
	return web.Render(v, http.StatusOK, "connect", v.Say("connect"),
		connectPage{v.Gateway.SignInName(v.Request.Context(), v.Caller().User), address, "dav" + afterHTTP, "webdav" + afterHTTP, systemOf(v.Request.UserAgent()), devices, password})
}

func connectForm(v *web.Visit) error { return showConnect(v, "") }

func connect(v *web.Visit) error {
	user, device, password := v.Caller().User, strings.TrimSpace(v.Request.PostFormValue("device")), ""
	var err error
	if v.Request.PostFormValue("do") == "revoke" {
		err = v.Gateway.Act(v.Caller(), "revoke app password", device, func() error { return v.Accounts.RevokeAppPassword(user, device) })
		v.Gateway.AnnounceAccounts()
	} else {
		err = v.Gateway.Act(v.Caller(), "add app password", device, func() (err error) {
			password, err = v.Accounts.AddAppPassword(user, device)
			return err
		})
	}
	if err != nil {
		return dav.Refuse(http.StatusBadRequest, err.Error())
	}
	return showConnect(v, password)
}
