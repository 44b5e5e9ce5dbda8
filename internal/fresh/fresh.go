// Package fresh caches facts that another server owns, and keeps confirming them.
//
// A fact in use is reloaded in the background. One that is due, or was invalidated, is
// reloaded before it is returned. If its source does not answer, the last value stands
// until it is maxStale old, and after that Get fails.
package fresh

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	// longestUnchecked leaves room for one load within the promised 30 s.
	longestUnchecked = 24 * time.Second
	// patience is how long a caller waits for a load; a 503 is promised within 2 s.
	patience = 1500 * time.Millisecond
	// loadTimeout outlasts patience, so that a slow source still fills the cache.
	loadTimeout = 5 * time.Second
	// outageMemory is how long after a failure callers with a value stop waiting for the source.
	// It outlasts the next load, or a request that needs several facts would wait for each.
	outageMemory = retryPause + loadTimeout + time.Second
	retryPause   = time.Second
)

var errSlow = errors.New("no answer in time")

// Cache holds up to a fixed number of facts. It is safe for concurrent use.
type Cache[K comparable, V any] struct {
	maxStale, due time.Duration

	mu      sync.Mutex // guards the fields below and every entry
	epoch   uint64
	vouched time.Time
	entries *simplelru.LRU[K, *entry[V]]
}

type entry[V any] struct {
	good, failed, running *load[V]
	// asOf is when good was last known to be true.
	asOf time.Time
}

// load is one attempt. Its result is set before done closes.
type load[V any] struct {
	epoch        uint64
	began, ended time.Time
	done         chan struct{}
	value        V
	err          error
}

// New returns a cache of at most size facts; size must be positive.
func New[K comparable, V any](size int, maxStale time.Duration) *Cache[K, V] {
	entries, err := simplelru.NewLRU[K, *entry[V]](size, nil)
	if err != nil {
		panic(err)
	}
	return &Cache[K, V]{maxStale: maxStale, due: min(longestUnchecked, maxStale/2), entries: entries}
}

// Invalidate makes every fact due.
func (c *Cache[K, V]) Invalidate() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.epoch++
}

// Vouch says that up to a moment, nothing has changed since the last Invalidate. It spares those loads.
func (c *Cache[K, V]) Vouch(until time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.vouched = until
}

// Forget drops a fact, so that not even an outage brings it back.
func (c *Cache[K, V]) Forget(key K) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Remove(key)
}

// ForgetEach is Forget for every key that is chosen.
func (c *Cache[K, V]) ForgetEach(chosen func(K) bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, key := range c.entries.Keys() {
		if chosen(key) {
			c.entries.Remove(key)
		}
	}
}

// Prefetch begins one load for all those keys that a Get would load, for the Gets that follow
// to share. A key that fetchAll leaves out has the zero value.
func (c *Cache[K, V]) Prefetch(keys []K, fetchAll func(context.Context, []K) (map[K]V, error)) {
	var due []K
	var once sync.Once
	var values map[K]V
	var err error
	listed := make(chan struct{}) // so the fetch begins after every load that it serves
	defer close(listed)
	for _, key := range keys {
		c.lookUp(key, func(ctx context.Context) (V, error) {
			<-listed
			once.Do(func() { values, err = fetchAll(ctx, due) })
			return values[key], err
		}, func() { due = append(due, key) })
	}
}

// Get returns the fact under key. fetch may outlive the call, and must return a definite
// "no such thing" as a value: an error means that the source could not say.
func (c *Cache[K, V]) Get(ctx context.Context, key K, fetch func(context.Context) (V, error)) (V, error) {
	answer, asOf, attempt := c.lookUp(key, fetch, func() {})
	if attempt == nil {
		return answer.value, nil
	}
	wait := patience
	if answer != nil {
		wait -= time.Since(attempt.began)
	}
	timeout := time.NewTimer(wait)
	defer timeout.Stop()

	var none V
	err := errSlow
	select {
	case <-attempt.done:
		if err = attempt.err; err == nil {
			return attempt.value, nil
		}
	case <-timeout.C:
	case <-ctx.Done():
		return none, ctx.Err()
	}
	if answer != nil && time.Since(asOf) < c.maxStale {
		return answer.value, nil
	}
	return none, err
}

// lookUp returns the value to fall back on, if any, and the load to wait for, if any.
// It calls starting if that load will use fetch.
func (c *Cache[K, V]) lookUp(key K, fetch func(context.Context) (V, error), starting func()) (answer *load[V], asOf time.Time, attempt *load[V]) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, found := c.entries.Get(key)
	if !found {
		e = &entry[V]{}
		c.entries.Add(key, e)
	}
	if e.good != nil && e.good.epoch == c.epoch && c.vouched.After(e.asOf) {
		e.asOf = c.vouched
	}
	age := time.Since(e.asOf)
	if e.good == nil || age >= c.maxStale {
		return nil, e.asOf, c.start(e, fetch, starting)
	}
	confirmed := e.good.epoch == c.epoch && age < c.due
	justFailed := e.failed != nil && e.failed.epoch == c.epoch && time.Since(e.failed.ended) < outageMemory
	if (justFailed && time.Since(e.failed.ended) < retryPause) || (confirmed && age < c.due/2) {
		return e.good, e.asOf, nil
	}
	attempt = c.start(e, fetch, starting)
	if confirmed || justFailed {
		return e.good, e.asOf, nil
	}
	return e.good, e.asOf, attempt
}

// start begins a load, or joins one that began after the last Invalidate.
func (c *Cache[K, V]) start(e *entry[V], fetch func(context.Context) (V, error), starting func()) *load[V] {
	if e.running != nil && e.running.epoch == c.epoch {
		return e.running
	}
	starting()
	attempt := &load[V]{epoch: c.epoch, began: time.Now(), done: make(chan struct{})}
	e.running = attempt
	go func() {
		defer close(attempt.done)
		ctx, cancel := context.WithTimeout(context.Background(), loadTimeout)
		defer cancel()
		value, err := fetch(ctx)

		c.mu.Lock()
		defer c.mu.Unlock()
		attempt.value, attempt.err, attempt.ended = value, err, time.Now()
		if e.running == attempt {
			e.running = nil
		}
		if err != nil {
			e.failed = attempt
		} else if e.good == nil || e.good.epoch <= attempt.epoch {
			e.good, e.failed, e.asOf = attempt, nil, attempt.began
		}
	}()
	return attempt
}
