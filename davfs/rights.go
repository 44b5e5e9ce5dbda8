package davfs

import (
	"fmt"
	"net/http"

	"kaban/davfs/internal/store"
	"kaban/enforce"
	"kaban/internal/dav"
	"kaban/internal/say"
)

var (
	errMasked      = dav.Refuse(http.StatusForbidden, "Part of this file is masked for you, so you may not change, lock, move or delete it.")
	errNoPart      = dav.RefuseInBoth(http.StatusForbidden, say.Both("You may not change any part of this document.", "この文書には、あなたが変更できる項目がありません。"))
	errNotAllParts = dav.RefuseInBoth(http.StatusForbidden, say.Both("This document has parts that you may not read or delete, so you may not move, delete or restore it.",
		"この文書には、あなたが見ることや消すことのできない項目があるため、移動・削除・復元はできません。"))
	errStanding = dav.Refuse(http.StatusForbidden, "This folder is part of the repository's layout, and cannot be replaced, moved or deleted.")
	errNoParent = dav.Refuse(http.StatusConflict, "The folder that should hold this does not exist.")
	errTooDeep  = dav.Refuse(http.StatusBadRequest,
		fmt.Sprintf("A path in a repository can have at most %d names and %d bytes.", maxDepth, dav.MaxPathBytes))
)

func checkLength(p dav.Path) error {
	if len(p) > maxDepth || len(p.Storable().String()) > dav.MaxPathBytes {
		return errTooDeep
	}
	return nil
}

// mayChange checks a write to, or a delete of, something that the user sees.
func (v *view) mayChange(action enforce.Action, it item) error {
	if it.folder {
		if !v.permitsNow(action, it.path, true) {
			return dav.ErrForbidden
		}
		if action == enforce.Delete && stands(it.path) {
			return errStanding
		}
		return nil
	}
	change := v.decide(it.needs(action), it.path, false, it.stored.Modified)
	switch d := it.document; {
	case !change.Permit:
		return dav.ErrForbidden
	case d == nil:
	case action == enforce.Write && !d.MayWrite:
		return errNoPart
	case action == enforce.Delete && !d.MayDelete:
		return errNotAllParts
	default: // a save is checked part by part
		return nil
	}
	for _, decision := range []enforce.Decision{it.read, change} {
		if !decision.Masked {
			continue
		}
		masked, err := v.repo.inspect(it.stored, decision.Mask)
		if isWithheld(err) || (err == nil && masked.view.HidesAnything()) {
			return errMasked
		} else if err != nil {
			return err
		}
	}
	return nil
}

// offers reports whether a client should be told that it can make a change.
func (v *view) offers(action enforce.Action, it item) bool {
	return v.readOnly == "" && v.mayChange(action, it) == nil
}

// needs returns the action that the policy is asked about. Removing one's draft is a step of writing.
func (it item) needs(action enforce.Action) enforce.Action {
	if it.draft && action == enforce.Delete {
		return enforce.Write
	}
	return action
}

// findToChange returns something that exists and that the user may change. For any other
// name the answer depends on the name alone, never on what is hidden there.
func (v *view) findToChange(action enforce.Action, p dav.Path) (item, error) {
	it, err := v.find(p)
	switch {
	case err != nil:
		return it, err
	case it.exists():
		return it, v.mayChange(action, it)
	case v.permitsNow(action, p, false):
		return it, dav.ErrAbsent
	default:
		return it, dav.ErrForbidden
	}
}

// mayChangeAll checks a change to it and to all that the user sees below it, and returns those.
func (v *view) mayChangeAll(action enforce.Action, it item) ([]item, error) {
	items, err := v.subtree(it)
	for _, each := range items {
		if err == nil {
			err = v.mayChange(action, each)
		}
	}
	return items, err
}

// mayWriteAt refuses if the user could not save a new file of that name.
func (v *view) mayWriteAt(p dav.Path) error {
	if !v.permitsNow(enforce.Write, p, false) {
		return dav.ErrForbidden
	}
	return nil
}

// mayCreate checks a new file or folder at a name that is absent from the view.
func (v *view) mayCreate(it item, folder bool) error {
	if !v.permitsNow(enforce.Write, it.path, folder) {
		return dav.ErrForbidden
	}
	if err := v.checkSpelling(it.path, folder); err != nil {
		return err
	}
	parent, err := v.find(it.path.Parent())
	if err != nil {
		return err
	}
	if !parent.folder && !stands(it.path.Parent()) && !stands(it.path) {
		return errNoParent
	}
	return checkVacant(it, folder)
}

// checkVacant refuses to put anything in the place of what the user cannot see, but for a
// draft: programs reuse their temporary names, and leave such files behind.
func checkVacant(it item, folder bool) error {
	if it.stored.Kind != store.Absent && (folder || !it.othersDraft) && (!folder || it.stored.Kind != store.Folder) {
		return dav.ErrForbidden
	}
	return checkLength(it.path)
}
