package store

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"kaban/internal/dav"
)

// Each path with a history has a folder named by its hash. That holds a record of the
// path, and a plain file for each earlier content, named by when and how it went.
const (
	pathRecord    = "path"
	idLayout      = "20060102T150405.000000000Z"
	replacedEnd   = ".replaced"
	deletedEnd    = ".deleted"
	draftEnd      = ".draft"
	hashNameBytes = 16
)

// Version is content that a path used to have. Open reads its Entry.
type Version struct {
	Entry
	ID      string
	Retired time.Time
	Deleted bool
	// Draft says that it was one user's temporary file.
	Draft bool
}

func historyOf(p dav.Path) string {
	sum := sha256.Sum256([]byte(p.Key()))
	return fmt.Sprintf("%s/%x", historyDir, sum[:hashNameBytes])
}

// openHistory makes sure that p has a history folder, and returns its name.
func (tx *Tx) openHistory(p dav.Path) (string, error) {
	dir := historyOf(p)
	if size, err := tx.s.sizeOf(path.Join(dir, pathRecord)); err == nil && size > 0 {
		return dir, nil
	}
	if err := tx.mkdir(dir); err != nil {
		return "", err
	}
	record, err := tx.s.root.OpenFile(path.Join(dir, pathRecord), os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return "", err
	}
	_, err = record.WriteString(p.String())
	return dir, errors.Join(err, record.Sync(), record.Close())
}

// retiredName returns a free name for a file in p's history.
func (tx *Tx) retiredName(file Entry, p dav.Path, ending string) (string, error) {
	if author, err := tx.DraftAuthor(file.Path); err != nil {
		return "", err
	} else if author != "" {
		ending = draftEnd
	}
	dir, err := tx.openHistory(p)
	for at := time.Now(); err == nil; at = at.Add(time.Nanosecond) {
		name := path.Join(dir, at.UTC().Format(idLayout)+ending)
		if _, err = tx.s.sizeOf(name); errors.Is(err, fs.ErrNotExist) {
			return name, nil
		}
	}
	return "", err
}

// keepVersion adds a file's content to the history of p. Clients create a file empty
// before they fill it, so empty content is not kept.
func (tx *Tx) keepVersion(file Entry, p dav.Path) error {
	if file.Size == 0 {
		return nil
	}
	name, err := tx.retiredName(file, p, replacedEnd)
	if err != nil {
		return err
	}
	if !file.Path.Is(p) {
		if err := tx.noteOrigins(Version{Entry: file, ID: strings.TrimSuffix(path.Base(name), path.Ext(name))}); err != nil {
			return err
		}
	}
	if tx.touched[path.Dir(name)] = true; tx.s.linkQuickly(onDisk(file.Path), name) {
		return nil
	}
	return tx.s.root.Link(onDisk(file.Path), name)
}

func (tx *Tx) trash(file Entry, ending string) error {
	if kept, err := tx.keptElsewhere(file); err != nil {
		return err
	} else if kept {
		return tx.unlink(onDisk(file.Path))
	}
	name, err := tx.retiredName(file, file.Path, ending)
	if err != nil {
		return err
	}
	return tx.rename(onDisk(file.Path), name)
}

func (tx *Tx) moveHistory(from, to dav.Path) error {
	versions, err := tx.Versions(from)
	if err != nil || len(versions) == 0 {
		return err
	}
	if err := tx.noteOrigins(versions...); err != nil {
		return err
	}
	dir, err := tx.openHistory(to)
	for _, version := range versions {
		if err == nil {
			err = tx.rename(version.kept, path.Join(dir, path.Base(version.kept)))
		}
	}
	return err
}

// Versions returns the earlier contents of a path, newest first.
func (t Tree) Versions(p dav.Path) ([]Version, error) { return t.versionsIn(historyOf(p), p) }

func (t Tree) versionsIn(dir string, p dav.Path) (versions []Version, err error) {
	infos, err := t.s.readDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, info := range slices.Backward(infos) {
		ending := path.Ext(info.Name())
		version := Version{Entry: entryOf(p, info), ID: strings.TrimSuffix(info.Name(), ending), Deleted: ending == deletedEnd, Draft: ending == draftEnd}
		version.kept = path.Join(dir, info.Name())
		if retired, err := time.Parse(idLayout, version.ID); err == nil && version.Kind == File {
			version.Retired = retired
			versions = append(versions, version)
		}
	}
	return versions, err
}

// Histories returns the Versions of every path that has any.
func (t Tree) Histories() (histories [][]Version, err error) {
	dirs, err := t.s.readDir(historyDir)
	if err != nil {
		return nil, err
	}
	for _, info := range dirs {
		dir := path.Join(historyDir, info.Name())
		record, err := t.s.root.ReadFile(path.Join(dir, pathRecord))
		if !info.IsDir() || errors.Is(err, fs.ErrNotExist) { // a crash came before anything was put there
			continue
		} else if err != nil {
			return nil, err
		}
		versions, err := t.versionsIn(dir, strings.Split(string(record), "/"))
		if err != nil {
			return nil, err
		}
		if len(versions) > 0 {
			histories = append(histories, versions)
		}
	}
	return histories, nil
}

// Prune drops for good what was replaced or deleted before a time.
func (s *Store) Prune(before time.Time) error {
	if err := s.Measure(); err != nil {
		return err
	}
	return s.Update("", func(tx *Tx) error {
		histories, err := tx.Histories()
		for _, version := range slices.Concat(histories...) {
			if err == nil && version.Retired.Before(before) {
				if err = tx.unlink(version.kept); err == nil {
					s.used.Add(-version.Size)
					err = tx.forgetOrigin(version)
				}
			}
		}
		return errors.Join(err, tx.dropEmptyHistories())
	})
}

// dropEmptyHistories leaves no trace of a name whose last version is gone.
func (tx *Tx) dropEmptyHistories() error {
	dirs, err := tx.s.readDir(historyDir)
	for _, info := range dirs {
		dir := path.Join(historyDir, info.Name())
		if left, readErr := tx.s.readDir(dir); readErr == nil && len(left) == 1 && left[0].Name() == pathRecord {
			err = errors.Join(err, tx.s.root.RemoveAll(dir))
		}
	}
	return err
}
