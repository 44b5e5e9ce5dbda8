// Package studentpages is the pages for students alone: their portfolio, its shares, and who opened their records.
//
// The routes are for web.Users, because it is the student's node that refuses everyone else. The pages
// may not touch a record except by a web.Call, or the administrators' client at all.
package studentpages

import (
	"embed"

	"kaban/node/gateway/internal/web"
)

//go:embed templates
var templates embed.FS

// Group returns the pages for one site.
func Group() web.Group {
	return web.Group{Templates: templates, Routes: []web.Route{
		{Pattern: "GET /web/portfolio", For: web.Users, Page: portfolio},
		{Pattern: "GET /web/shares", For: web.Users, Page: listShares},
		{Pattern: "POST /web/share", For: web.Users, Page: share},
		{Pattern: "GET /web/openings", For: web.Users, Page: openings},
	}}
}
