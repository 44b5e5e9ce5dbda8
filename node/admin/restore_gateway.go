package admin

import (
	"archive/tar"
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/node/internal/api"
	"kaban/node/internal/archive"
	"kaban/node/internal/home"
	"kaban/node/settings"
)

// revisionGap is more changes than a graph can have had since a backup, so that its revision only rises.
const revisionGap = 1_000_000

// GatewayRestoration is what a restore of the gateway alone has done.
type GatewayRestoration struct {
	BackupMade          time.Time `json:"backupMade"`
	BackupPolicyVersion uint64    `json:"backupPolicyVersion"`
	// Restored are the files that were missing or damaged, and SetAside the folder that has the damaged ones.
	Restored []string `json:"restored"`
	SetAside string   `json:"setAside,omitempty"`
	// Redo is what the administrator must do again.
	Redo     []string `json:"redo"`
	Warnings []string `json:"warnings"`
	api.CheckedIn
}

// gatewayRestore takes from a backup only what has not survived, since what has is newer.
type gatewayRestore struct {
	dir, stage, aside string
	backup            catalogue
	// files are the backup's, by their path in the folder. Those that have survived are kept.
	files []string
	kept  map[string]bool
}

// UnpackGateway brings back the stopped gateway in dir, and touches no node. values maps settings'
// names to text. The gateway catches up with its nodes when it runs: see AwaitReports.
func UnpackGateway(ctx context.Context, from io.Reader, dir string, values map[string]string) (*GatewayRestoration, error) {
	r := &gatewayRestore{dir: dir, stage: filepath.Join(dir, ".restoring"), aside: home.Gateway(dir).SetAside(home.Stamp()), kept: map[string]bool{}}
	if err := checkNotNested(dir); err != nil {
		return nil, err
	}
	if err := os.RemoveAll(r.stage); err != nil {
		return nil, err
	}
	defer os.RemoveAll(r.stage) //nolint:errcheck // the next restore clears it
	if err := r.extract(from); err != nil {
		return nil, err
	}
	if err := r.checkFits(ctx); err != nil {
		return nil, err
	}
	for _, name := range r.files {
		r.kept[name] = r.hasSurvived(name)
	}
	settingsDir := r.stage
	if r.kept[settings.FileName] {
		settingsDir = dir
	}
	s, err := settings.Load(settingsDir, values)
	if err != nil {
		return nil, err
	}
	graphKept, err := r.graphHasSurvived(ctx, s)
	if err != nil {
		return nil, err
	}
	done := &GatewayRestoration{BackupMade: r.backup.made, BackupPolicyVersion: r.backup.graph.Head.Policy.Version, Restored: []string{}}
	for _, name := range r.files {
		if !r.kept[name] {
			done.Restored = append(done.Restored, name)
		}
	}
	if !graphKept {
		done.Restored = append(done.Restored, "the graph")
	}
	recovery, err := r.begin(graphKept, len(done.Restored) > 0)
	if err != nil {
		return nil, err
	}
	if err := r.install(ctx, values, graphKept); err != nil {
		return nil, fmt.Errorf("%w; mend that, and run the restore again", err)
	}
	if _, err := os.Lstat(r.aside); err == nil {
		done.SetAside = r.aside
	}
	done.Redo = r.redo(recovery)
	if done.Warnings = []string{}; !r.backup.sealed {
		done.Warnings = append(done.Warnings, unsealed)
	}
	return done, nil
}

// checkNotNested catches a command that is run from a folder inside the installation.
func checkNotNested(dir string) error {
	whole, err := filepath.Abs(dir)
	if err != nil || Installed(dir) || !davfs.IsVacant(home.Nodes(dir)) {
		return err
	}
	for _, above := range foldersAbove(whole) {
		if home.Gateway(above).HasRun() {
			return fmt.Errorf("%s is inside the installation %s; name that one with --dir", whole, above)
		}
	}
	return nil
}

// extract checks the whole backup, and keeps none of its repositories.
func (r *gatewayRestore) extract(from io.Reader) error {
	_, err := archive.ExtractFrom(func(extract archive.Visitor) error {
		return r.backup.read(from, func(header *tar.Header, content io.Reader) error {
			if header.Typeflag != tar.TypeReg || strings.HasPrefix(header.Name, home.Nodes("")+"/") {
				return nil
			}
			r.files = append(r.files, filepath.FromSlash(header.Name))
			return extract(header, content)
		})
	}, r.stage)
	return err
}

// checkFits refuses a gateway that runs, and a backup whose gateway the nodes here would not know.
func (r *gatewayRestore) checkFits(ctx context.Context) error {
	errRunning := errors.New("the gateway is running; stop it first")
	if state, err := boltdb.Open(home.Gateway(r.dir).State(), home.StateFormat); errors.Is(err, boltdb.ErrInUse) {
		return errRunning
	} else if err == nil {
		r.kept[home.Gateway("").State()] = state.Close() == nil
	}
	if original, err := Connect(r.stage, ""); err == nil { // it may have lost its folder, or be on another machine
		defer original.Close()
		if _, err := call(ctx, original, 2*time.Second, api.Keys, api.None{}); err == nil {
			return fmt.Errorf("%w: it answers at %s", errRunning, original.Gateway())
		}
	}
	trust, err := home.Gateway(r.dir).Trust().Read()
	if err != nil {
		trust = r.backup.trust
	} else if !trust.Cluster.SameInstallation(r.backup.trust.Cluster) {
		return fmt.Errorf("the backup is of another installation than the gateway in %s", r.dir)
	}
	nodes, _ := os.ReadDir(home.Nodes(r.dir)) // there may be none
	for _, node := range nodes {
		membership, err := home.Node(r.dir, node.Name()).Membership().Read()
		if err == nil && !bytes.Equal(membership.Keys.Authority, trust.Authority.Certificate) {
			return fmt.Errorf("node %s would not know this gateway: the backup is of another installation, or from before this one was restored whole", node.Name())
		}
	}
	return nil
}

func (r *gatewayRestore) hasSurvived(name string) bool {
	present, saved, gateway := filepath.Join(r.dir, name), filepath.Join(r.stage, name), home.Gateway(r.dir)
	info, err := os.Stat(present)
	if err != nil || info.Size() == 0 {
		savedInfo, savedErr := os.Stat(saved)
		return err == nil && savedErr == nil && savedInfo.Size() == 0
	}
	switch present {
	case gateway.State():
		return r.kept[name]
	case gateway.AuditLog(), gateway.Published(strings.TrimSuffix(filepath.Base(name), ".bundle")):
		return beginsWith(present, saved)
	case string(gateway.Trust()):
		_, err = gateway.Trust().Read()
	case string(gateway.Addresses()):
		_, err = gateway.Addresses().Read()
	case string(gateway.WebAuthority()):
		_, err = gateway.WebAuthority().Read()
	case string(home.SigningKey(r.dir)):
		_, err = home.SigningKey(r.dir).Read()
	}
	return err == nil
}

// beginsWith reports whether the file at path has all of another file at its start.
func beginsWith(path, start string) bool {
	info, err := os.Stat(start)
	if err != nil {
		return false
	}
	var sums [2][]byte
	for i, name := range []string{path, start} {
		file, err := os.Open(name)
		if err != nil {
			return false
		}
		hash := sha256.New()
		_, err = io.CopyN(hash, file, info.Size())
		if errors.Join(err, file.Close()) != nil {
			return false
		}
		sums[i] = hash.Sum(nil)
	}
	return bytes.Equal(sums[0], sums[1])
}

// graphHasSurvived fails for a Neo4j that does not answer, or that holds some other graph.
func (r *gatewayRestore) graphHasSurvived(ctx context.Context, s settings.Settings) (bool, error) {
	embedded := s.Graph == ""
	if _, err := os.Stat(home.Gateway(r.dir).Graph()); embedded && err != nil {
		return false, nil //nolint:nilerr // it is restored
	}
	var present graph.Contents
	g, err := home.OpenGraph(ctx, r.dir, s)
	if err == nil {
		present, err = g.Export(ctx)
		err = errors.Join(err, g.Close())
	}
	switch follows := err == nil && continues(present, r.backup.graph); {
	case follows || (embedded && !errors.Is(err, boltdb.ErrInUse)) || (err == nil && present.Head == graph.Head{}):
		return follows, nil
	case err == nil:
		err = fmt.Errorf("%s holds a graph that does not continue the backup's", s.Graph)
	}
	return false, fmt.Errorf("%w; %s", err, otherGraphs)
}

// continues relies on what a graph never does: go back in revision or policy, or lose a student.
func continues(present, saved graph.Contents) bool {
	ids := map[string]bool{}
	for _, student := range present.Students {
		ids[student.ID] = true
	}
	return present.Head.Revision >= saved.Head.Revision &&
		(present.Head.Policy == saved.Head.Policy || present.Head.Policy.Version > saved.Head.Policy.Version) &&
		!slices.ContainsFunc(saved.Students, func(s graph.Student) bool { return !ids[s.ID] })
}

// begin comes before any change, so that a second attempt does not take the backup's files for survivors.
func (r *gatewayRestore) begin(graphKept, needed bool) (home.Recovery, error) {
	recovery := home.Recovery{
		ID: rand.Text(), Time: time.Now(), By: loginName(), BackupMade: r.backup.made,
		GraphKept: graphKept, StateKept: r.kept[home.Gateway("").State()], LogKept: r.kept[home.Gateway("").AuditLog()],
	}
	earlier, err := home.Gateway(r.dir).Recovery().Read()
	if !errors.Is(err, fs.ErrNotExist) {
		recovery.GraphKept, recovery.StateKept, recovery.LogKept = graphKept && earlier.GraphKept, recovery.StateKept && earlier.StateKept, recovery.LogKept && earlier.LogKept
	} else if !needed {
		return recovery, fmt.Errorf("the gateway's files in %s are sound, and newer than the backup; to go back to it all the same, move %s away first", r.dir, home.Gateway(r.dir))
	}
	return recovery, home.Gateway(r.dir).Recovery().Write(recovery)
}

func (r *gatewayRestore) install(ctx context.Context, values map[string]string, graphKept bool) error {
	for _, name := range r.files {
		if r.kept[name] {
			continue
		}
		if err := r.putAside(filepath.Join(r.dir, name)); err != nil {
			return err
		}
		if err := home.Rename(filepath.Join(r.stage, name), filepath.Join(r.dir, name)); err != nil {
			return err
		}
	}
	s, err := settleIn(r.dir, values)
	if err != nil || graphKept {
		return err
	}
	if s.Graph == "" {
		if err := r.putAside(home.Gateway(r.dir).Graph()); err != nil {
			return err
		}
	}
	r.backup.graph.Head.Revision += revisionGap
	return fill(ctx, r.dir, s, r.backup.graph, false)
}

func (r *gatewayRestore) putAside(path string) error {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return home.Rename(path, filepath.Join(r.aside, filepath.Base(path)))
}

func (r *gatewayRestore) redo(recovery home.Recovery) []string {
	redo := []string{}
	if !recovery.GraphKept {
		redo = append(redo, "roster changes: repeat any `kaban roster rename`, `merge` and `retract`, and then import the current roster. Until then, relations that were ended since the backup give access again")
	}
	if !recovery.StateKept {
		redo = append(redo, "account changes: disabled accounts, passwords, app passwords, administrators and invitations are as in the backup",
			"the revocation of any node that `kaban status` does not show as revoked")
	}
	if !r.kept[settings.FileName] {
		redo = append(redo, "changes to "+settings.FileName)
	}
	return redo
}

// AwaitReports waits for the nodes to report to a restored gateway, and adds what they have shown.
// One that is silent for longer than a running node can be is left to report when it returns.
func (c *Client) AwaitReports(ctx context.Context, done *GatewayRestoration) (err error) {
	const patience = 7 * time.Second
	for began := time.Now(); ; {
		if done.CheckedIn, err = call(ctx, c, rosterTimeout, api.CheckIns, api.None{}); err != nil {
			return err
		}
		if len(done.Silent) == 0 || time.Since(began) > patience {
			break
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(100 * time.Millisecond):
		}
	}
	keys, err := call(ctx, c, callTimeout, api.Keys, api.None{})
	if _, keyErr := signingKeyIn(c.dir, keys); err == nil && keyErr != nil {
		done.Warnings = append(done.Warnings, keyErr.Error())
	}
	return err
}
