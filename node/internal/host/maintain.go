package host

import (
	"context"
	"errors"
	"slices"
	"time"

	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/internal/contain"
)

const (
	idleAfter     = 5 * time.Minute
	sweepInterval = 30 * time.Second
	pruneInterval = 6 * time.Hour
	// A node with hundreds of busy logs anchors them less often, to spend a twentieth of its time on it.
	anchorPause       = 20
	longestUnanchored = 10 * time.Second

	stepTimeout = 5 * time.Second
)

// maxOpen is how many repositories stay open. Each holds four descriptors and a mapped database.
var maxOpen = int(min(1024, descriptorLimit()/8))

// Open returns the students whose repositories are open, last used first.
func (h *Host) Open() []string {
	open := h.openSlots()
	students := make([]string, len(open))
	for i, s := range open {
		students[i] = s.student
	}
	return students
}

// CountOpen returns how many repositories are open.
func (h *Host) CountOpen() int { return int(h.opened.Load()) }

type openSlot struct {
	*slot
	usedAt time.Time
}

func (h *Host) openSlots() (open []openSlot) {
	for _, s := range h.allSlots() {
		s.gate.Lock()
		if s.repo != nil {
			open = append(open, openSlot{s, s.lastUsed})
		}
		s.gate.Unlock()
	}
	slices.SortFunc(open, func(a, b openSlot) int { return b.usedAt.Compare(a.usedAt) })
	return open
}

// Maintain flushes and anchors audit logs, tells the graph of changed files, closes idle
// repositories, stores timed firings, ends interrupted moves and drops expired history.
// Call it about once a second, from one goroutine.
func (h *Host) Maintain(ctx context.Context) error {
	h.noteClock()
	var err error
	for _, s := range h.allSlots() {
		if s.sealed.Load() && s.handover.TryLock() { // else a step of the move is running
			err = errors.Join(err, contain.Run(func() error { return h.settle(ctx, s) }))
			s.handover.Unlock()
		}
	}
	if err = errors.Join(err, h.syncLogs(ctx)); time.Now().After(h.anchorAt) {
		began := time.Now()
		err = errors.Join(err, h.AnchorOpenLogs(ctx))
		h.anchorAt = began.Add(min(anchorPause*time.Since(began), longestUnanchored))
	}
	var reportErr error
	for i, s := range h.openSlots() {
		if reportErr == nil { // in an outage, one wait is enough
			reportErr = h.tend(ctx, s.slot, time.Time{})
		}
		if i >= maxOpen || time.Since(s.usedAt) > idleAfter {
			_, closeErr := h.closeIfUnused(s.slot)
			err = errors.Join(err, closeErr)
		}
	}
	if reportErr == nil && (time.Since(h.sweptAt) > min(sweepInterval, h.config.KeepHistory) || h.transferText() != h.sweptUnder || h.corrections().Last() != h.sweptThrough) {
		reportErr = h.sweep(ctx)
	}
	return errors.Join(err, reportErr)
}

// sweep looks after the repositories on disk, which may not have been opened since a crash.
func (h *Host) sweep(ctx context.Context) error {
	students, err := namesIn(h.config.Home.Repositories())
	err = errors.Join(err, h.anchorLogs(ctx, students))
	var expired time.Time
	if time.Since(h.prunedAt) > min(pruneInterval, h.config.KeepHistory) && !h.config.ClockDisagrees() {
		h.noteClock()
		expired = h.logbook.olderThan(h.config.KeepHistory)
	}
	prune := !expired.IsZero()
	transfer := h.transferText()
	retime := transfer != h.sweptUnder // nothing outside a repository tells of an instance with no deadline
	corrected := h.corrections().Last()
	correct := corrected != h.sweptThrough // reviews read the shares of repositories that are closed
	h.sweptUnder, h.sweptThrough = transfer, corrected
	for _, student := range students {
		if ctx.Err() == nil && (prune || retime || correct || davfs.Unreported(h.dirOf(student)) || davfs.Timed(h.dirOf(student))) {
			s := h.slot(student)
			err = errors.Join(err, h.tend(ctx, s, expired))
			s.gate.Lock()
			idle := time.Since(s.lastUsed) > idleAfter
			s.gate.Unlock()
			if idle {
				_, closeErr := h.closeIfUnused(s)
				err = errors.Join(err, closeErr)
			}
		}
	}
	if h.sweptAt = time.Now(); prune {
		h.prunedAt = h.sweptAt
	}
	return err
}

// tend also drops the history from before expired, unless that is zero.
func (h *Host) tend(ctx context.Context, s *slot, expired time.Time) error {
	defer contain.Log() // no outage, and no reason to hold up the others
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	repo, err := h.acquire(ctx, s, false)
	if errors.Is(err, ErrElsewhere) {
		return nil
	} else if err != nil {
		return err
	}
	defer s.users.Add(-1)
	if err = h.Expire(*repo, s.student); !expired.IsZero() {
		err = errors.Join(err, repo.Prune(expired))
	}
	reportErr := repo.Report(ctx, h.config.Graph, graph.Student{ID: s.student, Node: h.config.Node})
	if errors.Is(reportErr, graph.ErrConflict) { // not an outage, and no reason to hold up the others
		h.config.Log.Debug("a repository on this disk is not this node's", "cause", reportErr)
		reportErr = nil
	}
	return errors.Join(err, reportErr)
}
