package mask

import (
	"golang.org/x/crypto/blake2b"

	"kaban/internal/bytecache"
)

const cachedBytes = 32 << 20

// cacheKey is the digest of a view's bytes, or of a plan. Both are found by what they hold, so
// an entry cannot be out of date.
type cacheKey struct {
	digest [blake2b.Size256]byte
	isPlan bool
}

var recent = bytecache.New[cacheKey](cachedBytes)

// Cached returns the view's bytes if they are in memory, as those of a rebuilt file or a short
// text are for a while after it is read. The caller must not change them.
func (v *View) Cached() ([]byte, bool) { return recent.Get(cacheKey{digest: v.digest}) }

// CacheUse counts the times that this process found a view's bytes in memory, and that it did not.
func CacheUse() (hits, misses uint64) { return recent.Use() }

// EmptyCache drops the bytes of every view from memory.
func EmptyCache() { recent.Empty() }
