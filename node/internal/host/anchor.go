package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"kaban/internal/contain"
	"kaban/node/internal/chain"
)

const anchorsPerCall = 500

// anchor is what the gateway holds of one log, as far as this node knows.
type anchor struct {
	chain.Head
	// seen is the size at which the log last had nothing to add to it.
	seen int64
}

func (h *Host) openLog(student string) (*chain.Log, error) {
	options := h.config.Options
	return chain.Open(h.config.Home.AuditLogOf(student), chain.Owner{Student: student, Now: options.Now, Log: h.config.Log, Disk: options.Disk})
}

// withLog runs work on a student's log. It does not open the repository, which may be too damaged for that.
func (h *Host) withLog(s *slot, work func(*chain.Log) error) error {
	s.gate.Lock()
	if repo := s.repo; repo != nil {
		s.users.Add(1)
		s.gate.Unlock()
		defer s.users.Add(-1)
		return work(repo.Audit)
	}
	defer s.gate.Unlock()
	if s.sealed.Load() {
		return ErrElsewhere
	}
	log, err := h.openLog(s.student)
	if err != nil {
		return err
	}
	defer log.Close() // work has flushed what it wrote
	return work(log)
}

// SendLog writes a student's audit log for chain.Receive, once the log has recorded any damage.
func (h *Host) SendLog(ctx context.Context, student string, anchor chain.Head, w io.Writer) error {
	s, path := h.slot(student), h.config.Home.AuditLogOf(student)
	s.handover.Lock()
	defer s.handover.Unlock()
	if err := h.checkPresentOrNew(ctx, student); err != nil {
		return err
	}
	if !chain.Settled(path, append(s.written(), anchor)...) {
		if err := h.withLog(s, func(log *chain.Log) error { return log.Inspect(anchor) }); err != nil { // the reader finds the damage too
			h.config.Log.Warn("damage to an audit log could not be recorded", "file", path, "cause", err)
		}
	}
	return chain.Send(w, path, s.written()...)
}

// SendMergedLog is SendLog for a log that the student's has merged, to which nothing is ever added.
func (h *Host) SendMergedLog(ctx context.Context, student string, merged chain.Head, w io.Writer) error {
	if err := h.checkPresentOrNew(ctx, student); err != nil {
		return err
	}
	return chain.Send(w, chain.MergedPath(h.config.Home.AuditLogOf(student), merged))
}

// written returns the head of the log, if it is open.
func (s *slot) written() []chain.Head {
	s.gate.Lock()
	defer s.gate.Unlock()
	if s.repo == nil {
		return nil
	}
	return []chain.Head{s.repo.Audit.Head()}
}

// CompareWithAnchor has a log record whether it lacks anchored entries, which nothing in the file need show.
func (h *Host) CompareWithAnchor(ctx context.Context, repo Repository, student string) error {
	heads, err := h.callAnchor(ctx, map[string]chain.Extension{student: {}})
	if _, answered := heads[student]; !answered {
		return errors.Join(errors.New("the gateway has not given the audit log's anchor"), err)
	}
	_, err = repo.Audit.Extension(heads[student])
	return err
}

func (h *Host) syncLogs(ctx context.Context) (err error) {
	for _, s := range h.openSlots() {
		if repo, sealed := h.acquire(ctx, s.slot, false); sealed == nil {
			err = errors.Join(err, contain.Run(repo.Audit.Sync))
			s.users.Add(-1)
		}
	}
	return err
}

// AnchorOpenLogs is the part of Maintain that should also run just before a stop.
func (h *Host) AnchorOpenLogs(ctx context.Context) error { return h.anchorLogs(ctx, h.Open()) }

// anchorLogs has the gateway extend the anchors of the logs that have changed. One log's failure holds up no other.
func (h *Host) anchorLogs(ctx context.Context, students []string) (failures error) {
	for some := range slices.Chunk(students, anchorsPerCall) {
		asked := map[string]bool{}
		for range 2 { // the first round may only learn where the anchors are
			extensions := map[string]chain.Extension{}
			for _, student := range some {
				err := contain.Run(func() error {
					extension, err := h.extensionOf(student, asked[student])
					if extension != nil {
						extensions[student] = *extension
					}
					return err
				})
				if err != nil {
					failures = errors.Join(failures, fmt.Errorf("the audit log of %s cannot be anchored: %w", student, err))
				}
			}
			heads, err := h.callAnchor(ctx, extensions)
			if err != nil {
				return errors.Join(failures, err)
			}
			for student, head := range heads {
				known := anchor{Head: head, seen: -1} // a log of the right size may still lack it
				if extensions[student].To == head {
					known.seen = head.Size
				}
				h.anchors[student], asked[student] = known, true
			}
		}
	}
	return failures
}

// extensionOf returns nil if there is nothing to tell the gateway. A log is taken to have left its anchor
// only if that is fresh from the gateway, as a restore can have replaced both.
func (h *Host) extensionOf(student string, fresh bool) (*chain.Extension, error) {
	known, asked := h.anchors[student]
	path, size := h.config.Home.AuditLogOf(student), int64(0)
	if info, err := os.Stat(path); err == nil {
		size = info.Size()
	}
	switch {
	case h.Sealed(student) || (asked && size == known.seen):
		return nil, nil
	case !asked:
		return &chain.Extension{}, nil
	}
	extension, err := chain.ExtensionOf(path, known.Head)
	if errors.Is(err, chain.ErrRewritten) {
		if !fresh {
			return &chain.Extension{}, nil
		}
		err = h.withLog(h.slot(student), func(log *chain.Log) (err error) {
			extension, err = log.Extension(known.Head)
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	if extension.To == known.Head {
		h.anchors[student] = anchor{known.Head, size}
		return nil, nil
	}
	return &extension, nil
}

func (h *Host) callAnchor(ctx context.Context, extensions map[string]chain.Extension) (map[string]chain.Head, error) {
	if len(extensions) == 0 {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	return h.config.Anchor(ctx, extensions)
}
