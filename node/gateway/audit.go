package gateway

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"slices"

	"go.etcd.io/bbolt"

	"kaban/cluster/peer"
	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/auth"
	"kaban/node/internal/chain"
)

// The gateway anchors each student's log, and every node anchors the gateway's.
const (
	anchors = boltdb.Table[chain.Head]("anchors")         // by student
	breaks  = boltdb.Table[chain.Breaks]("anchor-breaks") // by student
)

func (g *gateway) serveAudit(mux *http.ServeMux) {
	api.Anchor.Handle(mux, g.extendAnchors)
	api.Witness.Handle(mux, func(_ context.Context, _ peer.Identity, anchor chain.Head) (chain.Extension, error) {
		return g.audit.Extension(anchor)
	})
	api.Anchors.Handle(mux, func(context.Context, peer.Identity, api.None) (map[string]chain.Head, error) {
		all := map[string]chain.Head{}
		return all, g.state.View(func(tx *bbolt.Tx) error {
			return anchors.Each(tx, "", func(student string, head chain.Head) error { all[student] = head; return nil })
		})
	})
	api.Breaks.Handle(mux, func(context.Context, peer.Identity, api.None) (map[string]chain.Breaks, error) {
		all := map[string]chain.Breaks{}
		return all, g.state.View(func(tx *bbolt.Tx) error {
			return breaks.Each(tx, "", func(student string, kept chain.Breaks) error { all[student] = kept; return nil })
		})
	})
	peer.HandleStream(mux, api.GatewayLogPath, peer.Admin, func(w io.Writer, r *http.Request) error {
		var witnessed []chain.Head
		if err := json.NewDecoder(r.Body).Decode(&witnessed); err != nil {
			return err
		}
		if err := g.audit.Inspect(witnessed...); err != nil { // the reader finds the damage too
			g.Log.Warn("damage to the audit log could not be recorded", "cause", err)
		}
		return chain.Send(w, g.folder.AuditLog(), g.audit.Head())
	})
}

// extendAnchors passes over students whom the node does not hold.
func (g *gateway) extendAnchors(ctx context.Context, node peer.Identity, extensions map[string]chain.Extension) (map[string]chain.Head, error) {
	var held []string
	g.slices.Expect(graph.Nobody, slices.Collect(maps.Keys(extensions)))
	for student := range extensions {
		if slice, err := g.slices.Between(ctx, graph.Nobody, student); err == nil && slice.Student.Node == node.Name {
			held = append(held, student)
		} else if err != nil && !errors.Is(err, graph.ErrNotFound) {
			return nil, err
		}
	}
	heads := map[string]chain.Head{}
	err := g.state.View(func(tx *bbolt.Tx) (err error) {
		for _, student := range held {
			if heads[student], _, err = anchors.Get(tx, student); err != nil {
				return err
			}
		}
		return nil
	})
	moving := slices.DeleteFunc(held, func(student string) bool {
		return extensions[student].From != heads[student] || extensions[student].To == heads[student]
	})
	for _, student := range moving {
		if err == nil && extensions[student].Break != nil {
			err = g.recordBreak(ctx, node, student, extensions[student])
		}
	}
	if err != nil || len(moving) == 0 {
		return heads, err
	}
	return heads, g.state.Batch(func(tx *bbolt.Tx) (err error) { // many nodes share one flush
		for _, student := range moving {
			if heads[student], err = moveAnchor(tx, student, extensions[student]); err != nil {
				return err
			}
		}
		return nil
	})
}

// recordBreak keeps the anchor that is about to be given up, as evidence.
func (g *gateway) recordBreak(ctx context.Context, node peer.Identity, student string, e chain.Extension) error {
	entry := g.entryOf(ctx, node, "new audit anchor", fmt.Sprintf("%s: %s; it was entry %d, %x", student, chain.Breaks{}.With(*e.Break)[0], e.From.Entries, e.From.Hash))
	entry.User = "node:" + node.Name
	return errors.Join(g.audit.Append(entry), g.audit.Sync())
}

func moveAnchor(tx *bbolt.Tx, student string, e chain.Extension) (chain.Head, error) {
	head, _, err := anchors.Get(tx, student)
	if err != nil || head != e.From {
		return head, err
	}
	if e.Break == nil {
		if head, err = head.Extend(e); err != nil {
			return head, err
		}
		return head, anchors.Put(tx, student, head)
	}
	kept, _, err := breaks.Get(tx, student)
	return e.To, errors.Join(err, breaks.Put(tx, student, kept.With(*e.Break)), anchors.Put(tx, student, e.To))
}

type addressKey struct{}

func withAddress(r *http.Request) *http.Request {
	host, _, _ := net.SplitHostPort(r.RemoteAddr) // a TCP connection's always splits
	return r.WithContext(context.WithValue(r.Context(), addressKey{}, host))
}

func (g *gateway) entryOf(ctx context.Context, caller peer.Identity, action, detail string) audit.Entry {
	from, _ := ctx.Value(addressKey{}).(string)
	return audit.Entry{Time: g.Now().UTC(), User: audit.Administrator(caller.Name), From: from, Action: action, Detail: detail, Outcome: audit.Permitted}
}

// recorded does an act only once its entry is on disk, and adds another if it fails.
func (g *gateway) recorded(entry audit.Entry, act func() error) error {
	g.disk.Ease()
	if err := errors.Join(g.audit.Append(entry), g.syncAudit(context.Background())); err != nil {
		return err
	}
	err := act()
	if err != nil {
		err = errors.Join(err, g.audit.Append(withCause(entry, audit.Failed, err)))
	}
	return err
}

func withCause(entry audit.Entry, outcome string, cause error) audit.Entry {
	entry.Outcome, entry.Reason = outcome, cause.Error()[:min(len(cause.Error()), 500)]
	return entry
}

func (g *gateway) syncAudit(context.Context) error { return g.audit.Sync() }

// handleAct serves a call that changes something. detail must leave secrets out.
func handleAct[In, Out any](g *gateway, mux *http.ServeMux, route peer.Route[In, Out], action string, detail func(In) string, act func(context.Context, In) (Out, error)) {
	route.Handle(mux, func(ctx context.Context, caller peer.Identity, in In) (out Out, err error) {
		err = g.recorded(g.entryOf(ctx, caller, action, detail(in)), func() (err error) {
			out, err = act(ctx, in)
			return err
		})
		return out, err
	})
}

func (g *gateway) recordWrongPassword(attempt auth.Attempt) {
	entry := audit.Entry{Time: g.Now().UTC(), User: attempt.User, From: attempt.From, Action: "sign in", Outcome: audit.Refused, Reason: "wrong password", Corrected: g.correcting.last.Load()}
	if attempt.Locked() {
		entry.Reason = "the password is locked"
	} else if attempt.Barred() {
		entry.Reason = "not an app password, from a user who needs a second factor"
	}
	if err := g.audit.Append(entry); err != nil {
		g.Log.Error("a failed sign-in was not recorded", "cause", err)
	}
}
