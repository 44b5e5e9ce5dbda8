package admin

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/internal/durable"
	"kaban/node/internal/api"
	"kaban/node/internal/archive"
	"kaban/node/internal/home"
	"kaban/node/internal/registry"
	"kaban/node/settings"
)

// A backup is an archive in the layout of an installation's folder, with the graph as JSON
// and without nodes' keys. Each file in it carries its own format version.

// Totals say how much a backup holds.
type Totals = archive.Totals

// ownFiles are those that no server sends, if they exist.
var ownFiles = []string{settings.FileName, filepath.ToSlash(string(home.SigningKey(""))), "testbed/state.json"}

// Backup writes the whole installation while it serves. Each repository is as it was at one
// instant. If any cannot be had, it fails: a backup with a hole would be found out too late.
func (c *Client) Backup(ctx context.Context, to io.Writer, progress Progress) (Totals, error) {
	w := archive.NewWriter(to)
	if _, err := home.SigningKey(c.dir).Read(); err != nil {
		return Totals{}, fmt.Errorf("a backup needs the key that signs policies: %w", err)
	}
	for _, name := range ownFiles {
		if err := w.AddFile(os.DirFS(c.dir), name); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return Totals{}, err
		}
	}
	// The gateway goes first, so that its anchors are never ahead of the logs that follow.
	students, err := c.backUpGateway(ctx, w)
	if err != nil {
		return Totals{}, err
	}
	for i, student := range students {
		err := c.stream(ctx, repositoryPath(api.Backup, student.ID, nil), nil, func(snapshot io.Reader) error {
			return w.AddArchive(filepath.ToSlash(home.Node("", student.Node).Repository(student.ID)), snapshot)
		})
		if err != nil {
			return Totals{}, fmt.Errorf("the repository of %s, on node %s: %w", student.ID, student.Node, err)
		}
		progress(i+1, len(students))
	}
	return w.Totals, w.Close()
}

// backUpGateway returns the students in the graph that it has backed up.
func (c *Client) backUpGateway(ctx context.Context, w *archive.Writer) ([]graph.Student, error) {
	var exported bytes.Buffer
	err := c.stream(ctx, api.GatewaySnapshotPath, nil, func(snapshot io.Reader) error {
		return archive.Read(snapshot, func(header *tar.Header, content io.Reader) error {
			if header.Name == string(home.Member("").GraphExport()) {
				content = io.TeeReader(content, &exported)
			}
			return w.AddBelow(string(home.Gateway("")), header, content)
		})
	})
	if err != nil {
		return nil, err
	}
	contents, err := home.Member("").GraphExport().Parse(exported.Bytes())
	return contents.Students, err
}

// Unpack fills the empty folder dir from a backup, with values, which maps settings' names
// to text, over the backup's settings. It returns the nodes, which must join again.
func Unpack(ctx context.Context, from io.Reader, dir string, values map[string]string) (nodes []string, totals Totals, err error) {
	if totals, err = archive.Extract(from, dir); err != nil {
		return nil, totals, err
	}
	exported := home.Gateway(dir).GraphExport()
	contents, err := exported.Read()
	if err != nil {
		return nil, totals, fmt.Errorf("this is not a backup that this Kaban can restore: %w", err)
	}
	s, err := settings.Load(dir, values)
	if err == nil && s.Gateway != "" { // commands meant for this copy would reach the original
		err = settings.Save(dir, map[string]string{"gateway": ""})
	}
	if err == nil {
		err = settings.Save(dir, values)
	}
	if err != nil {
		return nil, totals, err
	}
	_, named := values["graph"] // else it is the original's, which may still be in use
	if err := fill(ctx, dir, s, contents, named); err != nil {
		return nil, totals, fmt.Errorf("%w; --graph URL restores into another database, and --graph= into the embedded graph", err)
	}
	if nodes, err = estrange(dir); err != nil {
		return nil, totals, err
	}
	for _, student := range contents.Students {
		if !slices.Contains(nodes, student.Node) {
			nodes = append(nodes, student.Node)
		}
	}
	return nodes, totals, errors.Join(os.Remove(string(exported)), durable.SyncDir(os.Open(string(home.Gateway(dir)))))
}

// estrange keeps a restored copy and its original, if that still runs, from taking each other
// for members. It returns the nodes that were.
func estrange(dir string) (members []string, err error) {
	trust, err := home.ReadTrust(dir)
	if err != nil {
		return nil, err
	}
	state, err := boltdb.Open(home.Gateway(dir).State(), home.StateFormat)
	if err != nil {
		return nil, err
	}
	defer state.Close()
	known := registry.In(state)
	nodes, err := known.Nodes()
	for _, node := range nodes {
		if node.Enrolment != "" {
			members, err = append(members, node.Name), errors.Join(err, known.Revoke(node.Name))
		}
	}
	return members, errors.Join(err, writeNewTrust(dir, trust.Cluster.Policy))
}
