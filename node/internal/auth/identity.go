package auth

import "errors"

// ErrOtherIdentity means that an account is bound to another person at the identity provider.
var ErrOtherIdentity = errors.New("the account is bound to another identity")

// Standing is what a session must keep checking about its account.
type Standing struct {
	Exists, Disabled, Administrator bool
	// Stamp changes with the password, which ends the sessions from before.
	Stamp string
	// HasFactor is true of someone who has set up a second factor.
	HasFactor bool
}

// Standing returns that of a user, who need not have an account.
func (a *Accounts) Standing(user string) (Standing, error) {
	stored, found, err := a.rows.Read(user)
	return Standing{Exists: found, Disabled: stored.Disabled, Administrator: stored.Administrator, Stamp: stored.Password.Salt + stored.Factors.Reset, HasFactor: stored.Factors.exist()}, err
}

// SetAdministrator opens or closes the administrators' pages to a user.
func (a *Accounts) SetAdministrator(user string, is bool) error {
	return a.update(user, func(stored *account) error { stored.Administrator = is; return nil })
}

// Bind ties an account to the identity with which it is first used, so that an address
// given to someone else later does not open it. Invite undoes it.
func (a *Accounts) Bind(user, identity string) error {
	return a.update(user, func(stored *account) error {
		if stored.Identity != "" && stored.Identity != identity {
			return ErrOtherIdentity
		}
		stored.Identity = identity
		return nil
	})
}

// Devices returns the names of a user's app passwords.
func (a *Accounts) Devices(user string) ([]string, error) {
	stored, _, err := accountTable.Read(a.db, user)
	return stored.devices(), err
}

func (stored account) devices() []string {
	names := make([]string, len(stored.Apps))
	for i, app := range stored.Apps {
		names[i] = app.Device
	}
	return names
}
