package adminpages

import (
	"net/http"

	"kaban/node/gateway/internal/web"
)

func showFindings(v *web.Visit) error {
	return web.Render(v, http.StatusOK, "doctor", v.Say("doctor"), v.Diagnose(v.Request.Context()))
}
