// Package node runs the server that holds students' repositories and decides every request for them. It
// holds no password hash and cannot sign a policy, and in the graph it writes only its students' lists
// of files. Its sub-packages are the gateway and the administration of both.
package node

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"kaban/cluster"
	"kaban/cluster/peer"
	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/enforce/mask"
	"kaban/internal/boltdb"
	"kaban/internal/contain"
	"kaban/internal/disk"
	"kaban/internal/fresh"
	"kaban/node/internal/api"
	"kaban/node/internal/auth"
	"kaban/node/internal/home"
	"kaban/node/internal/host"
	"kaban/node/internal/server"
	"kaban/node/settings"
)

const (
	cachedSignIns  = 4096
	maintainPeriod = time.Second
)

// Config says which node to run. All fields are required.
type Config struct {
	// Dir is the installation's folder, in which the node Name has joined.
	Dir, Name string
	Settings  settings.Settings
	// Now is the clock for decisions and for the dates of files.
	Now func() time.Time
	Log *slog.Logger
}

func (c Config) repositoryOptions() davfs.Options {
	return davfs.Options{Quota: c.Settings.Quota, MaxUpload: c.Settings.MaxUpload, Now: c.Now}
}

// OpenRepository opens or creates a student's repository while the node is not running.
func OpenRepository(config Config, student string) (*davfs.Repository, error) {
	if err := errors.Join(graph.CheckID(config.Name), graph.CheckID(student)); err != nil {
		return nil, err
	}
	return davfs.Open(home.Node(config.Dir, config.Name).Repository(student), config.repositoryOptions())
}

type node struct {
	Config
	gateway *gatewayClient
	member  *cluster.Member
	host    *host.Host
	disk    *disk.Guard

	corrections corrections

	slices  *enforce.Slices
	memory  enforce.Memory
	signIns *fresh.Cache[auth.Digest, api.Verdict]
	// confirmed holds one fact: that the graph names the policy in force here.
	confirmed  *fresh.Cache[struct{}, struct{}]
	changed    chan struct{}
	witnessing server.Problem
	offset     atomic.Int64 // an api.ClockOffset
	revoked    atomic.Bool  // the gateway has said so
	pulsed     atomic.Int64 // when it was last seen to run

	addresses   home.Addresses
	superseding server.Problem
	greeting    sync.Mutex // guards witnessing, superseding, the gateway client's membership, and changes of its contacts
}

// Run serves until ctx ends.
func Run(ctx context.Context, config Config) (err error) {
	folder, maxStale := home.Node(config.Dir, config.Name), config.Settings.MaxStale
	n := &node{
		Config:      config,
		signIns:     fresh.New[auth.Digest, api.Verdict](cachedSignIns, maxStale),
		confirmed:   fresh.New[struct{}, struct{}](1, maxStale),
		witnessing:  server.Problem{Log: config.Log, What: "anchoring the gateway's audit log"},
		superseding: server.Problem{Log: config.Log, What: "setting aside repositories that were restored elsewhere"},
		changed:     make(chan struct{}, 1),
		disk:        disk.NewGuard(string(folder), folder.Repositories(), config.Settings.DiskReserve),
	}
	n.disk.Ease()
	if err := mask.UseFonts(config.Settings.FontDir); err != nil {
		config.Log.Warn("font-dir is ignored, and the system's fonts are used", "error", err)
	}
	if n.gateway, err = newGatewayClient(config); err != nil {
		return err
	}
	defer n.gateway.close()
	n.slices = enforce.NewSlices(n.gateway, maxStale)

	state, err := boltdb.Lock(folder.State())
	if err != nil {
		return fmt.Errorf("node %s cannot start: %w", config.Name, err)
	}
	defer state.Close()

	if err := n.checkCertificate(ctx); err != nil {
		return err
	}
	options := config.repositoryOptions()
	options.Disk = n.disk
	n.host, err = host.New(host.Config{
		Node: config.Name, Home: folder, KeepHistory: config.Settings.KeepHistory, Log: config.Log,
		Options: options, ClockDisagrees: func() bool { return n.clockOffset().Disagrees() },
		Graph: n.gateway, AskMove: n.gateway.askMove, Anchor: n.gateway.anchor, Resettled: n.slices.Forget, Ended: n.endIncoming, Nets: n.nets, Parts: n.parts,
		AskCorrection: n.gateway.askCorrection, Corrections: n.corrections.all, LearnCorrections: n.learnCorrections,
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, n.host.Close()) }()

	ports, err := server.Listen(folder, config.Settings, config.Log)
	if err != nil {
		return err
	}
	defer ports.Close()
	n.member, err = ports.Gossip(cluster.Config{
		Self:      peer.Target{Role: peer.Node, Name: config.Name},
		GossipKey: n.gateway.membership.Cluster.Gossip, PolicyKey: n.gateway.membership.Cluster.Policy, BundleFile: folder.Bundle(),
		OpenBundle: n.gateway.membership.Cluster.OpenBundle, Client: n.gateway.client, Seeds: n.gateway.seeds, Changed: n.invalidate, Log: config.Log,
	})
	if err != nil {
		return err
	}
	defer n.member.Close()
	n.addresses = ports.Addresses
	return n.serve(ctx, ports)
}

func (n *node) serve(ctx context.Context, ports *server.Ports) error {
	ctx, stop := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer stop()
	background.Go(func() { defer contain.Log(); n.keepInTouch(ctx) })
	background.Go(func() { defer contain.Log(); n.keepReporting(ctx) })
	background.Go(func() { defer contain.Log(); n.keepRetelling(ctx) })
	background.Go(func() { server.Every(ctx, pulsePeriod, nil, n.pulse) })
	background.Go(func() { server.Every(ctx, confirmPeriod, n.changed, n.reconfirm) })
	background.Go(func() { defer contain.Log(); n.scrub(ctx) })
	background.Go(func() { server.Every(ctx, maintainPeriod, nil, server.TendDisk(n.disk, n.Log)) })
	background.Go(func() {
		problem := server.Problem{Log: n.Log, What: "upkeep of the repositories"}
		server.Every(ctx, maintainPeriod, nil, func(ctx context.Context) {
			if n.gateway.hasMetGateway() {
				problem.Report(ctx, n.host.Maintain(ctx))
			}
		})
	})

	metrics := server.NewMetrics(n.member, n.gateway.credentials, n.disk, func() server.Machine { return server.Machine{ClockOffset: n.offset.Load()} })
	metrics.Gauge("kaban_open_repositories", "Repositories that are open.", func() float64 { return float64(n.host.CountOpen()) })
	metrics.Gauge("kaban_damaged_repositories", "Repositories in which damage is known.", func() float64 { return float64(len(n.host.Damaged())) })
	metrics.Counter("kaban_view_cache_hits_total", "Times that a masked view was found in memory.", func() uint64 { hits, _ := mask.CacheUse(); return hits })
	metrics.Counter("kaban_view_cache_misses_total", "Times that it was not.", func() uint64 { _, misses := mask.CacheUse(); return misses })
	metrics.Counter("kaban_decision_cache_hits_total", "Times that the policy's answer was remembered.", func() uint64 { hits, _ := n.memory.Use(); return hits })
	metrics.Counter("kaban_decision_cache_misses_total", "Times that it was not.", func() uint64 { _, misses := n.memory.Use(); return misses })
	proxies, err := n.Settings.Proxies()
	if err != nil {
		return err
	}
	front := server.Front{SignIn: auth.Throttled(n.signIn), Serve: n.serveDirect, Ready: n.ready, Proxies: proxies, Metrics: metrics, Log: n.Log}
	n.Log.Info("node is listening", "url", ports.Addresses.URL())
	err = ports.Serve(ctx, front, n.peerHandler(metrics), n.gateway.credentials.ServerTLS(false), n.Log)
	stop()
	background.Wait()
	last, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if n.gateway.hasMetGateway() && n.host.AnchorOpenLogs(last) != nil {
		n.Log.Warn("the last audit entries will be anchored at the next start")
	}
	return err
}
