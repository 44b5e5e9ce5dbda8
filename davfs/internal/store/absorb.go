package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"go.etcd.io/bbolt"

	"kaban/internal/boltdb"
	"kaban/internal/dav"
	"kaban/internal/durable"
)

// Renamed is a file or folder that came from another repository under a new name, since its own was taken.
type Renamed struct{ From, To dav.Path }

// Namer offers other names for a file or folder, best first. files are the paths below it, or one empty path for a file.
type Namer func(taken dav.Path, files []dav.Path) []string

// absorption is one run of Absorb.
type absorption struct {
	tx      *Tx
	from    Tree
	namer   Namer
	renamed []Renamed
	// arrived are the keys, here, of the other's files.
	arrived map[string]bool
	// linked are the names, on the other's disk, that have a link here.
	linked map[string]bool
	rows   []posting
}

// Absorb adds all that another repository on the same disk holds, but for its locks, and changes nothing there.
// Nothing is overwritten. It is not atomic, so s must be a snapshot that is thrown away after an error or a crash.
func (s *Store) Absorb(other *Store, namer Namer) (renamed []Renamed, err error) {
	err = other.View(func(from Tree) error {
		return s.Update("", func(tx *Tx) error {
			if other.lastID.After(s.lastID) {
				s.lastID = other.lastID
			}
			a := &absorption{tx: tx, from: from, namer: namer, arrived: map[string]bool{}, linked: map[string]bool{}}
			for _, step := range []func() error{func() error { return a.folder(Entry{Kind: Folder}, nil) }, a.histories, a.checkAllLinked, a.store, a.workflows, tx.markUnreported, s.syncFolders} {
				if err := step(); err != nil {
					return err
				}
			}
			renamed = a.renamed
			return nil
		})
	})
	return renamed, err
}

// folder brings what one of the other's folders holds into the folder at into.
func (a *absorption) folder(folder Entry, into dav.Path) error {
	entries, err := a.from.List(folder)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if entry.Kind == Foreign {
			continue
		}
		target, err := a.placeFor(entry, into)
		if err != nil {
			return err
		}
		if entry.Kind == Folder {
			if err = a.tx.Mkdir(target); err == nil {
				err = a.folder(entry, target)
			}
		} else {
			a.arrived[target.Key()] = true
			here := Entry{Path: target, Kind: File, Size: entry.Size, Modified: entry.Modified}
			err = errors.Join(a.tx.leaveHistory(Entry{Path: target}), a.link(entry, here, Retirement{Provenance: entry.About()}))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// placeFor returns an entry's own name unless that is taken. Two folders become one.
func (a *absorption) placeFor(entry Entry, into dav.Path) (dav.Path, error) {
	target, err := a.tx.Stat(into.Join(entry.Path.Name()))
	if err != nil || target.Kind == Absent || (target.Kind == Folder && entry.Kind == Folder) {
		return target.Path, err
	}
	below := []dav.Path{nil}
	if entry.Kind == Folder {
		files, err := a.from.Files(entry)
		if err != nil {
			return nil, err
		}
		below = nil
		for _, file := range files {
			below = append(below, file.Path[len(entry.Path):])
		}
	}
	for _, name := range a.namer(entry.Path, below) {
		here, hereErr := a.tx.Stat(into.Join(name))
		there, err := a.from.Stat(entry.Path.Parent().Join(name))
		if err = errors.Join(err, hereErr); err != nil {
			return nil, err
		}
		if here.Kind == Absent && there.Kind == Absent {
			a.renamed = append(a.renamed, Renamed{entry.Path, here.Path})
			return here.Path, nil
		}
	}
	return nil, NoOtherName{entry.Path}
}

// NoOtherName is a name that both repositories have, and for which the Namer had no free one.
type NoOtherName struct{ Path dav.Path }

func (e NoOtherName) Error() string {
	return fmt.Sprintf("both have %s, and no other name fits it", e.Path)
}

// follow returns where the file or folder that the other has at p is here.
func (a *absorption) follow(p dav.Path) dav.Path {
	for _, r := range a.renamed {
		if p.Within(r.From) {
			return r.To.Join(p[len(r.From):]...)
		}
	}
	return p
}

// followRemoved is follow for what has left its name, and so goes only with a folder above it.
func (a *absorption) followRemoved(p dav.Path) dav.Path {
	if len(p) == 0 {
		return p
	}
	return a.follow(p.Parent()).Join(p.Name())
}

func (a *absorption) followKey(key string) string { return a.follow(strings.Split(key, "/")).Key() }

func (a *absorption) link(there, here Entry, about Retirement) error {
	source := filepath.Join(a.from.s.Dir(), there.onDisk())
	if there.lost {
		return durable.Missing(source)
	}
	a.linked[there.onDisk()], a.rows = true, append(a.rows, arriving(here, about))
	return os.Link(source, filepath.Join(a.tx.s.Dir(), here.onDisk()))
}

func (a *absorption) histories() error {
	histories, err := a.from.Histories()
	if err != nil {
		return err
	}
	for _, there := range slices.Concat(histories...) {
		here := there
		if here.Path = a.follow(there.Path); !there.attached() {
			here.Path = a.followRemoved(there.Path)
		} else if !a.arrived[here.Path.Key()] { // left by a crash; it must not become a version of a file of that name here
			here.Removal = a.tx.removal(Refiled, here.Path, 0)
		}
		dir, err := a.tx.openHistory(here.Path)
		if err != nil {
			return err
		}
		here.kept = path.Join(dir, path.Base(there.kept))
		if _, err := a.tx.s.root.Lstat(here.kept); err == nil {
			id, _ := a.tx.s.nextID()
			here.kept = path.Join(dir, id+path.Ext(there.kept))
		}
		if err := a.link(there.Entry, here.Entry, here.Retirement); err != nil {
			return err
		}
	}
	return nil
}

// checkAllLinked makes sure that removing the other repository will destroy no content.
func (a *absorption) checkAllLinked() (err error) {
	for _, top := range []string{filesDir, historyDir} {
		err = errors.Join(err, fs.WalkDir(a.from.s.root.FS(), top, func(name string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && !a.linked[name] && (top != historyDir || entry.Name() != pathRecord) {
				err = fmt.Errorf("%s was not put there by Kaban; look at it and remove it", filepath.Join(a.from.s.Dir(), name))
			}
			return err
		}))
	}
	return err
}

func (a *absorption) store() error {
	s := a.tx.s
	err := a.from.s.db.View(func(from *bbolt.Tx) error {
		return s.db.Update(func(db *bbolt.Tx) error {
			err := errors.Join(s.storeLastID(db), copyRows(from, db, markedTable), copyRows(from, db, takenTable),
				draftTable.Each(from, "", func(key, author string) error {
					if key = a.followKey(key); !a.arrived[key] {
						return nil
					}
					return draftTable.Put(db, key, author)
				}),
				folderTable.Each(from, "", func(id string, folder deletedFolder) error {
					folder.Path = a.followRemoved(folder.Path)
					return folderTable.Put(db, id, folder)
				}))
			for _, p := range a.rows {
				err = errors.Join(err, p.apply(db))
			}
			return errors.Join(err, a.properties(from, db))
		})
	})
	if err != nil {
		return err
	}
	// A share is of one file, and passes to no other that comes to have its name.
	shares := slices.DeleteFunc(slices.Clone(s.shares), func(share Share) bool { return a.arrived[share.Path] })
	for _, share := range a.from.Shares() {
		if share.Path = a.followKey(share.Path); a.arrived[share.Path] {
			shares = append(shares, share)
		}
	}
	return a.tx.SetShares(shares)
}

// properties gives each file that has arrived exactly its own. Marks that have stayed with a name stay with it.
func (a *absorption) properties(from, db *bbolt.Tx) (err error) {
	for key := range a.arrived {
		err = errors.Join(err, propertyTable.Delete(db, "/"+key))
	}
	return errors.Join(err, propertyTable.Each(from, "", func(key string, theirs []Property) error {
		key = a.followKey(strings.TrimPrefix(key, "/"))
		if _, isFile, err := ledgerTable.Get(db, path.Join(filesDir, key)); err != nil || (isFile && !a.arrived[key]) {
			return err
		}
		ours, _, err := propertyTable.Get(db, "/"+key)
		for _, property := range ours {
			theirs = WithProperty(theirs, property)
		}
		return errors.Join(err, propertyTable.Put(db, "/"+key, theirs))
	}))
}

func copyRows[Row any](from, to *bbolt.Tx, table boltdb.Table[Row]) error {
	return table.Each(from, "", func(key string, row Row) error { return table.Put(to, key, row) })
}

func (a *absorption) workflows() error {
	ended, err := a.from.s.Ended()
	for _, instance := range slices.Concat(ended, a.from.s.Running()) {
		err = errors.Join(err, a.tx.PutInstance(instance))
	}
	return err
}

// syncFolders flushes every name, which a snapshot has not done.
func (s *Store) syncFolders() error {
	return fs.WalkDir(s.root.FS(), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		return durable.SyncDir(s.open(name))
	})
}

// IsEmpty reports whether it has no file, and no version or trash of one.
func (s *Store) IsEmpty() (empty bool, err error) {
	err = s.View(func(tree Tree) error {
		contents, err := tree.everyContent()
		empty = len(contents) == 0
		return err
	})
	return empty, err
}
