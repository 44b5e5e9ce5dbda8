package accountpages

import (
	"net/http"

	"kaban/node/gateway/internal/web"
)

type accountPage struct {
	SignInName string
}

func account(v *web.Visit) error {
	page := accountPage{SignInName: v.Gateway.SignInName(v.Request.Context(), v.Caller().User)}
	return web.Render(v, http.StatusOK, "account", v.Say("my-account"), page)
}
