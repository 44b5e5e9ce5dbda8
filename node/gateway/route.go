package gateway

import (
	"context"
	"errors"
	"net/http"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/tree"
	"kaban/node/internal/api"
	"kaban/node/internal/server"
)

const treeFolder = "dav"

var errRosterFolder = dav.Refuse(http.StatusForbidden, "The folders of schools and classes are made from the roster, and are read-only. An old class leaves the list by itself.\n"+
	"学校やクラスのフォルダーは名簿から作られるため、読み取り専用です。過去のクラスは、見られる記録がなくなると自動的に表示されなくなります。")

var errZipOfSeveral = dav.Refuse(http.StatusForbidden, "A zip holds one student's records, and this folder spans several. Ask for a student's folder.\n"+
	"ZIPにまとめられるのは、生徒一人分の記録です。生徒のフォルダーを開いてからダウンロードしてください。")

// route answers a signed-in user.
func (g *gateway) route(w http.ResponseWriter, r *http.Request, caller server.Caller, path dav.Path) error {
	if !dav.IsMethod(r.Method) {
		return dav.Nowhere(w, r)
	}
	if err := g.correcting.check(caller.User); err != nil {
		return err
	}
	at, err := g.resolve(r.Context(), caller, path)
	switch {
	case errors.Is(err, graph.ErrNotFound) && searchesTree(r, path):
		return g.search(w, r, caller, path)
	case errors.Is(err, graph.ErrNotFound):
		return g.serveFolder(w, r, caller.User, path)
	case err != nil:
		return err
	case r.Method == "COPY" || r.Method == "MOVE":
		return g.copyOrMove(w, r, at)
	default:
		return g.relay(w, r, at)
	}
}

// resolve finds the repository that a path leads into, and its node, or fails with graph.ErrNotFound.
func (g *gateway) resolve(ctx context.Context, caller server.Caller, path dav.Path) (at place, err error) {
	if at, err = g.mountOf(ctx, caller, path); err != nil {
		return at, err
	}
	if at.Student == "" {
		return at, graph.ErrNotFound
	}
	at.node, err = g.locate(ctx, at.Student)
	return at, err
}

// mountOf returns a place with no node, and with no student if the path leads to none.
func (g *gateway) mountOf(ctx context.Context, caller server.Caller, path dav.Path) (place, error) {
	at := place{Relayed: api.Relayed{User: caller.User, Address: caller.Address, Corrected: g.correcting.last.Load()}, path: path}
	switch {
	case len(path) < 2:
	case path[0] == api.StudentsFolder && graph.CheckID(path[1]) == nil:
		at.Student, at.Mount = path[1], path[:2]
	case path[0] == treeFolder:
		root, err := g.treeOf(ctx, caller.User)
		if err != nil {
			return at, err
		}
		folder, present, err := g.trace(root, path[1:])
		if err != nil {
			return at, err
		}
		if folder.Student != "" {
			at.Student, at.Mount, at.ReadOnly = folder.Student, path[:1+len(present)], root.ReadOnly(folder)
		}
	}
	if caller.ReadOnly {
		at.ReadOnly = dav.ReadOnlyPassword
	}
	return at, nil
}

// serveFolder answers for what lies above the repositories.
func (g *gateway) serveFolder(w http.ResponseWriter, r *http.Request, user string, path dav.Path) error {
	folder := dav.Folder{Path: path, Modified: dav.Today(g.calendar.Local(g.Now()))}
	reads := r.Method == http.MethodGet || r.Method == http.MethodHead || r.Method == "PROPFIND"
	switch {
	case len(path) == 0:
		folder.Children = func() ([]string, error) { return []string{treeFolder, api.StudentsFolder}, nil }
	case len(path) == 1 && (path[0] == treeFolder || path[0] == api.StudentsFolder):
		folder.Children = func() ([]string, error) { return g.listTree(r.Context(), user, path, true) }
	case path[0] == treeFolder && (reads || r.Method == "MKCOL"):
		// Windows asks about every folder above a file, only to see that it is there.
		onlyThere := r.Method == "MKCOL" || (r.Method == "PROPFIND" && r.Header.Get("Depth") == "0")
		names, err := g.listTree(r.Context(), user, path, !onlyThere)
		if err != nil {
			return err
		}
		if len(names) == 0 {
			return dav.Nowhere(w, r)
		}
		folder.Children = func() ([]string, error) { return names, nil }
	case path[0] == treeFolder:
		return errRosterFolder
	default:
		return dav.Nowhere(w, r)
	}
	if reads && dav.Query(r.URL).Has("zip") {
		return errZipOfSeveral
	}
	return folder.Serve(w, r)
}

func (g *gateway) listTree(ctx context.Context, user string, path dav.Path, all bool) ([]string, error) {
	root, err := g.treeOf(ctx, user)
	if err != nil {
		return nil, err
	}
	if path[0] == api.StudentsFolder {
		root = root.ByStudent()
	}
	folder, present, err := g.trace(root, path[1:])
	if err != nil || len(present) != len(path)-1 {
		return nil, err
	}
	return folder.Visible(all, func(leaves []*tree.Folder) []bool { return g.askNodes(ctx, api.VisibilityRequest{User: user}, leaves) }), nil
}
