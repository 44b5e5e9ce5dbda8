package gateway

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/tree"
)

// folderNames keeps old links working. It has a digest of each name that a folder has had, so that it tells nobody
// a child's former name. It grants nothing: a name leads only to a folder of the user's own tree, where the node decides.
const folderNames = boltdb.Table[bearer]("folder-names") // by entity, digest and id

type bearer struct {
	ID string `json:"id"`
}

func digestOfName(name string) string {
	digest := sha256.Sum256([]byte(dav.NameKey(name)))
	return hex.EncodeToString(digest[:16])
}

// noteNames only logs a failure: on a full disk, the records must still open.
func (g *gateway) noteNames(namings []tree.Naming) {
	keyOf := func(n tree.Naming) string { return boltdb.Key(string(n.Of), digestOfName(n.Name), n.ID) }
	err := g.state.View(func(tx *bbolt.Tx) error {
		namings = slices.DeleteFunc(namings, func(n tree.Naming) bool { return folderNames.Has(tx, keyOf(n)) })
		return nil
	})
	if err == nil && len(namings) > 0 {
		err = g.state.Update(func(tx *bbolt.Tx) error {
			for _, n := range namings {
				if err := folderNames.Put(tx, keyOf(n), bearer{n.ID}); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err != nil {
		g.Log.Warn("folders' names were not noted, so links to them may not outlast a change of name", "cause", err)
	}
}

// noteNamesBefore notes the names that a change of the roster may take away, whether or not anyone has been shown them.
func (g *gateway) noteNamesBefore(ctx context.Context, change graph.Roster) {
	if len(change.Students)+len(change.Classes)+len(change.Schools)+len(change.Corrections) == 0 {
		return
	}
	contents, err := g.graph.Export(ctx)
	if err != nil { // the change itself will say so
		return
	}
	changed := map[string]bool{}
	for _, n := range tree.NamingsIn(change) {
		changed[n.ID] = true
	}
	for _, c := range change.Corrections {
		changed[c.From] = true
	}
	g.noteNames(slices.DeleteFunc(tree.NamingsIn(contents.Roster), func(n tree.Naming) bool { return !changed[n.ID] }))
}

// trace follows a path down a tree, by present or former names. It has gone as deep as present is long.
func (g *gateway) trace(root *tree.Folder, path dav.Path) (reached *tree.Folder, present dav.Path, err error) {
	return root.Trace(path, func(of graph.Entity, name string) (ids []string, err error) {
		rows, err := folderNames.ReadAll(g.state, boltdb.Key(string(of), digestOfName(name)))
		for _, row := range rows {
			ids = append(ids, row.ID)
		}
		return ids, err
	})
}

func (p forPages) Present(ctx context.Context, user string, place dav.Path) (dav.Path, error) {
	root, err := p.g.treeOf(ctx, user)
	if err != nil {
		return nil, err
	}
	_, present, err := p.g.trace(root, place)
	return present.Join(place[len(present):]...), err
}
