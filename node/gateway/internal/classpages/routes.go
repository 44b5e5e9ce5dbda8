// Package classpages is the pages that treat a class as a whole: a glance at who has which file, one file
// for everyone, a pile of scans, and a school's applicants.
//
// They decide no access, and may not touch a record except by a web.Call to that pupil's node.
package classpages

import (
	"embed"

	"kaban/node/gateway/internal/web"
)

//go:embed templates
var templates embed.FS

// Group returns the pages for one site.
func Group() web.Group {
	d := newDesk()
	return web.Group{Templates: templates, Routes: []web.Route{
		{Pattern: "GET /web/class", For: web.Users, Page: d.glance},
		{Pattern: "GET /web/class/give", For: web.Users, Page: d.giveForm},
		{Pattern: "GET /web/class/scans", For: web.Users, Page: d.scansForm},
		{Pattern: "PUT /web/class/waiting", For: web.Users, Page: d.receive},
		{Pattern: "POST /web/class/give", For: web.Users, Page: d.give},
		{Pattern: "POST /web/class/scans", For: web.Users, Page: d.sortScans},
		{Pattern: "GET /web/class/check", For: web.Users, Page: d.checkForm},
		{Pattern: "GET /web/class/proof", For: web.Users, Page: d.proof},
		{Pattern: "POST /web/class/check", For: web.Users, Page: d.check},
		{Pattern: "GET /web/class/batch", For: web.Users, Page: d.results},
		{Pattern: "POST /web/class/batch", For: web.Users, Page: d.amend},
		{Pattern: "POST /web/class/withdraw", For: web.Users, Page: d.withdraw},
		{Pattern: "GET /web/applicants", For: web.Users, Page: applicants},
		{Pattern: "GET /web/applicants/open", For: web.Users, Page: openApplicant},
		{Pattern: "GET /web/applicants/next", For: web.Users, Page: nextApplicant},
	}}
}
