package adminpages

import (
	"net/http"
	"net/url"

	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
)

// resetFactor needs a fresh sign-in, as every removal of a factor does.
func resetFactor(v *web.Visit) error {
	user, back := v.Request.PostFormValue("user"), web.PageURL("admin/accounts", "filter", v.Request.FormValue("filter"))
	if user == v.Caller().User {
		return v.ShowProblem(web.Problem{Status: http.StatusForbidden, Meaning: v.Say("factor-reset-own")})
	}
	if !v.Fresh() {
		v.Notify("factor-not-fresh")
		v.Redirect("/web/sign-in", url.Values{"next": {back}})
		return nil
	}
	return administer(v, func(client *admin.Client) error {
		if err := client.ResetSecondFactor(v.Request.Context(), user); err != nil {
			return err
		}
		v.Notify("factor-reset-done")
		v.GoBack(back)
		return nil
	})
}
