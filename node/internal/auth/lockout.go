package auth

import (
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"kaban/node/settings"
)

const watchedUnknownNames = 4096

// lockout is in memory, so that guessing cannot fill the disk.
type lockout struct {
	mu    sync.Mutex
	known map[string]*watch
	// unknown names are locked too, so that not even the speed of an answer sets them apart. They are kept
	// by themselves, or a flood of them would push a real lock out.
	unknown *simplelru.LRU[string, *watch]
}

// A watch is on one password, which its salt stands for: a new one starts afresh.
type watch struct {
	salt        string
	misses      []miss
	lockedUntil time.Time
}

type miss struct {
	password Digest
	network  string
	at       time.Time
}

func newLockout() *lockout {
	unknown, _ := simplelru.NewLRU[string, *watch](watchedUnknownNames, nil) // fails only for a size below one
	return &lockout{known: map[string]*watch{}, unknown: unknown}
}

// find needs mu.
func (l *lockout) find(user, salt string) *watch {
	w, found := l.known[user]
	if !found {
		w, found = l.unknown.Peek(user)
	}
	if !found || w.salt != salt {
		return nil
	}
	return w
}

// until is zero unless the password is locked.
func (l *lockout) until(user, salt string) time.Time {
	l.mu.Lock()
	defer l.mu.Unlock()
	if w := l.find(user, salt); w != nil && time.Now().Before(w.lockedUntil) {
		return w.lockedUntil
	}
	return time.Time{}
}

// miss counts a wrong password, once however often and from wherever it comes, and reports whether that has locked the right one.
func (l *lockout) miss(rules settings.Settings, attempt Attempt, salt string, exists bool) (locked bool) {
	if rules.LockoutAfter == 0 {
		return false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	w, now := l.find(attempt.User, salt), time.Now()
	if w == nil {
		if w = (&watch{salt: salt}); exists {
			l.known[attempt.User] = w
		} else {
			l.unknown.Add(attempt.User, w)
		}
	}
	latest := miss{Attempt{Password: attempt.Password}.Digest(), networkOf(attempt.From), now}
	w.misses = slices.DeleteFunc(w.misses, func(m miss) bool { return now.Sub(m.at) > rules.LockoutFor })
	if now.Before(w.lockedUntil) || slices.ContainsFunc(w.misses, func(m miss) bool { return m.password == latest.password }) {
		return false
	}
	w.misses = append(w.misses, latest)
	byNetwork := map[string]int{}
	for _, m := range w.misses {
		byNetwork[m.network]++
	}
	if len(w.misses) >= rules.LockoutAfter && len(byNetwork) >= rules.LockoutAddresses {
		w.misses, w.lockedUntil = nil, now.Add(rules.LockoutFor)
		return true
	}
	if byNetwork[latest.network] > rules.LockoutAfter { // more from there would decide nothing
		oldest := slices.IndexFunc(w.misses, func(m miss) bool { return m.network == latest.network })
		w.misses = slices.Delete(w.misses, oldest, oldest+1)
	}
	return false
}

func (l *lockout) forget(user string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.known, user)
	l.unknown.Remove(user)
}

// Unlock lets a user's password and codes work again, and forgets the wrong guesses at them.
func (a *Accounts) Unlock(user string) error {
	a.lockout.forget(user)
	if stored, _, err := a.rows.Read(user); err != nil || stored.Factors.WrongCodes == 0 {
		return err
	}
	return a.update(user, func(stored *account) error {
		stored.Factors.WrongCodes, stored.Factors.NextCode = 0, time.Time{}
		return nil
	})
}

// LockedUntil is zero unless a user's password is locked.
func (a *Accounts) LockedUntil(user string) (time.Time, error) {
	stored, _, err := a.rows.Read(user)
	return a.lockout.until(user, stored.Password.Salt), err
}
