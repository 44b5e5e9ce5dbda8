// Package adminpages is the pages for administrators: nodes, the roster, accounts, the policy, roles, access, the
// audit log and the trash.
//
// They act through the same client as the command line, and may not touch a record's content.
// They check nobody themselves: package web lets only administrators below /web/admin/.
package adminpages

import (
	"embed"

	"kaban/node/gateway/internal/web"
)

//go:embed templates
var templates embed.FS

// Group returns the pages for one site.
func Group() web.Group {
	return web.Group{Templates: templates, Routes: []web.Route{
		{Pattern: "GET /web/admin/nodes", For: web.Administrators, Page: showNodes},
		{Pattern: "GET /web/admin/doctor", For: web.Administrators, Page: showFindings},
		{Pattern: "GET /web/admin/roster", For: web.Administrators, Page: rosterForm},
		{Pattern: "POST /web/admin/roster", For: web.Administrators, Page: previewRoster},
		{Pattern: "POST /web/admin/roster/apply", For: web.Administrators, Page: applyPreviewed},
		{Pattern: "GET /web/admin/roster/preview", For: web.Administrators, Page: showPreviewInFull},
		{Pattern: "GET /web/admin/roster/template", For: web.Administrators, Page: sendTemplate},
		{Pattern: "GET /web/admin/roster/browse", For: web.Administrators, Page: browseRoster},
		{Pattern: "POST /web/admin/roster/browse", For: web.Administrators, Page: addEntry},
		{Pattern: "GET /web/admin/roster/person", For: web.Administrators, Page: personForm},
		{Pattern: "POST /web/admin/roster/person", For: web.Administrators, Page: editPerson},
		{Pattern: "GET /web/admin/roster/mistakes", For: web.Administrators, Page: mistakesForm},
		{Pattern: "POST /web/admin/roster/mistakes", For: web.Administrators, Page: previewAmendment},
		{Pattern: "GET /web/admin/accounts", For: web.Administrators, Page: accountsForm},
		{Pattern: "POST /web/admin/accounts", For: web.Administrators, Page: changeAccount},
		{Pattern: "POST /web/admin/accounts/slips", For: web.Administrators, Page: printSlips},
		{Pattern: "POST /web/admin/accounts/leavers", For: web.Administrators, Page: disableLeavers},
		{Pattern: "POST /web/admin/accounts/reset-factor", For: web.Administrators, Page: resetFactor},
		{Pattern: "GET /web/admin/roles", For: web.Administrators, Page: analyzeRoles},
		{Pattern: "POST /web/admin/roles", For: web.Administrators, Page: analyzeRoles},
		{Pattern: "GET /web/admin/policy", For: web.Administrators, Page: showPolicy},
		{Pattern: "GET /web/admin/access", For: web.Administrators, Page: explainAccess},
		{Pattern: "GET /web/admin/audit", For: web.Administrators, Page: searchAudit},
		{Pattern: "GET /web/admin/trash", For: web.Administrators, Page: showKept},
		{Pattern: "POST /web/admin/trash", For: web.Administrators, Page: putBack},
	}}
}
