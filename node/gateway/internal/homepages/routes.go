// Package homepages is the page with which a teacher starts the day.
//
// It decides no access: all that it tells of a student is what that student's node has told this user.
package homepages

import (
	"embed"

	"kaban/node/gateway/internal/web"
)

//go:embed templates
var templates embed.FS

// Group returns the pages for one site.
func Group() web.Group {
	return web.Group{Templates: templates, Routes: []web.Route{
		{Pattern: "GET /web/home", For: web.Users, Page: home},
		{Pattern: "POST /web/home", For: web.Users, Page: markAsSeen},
	}}
}
