package auth

import (
	"context"
	"errors"
	"slices"
	"time"

	"go.etcd.io/bbolt"
)

// InvitationLifetime is how long a link works.
const InvitationLifetime = 14 * 24 * time.Hour

// ErrNotInvited means that an invitation is wrong, used or expired.
var ErrNotInvited = errors.New("this invitation is wrong, used or expired")

// invitation lets its holder choose the account's password, or bind it, once.
type invitation struct {
	Hash    string    `json:"sha256"`
	Expires time.Time `json:"expires"`
}

func (stored account) checkInvited(code string) error {
	if stored.Disabled || stored.Invitation.Hash != hashOfSecret(code) || time.Now().After(stored.Invitation.Expires) {
		return ErrNotInvited
	}
	return nil
}

// Invite returns a code for each user, in place of any earlier one. Their ways to sign in stay as they are.
func (a *Accounts) Invite(users []string) (codes map[string]string, err error) {
	codes = map[string]string{}
	err = a.db.Update(func(tx *bbolt.Tx) (err error) {
		for _, user := range slices.Sorted(slices.Values(users)) { // bbolt is slow on unsorted keys
			codes[user] = newSecret()
			err = errors.Join(err, updateIn(tx, user, func(stored *account) error {
				stored.Invitation = invitation{hashOfSecret(codes[user]), time.Now().UTC().Add(InvitationLifetime)}
				return nil
			}))
		}
		return err
	})
	return codes, err
}

// CheckInvitation says whether Accept would take the code.
func (a *Accounts) CheckInvitation(user, code string) error {
	stored, _, err := accountTable.Read(a.db, user)
	if err != nil {
		return err
	}
	return stored.checkInvited(code)
}

// Accept spends an invitation on a password.
func (a *Accounts) Accept(ctx context.Context, user, code, password string) error {
	if err := a.CheckInvitation(user, code); err != nil { // before the costly hash
		return err
	}
	secret, err := a.hashNew(ctx, password)
	if err != nil {
		return err
	}
	return a.update(user, func(stored *account) error {
		err := stored.checkInvited(code)
		stored.Password, stored.Invitation = secret, invitation{}
		return err
	})
}
