// Package store keeps one repository on disk. It knows nothing of who may see what.
//
//	files/      the records, as plain files under their own names
//	history/    earlier versions and deleted files
//	incoming/   uploads in progress
//	state.db    the ledger of all these, with their digests; properties, locks, shares and workflows
//	shares.json a copy of the shares
//	timed       there while a workflow may have a deadline
//	unreported  there while the graph's list of files may be out of date
//
// A stored file is never written to again: a save renames a complete new file over it.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.etcd.io/bbolt"

	"kaban/enforce/workflow"
	"kaban/internal/boltdb"
	"kaban/internal/disk"
	"kaban/internal/durable"
)

// format covers the folder's layout as well as state.db.
const format = 2

const (
	filesDir    = "files"
	historyDir  = "history"
	incomingDir = "incoming"
	stateFile   = "state.db"
)

// Store is an open repository. It is safe for concurrent use.
type Store struct {
	// Disk, which may be nil, stops saves at its reserve. Set it before the first.
	Disk *disk.Guard

	root  *os.Root
	top   *os.File // the same folder, for calls that os.Root does not make
	db    *bbolt.DB
	guard *boltdb.Guard
	quota int64
	now   func() time.Time // dates files; locks and history run on the real clock
	// foldsNames says that the file system finds a file under other spellings of its name.
	foldsNames bool

	measuring sync.Mutex // is taken after mu
	measured  atomic.Bool
	used      atomic.Int64 // bytes in files and history, while measured
	uploading atomic.Int64 // bytes that are staged

	needless   needless
	nextReport time.Time // Report's own

	// running is replaced under mu, and read without it.
	running   atomic.Pointer[[]*workflow.Instance]
	corrected atomic.Int64 // the same

	mu          sync.RWMutex // guards the tree of names and the fields below
	locks       []Lock
	shares      []Share
	vacated     map[string]vacancy
	lastID      time.Time
	notes       uint64   // counts those of the journal
	mended      []string // since the last Check
	nameChanges uint64
	updates     uint64
	unreported  bool
	// hasHadDrafts spares most repositories a look for them.
	hasHadDrafts bool
}

// IsVacant reports whether dir holds no part of a repository.
func IsVacant(dir string) bool {
	entries, err := os.ReadDir(dir)
	return errors.Is(err, fs.ErrNotExist) || (err == nil && !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !boltdb.IsUnfinished(e.Name()) }))
}

// Open opens the repository in dir, which can hold quota bytes, or creates it if dir is vacant.
func Open(dir string, quota int64, now func() time.Time) (*Store, error) {
	// The database comes first: its lock keeps a second process from clearing our uploads.
	if IsVacant(dir) {
		if err := boltdb.Create(filepath.Join(dir, stateFile), format); err != nil {
			return nil, err
		}
	}
	db, stored, err := boltdb.OpenSince(filepath.Join(dir, stateFile), 1, format)
	if err != nil {
		return nil, err
	}
	s := &Store{db: db, guard: boltdb.NewGuard(db), quota: quota, now: now, vacated: map[string]vacancy{}, unreported: Unreported(dir)}
	if s.root, err = os.OpenRoot(dir); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	if s.top, err = s.root.Open("."); err != nil {
		return nil, errors.Join(err, s.root.Close(), db.Close())
	}
	if err := s.load(stored); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Store) load(storedFormat int) error {
	if _, err := s.root.Lstat(filesDir); storedFormat < format && errors.Is(err, fs.ErrNotExist) { // no ledger says what it held
		return durable.Missing(FilesIn(s.Dir()))
	}
	_, err := s.root.Lstat("STATE.DB")
	s.foldsNames = !errors.Is(err, fs.ErrNotExist)
	err = s.root.RemoveAll(incomingDir)
	for _, name := range []string{filesDir, historyDir, incomingDir} {
		err = errors.Join(err, durable.MkdirAll(filepath.Join(s.Dir(), name)))
	}
	if err = errors.Join(err, s.db.View(s.loadRows), s.loadRunning(), s.settleAll()); err != nil {
		return err
	}
	if storedFormat < format {
		if err := (Tree{s: s}).migrate(); err != nil {
			return fmt.Errorf("%s cannot be brought to format %d: %w", s.Dir(), format, err)
		}
		return s.db.View(s.loadRows)
	}
	return s.mendSharesCopy()
}

func (s *Store) loadRows(db *bbolt.Tx) error {
	var errs [4]error
	s.locks, errs[0] = lockTable.All(db, "")
	s.shares, _, errs[1] = shareTable.Get(db, sharesKey)
	s.lastID, _, errs[2] = idTable.Get(db, lastIDKey)
	s.hasHadDrafts = draftTable.Has(db, "")
	var corrected int64
	corrected, _, errs[3] = correctedTable.Get(db, correctedKey)
	s.corrected.Store(corrected)
	return errors.Join(errs[:]...)
}

// Dir returns the repository's folder.
func (s *Store) Dir() string { return s.root.Name() }

// FilesIn returns the folder that holds the records of the repository in dir.
func FilesIn(dir string) string { return filepath.Join(dir, filesDir) }

// Glance fails if the database is known to be damaged, or is so in a way that shows at once. The store must then only be closed.
func (s *Store) Glance() error { return s.guard.Glance() }

// Close releases the repository.
func (s *Store) Close() (err error) {
	if s.Glance() == nil {
		err = s.dropNeedlessNotes()
	}
	return errors.Join(err, s.top.Close(), s.root.Close(), s.db.Close())
}

// View runs read while no name changes.
func (s *Store) View(read func(Tree) error) error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return read(Tree{s, new(listings)})
}

// Update runs change alone, on behalf of user, and returns once its effects are on disk.
// Each step of a Tx is atomic; an error does not undo the steps before it.
func (s *Store) Update(user string, change func(*Tx) error) error {
	tx := &Tx{Tree: Tree{s: s}, user: user, touched: map[string]bool{}}
	err := func() error {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.updates++
		err := change(tx)
		if err != nil && tx.notes != nil {
			if settleErr := s.settle(tx.notes); settleErr != nil {
				tx.notes, err = nil, errors.Join(err, settleErr) // they stay for the next Open
			}
		}
		return err
	}()
	// Outside the lock, so that writers wait for the disk side by side.
	flushErr := tx.flush()
	if flushErr == nil {
		s.needless.add(tx.notes)
	}
	return orFull(errors.Join(err, flushErr))
}
