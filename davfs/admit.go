package davfs

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"io"
	"net/http"
	"slices"

	"kaban/davfs/internal/parts"
	"kaban/davfs/internal/store"
	"kaban/internal/dav"
	"kaban/internal/say"
)

var errLeavesRules = dav.RefuseInBoth(http.StatusForbidden, say.Both(
	"This document cannot be moved there: the rules on its parts would no longer apply. A copy holds what you see of it.",
	"この文書はそこへは移動できません。項目ごとの閲覧制限がかからなくなるためです。コピーなら、あなたに見えている内容だけが写されます。"))

// incoming is content on its way to a name.
type incoming struct {
	// read lends the content.
	read func(func(*io.SectionReader) error) error
	// format is set for a document that is being moved, and must stay under its rules.
	format string
	draft  bool
	// returning is set for a document that has been stored in this repository, and so gives its roles.
	returning bool
}

// admission is what becomes of incoming content. The zero value stores it as it is.
type admission struct {
	draft bool
	// saves says that it is a save of the document that has the name. merged, if not nil, is stored in its stead.
	saves, unchanged bool
	merged           *store.Staged
	// sent is the digest of what was to be saved.
	sent [sha256.Size]byte
}

// admit is the one way for content past the rules on parts. It changes nothing.
func (v *view) admit(tx *store.Tx, target item, in incoming) (a admission, err error) {
	if a.draft = in.format == "" && (target.draft || (in.draft && target.document == nil && store.CanBeDraft(target.path))); a.draft {
		return a, nil
	}
	if !v.judge.Parts().Any() && in.format == "" {
		return a, nil
	}
	err = in.read(func(sent *io.SectionReader) (err error) {
		if target.document != nil && target.stored.Size > 0 {
			a, err = v.admitSave(tx, target, in, sent)
		} else {
			a.draft, err = v.admitNew(target, in, sent)
		}
		return err
	})
	if refusal, ok := errors.AsType[*parts.Refusal](err); ok {
		err = dav.RefuseInBoth(map[parts.Problem]int{
			parts.Forbidden: http.StatusForbidden, parts.Ambiguous: http.StatusConflict,
			parts.Invalid: http.StatusUnprocessableEntity, parts.TooLarge: http.StatusRequestEntityTooLarge,
		}[refusal.Problem], say.Text{English: refusal.Reason, Japanese: refusal.Japanese})
	}
	return a, err
}

func (v *view) admitNew(target item, in incoming, sent *io.SectionReader) (draft bool, err error) {
	guard, err := parts.Governing(v.judge, v.resourceAt(target.path, false, v.judge.Now()), sent)
	switch {
	case err != nil:
		return false, err
	case in.format != "" && (guard == nil || guard.Format() != in.format || target.draft):
		return false, errLeavesRules
	case in.format == "" && store.CanBeDraft(target.path):
		if guard != nil {
			return true, nil
		}
		return v.standsIn(target.path, sent)
	case guard == nil || sent.Size() == 0: // programs create a file empty, and then fill it
		return false, nil
	case in.returning:
		return false, guard.Readmit(sent)
	default:
		return false, guard.Create(sent)
	}
}

// bindsBeside asks about the folder of a temporary file, and the one around a temporary folder.
func bindsBeside(p dav.Path, bindsIn func(folder string) bool) bool {
	return bindsIn(p.Parent().Key()) || (store.CanBeDraft(p.Parent()) && bindsIn(p.Parent().Parent().Key()))
}

// standsIn reports whether a temporary file may hold the text of a document.
func (v *view) standsIn(p dav.Path, sent *io.SectionReader) (bool, error) {
	policy := v.judge.Parts()
	if bindsBeside(p, policy.BindsElementsIn) { // whatever it begins with
		return true, nil
	}
	if bindsBeside(p, policy.BindsIn) {
		if is, err := parts.LooksLikeJSON(sent); is || err != nil {
			return is, err
		}
	}
	folder, err := v.tree.Stat(p.Parent())
	if err != nil {
		return false, err
	}
	neighbours, err := v.tree.List(folder)
	for _, entry := range neighbours {
		if store.ShadowOf(p, entry.Path) {
			if it, err := v.see(entry); err != nil || it.document != nil {
				return err == nil, err
			}
		}
	}
	return false, err
}

func (v *view) admitSave(tx *store.Tx, target item, in incoming, sent *io.SectionReader) (admission, error) {
	a, hash := admission{saves: true}, sha256.New()
	if in.format != "" && in.format != target.document.Format {
		return a, errLeavesRules
	}
	// Some clients empty a file before they fill it.
	ownLock := func(lock store.Lock) bool { return lock.User == v.judge.User() }
	if a.unchanged = sent.Size() == 0 && (v.inSafeSave(target) || slices.ContainsFunc(v.locksOn(target.path), ownLock)); a.unchanged {
		return a, nil
	}
	var saved parts.Saved
	err := v.repo.reading(target.stored, func(stored *io.SectionReader) error {
		guard, err := target.document.guard(stored)
		if err == nil {
			saved, err = guard.Save(stored, sent)
		}
		return err
	})
	if err != nil {
		return a, err
	}
	if _, err := io.Copy(hash, sent); err != nil {
		return a, err
	}
	hash.Sum(a.sent[:0])
	if a.unchanged = saved.Unchanged; saved.Merged != nil {
		a.merged, err = tx.Stage(store.Upload{Content: bytes.NewReader(saved.Merged)})
	}
	return a, err
}

// put carries out an admission of staged content.
func (a admission) put(tx *store.Tx, staged *store.Staged, target store.Entry) (store.Entry, error) {
	if a.saves && a.sent != [sha256.Size]byte{} {
		tx.EndSafeSave(target.Path)
	}
	switch {
	case a.unchanged:
		return target, nil
	case a.merged != nil:
		return tx.Put(a.merged, target)
	case a.draft:
		return tx.PutDraft(staged, target)
	default:
		return tx.Put(staged, target)
	}
}

func (a admission) discard() {
	if a.merged != nil {
		a.merged.Discard()
	}
}

// admissions has one for each of a subtree's items.
type admissions []admission

func (all admissions) discard() {
	for _, a := range all {
		a.discard()
	}
}

// admitAll admits each file of a subtree at the destination.
func (v *view) admitAll(tx *store.Tx, plan arrival, sources []item, incomingOf func(i int) incoming) (admissions, error) {
	all := make(admissions, len(sources))
	for i, source := range sources {
		if !source.file {
			continue
		}
		target := item{path: plan.placeOf(source, sources[0])}
		if i == 0 && plan.target.file {
			target = plan.target
		}
		var err error
		if all[i], err = v.admit(tx, target, incomingOf(i)); err != nil {
			all.discard()
			return nil, err
		}
	}
	return all, nil
}
