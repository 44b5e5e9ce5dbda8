package auth

import (
	"crypto/rand"
	"errors"

	"go.etcd.io/bbolt"
)

var (
	errSignInEnded = deny("Your sign-in has ended, and nothing was changed. Sign in again.", "サインインが終了したため、変更していません。サインインし直してください。")
	// ErrLastAdministrator means that a change would leave nobody to open the administrators' pages.
	ErrLastAdministrator = errors.New("no other administrator can sign in")
)

// Standing is what a session must keep checking about its account.
type Standing struct {
	Exists, Disabled, Administrator bool
	// Stamp changes with the password, and at disabling, unbinding and a reset, which ends the sessions from before.
	Stamp string
	// HasFactor is true of someone who has set up a second factor.
	HasFactor bool
	// Bound is true of someone who has an identity at the school's provider.
	HasPassword, Bound bool
}

func (stored account) stamp() string {
	return stored.Password.Salt + stored.Factors.Reset + stored.Epoch
}

func (a *Accounts) standingOf(stored account, found bool) Standing {
	return Standing{
		Exists: found, Disabled: stored.Disabled, Administrator: stored.Administrator, Stamp: stored.stamp(),
		HasFactor: stored.Factors.exist(), HasPassword: stored.Password.Hash != nil, Bound: stored.boundAt(a.Settings.OIDCIssuer),
	}
}

// Standing returns that of a user, who need not have an account.
func (a *Accounts) Standing(user string) (Standing, error) {
	stored, found, err := a.rows.Read(user)
	return a.standingOf(stored, found), err
}

func (stored *account) setDisabled(disabled bool) {
	if stored.Disabled = disabled; disabled {
		stored.Epoch = rand.Text()
	}
}

// SetDisabled stops or allows every sign-in of a user. Their secrets are kept, and their sessions are not.
func (a *Accounts) SetDisabled(user string, disabled bool) error {
	return a.update(user, func(stored *account) error { stored.setDisabled(disabled); return nil })
}

// SetAdministrator opens or closes the administrators' pages to a user.
func (a *Accounts) SetAdministrator(user string, is bool) error {
	return a.update(user, func(stored *account) error { stored.Administrator = is; return nil })
}

// Administers reports whether the account's owner can open the administrators' pages.
func (s Summary) Administers() bool {
	return s.Administrator && !s.Disabled && (s.HasPassword || s.Bound || len(s.SecondFactors) > 0 && s.SecondFactors[0] == "passkey")
}

// Retire disables or else demotes a user, unless they are the last administrator. It looks and changes
// in one transaction, so that of two who retire at once, one stays.
func (a *Accounts) Retire(user string, disable bool) error {
	return a.db.Update(func(tx *bbolt.Tx) error {
		return updateIn(tx, user, func(stored *account) (err error) {
			last := a.summaryOf(user, *stored).Administers()
			if last {
				err = accountTable.Each(tx, "", func(other string, theirs account) error {
					last = last && (other == user || !a.summaryOf(other, theirs).Administers())
					return nil
				})
			}
			switch {
			case err == nil && last:
				return ErrLastAdministrator
			case disable:
				stored.setDisabled(true)
			default:
				stored.Administrator = false
			}
			return err
		})
	})
}
