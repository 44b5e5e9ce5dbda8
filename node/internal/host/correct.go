package host

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/internal/durable"
	"kaban/internal/say"
	"kaban/node/internal/api"
	"kaban/node/internal/chain"
	"kaban/node/internal/home"
)

// Renaming, merging or retracting a student goes as a restore does. The node seals the repositories and
// makes ready what will take their place, the gateway decides, and the node asks how it has decided.
// Until then nothing that is served has changed. The note of it is kept by its serial and not by
// student, since the id may be somebody else's by the time that a stopped node runs again.

// correction is the folder of one that is not settled.
type correction string

func (h *Host) correctionsDir() string { return filepath.Join(string(h.config.Home), "correcting") }

func (h *Host) correctionOf(serial int64) correction {
	return correction(filepath.Join(h.correctionsDir(), strconv.FormatInt(serial, 10)))
}

func (c correction) path(name string) string { return filepath.Join(string(c), name) }
func (c correction) merged() string          { return c.path("merged") }

func (c correction) note() home.File[api.Preparation] {
	return home.File[api.Preparation](c.path("correction.json"))
}

func (h *Host) slotsOf(c graph.Correction) []*slot {
	if c.To == "" {
		return []*slot{h.slot(c.From)}
	}
	return []*slot{h.slot(c.From), h.slot(c.To)}
}

func (h *Host) isCorrecting(student string) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	s := h.slots[student]
	return s != nil && s.correcting.Load() != nil
}

// hold seals the slots of a correction, or with nil unseals them.
func hold(slots []*slot, p *api.Preparation) {
	for _, s := range slots {
		s.gate.Lock()
		if p != nil {
			s.correcting.Store(p) // first, so that nothing takes the seal for a move's
			s.sealed.Store(true)
		} else {
			s.sealed.Store(false)
			s.correcting.Store(nil)
		}
		s.gate.Unlock()
	}
}

// takeUpCorrections seals what a stop has left unsettled.
func (h *Host) takeUpCorrections() error {
	serials, err := namesIn(h.correctionsDir())
	for _, serial := range serials {
		folder := correction(filepath.Join(h.correctionsDir(), serial))
		p, noteErr := folder.note().Read()
		if errors.Is(noteErr, fs.ErrNotExist) { // it had not begun, or had ended
			noteErr = os.RemoveAll(string(folder))
		} else if noteErr == nil {
			hold(h.slotsOf(p.Correction), &p)
		}
		err = errors.Join(err, noteErr)
	}
	return err
}

// Prepare seals the repositories of a correction, and returns once nothing can keep it from being carried out.
// alike says whether the policy cannot tell two paths apart.
func (h *Host) Prepare(ctx context.Context, p api.Preparation, alike func(a, b string) bool) (done api.Corrected, err error) {
	c, slots := p.Correction, h.slotsOf(p.Correction)
	for _, s := range slots { // the gateway has one correction under way at most, so no two calls cross here
		s.handover.Lock()
		defer s.handover.Unlock()
	}
	state, err := h.config.AskCorrection(ctx, c.Serial)
	if err != nil {
		return done, err
	} else if !state.Open {
		return done, errNotUnderWay
	}
	if slices.ContainsFunc(slots, func(s *slot) bool { return s.sealed.Load() }) {
		return done, say.Error("the repository is still ending a move; try again in a moment", "記録の移動がまだ終わっていません。少し待ってからやり直してください")
	}
	// After a restore of the gateway from an older backup, the disk is ahead of the graph.
	again := !exists(h.dirOf(c.From)) && c.To != "" && exists(h.dirOf(c.To)) && h.departure(c.From).to == c.To
	if !again {
		if err := h.checkCorrectable(ctx, c); err != nil {
			return done, err
		}
	}
	h.correcting.Lock()
	defer h.correcting.Unlock()
	hold(slots, &p)
	for _, s := range slots {
		err = errors.Join(err, h.drain(ctx, s))
	}
	if err == nil && !again {
		done.Renamed, err = h.makeReady(p, state.Corrections, alike)
	}
	if err == nil {
		err = h.correctionOf(c.Serial).note().Write(p)
	}
	if err != nil {
		return api.Corrected{}, errors.Join(err, h.endCorrection(c))
	}
	return done, nil
}

func (h *Host) checkCorrectable(ctx context.Context, c graph.Correction) error {
	if err := h.checkUsable(ctx, c.From); err != nil {
		return err
	}
	switch {
	case c.Merge:
		return h.checkUsable(ctx, c.To)
	case c.To == "":
		if copies, err := namesIn(h.config.Home.SetAside(c.From)); err != nil || copies == nil {
			return err
		}
		return api.ErrHoldsRecords(c.From)
	case davfs.IsVacant(h.dirOf(c.To)):
		return os.RemoveAll(h.dirOf(c.To))
	case !sameFolder(h.dirOf(c.From), h.dirOf(c.To)):
		return say.Error("%s is in the way; look at it and remove it", "%s がすでにあります。中身を確認して取り除いてください", h.dirOf(c.To))
	}
	return nil
}

// checkUsable creates a repository that was never used, and brings one that was up to date.
func (h *Host) checkUsable(ctx context.Context, student string) error {
	return h.Use(ctx, student, func(Repository) error { return nil })
}

// sameFolder holds for ids that differ in letter case, on a disk that ignores it.
func sameFolder(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, err := os.Stat(b)
	return errors.Join(err, firstErr) == nil && os.SameFile(first, second)
}

func (h *Host) makeReady(p api.Preparation, known graph.Corrections, alike func(a, b string) bool) (renamed map[string]string, err error) {
	c := p.Correction
	from, err := h.open(c.From)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, from.close()) }()
	if c.To == "" {
		if empty, err := from.IsEmpty(); err != nil || empty {
			return nil, err
		}
		return nil, api.ErrHoldsRecords(c.From)
	}
	if !c.Merge {
		return nil, nil
	}
	merged, err := h.snapshot(c.To, h.correctionOf(c.Serial).merged())
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, merged.close()) }()
	if err := errors.Join(from.Correct(known), merged.Correct(known), from.Audit.Inspect(p.Anchor)); err != nil {
		return nil, err
	}
	if renamed, err = merged.Absorb(from.Repository, c.From, alike); err != nil {
		return nil, err
	}
	if err := merged.Audit.Adopt(from.Audit, p.Entry); err != nil {
		return nil, err
	}
	for _, old := range slices.Sorted(maps.Keys(renamed)) {
		entry := p.Entry
		entry.Action, entry.Path, entry.Detail = "rename in merge", old, fmt.Sprintf("that of %s is now %s", c.From, renamed[old])
		err = errors.Join(err, merged.Audit.Append(entry))
	}
	return renamed, err
}

// snapshot opens a new copy, in dir, of a sealed repository.
func (h *Host) snapshot(student, dir string) (*Repository, error) {
	original, err := h.open(student)
	if err != nil {
		return nil, err
	}
	err = errors.Join(durable.MkdirAll(dir), original.Snapshot(dir), original.Audit.CopyTo(home.AuditLogIn(dir)))
	if err = errors.Join(err, original.close()); err != nil {
		return nil, err
	}
	repo, err := davfs.Open(dir, h.config.Options)
	if err != nil {
		return nil, err
	}
	log, err := chain.Open(home.AuditLogIn(dir), chain.Owner{Student: student, Now: h.config.Options.Now, Log: h.config.Log})
	if err != nil {
		return nil, errors.Join(err, repo.Close())
	}
	return &Repository{repo, log}, nil
}

// settleCorrection carries a correction out or undoes it, if the gateway has closed it.
func (h *Host) settleCorrection(ctx context.Context, s *slot) error {
	h.correcting.Lock()
	defer h.correcting.Unlock()
	p := s.correcting.Load()
	if p == nil { // by its other student
		return nil
	}
	state, err := h.config.AskCorrection(ctx, p.Correction.Serial)
	if err != nil || state.Open {
		return err
	}
	if at := slices.Index(state.Corrections, p.Correction); at >= 0 {
		if err := h.learnCorrections(ctx); err != nil {
			return err
		}
		if err := h.carryOut(*p, state.Corrections[:at+1]); err != nil {
			return err
		}
	}
	return h.endCorrection(p.Correction)
}

// carryOut can be run again after a crash at any step.
func (h *Host) carryOut(p api.Preparation, known graph.Corrections) error {
	c, folder := p.Correction, h.correctionOf(p.Correction.Serial)
	from, to := h.dirOf(c.From), h.dirOf(c.To)
	var renames [][2]string
	switch {
	case c.To == "": // it holds nothing but its log
		renames = [][2]string{{from, filepath.Join(string(h.config.Home), "retracted", fmt.Sprint(c.Serial, "-", c.From))}}
	case !c.Merge:
		renames = [][2]string{{from, to}}
	case exists(folder.merged()):
		renames = [][2]string{{to, folder.path("kept")}, {folder.merged(), to}, {from, folder.path("duplicate")}}
	default:
		renames = [][2]string{{from, folder.path("duplicate")}}
	}
	for _, rename := range renames {
		if exists(rename[0]) {
			if err := home.Rename(rename[0], rename[1]); err != nil {
				return err
			}
		}
	}
	if err := os.RemoveAll(string(h.titleOf(c.From))); err != nil || c.To == "" {
		return err
	}
	if err := errors.Join(h.depart(c.From, departure{c.Serial - 1, c.To}), h.markUntold(c.To)); err != nil {
		return err
	}
	// The note of another student who had the id stays: see isAhead.
	if left := h.departure(c.To); left.to == "" || known.Since(left.corrected).Follow(graph.AStudent, c.To) == c.To {
		if err := os.RemoveAll(h.departureOf(c.To)); err != nil {
			return err
		}
	}
	if davfs.IsVacant(to) { // the disk has lost it, and an empty one would look like a deletion
		return nil
	}
	repo, err := h.open(c.To)
	if isDamage(err) { // a restore must be able to reach it
		return nil
	} else if err != nil {
		return err
	}
	if err = repo.Correct(known); err == nil && !c.Merge {
		err = repo.Audit.Append(p.Entry)
	}
	return errors.Join(err, repo.close())
}

// endCorrection removes its folder, in which every content has a link elsewhere, and unseals.
func (h *Host) endCorrection(c graph.Correction) error {
	folder := h.correctionOf(c.Serial)
	if err := os.Remove(string(folder.note())); err == nil {
		if err := durable.SyncDir(os.Open(string(folder))); err != nil {
			return err
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	slots := h.slotsOf(c)
	for _, s := range slots {
		h.config.Resettled(s.student)
		h.damaged.forget(s.student)
	}
	hold(slots, nil)
	return os.RemoveAll(string(folder))
}
