package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/internal/contain"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/archive"
	"kaban/node/internal/chain"
	"kaban/node/internal/home"
)

// A restore is a move whose source is a backup. The copy waits beside the sealed repository, and takes
// its place only under a title for that restore. So the log and its anchor change together or not at all.

// Stage stores and checks a repository from a backup, and ends its log with entry.
func (h *Host) Stage(ctx context.Context, move string, entry audit.Entry, r io.Reader) (staged api.Staged, err error) {
	s := h.slot(entry.Student)
	s.handover.Lock()
	defer s.handover.Unlock()
	state, err := h.begin(ctx, s, move)
	if err != nil {
		return staged, err
	}
	arriving := filepath.Join(h.config.Home.Arriving(), s.student)
	defer os.RemoveAll(arriving) //nolint:errcheck // what stays is cleared at the next start
	if staged.Totals, err = archive.Extract(h.config.Options.Disk.Reader(r), arriving); err != nil {
		return staged, err
	}
	if err := h.learnCorrections(ctx); err != nil {
		return staged, err
	}
	if staged.Log, err = h.openAndRecord(arriving, entry); err != nil {
		return staged, fmt.Errorf("the backup's copy cannot be opened; try an earlier backup: %w", err)
	}
	if err = h.seal(ctx, s); err != nil && !errors.Is(err, errInUse) { // a damaged one closes with an error, but only once
		h.config.Log.Warn("a repository that is being restored did not close cleanly", "cause", err)
		err = h.seal(ctx, s)
	}
	if err != nil {
		return staged, err
	}
	if !state.Yours { // an undone restore would drop it, as it does the copy of an undone move
		if err := h.config.Home.PutAside(s.student); err != nil {
			return staged, err
		}
	}
	return staged, home.Rename(arriving, filepath.Join(h.config.Home.Staged(s.student), move))
}

func (h *Host) openAndRecord(dir string, entry audit.Entry) (chain.Head, error) {
	repo, err := davfs.Open(dir, h.config.Options)
	if err != nil {
		return chain.Head{}, err
	}
	if err := errors.Join(repo.Correct(h.corrections()), repo.Close()); err != nil {
		return chain.Head{}, err
	}
	log, err := chain.Open(home.AuditLogIn(dir), chain.Owner{Student: entry.Student, Now: h.config.Options.Now, Log: h.config.Log})
	if err != nil {
		return chain.Head{}, err
	}
	err = log.Append(entry)
	return log.Head(), errors.Join(err, log.Close())
}

// endRestore puts a staged copy in place if the gateway has committed to it, and else removes it.
func (h *Host) endRestore(s *slot, state api.MoveState) error {
	stage := h.config.Home.Staged(s.student)
	if title, err := state.Title.Read(); err == nil && exists(filepath.Join(stage, title.Move)) {
		if err := h.config.Home.PutAside(s.student); err != nil {
			return err
		}
		if err := h.forgetIfAhead(s.student); err != nil {
			return err
		}
		if err := home.Rename(filepath.Join(stage, title.Move), h.dirOf(s.student)); err != nil {
			return err
		}
		if err := h.markUntold(s.student); err != nil {
			return err
		}
	}
	return os.RemoveAll(stage)
}

// Supersede sets aside this node's copies of repositories that have been restored elsewhere.
func (h *Host) Supersede(ctx context.Context, students []string) (err error) {
	for _, student := range students {
		if exists(h.departureOf(student)) && !exists(h.dirOf(student)) {
			continue
		}
		if s := h.slot(student); s.handover.TryLock() { // else a step is running, which ends by settling
			err = errors.Join(err, contain.Run(func() error { return h.supersede(ctx, s) }))
			s.handover.Unlock()
		}
	}
	return err
}

func (h *Host) supersede(ctx context.Context, s *slot) error {
	state, err := h.config.AskMove(ctx, s.student)
	if err != nil || !state.Superseded || state.Open != "" || s.correcting.Load() != nil {
		return err
	}
	if err := h.seal(ctx, s); err != nil {
		return err
	}
	return h.settle(ctx, s)
}

// SetAside returns the folders in which a student's repository has been set aside, also under a former id, oldest first.
func (h *Host) SetAside(student string) (folders []string, err error) {
	root, err := filepath.Abs(h.config.Home.SetAside(""))
	if err != nil {
		return nil, err
	}
	ids, err := namesIn(root)
	for _, id := range ids {
		if id == student || h.mayHaveBeen(student, id) {
			names, namesErr := namesIn(filepath.Join(root, id))
			for _, name := range names {
				folders = append(folders, filepath.Join(root, id, name))
			}
			err = errors.Join(err, namesErr)
		}
	}
	slices.SortStableFunc(folders, func(a, b string) int { return strings.Compare(filepath.Base(a), filepath.Base(b)) })
	return folders, err
}
