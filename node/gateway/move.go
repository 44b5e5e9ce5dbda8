package gateway

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"sync"

	"go.etcd.io/bbolt"

	"kaban/cluster/peer"
	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/node/internal/api"
	"kaban/node/internal/registry"
)

// A move is open while it copies, which only memory records, and then from its commitment
// until the graph has confirmed it. So an interruption before the commitment undoes the
// move, and one after it completes the move. The nodes' side is in package host.

const commitments = boltdb.Table[commitment]("moves") // by student

// holders are the nodes on which a move last saw each repository. The graph alone is no reason
// to drop a copy: it can be edited by hand.
const holders = boltdb.Table[string]("holders") // by student

// titles are what the last move or restore of each repository left. Its node keeps a signed copy.
const titles = boltdb.Table[api.Title]("titles") // by student

type commitment struct {
	ID      string `json:"id"`
	Student string `json:"student"`
	From    string `json:"from"`
	To      string `json:"to"`
}

type moves struct {
	mu      sync.Mutex
	running map[string]string // student → id, while a goroutine drives the move
}

func (m *moves) claim(student, id string) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.running[student] != "" {
		return false
	}
	m.running[student] = id
	return true
}

func (m *moves) release(student string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.running, student)
}

// moveState looks in the order in which a move closes, so that it cannot miss one.
func (g *gateway) moveState(ctx context.Context, node peer.Identity, student string) (api.MoveState, error) {
	g.moves.mu.Lock()
	state := api.MoveState{Open: g.moves.running[student]}
	g.moves.mu.Unlock()
	var holder string
	err := g.state.View(func(tx *bbolt.Tx) (err error) {
		committed, _, commitmentErr := commitments.Get(tx, student)
		title, _, titleErr := titles.Get(tx, student)
		if state.Open = cmp.Or(committed.ID, state.Open); title.Node == node.Name {
			state.Title = api.Sign(title, g.trust.Authority)
		}
		state.Superseded = superseded.Has(tx, boltdb.Key(node.Name, student))
		holder, _, err = holders.Get(tx, student)
		return errors.Join(err, commitmentErr, titleErr)
	})
	if err != nil {
		return state, err
	}
	slice, err := g.graph.Slice(ctx, student)
	if errors.Is(err, graph.ErrNotFound) && g.isFormerID(ctx, student) {
		return api.MoveState{Open: state.Open, Superseded: true, Former: true}, nil
	}
	named := slice.Student.Node
	state.Yours = named == node.Name && (state.Open != "" || holder == "" || named == holder)
	state.Elsewhere = named != node.Name && holder != "" && named == holder
	state.Superseded = state.Superseded && named != node.Name
	return state, err
}

// drive keeps a move open while work runs, and tells it where the repository is.
func (g *gateway) drive(ctx context.Context, move *commitment, work func() error) error {
	errBusy := fmt.Errorf("a move or restore of %s is under way; wait for it to end", move.Student)
	if !g.moves.claim(move.Student, move.ID) {
		return errBusy
	}
	defer g.moves.release(move.Student)
	if err := g.correcting.check(move.Student); err != nil {
		return err
	}
	if _, found, err := commitments.Read(g.state, move.Student); err != nil || found {
		return errors.Join(err, errBusy)
	}
	slice, err := g.graph.Slice(ctx, move.Student)
	if err != nil {
		return err
	}
	if err := g.state.View(func(tx *bbolt.Tx) error { return checkHolder(tx, slice.Student) }); err != nil {
		return err
	}
	move.From = slice.Student.Node
	return work()
}

func (g *gateway) move(ctx context.Context, request api.MoveRequest) (moved api.Moved, err error) {
	move := commitment{ID: rand.Text(), Student: request.Student, To: request.To}
	var from, to registry.Node
	err = g.drive(ctx, &move, func() (err error) {
		if moved.From = move.From; move.From == move.To {
			return nil
		}
		if from, err = g.reachable(move.From); err != nil {
			return fmt.Errorf("%w; %s", err, lostNodeRemedy(move))
		}
		if to, err = g.reachable(move.To); err != nil {
			return err
		}
		if moved, err = g.streamRepository(ctx, move, from, to); err != nil {
			return fmt.Errorf("the repository stays on %s: %w", move.From, err)
		}
		if err := commitments.Write(g.state, move.Student, move); err != nil {
			return err
		}
		if err := g.complete(ctx, move); err != nil {
			return fmt.Errorf("the repository is copied, and the move will complete when the graph answers: %w", err)
		}
		return nil
	})
	g.settle(move.Student, to, from)
	return moved, err
}

func lostNodeRemedy(move commitment) string {
	return fmt.Sprintf("if it is lost there, run `kaban restore BACKUP --student %s --to %s`", move.Student, move.To)
}

// checkHolder fails if the graph names another node than the last move left the repository on.
func checkHolder(tx *bbolt.Tx, student graph.Student) error {
	holder, found, err := holders.Get(tx, student.ID)
	if err == nil && found && holder != student.Node {
		err = fmt.Errorf("the repository of %s is on node %s, but the graph names %s; if the graph was edited, set that back", student.ID, holder, student.Node)
	}
	return err
}

func (g *gateway) reachable(name string) (registry.Node, error) {
	node, err := g.registry.Node(name)
	if err == nil && !node.Reachable() {
		err = fmt.Errorf("node %q has not joined and started, or is revoked; `kaban status` lists the nodes", name)
	}
	return node, err
}

func (g *gateway) streamRepository(ctx context.Context, move commitment, from, to registry.Node) (api.Moved, error) {
	moved, step := api.Moved{From: from.Name}, "/"+url.PathEscape(move.Student)+"/"+move.ID
	ctx, stop := g.watch(ctx, from, to)
	defer stop()
	stream, err := g.client.Post(ctx, from.Target(), api.SendPath+step, nil)
	if err != nil {
		return moved, fmt.Errorf("%w; %s", err, lostNodeRemedy(move))
	}
	defer stream.Close()
	if err := holders.Write(g.state, move.Student, from.Name); err != nil {
		return moved, err
	}
	receipt, err := g.client.Post(ctx, to.Target(), api.ReceivePath+step, stream)
	if err != nil {
		return moved, err
	}
	defer receipt.Close()
	err = json.NewDecoder(receipt).Decode(&moved)
	return moved, err
}

func (g *gateway) complete(ctx context.Context, move commitment) error {
	to, err := g.registry.Node(move.To)
	if err != nil {
		return err
	}
	head, err := g.graph.Place(ctx, move.Student, move.From, move.To)
	if err != nil && !errors.Is(err, graph.ErrConflict) { // a conflict is an earlier attempt that got through, or an edit
		return err
	}
	g.slices.Forget(move.Student)
	g.member.Announce(head.Revision)
	g.Log.Info("a repository is handed over", "from", move.From, "to", move.To)
	return g.state.Update(func(tx *bbolt.Tx) error {
		last, _, titleErr := titles.Get(tx, move.Student)
		anchor, _, anchorErr := anchors.Get(tx, move.Student)
		title := api.Title{Student: move.Student, Node: to.Name, Enrolment: to.Enrolment, Move: move.ID, Serial: serialAfter(last.Serial), Anchor: anchor}
		return errors.Join(titleErr, anchorErr, entitle(tx, title), forgetSightings(tx, move.Student, move.To), commitments.Delete(tx, move.Student))
	})
}

func entitle(tx *bbolt.Tx, title api.Title) error {
	return errors.Join(titles.Put(tx, title.Student, title), holders.Put(tx, title.Student, title.Node), superseded.Delete(tx, boltdb.Key(title.Node, title.Student)))
}

// settle spares the nodes the second that they would take to ask by themselves.
func (g *gateway) settle(student string, nodes ...registry.Node) {
	for _, node := range nodes {
		if node.Reachable() {
			ctx, cancel := context.WithTimeout(context.Background(), api.HealthPatience)
			_, _ = api.Settle.Call(ctx, g.client, node.Target(), student)
			cancel()
		}
	}
}

func (g *gateway) resumeMoves(ctx context.Context) error {
	open, err := commitments.ReadAll(g.state, "")
	for _, move := range open {
		if g.moves.claim(move.Student, move.ID) {
			if now, found, readErr := commitments.Read(g.state, move.Student); readErr == nil && found && now == move {
				err = errors.Join(err, g.complete(ctx, move))
			}
			g.moves.release(move.Student)
		}
	}
	return err
}
