package adminpages

import (
	"cmp"
	"encoding/json"
	"html/template"
	"net/http"
	"slices"
	"strings"

	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
	"kaban/node/roletable"
	"kaban/policies/roles"
)

type rolesPage struct {
	Problems, Notes []string
	Technical       string
	// File is empty for the installation's own roles.
	File string
	// Table comes back with a request for a download, which is then of exactly what was shown.
	Table     string
	RoleCount int
	Analysis  *roles.Analysis
	Diagram   template.HTML
	MaxDrawn  int
}

func analyzeRoles(v *web.Visit) error {
	page, language := rolesPage{MaxDrawn: roles.MaxDrawn}, roles.Language(v.Language())
	table, err := roleTable(v, &page, language)
	format := v.Request.PostFormValue("download")
	if err == nil && format == "" && page.File == "" && v.Language() == "ja" {
		page.Analysis, err = roles.Analyze(labelled(table))
	} else if err == nil {
		page.Analysis, err = roles.Analyze(table)
	}
	if err == nil && format != "" {
		if err = downloadAnalysis(v, page.Analysis, format, language); err == nil {
			return nil
		}
	}
	if page.Analysis != nil {
		shown, _ := json.Marshal(table)           // it is only text and truth values
		diagram, _ := page.Analysis.SVG(language) // the page says why there is none
		page.Table, page.RoleCount, page.Diagram = string(shown), len(table.Roles), template.HTML(diagram)
	}
	status := http.StatusOK
	if err != nil {
		cause := v.CauseOf(err, "roles-unfit")
		if page.Problems, page.Technical = strings.Split(cause.Words, "\n"), cause.Technical; v.Request.Method == http.MethodPost {
			status = http.StatusBadRequest
		}
	}
	return web.Render(v, status, "roles", v.Say("role-analysis"), page)
}

// labelled has the other pages' words for folders and posts. A download keeps the names that a policy is made from.
func labelled(table roles.Table) roles.Table {
	words := strings.NewReplacer("Personal/health", "健康記録", "Personal", "個人情報", "Record", "成績・指導記録", "ePortfolio", "eポートフォリオ",
		"のマスク閲覧", "の閲覧（一部非表示）", "post=nurse", "（養護教諭）", "post=principal", "（校長）")
	table.Permissions, table.Roles = slices.Clone(table.Permissions), slices.Clone(table.Roles)
	for i, name := range table.Permissions {
		table.Permissions[i] = words.Replace(name)
	}
	for i, role := range table.Roles {
		table.Roles[i].Name = words.Replace(role.Name)
	}
	return table
}

func roleTable(v *web.Visit, page *rolesPage, language roles.Language) (table roles.Table, err error) {
	if shown := v.Request.PostFormValue("table"); shown != "" {
		page.File = v.Request.PostFormValue("name")
		err = json.Unmarshal([]byte(shown), &table)
		return table, err
	}
	if v.Request.MultipartForm == nil || len(v.Request.MultipartForm.File["file"]) == 0 {
		var cause error
		err = administer(v, func(client *admin.Client) error {
			table, page.Notes, cause = client.Roles(v.Request.Context(), language)
			return nil
		})
		return table, cmp.Or(err, cause)
	}
	upload := v.Request.MultipartForm.File["file"][0]
	file, err := upload.Open()
	if err != nil {
		return table, err
	}
	defer file.Close()
	page.File = upload.Filename
	table, page.Notes, err = roletable.Read(upload.Filename, file)
	return table, err
}

func downloadAnalysis(v *web.Visit, analysis *roles.Analysis, format string, language roles.Language) (err error) {
	attach := func(name string) {
		v.Response.Header().Set("Content-Type", "application/octet-stream")
		v.Response.Header().Set("Content-Disposition", `attachment; filename="`+name+`"`)
	}
	var content []byte
	switch format {
	case "svg":
		content, err = analysis.SVG(language)
	case "alfa":
		var policy roles.Policy
		policy, err = analysis.ALFA()
		content = policy.Text
	default:
		attach("roles.json")
		_ = analysis.WriteJSON(v.Response) // a client that has gone needs no answer
		return nil
	}
	if err == nil {
		attach("roles." + format)
		_, _ = v.Response.Write(content) // likewise
	}
	return err
}
