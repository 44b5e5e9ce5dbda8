package gateway

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"kaban/cluster/peer"
	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/internal/durable"
	"kaban/node/internal/api"
	"kaban/node/internal/home"
	"kaban/node/internal/registry"
	"kaban/node/internal/server"
	"kaban/node/settings"
)

// checkMembers passes over nodes that do not answer: the check of their students names them.
func (g *gateway) checkMembers(ctx context.Context, _ peer.Identity, _ api.None) (api.Checked, error) {
	checked := g.checkOwnFiles(ctx)
	nodes, err := g.registry.Nodes()
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = node.Name
	}
	var merging sync.Mutex
	g.askEach(ctx, slices.Values(names), func(ctx context.Context, node registry.Node) error {
		found, err := api.CheckNode.Call(ctx, g.client, node.Target(), api.None{})
		merging.Lock()
		defer merging.Unlock()
		checked.Add(found)
		return err
	})
	return checked, err
}

// checkOwnFiles writes anew those that it has in memory.
func (g *gateway) checkOwnFiles(ctx context.Context) (checked api.Checked) {
	g.publishing.Lock()
	defer g.publishing.Unlock()
	restore := api.Damage{Remedy: home.GatewayRemedy}
	for _, err := range g.verifyDatabases() {
		checked.Note(restore, err)
	}
	if checked.Damaged != nil {
		return checked
	}
	checked.Note(restore, g.checkGraphIsCurrent(ctx))
	checked.Note(api.Damage{Remedy: settingsRemedy}, g.checkSettingsFile())
	if _, err := g.folder.ReadWebAuthority(); err != nil {
		checked.Note(api.Damage{Remedy: "copy the file back from a backup"}, err)
	}
	trust, addresses := g.folder.Trust(), g.folder.Addresses()
	checked.Mend("", string(trust), trust.Verify, func() error { return trust.Write(g.currentTrust()) })
	checked.Mend("", string(addresses), addresses.Verify, func() error { return addresses.Write(g.addresses) })
	if policy := g.member.Policy(); policy != nil {
		checked.MendCopy("", g.folder.Bundle(), policy.Signed)
		checked.MendCopy("", g.folder.Published(policy.Hash), policy.Signed)
	}
	history, err := policyHistory.ReadAll(g.state, "")
	checked.Note(restore, err)
	for _, policy := range history {
		_, err := g.readPublished(policy)
		checked.Note(api.Damage{Remedy: fmt.Sprintf("copy the file back from a backup; only the history of policy version %d needs it", policy.Version)}, err)
	}
	return checked
}

func (g *gateway) verifyDatabases() []error {
	errs := []error{g.stateGuard.Verify()}
	if embedded, is := g.graph.(watchedFile); is {
		errs = append(errs, embedded.Verify())
	}
	return errs
}

// readPublished returns the signed bundle of a policy that is or was in force.
func (g *gateway) readPublished(policy graph.Policy) ([]byte, error) {
	if current := g.member.Policy(); current != nil && current.Hash == policy.Hash {
		return current.Signed, nil
	}
	file := g.folder.Published(policy.Hash)
	signed, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, durable.Missing(file)
	} else if err != nil {
		return nil, err
	}
	if _, err := g.keys().OpenBundle(signed); err != nil {
		return nil, &durable.Damage{File: file, How: "is damaged: " + err.Error()}
	}
	return signed, nil
}

// errGraphBehind means that the graph was emptied, or put back to before the last publication.
var errGraphBehind = errors.New("the graph has lost what it held")

func (g *gateway) currentHead(ctx context.Context) (graph.Head, error) {
	inForce := server.PolicyVersion(g.member) // first: the graph names a policy before it is in force
	head, err := g.graph.Head(ctx)
	if g.correcting.saw(head); err == nil && head.Policy.Version < inForce {
		err = fmt.Errorf("%w: it names policy version %d, but version %d is in force", errGraphBehind, head.Policy.Version, inForce)
	}
	return head, err
}

// checkGraphIsCurrent is for before the graph's word is taken that someone is not in it.
func (g *gateway) checkGraphIsCurrent(ctx context.Context) error {
	if _, err := g.currentHead(ctx); errors.Is(err, errGraphBehind) {
		return err
	}
	return nil
}

// hadSettings says that the gateway has run with a settings file. Without one it could keep less
// history, or turn to another graph.
const hadSettings, settingsRemedy = boltdb.Table[bool]("settings"), "copy the file back from a backup, or put a line with # in it to do without"

func (g *gateway) checkSettingsFile() error {
	file := filepath.Join(g.Dir, settings.FileName)
	info, statErr := os.Stat(file)
	had, _, err := hadSettings.Read(g.state, settings.FileName)
	switch has := statErr == nil && info.Size() > 0; {
	case err != nil || has == had:
		return err
	case has:
		return hadSettings.Write(g.state, settings.FileName, true)
	default:
		return &durable.Damage{File: file, How: "is missing or empty"}
	}
}
