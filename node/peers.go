package node

import (
	"context"
	"errors"
	"net/http"

	"kaban/cluster/peer"
	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/node/internal/api"
	"kaban/node/internal/host"
	"kaban/node/internal/server"
	"kaban/node/internal/telemetry"
)

// peerHandler is the port for other members. A node can only fetch the policy here.
func (n *node) peerHandler(metrics *telemetry.Metrics) http.Handler {
	forNodes, forGateway := http.NewServeMux(), http.NewServeMux()
	n.member.ServeBundles(forNodes)
	n.member.ServeBundles(forGateway)
	// A gateway of the first release pings; a later one only shakes hands.
	api.Ping.Handle(forGateway, func(context.Context, peer.Identity, api.None) (api.None, error) { return api.None{}, nil })
	api.Refresh.Handle(forGateway, func(ctx context.Context, _ peer.Identity, _ api.None) (api.None, error) {
		return api.None{}, n.greet(ctx)
	})
	api.Health.Handle(forGateway, n.health)
	api.CheckNode.Handle(forGateway, n.checkOwnFiles)
	api.List.Handle(forGateway, func(_ context.Context, _ peer.Identity, students []string) (map[string][]davfs.Listed, error) {
		return n.host.List(students)
	})
	api.Visible.Handle(forGateway, n.answerVisibility)
	api.AskNews.Handle(forGateway, n.answerNews)
	api.Settle.Handle(forGateway, func(ctx context.Context, _ peer.Identity, student string) (api.None, error) {
		if err := graph.CheckID(student); err != nil {
			return api.None{}, err
		}
		return api.None{}, n.host.Settle(ctx, student)
	})
	api.PrepareCorrection.Handle(forGateway, n.prepareCorrection)
	n.serveStreams(forGateway)

	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		caller := peer.Caller(r.TLS)
		relayed, isRelayed := api.ReadRelayed(r.Header)
		switch {
		case caller.Role == peer.Gateway && isRelayed:
			metrics.Observe(w, r, func(w http.ResponseWriter) { n.serveRelayed(w, r, relayed) })
		case caller.Role == peer.Gateway:
			forGateway.ServeHTTP(w, r)
		case caller.Role == peer.Node && !isRelayed && n.gateway.checkNotRevoked(caller) == nil:
			forNodes.ServeHTTP(w, r)
		default:
			peer.WriteFailure(w, peer.ErrForbidden)
		}
	})
}

func (n *node) serveRelayed(w http.ResponseWriter, r *http.Request, relayed api.Relayed) {
	caller, access := server.Caller{User: relayed.User, Address: relayed.Address}, davfs.Access{Mount: relayed.Mount, Relayed: true, ReadOnly: string(relayed.ReadOnly)}
	err := n.catchUp(r.Context(), relayed.Corrected)
	if err == nil {
		err = n.serveRepository(w, r, caller, relayed.Student, access)
	}
	if errors.Is(err, errNotHeld) { // the gateway and this node have not both heard of a change yet
		n.slices.Forget(relayed.Student)
		err = n.serveRepository(w, r, caller, relayed.Student, access)
	}
	if errors.Is(err, errNotHeld) {
		err = host.ErrElsewhere
	}
	if err != nil {
		dav.WriteError(w, r, n.Log, err)
	}
}

func (n *node) health(ctx context.Context, _ peer.Identity, _ api.None) (api.NodeHealth, error) {
	ctx, cancel := context.WithTimeout(ctx, api.HealthPatience/2)
	defer cancel()
	var health api.NodeHealth
	if err := n.ready(ctx); err != nil {
		health.Problem = err.Error()
	}
	health.Ready, health.PolicyVersion = health.Problem == "", server.PolicyVersion(n.member)
	health.Members, health.CertificateExpires = n.member.Size(), n.gateway.credentials.Expires()
	health.Damaged = len(n.host.Damaged())
	known := n.gateway.contacts.Load()
	health.Disk = n.disk.State()
	health.Witnessed, health.LogRestore = known.Witnessed, known.Restores.Log
	if known.Breaks != nil {
		health.Breaks = &known.Breaks
	}
	return health, nil
}
