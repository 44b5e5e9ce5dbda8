// Package bytecache keeps derived bytes in memory, within a bound.
package bytecache

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// entryCost stands for the key and the bookkeeping, so that empty values are bounded too.
const entryCost = 256

// Cache holds byte slices within a bound on their total size, and drops the least recently used values first. It is safe for concurrent use.
type Cache[K comparable] struct {
	mu           sync.Mutex
	limit, used  int
	hits, misses uint64
	entries      *simplelru.LRU[K, []byte]
}

// New returns a cache of about limit bytes.
func New[K comparable](limit int) *Cache[K] {
	c := &Cache[K]{limit: limit}
	c.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ K, value []byte) { c.used -= weight(value) }) // fails only for a size below one
	return c
}

func weight(value []byte) int { return cap(value) + entryCost }

// Get returns a value, which the caller must not change.
func (c *Cache[K]) Get(key K) ([]byte, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	value, found := c.entries.Get(key)
	if found {
		c.hits++
	} else {
		c.misses++
	}
	return value, found
}

// Use counts the calls of Get that found their value, and that did not.
func (c *Cache[K]) Use() (hits, misses uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.hits, c.misses
}

// Add keeps value, unless it alone is over the limit.
func (c *Cache[K]) Add(key K, value []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries.Remove(key); weight(value) > c.limit {
		return
	}
	c.entries.Add(key, value)
	for c.used += weight(value); c.used > c.limit; {
		c.entries.RemoveOldest()
	}
}

// Empty drops every value.
func (c *Cache[K]) Empty() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Purge()
}
