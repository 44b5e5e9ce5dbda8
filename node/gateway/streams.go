package gateway

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"

	"go.etcd.io/bbolt"

	"kaban/cluster/peer"
	"kaban/enforce/graph"
	"kaban/internal/durable"
	"kaban/node/internal/api"
	"kaban/node/internal/archive"
	"kaban/node/internal/home"
)

func (g *gateway) serveStreams(mux *http.ServeMux) {
	peer.HandleStream(mux, api.RepositoryPath+"/{operation}/{student}", peer.Admin, g.passToNode)
	peer.HandleStream(mux, api.GatewaySnapshotPath, peer.Admin, func(w io.Writer, r *http.Request) error {
		return g.recorded(g.entryOf(r.Context(), peer.Caller(r.TLS), "back up", ""), func() error { return g.sendSnapshot(r.Context(), w) })
	})
}

// passToNode adds who is asking, which the node records in the student's log.
func (g *gateway) passToNode(w io.Writer, r *http.Request) error {
	node, err := g.locate(r.Context(), r.PathValue("student"))
	if errors.Is(err, graph.ErrNotFound) {
		return fmt.Errorf("the student %q is %w", r.PathValue("student"), err)
	} else if err != nil {
		return err
	}
	asker, query := g.entryOf(r.Context(), peer.Caller(r.TLS), "", ""), r.URL.Query()
	query.Set("user", asker.User)
	query.Set("from", asker.From)
	ctx, stop := g.watch(r.Context(), node)
	defer stop()
	answer, err := g.client.Post(ctx, node.Target(), (&url.URL{Path: r.URL.Path, RawQuery: query.Encode()}).String(), r.Body)
	if err != nil {
		return err
	}
	defer answer.Close()
	_, err = io.Copy(w, answer)
	return err
}

// sendSnapshot writes an archive of the gateway's folder, with the graph as JSON.
func (g *gateway) sendSnapshot(ctx context.Context, w io.Writer) error {
	snapshot := home.Member(filepath.Join(g.folder.Scratch(), rand.Text()))
	defer os.RemoveAll(string(snapshot)) //nolint:errcheck // what stays is cleared at the next start
	if err := g.snapshotInto(ctx, snapshot); err != nil {
		return err
	}
	return archive.Write(w, string(snapshot))
}

func (g *gateway) snapshotInto(ctx context.Context, snapshot home.Member) error {
	g.publishing.Lock() // the graph must name a policy that the snapshot has
	defer g.publishing.Unlock()
	if err := cmp.Or(errors.Join(g.verifyDatabases()...), g.checkGraphIsCurrent(ctx)); err != nil {
		return fmt.Errorf("%w; to restore it, %s", err, home.GatewayRemedy)
	}
	contents, err := g.graph.Export(ctx)
	if err != nil {
		return err
	}
	if err := snapshot.GraphExport().Write(contents); err != nil {
		return err
	}
	var history []graph.Policy
	err = g.state.View(func(tx *bbolt.Tx) (err error) {
		if commitments.Has(tx, "") {
			return errors.New("a repository is moving; back up when it has arrived")
		}
		if committedCorrection.Has(tx, "") || g.correcting.last.Load() > contents.Head.Corrected {
			return errCorrecting
		}
		for _, student := range contents.Students { // a move may have ended since the export
			if err := checkHolder(tx, student); err != nil {
				return err
			}
		}
		history, err = policyHistory.All(tx, "")
		return errors.Join(err, tx.CopyFile(snapshot.State(), 0o600))
	})
	for _, policy := range append(history, contents.Head.Policy) {
		if signed, readErr := g.readPublished(policy); readErr == nil {
			err = errors.Join(err, durable.WriteFile(snapshot.Published(policy.Hash), signed))
		} else if policy == contents.Head.Policy && policy.Version > 0 { // an earlier one is only history, and a check names it
			err = errors.Join(err, readErr)
		}
	}
	if copyErr := durable.CopyFile(string(g.folder.WebAuthority()), string(snapshot.WebAuthority())); !errors.Is(copyErr, fs.ErrNotExist) {
		err = errors.Join(err, copyErr)
	}
	return errors.Join(err, snapshot.Trust().Write(g.currentTrust()), snapshot.Addresses().Write(g.addresses), g.audit.CopyTo(snapshot.AuditLog()))
}
