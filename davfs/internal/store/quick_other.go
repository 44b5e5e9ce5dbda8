//go:build !linux

package store

import (
	"os"

	"kaban/internal/dav"
)

func (*Store) statOnDisk(string) (Entry, bool)          { return Entry{}, false }
func (*Store) openQuickly(string, int) (*os.File, bool) { return nil, false }
func (*Store) listQuickly(dav.Path) ([]Entry, bool)     { return nil, false }
func (*Store) renameQuickly(_, _ string) bool           { return false }
func (*Store) linkQuickly(_, _ string) bool             { return false }
