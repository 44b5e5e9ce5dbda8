package gateway

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"kaban/cluster/peer"
	"kaban/enforce/graph"
	"kaban/internal/contain"
	"kaban/node/internal/api"
	"kaban/node/internal/chain"
	"kaban/node/internal/home"
	"kaban/node/internal/registry"
	"kaban/node/internal/server"
)

// callsAtOnce bounds the nodes that one request asks side by side.
const callsAtOnce = 64

func (g *gateway) serveAdmins(mux *http.ServeMux) {
	api.Status.Handle(mux, g.status)
	g.serveSafeguards(mux)
	api.CheckMembers.Handle(mux, g.checkMembers)
	api.Replaced.Handle(mux, func(context.Context, peer.Identity, api.None) (map[string][]string, error) {
		nodes, err := g.registry.Nodes()
		replaced := map[string][]string{}
		for _, node := range nodes {
			if node.Enrolment != "" {
				replaced[node.Name] = node.Revoked
			}
		}
		return replaced, err
	})
	api.NextVersion.Handle(mux, g.nextVersion)
	api.History.Handle(mux, func(context.Context, peer.Identity, api.None) ([]graph.Policy, error) {
		return policyHistory.ReadAll(g.state, "")
	})
	api.Bundle.Handle(mux, g.bundleOf)
	api.Inventory.Handle(mux, g.inventory)
	api.Roster.Handle(mux, func(ctx context.Context, _ peer.Identity, _ api.None) (graph.Roster, error) {
		contents, err := g.graph.Export(ctx)
		return contents.Roster, err
	})

	itself := func(name string) string { return name }
	handleAct(g, mux, api.Publish, "publish policy", g.describeBundle, g.publish)
	handleAct(g, mux, api.Move, "move repository", func(m api.MoveRequest) string { return m.Student + " to " + m.To }, g.move)
	handleAct(g, mux, api.Apply, "change roster", describeRoster, func(ctx context.Context, roster graph.Roster) (head graph.Head, err error) {
		roster.Corrections = nil // the graph alone cannot carry one out
		err = g.correcting.apart(func() (err error) {
			if err := g.placeReturning(ctx, roster.Students); err != nil {
				return err
			}
			g.noteNamesBefore(ctx, roster)
			head, err = g.graph.Apply(ctx, roster)
			g.member.Announce(head.Revision) // after an error too: the graph may have taken it
			return err
		})
		return head, err
	})
	handleAct(g, mux, api.Invite, "invite node", itself, func(_ context.Context, name string) (string, error) { return g.registry.Invite(name) })
	handleAct(g, mux, api.Revoke, "revoke node", itself, func(ctx context.Context, name string) (api.None, error) {
		err := g.registry.Revoke(name)
		g.client.Hangup()
		ctx, cancel := context.WithTimeout(ctx, api.HealthPatience)
		defer cancel()
		_, _ = g.refreshNodes(ctx) // so that the revocation outlives this gateway; the others hear at their next hello
		return api.None{}, err
	})
}

// describeRoster names each relation of a small change, which is how one would grant oneself access.
func describeRoster(r graph.Roster) string {
	const maxNamed = 100
	text := fmt.Sprintf("%d schools, %d classes, %d teachers, %d students, %d relations, %d withdrawn",
		len(r.Schools), len(r.Classes), len(r.Teachers), len(r.Students), len(r.Relations), len(r.Withdrawn))
	for i, relations := range [][]graph.Relation{r.Relations, r.Withdrawn} {
		for _, relation := range relations[:min(len(relations), maxNamed)] {
			text += fmt.Sprintf("; %s %s %s %s %v..%v", []string{"set", "withdraw"}[i],
				relation.Person, strings.TrimSpace(string(relation.Kind)+" "+relation.Subject), relation.Target, relation.From, relation.To)
		}
	}
	for _, subject := range r.Subjects[:min(len(r.Subjects), maxNamed)] {
		text += fmt.Sprintf("; subject %s is also %q", subject.Name, subject.OtherNames)
	}
	return text
}

// status asks each node itself: gossip can be forged, and takes seconds to notice a death.
func (g *gateway) status(ctx context.Context, _ peer.Identity, _ api.None) (api.ClusterStatus, error) {
	status := api.ClusterStatus{
		Gateway: g.addresses.URL(), Graph: home.GraphName(g.Settings), PolicyVersion: server.PolicyVersion(g.member),
		Today: g.calendar.DateOf(g.Now()), TimeZone: g.Settings.TimeZone, YearStart: g.Settings.YearStart,
		PolicyWarnings: g.policyWarnings(),
	}
	held := g.readGraphInto(ctx, &status)
	nodes, err := g.registry.Nodes()
	joined := map[string]registry.Node{}
	for name := range held { // a node that the graph names is missed even if it never joined
		joined[name] = registry.Node{Name: name}
	}
	for _, node := range nodes {
		joined[node.Name] = node
	}
	status.Nodes = make([]api.NodeStatus, len(joined))
	var asking errgroup.Group
	asking.SetLimit(callsAtOnce)
	for i, name := range slices.Sorted(maps.Keys(joined)) {
		asking.Go(func() (err error) {
			defer contain.As(&err)
			status.Nodes[i] = g.statusOf(ctx, joined[name])
			status.Nodes[i].Students = held[name]
			return nil
		})
	}
	err = cmp.Or(err, asking.Wait())
	g.addConditions(&status)
	return status, err
}

// readGraphInto returns how many students each node holds.
func (g *gateway) readGraphInto(ctx context.Context, status *api.ClusterStatus) map[string]int {
	ctx, cancel := context.WithTimeout(ctx, api.HealthPatience)
	defer cancel()
	head, headErr := g.currentHead(ctx)
	students, err := g.graph.Students(ctx, "")
	if err = cmp.Or(headErr, err); err != nil {
		status.GraphProblem = err.Error()
	}
	status.GraphRevision = head.Revision
	held := map[string]int{}
	for _, student := range students {
		held[student.Node]++
	}
	return held
}

func (g *gateway) statusOf(ctx context.Context, node registry.Node) api.NodeStatus {
	status := api.NodeStatus{Name: node.Name, Revoked: node.Enrolment == "" && node.Revoked != nil}
	switch {
	case status.Revoked:
		status.Problem = "its certificate is revoked"
	case node.Enrolment == "":
		status.Problem = "it has not joined"
	case !node.Reachable():
		status.Problem = "it has not started since it joined"
	default:
		ctx, cancel := context.WithTimeout(ctx, api.HealthPatience)
		defer cancel()
		var err error
		status.URL = node.Addresses.URL()
		status.NodeHealth, err = api.Health.Call(ctx, g.client, node.Target(), api.None{})
		if status.Alive = err == nil; err != nil {
			status.Problem = err.Error()
		}
		if restore := g.recovery.Restores.Log; restore != "" && status.LogRestore != restore { // it anchors the log that was lost
			status.Witnessed, status.Breaks = chain.Head{}, nil
		}
	}
	return status
}
