package node

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"kaban/cluster/peer"
	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/node/internal/api"
	"kaban/node/internal/literal"
)

// corrections are the roster's, as this node last read them.
type corrections struct {
	reading sync.Mutex // so that an older list never replaces a newer
	known   atomic.Pointer[graph.Corrections]
}

func (c *corrections) all() graph.Corrections {
	if known := c.known.Load(); known != nil {
		return *known
	}
	return nil
}

// followCorrections reads them, if the head names one that is not the last known.
func (n *node) followCorrections(ctx context.Context, head graph.Head) error {
	if head.Corrected == n.corrections.all().Last() {
		return nil
	}
	n.corrections.reading.Lock()
	defer n.corrections.reading.Unlock()
	all, err := ask(n.gateway, func(g graph.Source) (graph.Corrections, error) {
		if corrector, is := g.(graph.Corrector); is {
			return corrector.Corrections(ctx)
		}
		return nil, errors.New("this graph does not give its corrections")
	})
	if err == nil {
		n.slices.Invalidate()
		n.corrections.known.Store(&all)
	}
	return err
}

func (n *node) learnCorrections(ctx context.Context) error {
	head, err := n.gateway.Head(ctx)
	if err != nil {
		return err
	}
	return n.followCorrections(ctx, head)
}

// catchUp is for an id that the gateway has given as of a correction. By older facts it could be somebody else's.
func (n *node) catchUp(ctx context.Context, corrected int64) error {
	if corrected <= n.corrections.all().Last() {
		return nil
	}
	if err := n.learnCorrections(ctx); err != nil {
		return dav.Unavailable("This node cannot confirm the graph, so it cannot decide.", err)
	}
	return nil
}

// checkStillNamed keeps a request that began under an id from storing anything under it once it is taken away.
func (n *node) checkStillNamed(facts grounds) error {
	if n.corrections.all().Since(facts.corrected).Take(graph.ATeacher, facts.User) {
		return dav.Unavailable("Your id has just been corrected in the roster; sign in again.", nil)
	}
	return nil
}

func (n *node) prepareCorrection(ctx context.Context, _ peer.Identity, p api.Preparation) (api.Corrected, error) {
	if err := errors.Join(p.Correction.Check(), n.ready(ctx), n.learnCorrections(ctx)); err != nil {
		return api.Corrected{}, err
	}
	p.Entry.Time = n.Now().UTC()
	return n.host.Prepare(ctx, p, literal.In(n.member.Policy()).TreatAlike)
}

func (c *gatewayClient) askCorrection(ctx context.Context, serial int64) (api.CorrectionState, error) {
	return api.AskCorrection.Call(ctx, c.client, c.target, serial)
}

func (g gatewayGraph) Corrections(ctx context.Context) (graph.Corrections, error) {
	return askGateway(ctx, g.via, api.Corrections, api.None{})
}
