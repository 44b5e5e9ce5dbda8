package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"kaban/davfs"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/chain"
)

const (
	// checkedMarker is dated at a repository's last check that found nothing. Without it, one is due.
	checkedMarker = "checked"

	// A scrub reads a terabyte in three days, and takes little from a disk that is serving.
	scrubBytesPerSecond = 4 << 20
	scrubPause          = 100 * time.Millisecond // before each repository
	recheckDamagedAfter = time.Hour
)

// Check reads all of a student's repository against its digests. If that names files, their log shows entry.
func (h *Host) Check(ctx context.Context, entry audit.Entry) (api.Checked, error) {
	checked, err := h.check(ctx, entry.Student, func(int) {})
	if err != nil || isUnopened(checked) || davfs.IsVacant(h.dirOf(entry.Student)) {
		return checked, err
	}
	if checked.Misspelt, err = h.misspelt(ctx, entry.Student); err != nil || len(checked.Mended)+len(checked.Damaged)+len(checked.Misspelt) == 0 {
		return checked, err
	}
	if entry.Detail = fmt.Sprintf("%d damaged and %d mended files", len(checked.Damaged), len(checked.Mended)); checked.Misspelt != nil {
		entry.Detail += fmt.Sprintf(", and %d misspelt names", len(checked.Misspelt))
	}
	return checked, h.Use(ctx, entry.Student, func(repo Repository) error { return repo.Audit.Append(entry) })
}

func (h *Host) misspelt(ctx context.Context, student string) (names []api.Misspelt, err error) {
	s := h.slot(student)
	repo, err := h.acquire(ctx, s, false)
	if err != nil {
		return nil, err
	}
	defer h.release(s)
	countsAs, err := repo.Misspelt(h.config.Parts())
	for _, path := range slices.Sorted(maps.Keys(countsAs)) {
		names = append(names, api.Misspelt{Student: student, Path: path, CountsAs: countsAs[path]})
	}
	if isDamage(err) { // the check has named that
		err = nil
	}
	return names, err
}

// Recheck has Damaged leave a student out at once if nothing is wrong any more.
func (h *Host) Recheck(ctx context.Context, student string) {
	_, _ = h.check(ctx, student, func(int) {}) // after an error, the next scrub does it
}

// isUnopened reports whether the repository is too damaged for its files to be checked.
func isUnopened(checked api.Checked) bool {
	return len(checked.Damaged) > 0 && checked.Damaged[0].Path == ""
}

func (h *Host) check(ctx context.Context, student string, pace func(bytes int)) (checked api.Checked, err error) {
	s := h.slot(student)
	var found davfs.Checked
	if davfs.IsVacant(h.dirOf(student)) { // never used: no reason to create it
		err = h.checkPresentOrNew(ctx, student)
	} else if found, err = h.checkOpened(ctx, s, pace); err == nil && found.Flaws == nil {
		marker, now := filepath.Join(h.dirOf(student), checkedMarker), time.Now()
		_, _ = os.WriteFile(marker, nil, 0o600), os.Chtimes(marker, now, now) // without it, the next scrub only comes sooner
	}
	if err != nil && !isDamage(err) {
		return checked, err
	}
	checked = api.Checked{Files: found.Files, Bytes: found.Bytes, Digested: found.Digested, Mended: found.Mended}
	checked.Note(api.Damage{Node: h.config.Node, Student: student, Remedy: restoreRemedy(student)}, err)
	for _, flaw := range found.Flaws {
		checked.Damaged = append(checked.Damaged, h.damageOf(student, flaw))
	}
	if h.damaged.forget(student); checked.Damaged != nil {
		h.damaged.note(student, time.Now())
	}
	return checked, nil
}

func (h *Host) checkOpened(ctx context.Context, s *slot, pace func(bytes int)) (davfs.Checked, error) {
	repo, err := h.acquire(ctx, s, false)
	if err != nil {
		return davfs.Checked{}, err
	}
	defer h.release(s)
	return repo.Check(func(bytes int) error {
		if pace(bytes); s.sealed.Load() { // a move is waiting
			return ErrElsewhere
		}
		return ctx.Err()
	})
}

// Scrub slowly checks the repositories that were last checked longer ago than period, and logs what it finds.
func (h *Host) Scrub(ctx context.Context, period time.Duration) error {
	students, err := namesIn(h.config.Home.Repositories())
	for _, student := range append(h.Damaged(), students...) {
		if ctx.Err() != nil || !h.isScrubDue(student, period) {
			continue
		}
		rest(ctx, scrubPause)
		checked, checkErr := h.check(ctx, student, func(bytes int) { rest(ctx, time.Duration(bytes)*time.Second/scrubBytesPerSecond) })
		for _, damage := range checked.Damaged {
			h.config.Log.Error("damage on the disk", "cause", damage.Problem, "remedy", damage.Remedy)
		}
		if checkErr == nil && checked.Damaged == nil {
			checkErr = h.SendLog(ctx, student, chain.Head{}, io.Discard) // the log records its own damage
		}
		if !errors.Is(checkErr, ErrElsewhere) {
			err = errors.Join(err, checkErr)
		}
	}
	return err
}

func (h *Host) isScrubDue(student string, period time.Duration) bool {
	h.damaged.mu.Lock()
	checked, damaged := h.damaged.checked[student]
	h.damaged.mu.Unlock()
	if damaged {
		return time.Since(checked) > min(period, recheckDamagedAfter)
	}
	info, err := os.Stat(filepath.Join(h.dirOf(student), checkedMarker))
	return err != nil || time.Since(info.ModTime()).Abs() > period
}

func rest(ctx context.Context, length time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
}
