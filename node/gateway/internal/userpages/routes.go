// Package userpages is the pages for teachers and students: folders, files, the editor, marks, releases, the trash,
// search, workflows, and connecting a file manager.
//
// They decide no access, and may not touch a record except by a web.Call, or the administrators' client at all.
package userpages

import (
	"embed"

	"kaban/node/gateway/internal/web"
)

//go:embed templates
var templates embed.FS

// Group returns the pages for one site.
func Group() web.Group {
	return web.Group{Templates: templates, Routes: []web.Route{
		{Pattern: "POST /web/sign-out", For: web.Users, Page: (*web.Visit).SignOut},
		{Pattern: "GET /web/browse", For: web.Users, Page: browse},
		{Pattern: "GET /web/search", For: web.Users, Page: search},
		{Pattern: "GET /web/download", For: web.Users, Page: withCauses(download)},
		{Pattern: "GET /web/zip", For: web.Users, Page: downloadZip},
		{Pattern: "POST /web/selection", For: web.Users, Page: selection},
		{Pattern: "PUT /web/upload", For: web.Users, Page: upload},
		{Pattern: "POST /web/folder", For: web.Users, Page: makeFolder},
		{Pattern: "POST /web/rename", For: web.Users, Page: rename},
		{Pattern: "POST /web/delete", For: web.Users, Page: deletePlace},
		{Pattern: "GET /web/carry", For: web.Users, Page: copyOrMoveForm},
		{Pattern: "POST /web/carry", For: web.Users, Page: copyOrMove},
		{Pattern: "GET /web/trash", For: web.Users, Page: trash},
		{Pattern: "POST /web/restore", For: web.Users, Page: restore},
		{Pattern: "POST /web/withdraw", For: web.Users, Page: withdraw},
		{Pattern: "GET /web/edit", For: web.Users, Page: editForm},
		{Pattern: "POST /web/edit", For: web.Users, Page: edit},
		{Pattern: "GET /web/version", For: web.Users, Page: withCauses(showVersion)},
		{Pattern: "GET /web/shown", For: web.Users, Page: withCauses(sendShown)},
		{Pattern: "GET /web/thumbnail", For: web.Users, Page: thumbnail},
		{Pattern: "GET /web/marks", For: web.Users, Page: withCauses(markAreas)},
		{Pattern: "POST /web/marks", For: web.Users, Page: withCauses(markAreas)},
		{Pattern: "GET /web/preview", For: web.Users, Page: withCauses(maskedView)},
		{Pattern: "POST /web/preview", For: web.Users, Page: withCauses(release)},
		{Pattern: "GET /web/share", For: web.Users, Page: previewShare},
		{Pattern: "GET /web/workflows", For: web.Users, Page: workflows},
		{Pattern: "POST /web/workflows", For: web.Users, Page: fire},
		{Pattern: "GET /web/connect", For: web.Users, Page: connectForm},
		{Pattern: "POST /web/connect", For: web.Users, Page: connect},
	}}
}
