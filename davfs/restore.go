package davfs

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"slices"

	"kaban/davfs/internal/store"
	"kaban/enforce"
	"kaban/internal/dav"
)

var errNameTaken = dav.Refuse(http.StatusPreconditionFailed, "Another file has this name now, and nothing was overwritten.")

// Restored answers COPY ?trash.
type Restored struct {
	// Files have come back. Skipped stay in the trash, as their names are taken or the user may not write there.
	Files   []string `json:"files"`
	Skipped []string `json:"skipped"`
}

func (q *request) checkRestoresInPlace() error {
	whole, err := dav.ParseDestination(q.Request)
	if err != nil {
		return err
	}
	if p, inside := q.unmount(whole); !inside || !p.Is(q.path) {
		return dav.Refuse(http.StatusForbidden, "What was deleted or replaced is restored to its own place: Destination must name that.")
	}
	return nil
}

// restoreVersion brings a deleted file back as it was. Any other version is saved as the file's new
// content, as a PUT would, and what it replaces becomes a version in turn.
func (q *request) restoreVersion() error {
	id := q.query.Get("version")
	if err := q.checkRestoresInPlace(); err != nil {
		return err
	}
	var version seenVersion
	var revived bool
	err := q.change(func(v *view, tx *store.Tx) error {
		if err := v.mayWriteAt(q.path); err != nil {
			return err
		}
		seen, err := v.versions(q.path)
		if err != nil {
			return err
		}
		for len(seen) > 0 && seen[0].ID != id {
			seen = seen[1:]
		}
		if len(seen) == 0 {
			return dav.ErrAbsent
		}
		version = seen[0]
		target, err := v.find(q.path)
		if err != nil {
			return err
		}
		if deleted, _ := latestRemoved(seen, store.Deleted, store.Refiled); deleted.ID == id && !target.exists() {
			if revived, err = q.undeleteFile(v, tx, deleted, target); revived || err != nil {
				return err
			}
		}
		if err := cmp.Or(v.mayRestore(version.item), q.mayRemakeFolders(v, q.path.Parent())); err != nil {
			return err
		}
		if err := q.access.Record(v.event(enforce.Read, version.item, id)); err != nil {
			return err
		}
		return tx.Mkdir(target.path.Parent())
	})
	switch {
	case err != nil:
		return err
	case revived:
		q.answerStored(false)
		return nil
	}
	return q.save(func(user string) (*store.Staged, error) {
		return q.repo.stageCopy(q.repo.store.Stage, version.item, store.Upload{User: user, To: q.path, Author: cmp.Or(version.kept.Author, version.kept.SavedBy)})
	})
}

// undeleteFile leaves a file that can only come back as a draft to be saved anew.
func (q *request) undeleteFile(v *view, tx *store.Tx, file trashed, target item) (done bool, err error) {
	asItWas, err := q.mayUndelete(v, tx, file)
	if err != nil || !asItWas {
		return false, err
	}
	if err := q.checkConditions(v, target); err != nil {
		return false, err
	}
	return true, q.undelete(v, tx, []trashed{file})
}

func (v *view) mayRestore(version item) error {
	if err := v.mayChange(enforce.Write, version); err != nil {
		return err
	}
	if version.document != nil && version.document.Hides {
		return errNotAllParts
	}
	return nil
}

// mayRemakeFolders checks each folder down to this one that would have to be made.
func (q *request) mayRemakeFolders(v *view, p dav.Path) error {
	shelf, _ := shelfOf(p)
	for depth := len(shelf) + 1; depth <= len(p); depth++ {
		folder, err := v.find(p[:depth])
		switch {
		case err != nil:
			return err
		case folder.folder:
			continue
		case folder.file:
			return errNameTaken
		case !v.permitsNow(enforce.Write, folder.path, true):
			return dav.ErrForbidden
		}
		if err := cmp.Or(checkVacant(folder, true), q.checkUnlocked(v, folder.path.Parent())); err != nil {
			return err
		}
	}
	return nil
}

// mayUndelete checks the return of a file or folder, and reports whether it can be as it was.
func (q *request) mayUndelete(v *view, tx *store.Tx, t trashed) (asItWas bool, err error) {
	if t.kept.Kind == store.Folder {
		return true, q.mayRemakeFolders(v, t.to)
	}
	target, err := v.find(t.to)
	switch {
	case err != nil:
		return false, err
	case target.exists():
		return false, errNameTaken
	}
	err = cmp.Or(v.mayWriteAt(t.to), v.mayRestore(t.item), q.mayRemakeFolders(v, t.to.Parent()), checkVacant(target, false), q.checkUnlocked(v, t.to, t.to.Parent()))
	if err != nil {
		return false, err
	}
	admitted, err := v.admit(tx, target, incoming{
		read: func(read func(*io.SectionReader) error) error { return q.repo.reading(t.stored, read) }, returning: t.document != nil,
	})
	return !admitted.draft, err
}

func (q *request) undelete(v *view, tx *store.Tx, all []trashed) error {
	events := make([]Event, len(all))
	for i, t := range all {
		events[i] = v.event(enforce.Write, item{path: t.to, folder: t.kept.Kind == store.Folder}, "restored from the trash, "+t.kept.ID)
	}
	if err := q.access.Record(events...); err != nil {
		return err
	}
	return revive(tx, all)
}

func revive(tx *store.Tx, all []trashed) error {
	for _, t := range all {
		target, err := tx.Stat(t.to)
		if err != nil {
			return err
		}
		if err := tx.Revive(t.kept, target, t.earlier); err != nil {
			return err
		}
	}
	return nil
}

// sortOut returns what check lets come back. If that is nothing, it fails with the first refusal.
func sortOut(deletion []trashed, check func(trashed) error) (coming []trashed, answer Restored, err error) {
	answer = Restored{Files: []string{}, Skipped: []string{}}
	var refusal error
	files := map[string]bool{} // a name can have been a file and a folder within one deletion
	for _, t := range deletion {
		err := check(t)
		for above := t.to; err == nil && len(above) > 0; above = above.Parent() {
			if isFile, used := files[above.Key()]; isFile || (used && t.kept.Kind == store.File && len(above) == len(t.to)) {
				err = errNameTaken
			}
		}
		if _, refused := errors.AsType[*dav.Refusal](err); err != nil && !refused {
			return nil, answer, err
		}
		switch {
		case err == nil:
			if coming, files[t.to.Key()] = append(coming, t), t.kept.Kind == store.File; t.kept.Kind == store.File {
				answer.Files = append(answer.Files, t.to.String())
			}
		case t.kept.Kind == store.File:
			answer.Skipped = append(answer.Skipped, t.to.String())
		}
		refusal = cmp.Or(refusal, err)
	}
	if !slices.ContainsFunc(coming, func(t trashed) bool { return t.kept.Kind == store.File || !t.taken }) {
		return nil, answer, cmp.Or(refusal, dav.ErrAbsent)
	}
	return coming, answer, nil
}

// restoreDeleted brings back the latest deletion at and below the target. It overwrites nothing.
func (q *request) restoreDeleted() error {
	if err := q.checkRestoresInPlace(); err != nil {
		return err
	}
	var answer Restored
	err := q.change(func(v *view, tx *store.Tx) error {
		if !v.permitsNow(enforce.Write, q.path, true) && v.mayWriteAt(q.path) != nil {
			return dav.ErrForbidden
		}
		bin, err := v.trash(q.path)
		if err != nil {
			return err
		}
		var coming []trashed
		coming, answer, err = sortOut(latestDeletion(q.path, bin), func(t trashed) error {
			asItWas, err := q.mayUndelete(v, tx, t)
			if err == nil && !asItWas {
				err = errLeavesRules
			}
			return err
		})
		if err != nil {
			return err
		}
		return q.undelete(v, tx, coming)
	})
	if err == nil {
		dav.WriteJSON(q.w, answer)
	}
	return err
}
