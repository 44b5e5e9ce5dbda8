package settings

import (
	"errors"
	"fmt"
	"strconv"
	"time"
)

// The bounds of the settings on passwords.
const (
	shortestPassword     = 8
	longestLeastPassword = 128
	mostLockoutGuesses   = 100 // each is kept in memory, for every name that is guessed at
)

func (s Settings) checkPasswords() (err error) {
	if s.PasswordMinLength < shortestPassword || s.PasswordMinLength > longestLeastPassword {
		err = fmt.Errorf("password-min-length is %d, but must be from %d to %d", s.PasswordMinLength, shortestPassword, longestLeastPassword)
	}
	if s.LockoutAfter > mostLockoutGuesses {
		err = errors.Join(err, fmt.Errorf("lockout-after is %d, but must be at most %d, or 0 for no lock-out", s.LockoutAfter, mostLockoutGuesses))
	}
	if s.LockoutAfter > 0 && (s.LockoutAddresses < 1 || s.LockoutAddresses > s.LockoutAfter) {
		err = errors.Join(err, fmt.Errorf("lockout-addresses is %d, but must be from 1 to lockout-after, which is %d", s.LockoutAddresses, s.LockoutAfter))
	}
	if s.LockoutAfter > 0 && s.LockoutFor < time.Second {
		err = errors.Join(err, fmt.Errorf("lockout-for is %v, but must be at least 1s; lockout-after = 0 turns lock-out off", s.LockoutFor))
	}
	return err
}

type count struct{ field *int }

func (v count) String() string { return strconv.Itoa(*v.field) }
func (count) Type() string     { return "number" }

func (v count) Set(s string) (err error) {
	if *v.field, err = strconv.Atoi(s); err != nil || *v.field < 0 {
		return fmt.Errorf("%q is not a whole number of 0 or more", s)
	}
	return nil
}
