package node

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"time"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/host"
)

func (n *node) compareImport(w io.Writer, r *http.Request, student string) error {
	var files []davfs.Portable
	if err := json.NewDecoder(r.Body).Decode(&files); err != nil {
		return err
	}
	answers := make([]api.Compared, len(files))
	err := n.host.Use(r.Context(), student, func(repo host.Repository) error {
		for i := 0; i < len(files) && r.Context().Err() == nil; i++ {
			var problem error
			if problem = n.checkSpelling(repo, files[i].Path); problem == nil {
				answers[i].Difference, problem = repo.Compare(files[i])
			}
			if problem != nil {
				answers[i].Problem = problem.Error()
			}
		}
		return r.Context().Err()
	})
	if err != nil {
		return err
	}
	return json.NewEncoder(w).Encode(answers)
}

// checkSpelling words its refusal for the command line.
func (n *node) checkSpelling(repo host.Repository, path string) error {
	err := repo.CheckSpelling(n.parts(), path)
	if refusal, ok := errors.AsType[*dav.Refusal](err); ok {
		text, _ := refusal.InBoth()
		return dav.Refuse(refusal.Status, text.English)
	}
	return err
}

func (n *node) importFile(r *http.Request, entry audit.Entry) error {
	modified, err := time.Parse(time.RFC3339Nano, r.URL.Query().Get("modified"))
	if err != nil {
		return err
	}
	store := func(repo host.Repository) error { return repo.Import(entry.Path, r.Body, modified) }
	if entry.Action == api.ImportMarked {
		var file davfs.Portable
		decoder := json.NewDecoder(r.Body)
		if err := decoder.Decode(&file); err != nil {
			return err
		}
		entry.Action, entry.Path = api.Import, file.Path
		store = func(repo host.Repository) error {
			return repo.ImportMarked(file, io.MultiReader(decoder.Buffered(), r.Body), modified)
		}
	}
	return n.host.Use(r.Context(), entry.Student, func(repo host.Repository) error {
		if err := n.checkSpelling(repo, entry.Path); err != nil {
			return err
		}
		if err := repo.Audit.Append(entry); err != nil {
			return err
		}
		return store(repo)
	})
}
