package auth

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// These tests run on synctest's clock, where waiting takes no real time.

type door struct {
	verify  SignIn
	checked atomic.Int32
}

func newDoor() *door {
	d := &door{}
	d.verify = Throttled(func(_ context.Context, a Attempt) (string, error) {
		if d.checked.Add(1); a.Password == "right" || a.Password == appPasswordPrefix+"right" {
			return a.User, nil
		}
		return "", nil
	})
	return d
}

func (d *door) try(user, password, from string) (admitted bool, took time.Duration) {
	r, began := httptest.NewRequest(http.MethodGet, "/", nil), time.Now()
	r.SetBasicAuth(user, password)
	_, err := Basic(httptest.NewRecorder(), r, from, d.admit)
	return err == nil, time.Since(began)
}

func TestGuessingIsSlowedWithoutLockingAnyoneOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const school = "192.0.2.1"
		d := newDoor()
		var guessing sync.WaitGroup
		for i := range 500 {
			guessing.Go(func() { d.try([]string{"victim", "Victim"}[i%2], fmt.Sprint("guess ", i), school) })
		}
		if guessing.Wait(); d.checked.Load() != freeGuesses+1 {
			t.Errorf("%d of 500 guesses at once were checked", d.checked.Load())
		}
		for _, other := range []struct{ User, Password, From string }{{"colleague", "right", school}, {"victim", "right", "192.0.2.2"}, {"victim", appPasswordPrefix + "right", school}} {
			if admitted, took := d.try(other.User, other.Password, other.From); !admitted || took > 0 {
				t.Errorf("%v: admitted %v after %v", other, admitted, took)
			}
		}
		if admitted, took := d.try("victim", "right", school); !admitted || took != guessInterval {
			t.Errorf("the victim: admitted %v after %v", admitted, took)
		}
	})
}

func TestGuessesUnderSeveralNamesCountTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDoor()
		for i := range freeGuesses + 1 {
			_, err := d.verify(t.Context(), Attempt{User: fmt.Sprint("name ", i), Password: "wrong", From: "192.0.2.1"}.As("victim"))
			if slowed := err != nil; slowed != (i == freeGuesses) {
				t.Errorf("guess %d: %v", i, err)
			}
		}
	})
}

func TestOnePasswordRepeatedIsOneGuess(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDoor()
		for range 100 {
			d.try("teacher", "last year's", "192.0.2.1")
			if admitted, took := d.try("teacher", "right", "192.0.2.1"); !admitted || took > 0 {
				t.Fatalf("admitted %v after %v", admitted, took)
			}
		}
	})
}

func TestAnIPv6NetworkIsOneAddress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, began := newDoor(), time.Now()
		for i := range freeGuesses + 5 {
			d.try("victim", fmt.Sprint(i), fmt.Sprintf("2001:db8::%x", i+1))
		}
		if took := time.Since(began); took != 5*guessInterval {
			t.Errorf("took %v", took)
		}
	})
}

func (d *door) admit(ctx context.Context, attempt Attempt) (Pass, error) {
	user, err := d.verify(ctx, attempt)
	return Pass{User: user}, err
}
