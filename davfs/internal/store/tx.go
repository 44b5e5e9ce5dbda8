package store

import (
	"errors"
	"io/fs"
	"path"

	"kaban/internal/dav"
)

// Tx changes the store within an Update. The entries that it takes come from its own Stat.
type Tx struct {
	Tree
	user    string
	touched map[string]bool // folders to flush
}

func (tx *Tx) rename(from, to string) error {
	if path.Dir(from) != incomingDir { // nothing there outlives a crash
		tx.touched[path.Dir(from)] = true
	}
	tx.touched[path.Dir(to)] = true
	if tx.s.renameQuickly(from, to) {
		return nil
	}
	return tx.s.root.Rename(from, to)
}

func (tx *Tx) mkdir(name string) error {
	err := tx.s.root.Mkdir(name, 0o700)
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	tx.touched[path.Dir(name)] = true
	return err
}

// Mkdir creates a folder and any that are missing above it.
func (tx *Tx) Mkdir(folder dav.Path) error {
	if entry, found := tx.s.statQuickly(folder); found && entry.Kind == Folder {
		return nil
	}
	for i := range folder {
		if err := tx.mkdir(onDisk(folder[:i+1])); err != nil {
			return err
		}
	}
	return nil
}

// makeRoom readies target, a file or an absent name, for new content.
func (tx *Tx) makeRoom(target Entry) error {
	target, err := tx.clearOthersDraft(target)
	if err != nil {
		return err
	}
	if target.Kind == File {
		return tx.keepVersion(target, target.Path)
	}
	if err := errors.Join(tx.markUnreported(), tx.Mkdir(target.Path.Parent())); err != nil {
		return err
	}
	// A crash can leave the properties, shares and author of an earlier file of this name.
	if err := errors.Join(tx.SetProperties(target.Path, nil), tx.unshare(target.Path), tx.unmarkDraft(target.Path)); err != nil {
		return err
	}
	return tx.resumeHistory(target.Path)
}

// Put gives staged content the name of target, a file or an absent name, and returns the result.
func (tx *Tx) Put(staged *Staged, target Entry) (Entry, error) {
	if err := tx.makeRoom(target); err != nil {
		return Entry{}, err
	}
	return tx.name(staged, target)
}

func (tx *Tx) name(staged *Staged, target Entry) (Entry, error) {
	if err := tx.rename(staged.name, onDisk(target.Path)); err != nil {
		return Entry{}, err
	}
	staged.name = ""
	return tx.Stat(target.Path)
}

// Rename moves a file to target, a file or an absent name with the same readers. It keeps
// its date and takes its history along.
func (tx *Tx) Rename(file, target Entry) error {
	if err := tx.move(file, target); err != nil {
		return err
	}
	tx.vacate(file.Path, target.Path)
	return tx.moveHistory(file.Path, target.Path)
}

// Refile moves a file to a place with other readers. It counts as changed now, and its
// earlier versions stay behind, since nobody chose to show them there.
func (tx *Tx) Refile(file, target Entry) error {
	now := tx.s.now()
	if err := tx.s.root.Chtimes(onDisk(file.Path), now, now); err != nil {
		return err
	}
	moving, err := tx.s.root.Open(onDisk(file.Path))
	if err != nil {
		return err
	}
	if err := errors.Join(moving.Sync(), moving.Close()); err != nil {
		return err
	}
	return tx.move(file, target)
}

func (tx *Tx) move(file, target Entry) error {
	if err := errors.Join(tx.markUnreported(), tx.makeRoom(target)); err != nil {
		return err
	}
	// Properties are copied first and dropped last, so a crash loses none.
	if err := tx.carryProperties(file.Path, target.Path); err != nil {
		return err
	}
	if err := tx.rename(onDisk(file.Path), onDisk(target.Path)); err != nil {
		return err
	}
	return tx.forget(file.Path)
}

// Remove moves a file to the trash, or removes a folder if it is empty.
func (tx *Tx) Remove(entry Entry) error {
	if entry.Kind == File {
		return tx.removeFile(entry, deletedEnd)
	}
	if left, err := tx.List(entry); err != nil || len(left) > 0 {
		return err
	}
	if err := tx.unlink(onDisk(entry.Path)); err != nil {
		return err
	}
	return tx.forget(entry.Path)
}

// RemoveAsDraft is Remove for a file that turns out to have been temporary. No trash shows it.
func (tx *Tx) RemoveAsDraft(file Entry) error { return tx.removeFile(file, draftEnd) }

func (tx *Tx) removeFile(file Entry, ending string) error {
	if err := tx.markUnreported(); err != nil {
		return err
	}
	if err := tx.trash(file, ending); err != nil {
		return err
	}
	return tx.forget(file.Path)
}

func (tx *Tx) unlink(name string) error {
	tx.touched[path.Dir(name)] = true
	return tx.s.root.Remove(name)
}

// forget drops what was tied to a name that is gone.
func (tx *Tx) forget(p dav.Path) error {
	return errors.Join(tx.SetProperties(p, nil), tx.unshare(p), tx.unmarkDraft(p), tx.dropLocks(func(lock Lock) bool { return lock.Root.Is(p) }))
}
