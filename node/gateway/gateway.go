// Package gateway runs the one address of an installation. It signs users in, routes their requests to
// nodes, admits nodes, and hosts the embedded graph. It grants nothing, and never opens a repository.
package gateway

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"go.etcd.io/bbolt"

	"kaban/cluster"
	"kaban/cluster/peer"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/internal/contain"
	"kaban/internal/disk"
	"kaban/internal/durable"
	"kaban/internal/fresh"
	"kaban/node/gateway/internal/tree"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/auth"
	"kaban/node/internal/chain"
	"kaban/node/internal/home"
	"kaban/node/internal/registry"
	"kaban/node/internal/server"
	"kaban/node/internal/usernames"
	"kaban/node/settings"
)

const (
	cachedTrees  = 4096
	upkeepPeriod = time.Second
)

// Config says which gateway to run.
type Config struct {
	Dir      string
	Settings settings.Settings
	// Now is the clock by which teachers' trees are named.
	Now func() time.Time
	Log *slog.Logger
	// Listening, if not nil, is told the peer address once calls to it will be answered.
	Listening func(peers string)
	// Host, if not nil, has a lost node join again and run in this process, and returns when it serves.
	Host func(ctx context.Context, name string) error
}

type gateway struct {
	Config
	folder      home.Member
	calendar    calendar.Calendar
	trust       home.Trust // as it was at the start; see keys
	changedKeys atomic.Pointer[home.ClusterKeys]
	credentials *peer.Credentials
	client      *peer.Client
	member      *cluster.Member
	addresses   home.Addresses

	state      *bbolt.DB
	stateGuard *boltdb.Guard
	halt       context.CancelCauseFunc
	accounts   *auth.Accounts
	verify     auth.Verify
	audit      *chain.Log
	disk       *disk.Guard
	registry   registry.Registry
	graph      graph.Graph
	graphCA    []byte // for nodes
	site       *web.Site

	slices    *enforce.Slices // for the node that each names
	trees     *fresh.Cache[treeKey, *tree.Folder]
	head      *fresh.Cache[struct{}, graph.Head]
	usernames *fresh.Cache[struct{}, *usernames.Index]

	publishing sync.Mutex
	moves      moves
	correcting correcting
	conditions conditions
	recovery   recovery
}

// Run serves until ctx ends.
func Run(ctx context.Context, config Config) (err error) {
	g := &gateway{
		Config: config, folder: home.Gateway(config.Dir),
		trees:     fresh.New[treeKey, *tree.Folder](cachedTrees, config.Settings.MaxStale),
		head:      fresh.New[struct{}, graph.Head](1, config.Settings.MaxStale),
		usernames: fresh.New[struct{}, *usernames.Index](1, config.Settings.MaxStale),
		moves:     moves{running: map[string]string{}},
	}
	g.disk = disk.NewGuard(string(g.folder), string(g.folder), config.Settings.DiskReserve)
	g.disk.Ease()
	if err := g.loadIdentity(); err != nil {
		return err
	}
	if g.state, err = g.folder.OpenState(); err != nil {
		return fmt.Errorf("the gateway cannot start: %w", err)
	}
	defer g.state.Close()
	g.stateGuard = boltdb.NewGuard(g.state)
	ctx, g.halt = context.WithCancelCause(ctx)
	defer func() {
		if _, damaged := errors.AsType[*durable.Damage](context.Cause(ctx)); damaged {
			err = fmt.Errorf("the gateway has stopped: %w", context.Cause(ctx))
		}
		g.halt(nil)
	}()
	if err := g.checkSettingsFile(); err != nil {
		return fmt.Errorf("the gateway cannot start: %w; %s", err, settingsRemedy)
	}
	if g.audit, err = chain.Open(g.folder.AuditLog(), chain.Owner{Now: g.Now, Log: g.Log, Disk: g.disk}); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, g.audit.Close()) }()
	if err := os.RemoveAll(g.folder.Scratch()); err != nil {
		return err
	}
	g.accounts, g.registry = auth.NewAccounts(g.state, g.recordWrongPassword), registry.In(g.state)
	g.accounts.Settings, g.accounts.Locked = g.Settings, g.recordLock
	g.verify = auth.Throttled(g.accounts.Verify)
	g.client = peer.NewClient(g.credentials, g.registry.Admit)
	defer g.client.Hangup()

	if g.graph, err = home.OpenGraph(ctx, config.Dir, config.Settings); err != nil {
		return err
	}
	defer g.graph.Close()
	if g.graphCA, err = home.GraphCA(config.Settings); err != nil {
		return err
	}
	if err := errors.Join(g.takeUpRecovery(ctx), g.takeUpCorrection()); err != nil {
		return err
	}
	g.slices = enforce.NewSlices(g.graph, config.Settings.MaxStale)

	ports, err := server.Listen(g.folder, config.Settings, config.Log)
	if err != nil {
		return err
	}
	defer ports.Close()
	g.member, err = ports.Gossip(cluster.Config{
		Self:      peer.Target{Role: peer.Gateway},
		GossipKey: g.trust.Cluster.Gossip, PolicyKey: g.trust.Cluster.Policy, OpenBundle: g.trust.Cluster.OpenBundle, BundleFile: g.folder.Bundle(),
		Client: g.client, Seeds: g.nodeSeeds, Changed: g.invalidate, Log: config.Log,
	})
	if err != nil {
		return err
	}
	defer g.member.Close()
	g.addresses = ports.Addresses
	g.logPolicyWarnings()
	return g.serve(ctx, ports)
}

// loadIdentity issues the gateway's own certificate, which is never stored.
func (g *gateway) loadIdentity() (err error) {
	if g.calendar, err = g.Settings.Calendar(); err != nil {
		return err
	}
	if g.trust, err = home.ReadTrust(g.Dir); err != nil {
		return err
	}
	keys, err := g.newKeys()
	if err == nil {
		g.credentials, err = peer.NewCredentials(keys)
	}
	return err
}

func (g *gateway) newKeys() (peer.Keys, error) {
	return g.trust.Authority.NewKeys(peer.Identity{Role: peer.Gateway}, g.Settings.CertificateLifetime)
}

func (g *gateway) serve(ctx context.Context, ports *server.Ports) error {
	g.site = g.pages()
	ctx, stop := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer stop()
	for what, task := range map[string]func(context.Context) error{
		"the graph": g.ready, "renewal of the certificate": g.renew, "ending an interrupted move": g.resumeMoves,
		"flushing the audit log": g.syncAudit, "adopting the nodes' policy": g.followPolicy, "ending an interrupted correction": g.resumeCorrection,
	} {
		problem := server.Problem{Log: g.Log, What: what}
		background.Go(func() {
			server.Every(ctx, upkeepPeriod, nil, func(ctx context.Context) { problem.Report(ctx, g.ifIntact(ctx, task)) })
		})
	}
	background.Go(func() { server.Every(ctx, upkeepPeriod, nil, server.TendDisk(g.disk, g.Log)) })
	background.Go(func() { defer contain.Log(); g.keepSavingUses(ctx) })
	proxies, err := g.Settings.Proxies()
	if err != nil {
		return err
	}
	front := server.Front{
		SignIn: g.signInForWebDAV, Serve: g.route, Ready: g.ready, Proxies: proxies,
		Pages:   g.site,
		Metrics: server.NewMetrics(g.member, g.credentials, g.disk, g.worstMachine), Log: g.Log,
	}
	g.Log.Info("gateway is listening", "url", g.addresses.URL(), "peers", g.addresses.Peers, "graph", home.GraphName(g.Settings))
	if g.Listening != nil {
		g.Listening(g.addresses.Peers)
	}
	g.member.Announce(0) // nodes remember sign-ins, and second-factor may have changed
	return ports.Serve(ctx, g.whileIntact(front), g.whileIntact(g.peerHandler()), g.credentials.ServerTLS(true), g.Log)
}

func (g *gateway) renew(context.Context) error {
	if !g.credentials.RenewalDue() {
		return nil
	}
	keys, err := g.newKeys()
	if err != nil {
		return err
	}
	return g.credentials.Replace(keys)
}

func (g *gateway) invalidate() {
	g.slices.Invalidate()
	g.trees.Invalidate()
	g.head.Invalidate()
	g.usernames.Invalidate()
}
