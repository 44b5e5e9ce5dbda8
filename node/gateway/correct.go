package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"

	"go.etcd.io/bbolt"

	"kaban/cluster/peer"
	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/chain"
	"kaban/node/internal/registry"
)

// A correction of an id is open as a move is: in memory while the student's node prepares, and then from its
// commitment until the graph and this database both have it. An interruption before the commitment undoes it, and
// one after it completes it. There is one at a time. The nodes' side is in package host.

const committedCorrection, correctionKey = boltdb.Table[graph.Correction]("correction"), "open"

type correcting struct {
	// driving is held through a correction, and for reading through any other change of the roster.
	driving   sync.RWMutex
	preparing atomic.Int64
	committed atomic.Pointer[graph.Correction] // as it is stored
	// last is the highest serial that the graph has been seen to have.
	last atomic.Int64
}

func (c *correcting) saw(head graph.Head) {
	for last := c.last.Load(); head.Corrected > last && !c.last.CompareAndSwap(last, head.Corrected); {
		last = c.last.Load()
	}
}

var errCorrecting = say.Error("a correction of the roster is under way; wait for it to end", "名簿の訂正を処理しています。終わってからやり直してください")

// check fails for a person whose account and relations may not be under one id just now.
func (c *correcting) check(person string) error {
	if open := c.committed.Load(); open != nil && open.Of.IsPerson() && person != "" && (person == open.From || person == open.To) {
		return dav.Unavailable("This entry of the roster is being corrected; try again in a moment.", errCorrecting)
	}
	return nil
}

// apart runs another change of the roster, unless a correction is open.
func (c *correcting) apart(change func() error) error {
	if !c.driving.TryRLock() {
		return errCorrecting
	}
	defer c.driving.RUnlock()
	if c.committed.Load() != nil {
		return errCorrecting
	}
	return change()
}

func (g *gateway) takeUpCorrection() error {
	open, found, err := committedCorrection.Read(g.state, correctionKey)
	if found && err == nil {
		g.correcting.committed.Store(&open)
	}
	return err
}

func (g *gateway) serveCorrections(mux *http.ServeMux) {
	api.Correct.Handle(mux, g.correct)
	api.AskCorrection.Handle(mux, g.correctionState)
}

func (g *gateway) corrections(ctx context.Context) (graph.Corrections, error) {
	if corrector, is := g.graph.(graph.Corrector); is {
		return corrector.Corrections(ctx)
	}
	return nil, errors.New("this graph does not give its corrections")
}

// correctionState looks in the order in which a correction closes, so that it cannot miss one.
func (g *gateway) correctionState(ctx context.Context, _ peer.Identity, serial int64) (state api.CorrectionState, err error) {
	state.Open = g.correcting.preparing.Load() == serial
	if open := g.correcting.committed.Load(); open != nil && open.Serial == serial {
		state.Open = true
	}
	state.Corrections, err = g.corrections(ctx)
	return state, err
}

func (g *gateway) correct(ctx context.Context, caller peer.Identity, request api.CorrectRequest) (done api.Corrected, err error) {
	g.correcting.driving.Lock()
	defer g.correcting.driving.Unlock()
	c := request.Correction
	if err := g.completeCorrection(ctx); err != nil || (c.From == "" && request.Relations == nil) {
		return done, err
	}
	head, err := g.currentHead(ctx)
	if err != nil {
		return done, err
	}
	if head.Revision != request.Revision {
		return done, say.Error("%v since this was shown, so nothing was done; try again", "表示したあとに名簿が変更されたため、何もしていません。もう一度やり直してください%.0v", graph.ErrConflict)
	}
	action, detail := describeCorrection(request)
	entry := g.entryOf(ctx, caller, action, detail)
	err = g.recorded(entry, func() (err error) {
		if c.From == "" {
			head, err := g.graph.Apply(ctx, graph.Roster{Withdrawn: request.Relations})
			g.member.Announce(head.Revision) // after an error too: the graph may have taken it
			return err
		}
		c.Serial = serialAfter(head.Corrected)
		if err := errors.Join(c.Check(), g.checkAccounts(c)); err != nil {
			return err
		}
		if c.Of == graph.AStudent {
			done, err = g.correctStudent(ctx, c, entry)
			return err
		}
		return g.commitCorrection(ctx, c)
	})
	return done, err
}

func describeCorrection(request api.CorrectRequest) (action, detail string) {
	switch c := request.Correction; {
	case c.From == "":
		var each []string
		for _, r := range request.Relations {
			each = append(each, fmt.Sprintf("%s %s %s %v..%v", r.Person, strings.TrimSpace(string(r.Kind)+" "+r.Subject), r.Target, r.From, r.To))
		}
		return "retract relations", strings.Join(each, "; ")
	case c.To == "":
		return "retract " + string(c.Of), c.From
	case c.Merge:
		return chain.Merge, c.From + " into " + c.To
	default:
		return "rename " + string(c.Of), c.From + " to " + c.To
	}
}

// checkAccounts keeps a rename from joining two accounts, of which one may be an administrator's who is in no roster.
func (g *gateway) checkAccounts(c graph.Correction) error {
	if !c.Of.IsPerson() || c.Merge || c.To == "" {
		return nil
	}
	from, fromErr := g.accounts.Standing(c.From)
	to, err := g.accounts.Standing(c.To)
	if err = errors.Join(err, fromErr); err == nil && from.Exists && to.Exists {
		err = say.Error("there is already an account named %s; choose another id", "%s という名前のアカウントがすでにあります。別のIDにしてください", c.To)
	}
	return err
}

func (g *gateway) correctStudent(ctx context.Context, c graph.Correction, entry audit.Entry) (done api.Corrected, err error) {
	node, err := g.bringTogether(ctx, c, entry)
	if err != nil {
		return done, say.Error("nothing was changed: %v", "何も変更していません: %v", err)
	}
	g.settle(c.From, node) // of whatever was interrupted before
	g.settle(cmp.Or(c.To, c.From), node)
	err = g.driveCorrection(ctx, c, node.Name, func() error {
		anchor, _, err := anchors.Read(g.state, c.From)
		if entry.Student = cmp.Or(c.To, c.From); err == nil {
			ctx, stop := g.watch(ctx, node)
			defer stop()
			done, err = api.PrepareCorrection.Call(ctx, g.client, node.Target(), api.Preparation{Correction: c, Entry: entry, Anchor: anchor})
		}
		if err != nil {
			return say.Error("nothing was changed: node %s: %v", "何も変更していません: ノード %s: %v", node.Name, err)
		}
		return g.commitCorrection(ctx, c)
	})
	ctx, stop := g.watch(context.WithoutCancel(ctx), node)
	defer stop()
	if _, settleErr := api.Settle.Call(ctx, g.client, node.Target(), c.From); settleErr != nil {
		done.Waiting = node.Name
	}
	return done, err
}

// bringTogether returns the student's node. It first moves a duplicate to the node of the entry that is kept.
func (g *gateway) bringTogether(ctx context.Context, c graph.Correction, entry audit.Entry) (node registry.Node, err error) {
	from, err := g.graph.Slice(ctx, c.From)
	kept := from
	if err == nil && c.Merge {
		kept, err = g.graph.Slice(ctx, c.To)
	}
	if err == nil && kept.Student.Node != from.Student.Node {
		entry.Action, entry.Detail = "move repository", c.From+" to "+kept.Student.Node
		err = g.recorded(entry, func() error {
			_, err := g.move(ctx, api.MoveRequest{Student: c.From, To: kept.Student.Node})
			return err
		})
	}
	if err != nil {
		return node, err
	}
	return g.reachable(kept.Student.Node)
}

// driveCorrection keeps a correction open while work runs, and keeps its repositories on their node.
func (g *gateway) driveCorrection(ctx context.Context, c graph.Correction, node string, work func() error) error {
	g.correcting.preparing.Store(c.Serial)
	defer g.correcting.preparing.Store(0)
	keep := func(student string, work func() error) error {
		move := commitment{ID: "a correction", Student: student}
		return g.drive(ctx, &move, func() error {
			if move.From != node {
				return fmt.Errorf("%w: %s has just moved; try again", graph.ErrConflict, student)
			}
			return work()
		})
	}
	if !c.Merge {
		return keep(c.From, work)
	}
	return keep(c.From, func() error { return keep(c.To, work) })
}

func (g *gateway) commitCorrection(ctx context.Context, c graph.Correction) error {
	if err := committedCorrection.Write(g.state, correctionKey, c); err != nil {
		return err
	}
	g.correcting.committed.Store(&c)
	return g.completeCorrection(ctx)
}

// completeCorrection can be run again after a failure at any step. Hold driving.
func (g *gateway) completeCorrection(ctx context.Context) error {
	c := g.correcting.committed.Load()
	if c == nil {
		return nil
	}
	g.noteNamesBefore(ctx, graph.Roster{Corrections: graph.Corrections{*c}})
	head, refusal := g.graph.Apply(ctx, graph.Roster{Corrections: graph.Corrections{*c}})
	if refusal != nil && !errors.Is(refusal, graph.ErrInvalid) {
		return say.Error("the correction of %s is decided, and will complete when the graph answers: %v", "%s の訂正は確定しており、グラフが応答しだい完了します: %v", c.From, refusal)
	}
	g.correcting.saw(head)
	err := g.state.Update(func(tx *bbolt.Tx) error {
		if err := committedCorrection.Delete(tx, correctionKey); err != nil || refusal != nil {
			return err
		}
		return followCorrection(tx, *c)
	})
	if err != nil {
		return err
	}
	if c.Of.IsPerson() && refusal == nil {
		g.site.EndSessions(c.From)
	}
	g.slices.Forget(c.From)
	g.slices.Forget(c.To)
	g.invalidate()
	g.correcting.committed.Store(nil)
	g.member.Announce(head.Revision)
	return refusal
}

func (g *gateway) resumeCorrection(ctx context.Context) error {
	if g.correcting.committed.Load() == nil || !g.correcting.driving.TryLock() {
		return nil
	}
	defer g.correcting.driving.Unlock()
	return g.completeCorrection(ctx)
}

// isFormerID reports whether an id that no student has was taken from one by a correction.
func (g *gateway) isFormerID(ctx context.Context, id string) bool {
	all, err := g.corrections(ctx)
	return err == nil && all.Take(graph.AStudent, id)
}
