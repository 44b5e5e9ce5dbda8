// Package publicpages is the pages for anyone: signing in, by password or OpenID Connect, and accepting an invitation.
//
// The visitor may be nobody, so these pages may not touch a record or the administrators' client.
package publicpages

import (
	"embed"

	"kaban/node/gateway/internal/web"
)

//go:embed templates
var templates embed.FS

// Group returns the pages for one site.
func Group() web.Group {
	openID := &provider{}
	return web.Group{Templates: templates, Routes: []web.Route{
		{Pattern: "GET /{$}", For: web.Anyone, Page: home},
		{Pattern: "/web/", For: web.Anyone, Page: notFound},
		{Pattern: "GET /web/language", For: web.Anyone, Page: chooseLanguage},
		{Pattern: "POST /web/typed", For: web.Anyone, Page: (*web.Visit).KeepTyped},
		{Pattern: "GET /web/sign-in", For: web.Anyone, Page: signInForm},
		{Pattern: "POST /web/sign-in", For: web.Anyone, Page: signIn},
		{Pattern: "GET /web/oidc", For: web.Anyone, Page: openID.begin},
		{Pattern: "GET /web/oidc/callback", For: web.Anyone, Page: openID.finish},
		{Pattern: "GET /invitation", For: web.Anyone, Page: invitation},
		{Pattern: "POST /invitation", For: web.Anyone, Page: invitation},
	}}
}
