package auth

import (
	"context"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"kaban/node/internal/usernames"
)

const (
	freeGuesses    = 20
	guessInterval  = 2 * time.Second // after those
	watchedSources = 65536
)

// TooFast is how long a guesser must wait.
type TooFast time.Duration

func (TooFast) Error() string { return "too many wrong passwords" }

// A source is one user at one address. Counting by address alone would let one pupil
// lock out a school; counting by user alone would let anyone anywhere lock out a teacher.
type source struct{ user, network string }

type guesses struct {
	// paidUntil moves on by guessInterval for each guess, and back for each that was right.
	paidUntil time.Time
	// counted are the latest guesses. A file manager that repeats an old password makes only one.
	counted []Digest
}

type throttle struct {
	mu      sync.Mutex
	sources *simplelru.LRU[source, *guesses]
}

// Throttled slows the guessing of passwords. While it does, the right password waits like
// any other, or the speed of the answer would tell. App passwords cannot be guessed, and never wait.
// check is a Verify or a SignIn, whose zero answer means wrong.
func Throttled[Answer comparable](check func(context.Context, Attempt) (Answer, error)) func(context.Context, Attempt) (Answer, error) {
	sources, _ := simplelru.NewLRU[source, *guesses](watchedSources, nil) // fails only for a size below one
	t := &throttle{sources: sources}
	return func(ctx context.Context, attempt Attempt) (Answer, error) {
		var wrong Answer
		if IsAppPassword(attempt.Password) {
			return check(ctx, attempt)
		}
		from, digest := source{usernames.Fold(attempt.User), networkOf(attempt.From)}, attempt.Digest()
		if wait := t.count(from, digest); wait > 0 {
			return wrong, TooFast(wait)
		}
		answer, err := check(ctx, attempt)
		if answer != wrong {
			t.refund(from, digest)
		}
		return answer, err
	}
}

// networkOf takes an IPv6 address for its /64, all of which one machine can use.
func networkOf(address string) string {
	if !strings.Contains(address, ":") {
		return address
	}
	if parsed, err := netip.ParseAddr(address); err == nil {
		return netip.PrefixFrom(parsed, 64).Masked().String()
	}
	return address
}

// count charges for a guess before it is checked, so that guesses made at once count too.
func (t *throttle) count(from source, guess Digest) (wait time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	g, found := t.sources.Get(from)
	if !found {
		g = &guesses{}
		t.sources.Add(from, g)
	}
	now := time.Now()
	if g.paidUntil.Before(now) {
		g.paidUntil = now
	}
	if wait := g.paidUntil.Sub(now) - (freeGuesses-1)*guessInterval; wait > 0 {
		return wait
	}
	if !slices.Contains(g.counted, guess) {
		g.paidUntil, g.counted = g.paidUntil.Add(guessInterval), append(g.counted[max(0, len(g.counted)-3):], guess)
	}
	return 0
}

func (t *throttle) refund(from source, guess Digest) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if g, found := t.sources.Peek(from); found {
		if i := slices.Index(g.counted, guess); i >= 0 {
			g.paidUntil, g.counted = g.paidUntil.Add(-guessInterval), slices.Delete(g.counted, i, i+1)
		}
	}
}
