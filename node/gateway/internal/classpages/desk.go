package classpages

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"kaban/internal/contain"
	"kaban/node/gateway/internal/web"
)

const (
	megabyte       = 1 << 20
	maxFileBytes   = 64 * megabyte
	maxUserBytes   = 256 * megabyte
	maxDeskBytes   = 768 * megabyte
	maxFiles       = 200
	maxPilesOfUser = 10
	longestWait    = time.Hour
)

// desk holds the files that are not yet saved. They are in memory only, so no backup and no restart finds them.
type desk struct {
	mu    sync.Mutex // guards piles, and each one's size
	piles map[pileKey]*pile
	// turns lets one request of a user's save or withdraw at a time, so that a second click finds the first one's work done.
	turns sync.Map // user → *sync.Mutex
}

type pileKey struct {
	signIn *web.Pocket
	batch  string
}

func newDesk() *desk { return &desk{piles: map[pileKey]*pile{}} }

func (d *desk) takeTurn(user string) (done func()) {
	known, _ := d.turns.LoadOrStore(user, &sync.Mutex{})
	turn, _ := known.(*sync.Mutex)
	turn.Lock()
	return turn.Unlock
}

// open returns a pile, which it begins if need be. A pile that nobody has touched for wait is dropped.
func (d *desk) open(key pileKey, user string, wait time.Duration) (*pile, error) {
	if p := d.find(key); p != nil {
		return p, nil
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	count := 0
	for _, p := range d.piles {
		if p.user == user {
			count++
		}
	}
	if p := d.piles[key]; p != nil {
		return p, nil
	} else if count >= maxPilesOfUser {
		return nil, refuse(http.StatusRequestEntityTooLarge, "class-too-much")
	}
	if !key.signIn.AtEnd(func() { d.dropIf(func(other pileKey, _ *pile) bool { return other.signIn == key.signIn }) }) {
		return nil, refuse(http.StatusUnauthorized, "status-401")
	}
	p := &pile{key: key, user: user, wait: wait, uploads: map[int]upload{}}
	p.expiry = time.AfterFunc(wait, func() { defer contain.Log(); d.drop(p) })
	d.piles[key] = p
	return p, nil
}

// find returns nil if there is no such pile.
func (d *desk) find(key pileKey) *pile {
	d.mu.Lock()
	defer d.mu.Unlock()
	p := d.piles[key]
	if p != nil {
		p.expiry.Reset(p.wait)
	}
	return p
}

func (d *desk) pilesOf(signIn *web.Pocket) (piles []*pile) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for key, p := range d.piles {
		if key.signIn == signIn {
			piles = append(piles, p)
		}
	}
	slices.SortFunc(piles, func(a, b *pile) int { return strings.Compare(a.key.batch, b.key.batch) })
	return piles
}

func (d *desk) drop(gone *pile) { d.dropIf(func(_ pileKey, p *pile) bool { return p == gone }) }

func (d *desk) dropIf(goes func(pileKey, *pile) bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for key, p := range d.piles {
		if goes(key, p) {
			p.expiry.Stop()
			delete(d.piles, key)
		}
	}
}

// grow makes room for more bytes in a pile, or with a negative number gives room back.
func (d *desk) grow(p *pile, bytes int64) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	all, own := bytes, bytes
	for _, other := range d.piles {
		if all += other.size; other.user == p.user {
			own += other.size
		}
	}
	switch {
	case bytes > 0 && own > maxUserBytes:
		return refuse(http.StatusRequestEntityTooLarge, "class-too-much")
	case bytes > 0 && all > maxDeskBytes:
		return refuse(http.StatusTooManyRequests, "class-desk-full")
	}
	p.size += bytes
	return nil
}

func inMegabytes(bytes int) string { return strconv.Itoa(bytes / megabyte) }
