// Package accountpages is the pages on which people look after their own sign-in.
//
// They may not touch a record, another user's account, or the administrators' client.
package accountpages

import (
	"embed"

	"kaban/node/gateway/internal/web"
)

//go:embed templates
var templates embed.FS

// Group returns the pages for one site.
func Group() web.Group {
	factor := newSecondFactor()
	return web.Group{Templates: templates, Routes: []web.Route{
		{Pattern: "GET /web/account", For: web.Users, Page: account},
		{Pattern: "POST /web/account/password", For: web.Users, Page: changePassword},
		{Pattern: "POST /web/account/sign-ins", For: web.Users, Page: endSignIns},
		{Pattern: "POST /web/account/devices", For: web.Users, Page: endDevice},
		{Pattern: "POST /web/account/unlink", For: web.Users, Page: unlink},

		{Pattern: "GET /web/second-factor", For: web.SigningIn, Page: ask},
		{Pattern: "POST /web/second-factor", For: web.SigningIn, Page: takeCode},
		{Pattern: "POST /web/passkey", For: web.Anyone, Page: factor.usePasskey},
		{Pattern: "GET /web/account/factors", For: web.SigningIn, Page: factor.factors},
		{Pattern: "POST /web/account/factors", For: web.SigningIn, Page: factor.changeFactors},
	}}
}
