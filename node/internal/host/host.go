// Package host holds a node's repositories: it opens them on demand, looks after them, and hands them to
// other nodes. It signs nobody in, and never evaluates the policy.
package host

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/internal/dav"
	"kaban/internal/durable"
	"kaban/node/internal/api"
	"kaban/node/internal/chain"
	"kaban/node/internal/home"
	"kaban/policies/nets"
	"kaban/policies/parts"
)

// ErrElsewhere is the answer for a repository that is moving or has moved. It is no 404,
// on which a client that still mounts this node would delete its copy.
var ErrElsewhere = dav.Unavailable("This repository is moving or has moved to another node; use the gateway's address.", nil)

// Config is what a host needs. Fields are required unless they say otherwise.
type Config struct {
	Node    string
	Home    home.Member
	Options davfs.Options
	// KeepHistory is how long versions and trash last.
	KeepHistory time.Duration
	// ClockDisagrees says that the gateway has another time, so that dates from elsewhere cannot be judged.
	ClockDisagrees func() bool
	// Graph is asked directly, never through a cache.
	Graph graph.Source
	// AskMove asks the gateway where a student's repository stands.
	AskMove func(ctx context.Context, student string) (api.MoveState, error)
	// AskCorrection asks it how a correction of an id stands.
	AskCorrection func(ctx context.Context, serial int64) (api.CorrectionState, error)
	// Corrections returns those that the node knows, and LearnCorrections asks the graph for more. Both may be nil.
	Corrections      func() graph.Corrections
	LearnCorrections func(context.Context) error
	// Anchor extends the gateway's anchors of audit logs, and returns them as they then are.
	Anchor func(context.Context, map[string]chain.Extension) (map[string]chain.Head, error)
	// Resettled is told when a student's repository has come or gone.
	Resettled func(student string)
	// Ended is told of an instance that a timed firing has ended.
	Ended func(student string, instance *workflow.Instance)
	// Nets and Parts return those of the policy in force.
	Nets  func() *nets.Set
	Parts func() *parts.Rules
	Log   *slog.Logger
}

// Host is safe for concurrent use.
type Host struct {
	config Config

	mu    sync.Mutex // guards the map, not its slots
	slots map[string]*slot

	opened  atomic.Int32
	damaged damaged

	correcting sync.Mutex // held through each step of a correction, and taken after a slot's handover

	// These are Maintain's own.
	sweptAt, prunedAt, anchorAt time.Time
	logbook                     logbook
	notedAt, logbookSavedAt     time.Time
	anchors                     map[string]anchor
	sweptUnder                  string // the text of the transfer net at the last sweep
	sweptThrough                int64  // and the last correction
}

// Repository is an open repository with its audit log.
type Repository struct {
	*davfs.Repository
	Audit *chain.Log
}

func (r *Repository) close() error { return errors.Join(r.Audit.Close(), r.Close()) }

// slot is the place of one student's repository, open or not.
type slot struct {
	student  string
	handover sync.Mutex // held through each step of a move
	sealed   atomic.Bool
	users    atomic.Int32
	// correcting is set while it is sealed for a correction, and not for a move.
	correcting atomic.Pointer[api.Preparation]

	gate     sync.Mutex // guards the fields below, and is held to add a user
	repo     *Repository
	lastUsed time.Time
}

// New returns the host of the repositories in a node's folder.
func New(config Config) (*Host, error) {
	h := &Host{config: config, slots: map[string]*slot{}, anchors: map[string]anchor{}}
	h.openLogbook()
	h.damaged.checked = map[string]time.Time{}
	sealed, err := namesIn(h.sealsDir())
	for _, student := range sealed {
		h.slot(student).sealed.Store(true)
	}
	return h, errors.Join(err, h.takeUpCorrections(), os.RemoveAll(config.Home.Arriving()), os.RemoveAll(config.Home.Scratch()))
}

func (h *Host) dirOf(student string) string { return h.config.Home.Repository(student) }

func (h *Host) slot(student string) *slot {
	h.mu.Lock()
	defer h.mu.Unlock()
	s := h.slots[student]
	if s == nil {
		s = &slot{student: student}
		h.slots[student] = s
	}
	return s
}

func (h *Host) allSlots() []*slot {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Collect(maps.Values(h.slots))
}

// Use runs work on the repository of a student whom the graph places on this node.
func (h *Host) Use(ctx context.Context, student string, work func(Repository) error) error {
	s := h.slot(student)
	repo, err := h.acquire(ctx, s, true)
	if err != nil {
		return err
	}
	defer h.release(s)
	return work(*repo)
}

// release closes a repository at once in a rush that outruns Maintain.
func (h *Host) release(s *slot) {
	if s.users.Add(-1) == 0 && h.CountOpen() > maxOpen+maxOpen/4 {
		if _, err := h.closeIfUnused(s); err != nil {
			h.config.Log.Error("a repository did not close", "cause", err)
		}
	}
}

func (h *Host) acquire(ctx context.Context, s *slot, counts bool) (_ *Repository, err error) {
	s.gate.Lock()
	defer s.gate.Unlock()
	if s.sealed.Load() {
		return nil, ErrElsewhere
	}
	isNew := false
	if s.repo != nil {
		if err := s.repo.Glance(); err != nil {
			_, closeErr := h.closeHeld(s) // so that the next use finds the file as it is then
			return nil, errors.Join(h.cannotOpen(s.student, err), closeErr)
		}
	} else {
		if err := h.checkPresentOrNew(ctx, s.student); err != nil {
			return nil, err
		}
		isNew = davfs.IsVacant(h.dirOf(s.student))
		if s.repo, err = h.open(s.student); err != nil {
			return nil, err
		}
		h.opened.Add(1)
	}
	if err := h.follow(s, isNew); err != nil {
		return nil, err
	}
	if counts {
		s.lastUsed = time.Now()
	}
	s.users.Add(1)
	return s.repo, nil
}

func (h *Host) open(student string) (*Repository, error) {
	h.config.Options.Disk.Ease()
	repo, err := davfs.Open(h.dirOf(student), h.config.Options)
	if err != nil {
		return nil, h.cannotOpen(student, err)
	}
	log, err := h.openLog(student)
	if err != nil {
		return nil, errors.Join(err, repo.Close())
	}
	return &Repository{repo, log}, nil
}

// checkPresentOrNew lets a repository be created only for a student who never had a file.
// An empty one in the place of a lost disk would look like a deletion.
func (h *Host) checkPresentOrNew(ctx context.Context, student string) error {
	if err := home.CheckNotLeftOut(h.dirOf(student)); err != nil {
		h.NoteDamage(student)
		return dav.Unavailable("This repository has yet to be restored from a backup.", err)
	}
	if h.isCorrecting(student) {
		return ErrElsewhere
	}
	if !davfs.IsVacant(h.dirOf(student)) {
		return h.checkNotAhead(ctx, student)
	}
	ctx, cancel := context.WithTimeout(ctx, 12*time.Second) // for a slow graph; a silent one fails sooner
	defer cancel()
	found, err := h.config.Graph.SlicesFor(ctx, graph.Nobody, []string{student})
	if err == nil { // a new repository must not be taken for one from before its id was given out
		err = h.learnCorrections(ctx)
	}
	switch {
	case h.hasLeft(student) && !exists(h.dirOf(student)): // whatever a graph from a backup says
		return ErrElsewhere
	case err != nil:
		return dav.Unavailable("The graph cannot be reached.", err)
	case len(found) == 0 || found[0].Student.Node != h.config.Node:
		return ErrElsewhere
	case found[0].HasFiles:
		h.NoteDamage(student)
		return dav.Unavailable("This repository is missing from its node's disk.", withRemedy(student, durable.Missing(h.dirOf(student))))
	}
	return nil
}

// List returns the names and dates of students' files, without opening their repositories.
func (h *Host) List(students []string) (map[string][]davfs.Listed, error) {
	lists := map[string][]davfs.Listed{}
	for _, student := range students {
		err := graph.CheckID(student)
		if err == nil {
			lists[student], err = davfs.List(h.dirOf(student))
		}
		if err != nil {
			return nil, err
		}
	}
	return lists, nil
}

// closeIfUnused reports whether the repository is closed.
func (h *Host) closeIfUnused(s *slot) (bool, error) {
	s.gate.Lock()
	defer s.gate.Unlock()
	return h.closeHeld(s)
}

// closeHeld is closeIfUnused for a caller who holds the gate.
func (h *Host) closeHeld(s *slot) (bool, error) {
	if s.repo == nil || s.users.Load() > 0 {
		return s.repo == nil, nil
	}
	repo := s.repo
	s.repo = nil
	h.opened.Add(-1)
	return true, repo.close()
}

// Close closes every repository; nothing may be using one.
func (h *Host) Close() (err error) {
	h.noteClock()
	h.saveLogbook()
	for _, s := range h.allSlots() {
		_, closeErr := h.closeIfUnused(s)
		err = errors.Join(err, closeErr)
	}
	return err
}

func namesIn(dir string) (names []string, err error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		if graph.CheckID(entry.Name()) == nil {
			names = append(names, entry.Name())
		}
	}
	return names, err
}
