package node

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"kaban/cluster/peer"
	"kaban/enforce/graph"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/chain"
	"kaban/node/internal/host"
)

// serveStreams serves what the gateway asks for that can be too large for one message.
func (n *node) serveStreams(mux *http.ServeMux) {
	handle := func(pattern string, serve func(w io.Writer, r *http.Request, student string) error) {
		peer.HandleStream(mux, pattern, peer.Gateway, func(w io.Writer, r *http.Request) error {
			if err := graph.CheckID(r.PathValue("student")); err != nil {
				return err
			}
			return serve(w, r, r.PathValue("student"))
		})
	}
	handle(api.SendPath+"/{student}/{move}", func(w io.Writer, r *http.Request, student string) error {
		err := n.host.Send(r.Context(), student, r.PathValue("move"), w)
		if err != nil {
			n.Log.Warn("a repository could not be sent", "cause", err)
		}
		return err
	})
	handle(api.ReceivePath+"/{student}/{move}", func(w io.Writer, r *http.Request, student string) error {
		totals, err := n.host.Receive(r.Context(), student, r.PathValue("move"), r.Body)
		if err != nil {
			return err
		}
		return json.NewEncoder(w).Encode(totals)
	})
	handle(api.StagePath+"/{student}/{move}", n.stage)
	api.SetAside.Handle(mux, func(_ context.Context, _ peer.Identity, student string) ([]string, error) {
		if err := graph.CheckID(student); err != nil {
			return nil, err
		}
		return n.host.SetAside(student)
	})
	handle(api.RepositoryPath+"/{operation}/{student}", n.administer)
}

// stage takes a repository from a backup.
func (n *node) stage(w io.Writer, r *http.Request, student string) error {
	if err := n.rewriteLostMembership(); err != nil {
		return err
	}
	query := r.URL.Query()
	staged, err := n.host.Stage(r.Context(), r.PathValue("move"), audit.Entry{
		Time: n.Now().UTC(), User: query.Get("user"), From: query.Get("from"), Student: student,
		Action: api.RestoreAction, Detail: query.Get("detail"), Outcome: audit.Permitted,
	}, r.Body)
	return answer(w, staged, err)
}

// administer does what an administrator asks. No policy applies, but the student's log shows it.
func (n *node) administer(w io.Writer, r *http.Request, student string) error {
	n.disk.Ease()
	query := r.URL.Query()
	entry := audit.Entry{
		Time: n.Now().UTC(), User: query.Get("user"), From: query.Get("from"), Student: student,
		Action: r.PathValue("operation"), Path: query.Get("path"), Outcome: audit.Permitted,
	}
	switch entry.Action {
	case api.ReadLog, api.ReadMergedLog:
		var anchor chain.Head
		if err := json.NewDecoder(r.Body).Decode(&anchor); err != nil {
			return err
		}
		if entry.Action == api.ReadMergedLog {
			return n.host.SendMergedLog(r.Context(), student, anchor, w)
		}
		return n.host.SendLog(r.Context(), student, anchor, w)
	case api.Running:
		return n.host.Use(r.Context(), student, func(repo host.Repository) error { return json.NewEncoder(w).Encode(repo.Running()) })
	case api.Examine:
		return n.examine(w, r, entry)
	case api.Backup:
		return n.host.SendSnapshot(r.Context(), entry, w)
	case api.ListKept, api.PutBack, api.PlanPurge, api.Purge:
		return n.host.Use(r.Context(), student, func(repo host.Repository) error {
			return n.administerHistory(r.Context(), w, repo, entry, query.Get("version"))
		})
	case api.Check:
		checked, err := n.host.Check(r.Context(), entry)
		return answer(w, checked, err)
	case api.PlanAccept, api.Accept:
		if err := n.host.Use(r.Context(), student, func(repo host.Repository) error { return n.accept(w, repo, entry) }); err != nil {
			return err
		}
		n.host.Recheck(r.Context(), student)
		return nil
	case api.Export:
		return n.host.SendExport(r.Context(), entry, w)
	case api.CompareImport:
		return n.compareImport(w, r, student)
	case api.Import, api.ImportMarked:
		return n.importFile(r, entry)
	default:
		return fmt.Errorf("there is no operation %q", entry.Action)
	}
}
