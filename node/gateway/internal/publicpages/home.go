package publicpages

import (
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

func home(v *web.Visit) error {
	if !v.SignedIn() {
		return signInForm(v)
	}
	v.Forward("/web/home")
	return nil
}

func chooseLanguage(v *web.Visit) error {
	v.SetLanguage(v.Request.FormValue("code"))
	v.GoBack(v.Request.FormValue("next"))
	return nil
}

func notFound(*web.Visit) error { return dav.ErrAbsent }
