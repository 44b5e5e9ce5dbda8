//go:build !linux

package doctor

import "errors"

// Synchronised is known only on Linux.
func Synchronised() (bool, error) { return false, errors.ErrUnsupported }
