package gateway

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"slices"

	"kaban/cluster/peer"
	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/node/internal/api"
	"kaban/node/internal/home"
	"kaban/node/internal/registry"
)

// maxSeeds bounds what each node is told; gossip finds it the rest.
const maxSeeds = 64

// peerHandler is the port for nodes and administrators. Each route names who may call it.
func (g *gateway) peerHandler() http.Handler {
	mux := http.NewServeMux()
	g.member.ServeBundles(mux)
	g.serveNodes(mux)
	g.serveAdmins(mux)
	g.serveAccounts(mux)
	g.serveAudit(mux)
	g.serveStreams(mux)
	g.serveKeys(mux)
	g.serveRestores(mux)
	g.serveRecovery(mux)
	g.serveCorrections(mux)
	if g.Settings.Graph == "" {
		g.serveGraph(mux)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// At each request, not each connection: a revoked node may have one open.
		if err := g.admit(r); err != nil {
			peer.WriteFailure(w, err)
			return
		}
		mux.ServeHTTP(w, withAddress(r))
	})
}

func (g *gateway) serveNodes(mux *http.ServeMux) {
	api.Join.Handle(mux, g.join)
	api.Report.Handle(mux, g.takeReport)
	api.Hello.Handle(mux, g.answerHello)
	api.AskMove.Handle(mux, g.moveState)
	api.NoteIncoming.Handle(mux, g.noteIncoming)
	api.Renew.Handle(mux, func(_ context.Context, node peer.Identity, key ed25519.PublicKey) ([]byte, error) {
		return g.trust.Authority.Issue(node, key, g.Settings.CertificateLifetime)
	})
}

func (g *gateway) serveGraph(mux *http.ServeMux) {
	api.Head.Handle(mux, func(ctx context.Context, _ peer.Identity, _ api.None) (graph.Head, error) { return g.graph.Head(ctx) })
	api.Corrections.Handle(mux, func(ctx context.Context, _ peer.Identity, _ api.None) (graph.Corrections, error) {
		return g.corrections(ctx)
	})
	api.Slice.Handle(mux, func(ctx context.Context, node peer.Identity, student string) (graph.Slice, error) {
		slice, err := g.graph.Slice(ctx, student)
		if errors.Is(err, graph.ErrNotFound) || (err == nil && slice.Student.Node != node.Name) {
			return graph.Slice{}, fmt.Errorf("that student is %w as one of this node's", graph.ErrNotFound)
		}
		return slice, err
	})
	api.SlicesFor.Handle(mux, func(ctx context.Context, node peer.Identity, asked api.UserAndStudents) ([]graph.Slice, error) {
		found, err := g.graph.SlicesFor(ctx, asked.User, asked.Students)
		return slices.DeleteFunc(found, func(slice graph.Slice) bool { return slice.Student.Node != node.Name }), err
	})
	api.Roles.Handle(mux, func(ctx context.Context, _ peer.Identity, user string) ([]graph.Role, error) {
		return g.graph.Roles(ctx, user)
	})
	api.Posts.Handle(mux, func(ctx context.Context, _ peer.Identity, user string) ([]graph.Post, error) {
		return g.graph.Posts(ctx, user)
	})
	api.Schools.Handle(mux, func(ctx context.Context, _ peer.Identity, _ api.None) ([]graph.School, error) {
		return g.graph.Schools(ctx)
	})
	api.Students.Handle(mux, func(ctx context.Context, node peer.Identity, _ api.None) ([]graph.Student, error) {
		return g.graph.Students(ctx, node.Name)
	})
	api.SetFiles.Handle(mux, func(ctx context.Context, node peer.Identity, list api.StudentFiles) (api.None, error) {
		return api.None{}, g.graph.SetFiles(ctx, node.Name, list.Student, list.Files)
	})
}

func (g *gateway) join(ctx context.Context, _ peer.Identity, request api.JoinRequest) (api.Welcome, error) {
	id, err := g.registry.Redeem(request.Secret)
	if err != nil {
		return api.Welcome{}, err
	}
	entry := g.entryOf(ctx, id, "join", "")
	entry.User = "node:" + id.Name
	if err := g.audit.Append(entry); err != nil {
		return api.Welcome{}, err
	}
	outdated, err := g.outdatedOn(id.Name, request.Former)
	if err == nil && g.recovery.ID != "" && request.Former == "" { // a new folder has nothing to report
		err = reporters.Write(g.state, id.Enrolment, true)
	}
	if err != nil {
		return api.Welcome{}, err
	}
	certificate, err := g.trust.Authority.Issue(id, request.Key, g.Settings.CertificateLifetime)
	return api.Welcome{Authority: g.trust.Authority.Certificate, Certificate: certificate, Cluster: g.keys(), Outdated: outdated}, err
}

func (g *gateway) answerHello(_ context.Context, node peer.Identity, at home.Addresses) (api.ClusterSettings, error) {
	if _, err := netip.ParseAddrPort(at.Gossip); err != nil || len(at.Clients)+len(at.Peers)+len(at.Public) > 1024 {
		return api.ClusterSettings{}, errors.New("those are not a node's addresses")
	}
	if err := g.registry.SetAddresses(node, at); err != nil {
		return api.ClusterSettings{}, err
	}
	nodes, err := g.registry.Nodes()
	told := api.ClusterSettings{
		TimeZone: g.Settings.TimeZone, YearStart: g.Settings.YearStart,
		Graph: api.GraphLogin{URL: g.Settings.Graph, Login: api.Login{User: g.Settings.GraphUser, Password: g.Settings.GraphPassword}, CA: string(g.graphCA)},
		Seeds: []string{g.addresses.Gossip}, AuditEntries: g.audit.Head().Entries, Restores: g.recovery.Restores,
	}
	charter := api.Charter{Keys: g.keys(), Nodes: map[string]registry.Enrolments{}}
	for _, other := range nodes {
		charter.Nodes[other.Name] = registry.Enrolments{Current: other.Enrolment, Revoked: other.Revoked}
		if other.Reachable() && len(told.Seeds) < maxSeeds {
			told.Seeds = append(told.Seeds, other.Addresses.Gossip)
		}
	}
	told.Charter = api.Sign(charter, g.trust.Authority)
	if err == nil {
		told.Superseded, err = superseded.ReadAll(g.state, boltdb.Key(node.Name))
	}
	return told, err
}

func (g *gateway) nodeSeeds() (seeds []string) {
	if g.intact() != nil {
		return nil
	}
	nodes, _ := g.registry.Nodes() // without seeds, the nodes still find the gateway
	for _, node := range nodes {
		if node.Reachable() {
			seeds = append(seeds, node.Addresses.Gossip)
		}
	}
	return seeds
}
