package adminpages

import (
	"crypto/rand"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
)

const maxLinesShown = 500

type rosterPage struct {
	Problems             []string
	Previewed            bool
	ID                   string
	Count, Unknown       int
	Lines, Access, Notes []string
}

func showRoster(v *web.Visit, status int, page rosterPage) error {
	return web.Render(v, status, "roster", v.Say("roster"), page)
}

func rosterForm(v *web.Visit) error { return showRoster(v, http.StatusOK, rosterPage{}) }

func previewRoster(v *web.Visit) error {
	if v.Request.MultipartForm == nil || len(v.Request.MultipartForm.File["files"]) == 0 {
		return rosterForm(v)
	}
	dir, err := os.MkdirTemp("", "kaban-roster-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // the system's own clean-up takes what stays
	uploads, path := v.Request.MultipartForm.File["files"], dir
	for _, upload := range uploads {
		if err := saveUpload(upload, dir); err != nil {
			return err
		}
	}
	if len(uploads) == 1 {
		path = filepath.Join(dir, uploads[0].Filename)
	}
	return administer(v, func(client *admin.Client) error {
		page, err := planRoster(v, client, path)
		if err != nil {
			problems := strings.ReplaceAll(say.Of(err).In(say.Language(v.Language())), dir+string(filepath.Separator), "")
			return showRoster(v, http.StatusBadRequest, rosterPage{Problems: strings.Split(problems, "\n")})
		}
		return showRoster(v, http.StatusOK, page)
	})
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

func planRoster(v *web.Visit, client *admin.Client, path string) (page rosterPage, err error) {
	ctx := v.Request.Context()
	installation, revision, err := client.Installation(ctx)
	if err != nil {
		return page, err
	}
	installation.Language = v.Language()
	input, err := installation.Open(path)
	if err != nil {
		return page, err
	}
	plan, err := installation.Import(input, v.Request.PostFormValue("replace") != "")
	if err != nil {
		return page, err
	}
	preview, err := client.PreviewAccess(ctx, installation.Known, plan.After(installation.Known), v.Language(), false)
	var access []string
	for _, day := range preview.Days {
		access = append(access, day.Sentences...)
	}
	page = rosterPage{
		Previewed: true, ID: rand.Text(), Count: len(plan.Lines), Unknown: preview.Unanswered, Notes: plan.Notes,
		Lines: plan.Lines[:min(len(plan.Lines), maxLinesShown)], Access: access[:min(len(access), maxLinesShown)],
	}
	v.SwapRoster(&web.PreviewedRoster{ID: page.ID, Changes: plan.Changes, Revision: revision})
	return page, err
}

func applyRoster(v *web.Visit) error {
	return administer(v, func(client *admin.Client) error {
		err := graph.ErrConflict
		if previewed := v.SwapRoster(nil); previewed != nil && previewed.ID == v.Request.PostFormValue("preview") {
			err = client.ApplyPlanned(v.Request.Context(), previewed.Changes, previewed.Revision)
		}
		if errors.Is(err, graph.ErrConflict) {
			return showRoster(v, http.StatusConflict, rosterPage{Problems: []string{v.Say("roster-stale")}})
		} else if err != nil {
			return err
		}
		v.Notify("roster-applied")
		v.Redirect("/web/admin/roster", nil)
		return nil
	})
}
