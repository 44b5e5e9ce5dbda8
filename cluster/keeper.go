package cluster

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"sync"
	"sync/atomic"

	"kaban/internal/durable"
	"kaban/policies/bundle"
)

var errNotNewer = errors.New("the bundle is not newer")

// keeper holds the last good bundle, in memory and on disk.
type keeper struct {
	path string
	key  ed25519.PublicKey

	adopting sync.Mutex
	current  atomic.Pointer[bundle.Bundle]
}

// openKeeper checks the stored bundle like any other. Without a good one it starts empty.
func openKeeper(path string, key ed25519.PublicKey, log *slog.Logger) *keeper {
	k := &keeper{path: path, key: key}
	signed, err := os.ReadFile(path)
	if err == nil {
		var stored *bundle.Bundle
		stored, err = bundle.Open(signed, key)
		k.current.Store(stored)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		log.Error("the stored policy is refused; waiting for one from the cluster", "file", path, "cause", err)
	}
	return k
}

func (k *keeper) version() uint64 {
	if current := k.current.Load(); current != nil {
		return current.Version
	}
	return 0
}

// adopt checks, compiles and stores a bundle, and only then uses it.
func (k *keeper) adopt(signed []byte) error {
	k.adopting.Lock()
	defer k.adopting.Unlock()
	offered := k.current.Load()
	// A hint and the graph often bring the same bundle at once; it is compiled once.
	if offered == nil || !bytes.Equal(offered.Signed, signed) {
		var err error
		if offered, err = bundle.Open(signed, k.key); err != nil {
			return err
		}
	}
	if offered.Version <= k.version() {
		return fmt.Errorf("%w: version %d was offered, and %d is in force", errNotNewer, offered.Version, k.version())
	}
	if err := durable.WriteFile(k.path, signed); err != nil {
		return err
	}
	k.current.Store(offered)
	return nil
}
