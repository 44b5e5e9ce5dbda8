package node

import (
	"context"
	"errors"
	"net/http"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/host"
	"kaban/node/internal/server"
)

// serveDirect answers a client that has come to the node itself.
func (n *node) serveDirect(w http.ResponseWriter, r *http.Request, caller server.Caller, path dav.Path) error {
	switch {
	case len(path) == 0:
		return n.folder(path, func() ([]string, error) { return []string{api.StudentsFolder}, nil }).Serve(w, r)
	case path[0] != api.StudentsFolder:
		return dav.Nowhere(w, r)
	case len(path) == 1:
		return n.folder(path, func() ([]string, error) { return n.studentsOf(r.Context(), caller.User) }).Serve(w, r)
	case graph.CheckID(path[1]) != nil:
		return dav.Nowhere(w, r)
	}
	access := davfs.Access{Mount: path[:2]}
	if caller.ReadOnly {
		access.ReadOnly = string(dav.ReadOnlyPassword)
	}
	err := n.serveRepository(w, r, caller, path[1], access)
	if !errors.Is(err, errNotHeld) {
		return err
	}
	if n.host.Departed(path[1]) || n.host.Sealed(path[1]) {
		return host.ErrElsewhere
	}
	return dav.Nowhere(w, r)
}

func (n *node) folder(path dav.Path, children func() ([]string, error)) dav.Folder {
	return dav.Folder{Path: path, Modified: dav.Today(n.Now()), Children: children}
}

// serveRepository is the one door: requests from clients and from the gateway both pass it.
func (n *node) serveRepository(w http.ResponseWriter, r *http.Request, caller server.Caller, student string, access davfs.Access) error {
	facts, err := n.facts(r.Context(), caller.User, student)
	if err != nil {
		return err
	}
	unused := true
	access.Log, access.Damaged = n.Log, func() { n.host.NoteDamage(student) }
	return n.host.Use(r.Context(), student, func(repo host.Repository) error {
		// This puts a timed firing before its effects in the log. Decisions apply it even if it fails.
		if err := n.host.Expire(repo, student); err != nil {
			n.Log.Warn("a timed firing could not be stored", "cause", err)
		}
		access.Judge = func(ctx context.Context) (*enforce.Judge, error) {
			if !unused {
				if facts, err = n.facts(ctx, caller.User, student); err != nil {
					return nil, err
				}
			}
			unused = false
			return n.judge(ctx, facts, repo)
		}
		access.Record = func(events ...davfs.Event) error {
			if err := n.checkStillNamed(facts); err != nil {
				return err
			}
			common := audit.Entry{Corrected: facts.corrected, Time: n.Now().UTC(), User: caller.User, From: caller.Address, Student: student, Method: r.Method, PolicyVersion: facts.policyVersion}
			return repo.Audit.Append(entriesOf(common, events)...)
		}
		access.OpenedBy = func(traces ...davfs.Trace) ([]davfs.Opening, error) {
			return n.openedByAny(r.Context(), repo, student, traces...)
		}
		access.Openings = func(w http.ResponseWriter, r *http.Request, event *davfs.Event) error {
			judge, err := access.Judge(r.Context())
			if err != nil {
				return err
			}
			return n.serveOpenings(r.Context(), w, judge, repo, event, access.Record)
		}
		access.Workflows = func(w http.ResponseWriter, r *http.Request, event *davfs.Event) error {
			return n.serveWorkflows(w, r, facts, repo, event, access.Record)
		}
		access.Fire = func(w http.ResponseWriter, r *http.Request, event *davfs.Event) error {
			return (&attempt{node: n, facts: facts, repo: repo, event: event, record: access.Record}).serve(w, r)
		}
		repo.Serve(w, r, access)
		return nil
	})
}
