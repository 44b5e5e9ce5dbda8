//go:build unix

package doctor

import (
	"errors"
	"io/fs"
	"syscall"
)

func ownerAndDevice(info fs.FileInfo) (owner uint32, device uint64, err error) {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return 0, 0, errors.ErrUnsupported
	}
	return stat.Uid, uint64(stat.Dev), nil //nolint:unconvert // its type differs by system
}
