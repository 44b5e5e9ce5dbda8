package auth

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"kaban/internal/boltdb"
)

// cheapAccounts have the password "right", under a hash that costs next to nothing.
func cheapAccounts(t *testing.T, users ...string) *Accounts {
	db, err := boltdb.Lock(filepath.Join(t.TempDir(), "state.db"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	db.NoSync = true
	a := NewAccounts(db, func(Attempt) {})
	t.Cleanup(func() { a.hasher.giveBack.Stop() })
	for _, user := range users {
		secret := hashed{Passes: 1, MemoryKiB: 8, Salt: "salt of " + user}
		secret.Hash = secret.of("right")
		if err := a.update(user, func(stored *account) error { stored.Password = secret; return nil }); err != nil {
			t.Fatal(err)
		}
	}
	return a
}

func TestLockout(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, locks := cheapAccounts(t, "sato", "ito"), 0
		a.Settings.LockoutAfter, a.Locked = 4, func(Attempt) { locks++ }
		opens := func(user, password string, host int) bool {
			right, err := a.Verify(t.Context(), Attempt{User: user, Password: password, From: fmt.Sprint("192.0.2.", host)})
			if err != nil {
				t.Fatal(err)
			}
			return right
		}
		guess := func(user string, times, hosts int) {
			for i := range times {
				opens(user, newSecret(), i%hosts)
			}
		}
		expect := func(when string, want bool) {
			t.Helper()
			if opens("sato", "right", 99) != want || !opens("ito", "right", 0) {
				t.Fatalf("%s, the right password should open: %v", when, want)
			}
		}
		pass := func(d time.Duration) { <-time.After(d) }
		for host := range 50 {
			opens("sato", "the old one", host)
		}
		expect("after one old password from everywhere", true)
		guess("sato", 50, 2)
		expect("after guesses from two addresses", true)
		pass(16 * time.Minute)
		guess("sato", 3, 3)
		expect("once those are forgotten", true)
		guess("sato", 1, 1)
		expect("after the fourth", false)
		if device, err := a.AddAppPassword("sato", "laptop", AppTerms{}); err != nil || !opens("sato", device, 0) {
			t.Errorf("an app password is refused: %v", err)
		}
		pass(14 * time.Minute)
		guess("sato", 10, 10)
		expect("near the end", false)
		pass(time.Minute)
		expect("at the end, which those guesses have not put off", true)

		guess("sato", 4, 4)
		expect("after four more", false)
		if err := a.Unlock("sato"); err != nil {
			t.Fatal(err)
		}
		expect("once unlocked", true)
		guess("sato", 4, 4)
		if err := a.SetPassword(t.Context(), "sato", "a new password"); err != nil || !opens("sato", "a new password", 0) {
			t.Errorf("a new password is locked too: %v", err)
		}

		guess("nobody", 4, 4)
		if until, _ := a.LockedUntil("nobody"); until.IsZero() || locks != 3 {
			t.Errorf("an unknown name is locked until %v, and %d locks were reported", until, locks)
		}
		a.Settings.LockoutAfter = 0
		if guess("ito", 30, 30); !opens("ito", "right", 0) {
			t.Error("locked, though lock-out is off")
		}
	})
}

func TestOfAdministratorsWhoRetireAtOnceOneStays(t *testing.T) {
	users := []string{"a", "b", "c", "d"}
	a := cheapAccounts(t, users...)
	for _, user := range users {
		if err := a.SetAdministrator(user, true); err != nil {
			t.Fatal(err)
		}
	}
	var retiring sync.WaitGroup
	answers := make([]error, len(users))
	for i, user := range users {
		retiring.Go(func() { answers[i] = a.Retire(user, i%2 == 0) })
	}
	retiring.Wait()
	all, err := a.List()
	stay := 0
	for i, account := range all {
		if account.Administers() != errors.Is(answers[i], ErrLastAdministrator) {
			t.Errorf("%+v was told %v", account, answers[i])
		} else if account.Administers() {
			stay++
		}
	}
	if err != nil || stay != 1 {
		t.Errorf("%d stay: %v", stay, err)
	}
}
