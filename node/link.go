package node

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"kaban/cluster/peer"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/enforce/graph/neo4j"
	"kaban/node/internal/api"
	"kaban/node/internal/chain"
	"kaban/node/internal/home"
	"kaban/node/internal/server"
)

const (
	helloPeriod      = 5 * time.Second
	helloRetryPeriod = 500 * time.Millisecond
	callTimeout      = 5 * time.Second
)

var errNotBriefed = errors.New("the gateway has not answered since this node started")

// link is a node's tie to the gateway, and through it to the graph.
type link struct {
	folder      home.Member
	membership  home.Membership // as it was at the start
	credentials *peer.Credentials
	client      *peer.Client
	gateway     peer.Target

	briefing atomic.Pointer[briefing] // nil until the gateway has answered
	contacts atomic.Pointer[contacts]
}

type briefing struct {
	calendar calendar.Calendar
	login    api.GraphLogin
	graph    graph.Source
}

// contacts outlast a restart, so that a node finds its peers while the gateway is down.
type contacts struct {
	Seeds   []string `json:"seeds"`
	Revoked []string `json:"revoked"`
	// Witnessed anchors the gateway's audit log away from the gateway.
	Witnessed chain.Head `json:"witnessed"`
}

func openLink(config Config) (l *link, err error) {
	l = &link{folder: home.Node(config.Dir, config.Name)}
	if l.membership, err = l.folder.Membership().Read(); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("no node %q has joined in %s; see `kaban node join --help`", config.Name, config.Dir)
	} else if err != nil {
		return nil, err
	}
	if l.credentials, err = peer.NewCredentials(l.membership.Keys); err != nil {
		return nil, err
	}
	if l.credentials.Expires().Before(time.Now()) {
		return nil, fmt.Errorf("the certificate of node %q has expired; its files are safe, and `kaban node invite` lets it join again", config.Name)
	}
	l.client = peer.NewClient(l.credentials, l.checkNotRevoked)
	l.gateway = peer.Target{Role: peer.Gateway, Address: l.membership.Gateway}
	if config.Settings.Gateway != "" {
		l.gateway.Address = config.Settings.Gateway
	}
	known, err := l.contactsFile().ReadOrZero()
	l.contacts.Store(&known)
	return l, err
}

func (l *link) contactsFile() home.File[contacts] {
	return home.File[contacts](filepath.Join(string(l.folder), "contacts.json"))
}

func (l *link) close() {
	l.client.Hangup()
	l.briefing.Load().close()
}

func (b *briefing) close() {
	if b != nil {
		if own, isOwn := b.graph.(graph.Graph); isOwn {
			_ = own.Close() // only connections are released
		}
	}
}

func (l *link) briefed() bool   { return l.briefing.Load() != nil }
func (l *link) seeds() []string { return l.contacts.Load().Seeds }

func (l *link) checkNotRevoked(id peer.Identity) error {
	if id.Role == peer.Node && slices.Contains(l.contacts.Load().Revoked, id.Enrolment) {
		return fmt.Errorf("%w: the certificate of node %q is revoked", peer.ErrForbidden, id.Name)
	}
	return nil
}

func (l *link) askMove(ctx context.Context, student string) (api.MoveState, error) {
	return api.AskMove.Call(ctx, l.client, l.gateway, student)
}

// keepInTouch tells the gateway where the node is, follows its briefing, and renews the certificate.
func (n *node) keepInTouch(ctx context.Context, at home.Addresses) {
	problem := server.Problem{Log: n.Log, What: "contact with the gateway"}
	var greeted time.Time
	server.Every(ctx, helloRetryPeriod, nil, func(ctx context.Context) {
		renew := n.link.credentials.RenewalDue()
		if !renew && time.Since(greeted) < helloPeriod {
			return
		}
		call, cancel := context.WithTimeout(ctx, callTimeout)
		defer cancel()
		err := n.greet(call, at)
		if err == nil && renew {
			err = n.link.renew(call)
		}
		if err == nil {
			greeted = time.Now()
		}
		n.revoked.Store(errors.Is(err, peer.ErrForbidden) || (err != nil && n.revoked.Load()))
		problem.Report(ctx, err)
	})
}

func (n *node) greet(ctx context.Context, at home.Addresses) error {
	l := n.link
	told, err := api.Hello.Call(ctx, l.client, l.gateway, at)
	if err != nil {
		return err
	}
	if changed, err := l.follow(told); err != nil {
		return err
	} else if changed {
		n.invalidate()
	}
	known := l.contacts.Load()
	next := contacts{told.Seeds, told.Revoked, known.Witnessed}
	if told.AuditEntries > known.Witnessed.Entries {
		extension, err := api.Witness.Call(ctx, l.client, l.gateway, known.Witnessed)
		if err == nil {
			next.Witnessed, err = known.Witnessed.Extend(extension)
		}
		n.witnessing.Report(ctx, err)
	}
	if reflect.DeepEqual(*known, next) {
		return nil
	}
	l.contacts.Store(&next)
	n.member.Rejoin()
	return l.contactsFile().Write(next)
}

func (l *link) anchor(ctx context.Context, extensions map[string]chain.Extension) (map[string]chain.Head, error) {
	return api.Anchor.Call(ctx, l.client, l.gateway, extensions)
}

// follow takes up the gateway's calendar and graph, and reports whether the graph is another.
func (l *link) follow(told api.Briefing) (changed bool, err error) {
	next, last := &briefing{login: told.Graph}, l.briefing.Load()
	if next.calendar, err = calendar.New(told.TimeZone, told.YearStart); err != nil {
		return false, err
	}
	if last != nil && last.calendar.String() == next.calendar.String() {
		next.calendar = last.calendar // by which answers are remembered
	}
	changed = last == nil || last.login != told.Graph
	switch {
	case !changed:
		next.graph = last.graph
	case told.Graph.URL == "":
		next.graph = gatewayGraph{l}
	default:
		if next.graph, err = neo4j.Open(told.Graph.URL, told.Graph.User, told.Graph.Password); err != nil {
			return false, err
		}
	}
	if l.briefing.Store(next); changed {
		last.close()
	}
	return changed, nil
}

func (l *link) renew(ctx context.Context) error {
	public, key, err := ed25519.GenerateKey(nil)
	if err != nil {
		return err
	}
	renewed := home.Membership{Keys: peer.Keys{Authority: l.membership.Keys.Authority, Key: key}, Cluster: l.membership.Cluster, Gateway: l.membership.Gateway}
	if renewed.Keys.Certificate, err = api.Renew.Call(ctx, l.client, l.gateway, public); err != nil {
		return err
	}
	if err := l.folder.Membership().Write(renewed); err != nil {
		return err
	}
	defer l.client.Hangup()
	return l.credentials.Replace(renewed.Keys)
}
