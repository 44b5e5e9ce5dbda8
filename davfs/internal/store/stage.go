package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"sync"
	"syscall"
	"time"
)

// The two ways to run out of room.
var (
	ErrQuota    = errors.New("the repository's quota is used up")
	ErrDiskFull = errors.New("the disk is full")
)

func orFull(err error) error {
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return fmt.Errorf("%w: %w", ErrDiskFull, err)
	}
	return err
}

// Staged is content that is safely on disk, but has no name yet.
type Staged struct {
	s    *Store
	name string // "" once it is put or discarded
	file *os.File
	size int64
}

// Stage stores content, dated as the moment it ends. A positive size lets it refuse early what cannot fit.
func (s *Store) Stage(content io.Reader, size int64) (*Staged, error) {
	return s.StageDated(content, size, time.Time{})
}

// StageDated is Stage with another date, unless that is zero.
func (s *Store) StageDated(content io.Reader, size int64, modified time.Time) (*Staged, error) {
	if err := s.Measure(); err != nil {
		return nil, err
	}
	return s.stage(content, size, modified)
}

// Stage is Store.Stage within an Update. Measure, or any Stage, must have come before the Update.
func (tx *Tx) Stage(content io.Reader, size int64) (*Staged, error) {
	return tx.s.stage(content, size, time.Time{})
}

var copyBuffers = sync.Pool{New: func() any { return new([32 << 10]byte) }}

func (s *Store) stage(content io.Reader, size int64, modified time.Time) (*Staged, error) {
	if size > 0 && size > s.quota-s.used.Load() {
		return nil, ErrQuota
	}
	staged := &Staged{s: s, name: path.Join(incomingDir, rand.Text())}
	var err error
	if staged.file, err = s.openFile(staged.name, os.O_WRONLY|os.O_CREATE|os.O_EXCL); err != nil {
		return nil, orFull(err)
	}
	buffer := copyBuffers.Get().(*[32 << 10]byte)
	defer copyBuffers.Put(buffer)
	if _, err = io.CopyBuffer(quotaWriter{staged}, content, buffer[:]); err == nil {
		if modified.IsZero() {
			modified = s.now()
		}
		err = errors.Join(s.root.Chtimes(staged.name, modified, modified), staged.file.Sync())
	}
	if err = errors.Join(err, staged.file.Close()); err != nil {
		staged.Discard()
		return nil, orFull(err)
	}
	return staged, nil
}

// Lend lets read see the content.
func (staged *Staged) Lend(read func(*io.SectionReader) error) error {
	file, err := staged.s.open(staged.name)
	if err != nil {
		return err
	}
	defer file.Close()
	return read(io.NewSectionReader(file, 0, staged.size))
}

// Discard drops the content unless it was put.
func (staged *Staged) Discard() {
	if staged.name != "" {
		_ = staged.s.root.Remove(staged.name) // what stays is cleared at the next Open
		staged.s.used.Add(-staged.size)
		staged.name = ""
	}
}

type quotaWriter struct{ *Staged }

func (w quotaWriter) Write(p []byte) (int, error) {
	w.size += int64(len(p))
	if w.s.used.Add(int64(len(p))) > w.s.quota {
		return 0, ErrQuota
	}
	return w.file.Write(p)
}

// Measure finds, once, how much of the quota is used. It counts history too,
// or saving one file again and again could fill the disk.
func (s *Store) Measure() error {
	s.measuring.Lock()
	defer s.measuring.Unlock()
	if s.measured {
		return nil
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	sizes := map[Stamp]int64{} // a file with two names takes room once
	for _, dir := range []string{filesDir, historyDir} {
		err := fs.WalkDir(s.root.FS(), dir, func(_ string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.Type().IsRegular() || (dir == historyDir && entry.Name() == pathRecord) {
				return err
			}
			info, err := entry.Info()
			if err == nil {
				sizes[entryOf(nil, info).Stamp()] = info.Size()
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	for _, size := range sizes {
		s.used.Add(size)
	}
	s.measured = true
	return nil
}
