package adminpages

import (
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
	"kaban/node/roster"
)

const rosterPath = "/web/admin/roster"

type rosterPage struct {
	Problems []string
	Schools  []graph.School
	Years    []string // this one first
	Sent     url.Values
}

func showUpload(v *web.Visit, client *admin.Client, problems []string) error {
	installation, _, err := client.Installation(v.Request.Context())
	if err != nil {
		return err
	}
	year := installation.Calendar.YearOf(installation.Today)
	page := rosterPage{problems, installation.Known.Schools, []string{strconv.Itoa(year), strconv.Itoa(year + 1), strconv.Itoa(year - 1)}, v.Request.PostForm}
	return web.Render(v, statusOf(problems), "roster", v.Say("roster"), page)
}

func statusOf(problems []string) int {
	if problems != nil {
		return http.StatusBadRequest
	}
	return http.StatusOK
}

func rosterForm(v *web.Visit) error {
	return administer(v, func(client *admin.Client) error { return showUpload(v, client, nil) })
}

// inTemporaryFolder is for the roster's readers and writers, which work on paths.
func inTemporaryFolder(use func(dir string) error) error {
	dir, err := os.MkdirTemp("", "kaban-roster-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // the system's own clean-up takes what stays
	return use(dir)
}

func previewRoster(v *web.Visit) error {
	if v.Request.MultipartForm == nil || len(v.Request.MultipartForm.File["files"]) == 0 {
		return rosterForm(v)
	}
	return inTemporaryFolder(func(dir string) error {
		uploads, path := v.Request.MultipartForm.File["files"], dir
		for _, upload := range uploads {
			if err := saveUpload(upload, dir); err != nil {
				return err
			}
		}
		if len(uploads) == 1 {
			path = filepath.Join(dir, uploads[0].Filename)
		}
		refuse := func(v *web.Visit, client *admin.Client, problems []string) error {
			for i := range problems {
				problems[i] = strings.ReplaceAll(problems[i], dir+string(filepath.Separator), "")
			}
			return showUpload(v, client, problems)
		}
		return proposePlan(v, rosterPath, refuse, func(installation roster.Installation) (roster.Plan, error) { return planUpload(v, installation, path) })
	})
}

func planUpload(v *web.Visit, installation roster.Installation, path string) (plan roster.Plan, err error) {
	installation.School = v.Request.PostFormValue("school")
	if year := v.Request.PostFormValue("year"); year != "" {
		if installation.Year, err = strconv.Atoi(year); err != nil {
			return plan, say.Error("%q is not a year; write it as 2027", "%q は年度として読めません。2027 のように書いてください", year)
		}
	}
	input, err := installation.Open(path)
	if err != nil {
		return plan, err
	}
	return installation.Import(input, v.Request.PostFormValue("replace") != "")
}

func saveUpload(upload *multipart.FileHeader, dir string) error {
	if err := dav.CheckName(upload.Filename); err != nil {
		return err
	}
	content, err := upload.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	file, err := os.OpenFile(filepath.Join(dir, upload.Filename), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return errors.Join(err, file.Close())
}

func sendTemplate(v *web.Visit) error {
	return inTemporaryFolder(func(dir string) error {
		path := filepath.Join(dir, "roster.xlsx")
		if err := roster.Template(path, roster.Language(v.Language())); err != nil {
			return err
		}
		workbook, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		v.Response.Header().Set("Content-Type", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")
		v.Response.Header().Set("Content-Disposition", `attachment; filename="roster.xlsx"`)
		_, _ = v.Response.Write(workbook) // a client that has gone needs no answer
		return nil
	})
}
