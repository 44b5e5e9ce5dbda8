//go:build !unix

package doctor

import (
	"errors"
	"io/fs"
)

func ownerAndDevice(fs.FileInfo) (owner uint32, device uint64, err error) {
	return 0, 0, errors.ErrUnsupported
}
