package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"kaban/enforce/graph"
	"kaban/internal/durable"
	"kaban/node/internal/api"
	"kaban/node/internal/archive"
	"kaban/node/internal/home"
)

// During a move both nodes hold a sealed copy, which is not served. When the gateway has
// closed the move, the one that the graph names unseals its copy and the other drops it.
// So there is one owner at any moment, wherever the move is interrupted.

func (h *Host) sealsDir() string { return filepath.Join(string(h.config.Home), "sealed") }

func (h *Host) sealOf(student string) string { return filepath.Join(h.sealsDir(), student) }

func (h *Host) departureOf(student string) string {
	return filepath.Join(string(h.config.Home), "departed", student)
}

// Sealed reports whether a student's repository is closed for a move.
func (h *Host) Sealed(student string) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	s := h.slots[student]
	return s != nil && s.sealed.Load()
}

// Departed reports whether the repository of a student who is not this node's was once here.
func (h *Host) Departed(student string) bool {
	return h.hasLeft(student) || exists(h.dirOf(student))
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

var (
	errNotUnderWay = fmt.Errorf("%w: that move is not under way", graph.ErrConflict)
	errInUse       = errors.New("a long upload or download is using the repository")
)

// begin checks that a step belongs to the move under way: it may have been long in the network.
func (h *Host) begin(ctx context.Context, s *slot, move string) (api.MoveState, error) {
	if s.correcting.Load() != nil {
		return api.MoveState{}, errors.New("the node is still ending a correction of the student's id; try again in a moment")
	}
	state, err := h.config.AskMove(ctx, s.student)
	if err != nil || state.Open == "" || state.Open != move {
		return state, cmp.Or(err, errNotUnderWay)
	}
	return state, h.endRestore(s, state) // of one before, which may not have been settled
}

// seal refuses new requests, also after a restart, and waits for the running ones.
func (h *Host) seal(ctx context.Context, s *slot) error {
	if err := durable.WriteFile(h.sealOf(s.student), nil); err != nil {
		return err
	}
	s.sealed.Store(true)
	return h.drain(ctx, s)
}

// drain closes a sealed repository when its last request has ended.
func (h *Host) drain(ctx context.Context, s *slot) error {
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	for {
		if closed, err := h.closeIfUnused(s); closed || err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return errInUse
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// Send seals a repository and writes all of it to w.
func (h *Host) Send(ctx context.Context, student, move string, w io.Writer) error {
	s := h.slot(student)
	s.handover.Lock()
	defer s.handover.Unlock()
	if state, err := h.begin(ctx, s, move); err != nil || !state.Yours {
		return cmp.Or(err, errNotUnderWay)
	}
	if err := h.checkPresentOrNew(ctx, student); err != nil {
		return err
	}
	if err := errors.Join(h.seal(ctx, s), durable.MkdirAll(h.dirOf(student))); err != nil {
		return err
	}
	return archive.Write(w, h.dirOf(student))
}

// Receive stores what Send wrote as a sealed repository, and returns once it is verified and on disk.
func (h *Host) Receive(ctx context.Context, student, move string, r io.Reader) (archive.Totals, error) {
	s := h.slot(student)
	s.handover.Lock()
	defer s.handover.Unlock()
	state, err := h.begin(ctx, s, move)
	if err != nil || state.Yours {
		return archive.Totals{}, cmp.Or(err, errNotUnderWay)
	}
	dir, arriving := h.dirOf(student), filepath.Join(h.config.Home.Arriving(), student)
	if exists(dir) && !s.sealed.Load() && !state.Superseded {
		return archive.Totals{}, fmt.Errorf("%s is in the way, and is not left from a move; look at it and remove it", dir)
	}
	defer os.RemoveAll(arriving) //nolint:errcheck // what stays is cleared at the next start
	totals, err := archive.Extract(h.config.Options.Disk.Reader(r), arriving)
	if err != nil {
		return totals, err
	}
	if err := h.seal(ctx, s); err != nil {
		return totals, err
	}
	if err := h.clear(student, state); err != nil {
		return totals, err
	}
	if err := h.forgetIfAhead(student); err != nil {
		return totals, err
	}
	return totals, home.Rename(arriving, dir)
}

// Settle ends this node's part in a move, if the gateway has closed it.
func (h *Host) Settle(ctx context.Context, student string) error {
	s := h.slot(student)
	s.handover.Lock()
	defer s.handover.Unlock()
	return h.settle(ctx, s)
}

func (h *Host) settle(ctx context.Context, s *slot) error {
	if !s.sealed.Load() {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	if s.correcting.Load() != nil {
		return h.settleCorrection(ctx, s)
	}
	if !s.sealed.Load() { // its correction has just been settled
		return nil
	}
	state, err := h.config.AskMove(ctx, s.student)
	if err != nil || state.Open != "" {
		return err
	}
	if err := h.endRestore(s, state); err != nil {
		return err
	}
	switch {
	case state.Elsewhere || state.Superseded:
		err = h.drop(ctx, s, state)
	case state.Yours:
		err = h.keepTitle(s.student, state.Title)
	case exists(h.dirOf(s.student)):
		err = fmt.Errorf("%s stays sealed: the graph does not name the node that has the repository", h.dirOf(s.student))
	}
	if err != nil {
		return err
	}
	h.config.Resettled(s.student)
	h.damaged.forget(s.student)
	if err := errors.Join(os.RemoveAll(h.sealOf(s.student)), durable.SyncDir(os.Open(h.sealsDir()))); err != nil {
		return err
	}
	s.sealed.Store(false)
	return nil
}

func (h *Host) drop(ctx context.Context, s *slot, state api.MoveState) error {
	left := departure{corrected: h.corrections().Last()}
	if state.Former {
		left.corrected = 0 // so that it is not held against the id's next holder
	}
	if err := errors.Join(h.seal(ctx, s), h.depart(s.student, left), os.RemoveAll(string(h.titleOf(s.student)))); err != nil {
		return err
	}
	return h.clear(s.student, state)
}

// clear removes a sealed copy, or sets it aside if the repository was not made from it.
func (h *Host) clear(student string, state api.MoveState) error {
	if state.Superseded || !exists(h.dirOf(student)) {
		return h.config.Home.PutAside(student)
	}
	if err := os.RemoveAll(h.dirOf(student)); err != nil {
		return err
	}
	return durable.SyncDir(os.Open(h.config.Home.Repositories()))
}

// titleOf shows a restored gateway that a repository came here after its backup.
func (h *Host) titleOf(student string) home.File[api.Signed[api.Title]] {
	return home.File[api.Signed[api.Title]](filepath.Join(string(h.config.Home), "titles", student+".json"))
}

func (h *Host) keepTitle(student string, title api.Signed[api.Title]) error {
	if title.Text == nil {
		return nil
	}
	return h.titleOf(student).Write(title)
}
