package auth

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"time"
	"unicode/utf8"

	lru "github.com/hashicorp/golang-lru/v2"
	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
)

const (
	accountTable      = boltdb.Table[account]("accounts")
	minPasswordLength = 8
	rememberedSignIns = 65536
)

// ErrUnfitPassword means that a new password is too short, too long, or like an app password.
var ErrUnfitPassword = fmt.Errorf("a password needs at least %d characters and at most %d bytes, and cannot start with %s",
	minPasswordLength, maxPasswordBytes, appPasswordPrefix)

type account struct {
	Password      hashed `json:"password,omitzero"`
	Disabled      bool   `json:"disabled,omitempty"`
	Administrator bool   `json:"administrator,omitempty"`
	// Identity is the issuer and subject of the user at an OpenID provider.
	Identity   string        `json:"identity,omitempty"`
	Apps       []appPassword `json:"apps,omitempty"`
	Invitation invitation    `json:"invitation,omitzero"`
	Factors    factors       `json:"factors,omitzero"`
}

// Summary is an account without its secrets.
type Summary struct {
	User          string `json:"user"`
	HasPassword   bool   `json:"hasPassword"`
	Disabled      bool   `json:"disabled"`
	Administrator bool   `json:"administrator"`
	// InvitedUntil is when an unused invitation ends.
	InvitedUntil time.Time `json:"invitedUntil,omitzero"`
	// Devices are the names of its app passwords.
	Devices      []string `json:"devices"`
	AppPasswords []App    `json:"appPasswords"`
	// SecondFactors are the kinds that are set up: passkey and totp.
	SecondFactors []string `json:"secondFactors"`
	// NeedsSecondFactor is true of someone who has one, or whom the setting covers.
	NeedsSecondFactor bool `json:"needsSecondFactor"`
}

// Accounts are the hashed secrets. Only the gateway has them.
type Accounts struct {
	db     *bbolt.DB
	rows   *boltdb.Memo[account]
	hasher hasher
	// checked remembers each sign-in with the salt of the hash that it was checked against: file
	// managers send the password with every request. A new password has a new salt, which ends that.
	checked *lru.Cache[Digest, verdict]
	wrong   func(Attempt)
	uses    appUses
}

type verdict struct {
	salt  string
	right bool
}

// NewAccounts returns the accounts kept in db. wrong is told of each new wrong password for one of them.
func NewAccounts(db *bbolt.DB, wrong func(Attempt)) *Accounts {
	checked, _ := lru.New[Digest, verdict](rememberedSignIns) // fails only for a size below one
	return &Accounts{db: db, rows: accountTable.Memo(db), hasher: newHasher(), checked: checked, wrong: wrong}
}

func updateIn(tx *bbolt.Tx, user string, change func(*account) error) error {
	stored, _, err := accountTable.Get(tx, user)
	if err = errors.Join(err, graph.CheckID(user)); err == nil {
		err = change(&stored)
	}
	if err != nil {
		return err
	}
	return accountTable.Put(tx, user, stored)
}

// update changes an account, which it creates if need be.
func (a *Accounts) update(user string, change func(*account) error) error {
	return a.db.Update(func(tx *bbolt.Tx) error { return updateIn(tx, user, change) })
}

func (a *Accounts) hashNew(ctx context.Context, password string) (secret hashed, err error) {
	if utf8.RuneCountInString(password) < minPasswordLength || len(password) > maxPasswordBytes || IsAppPassword(password) {
		return secret, ErrUnfitPassword
	}
	secret = newHashed()
	err = a.hasher.inTurn(ctx, func() { secret.Hash = secret.of(password) })
	return secret, err
}

// SetPassword creates an account or changes its password. An invitation to it ends.
func (a *Accounts) SetPassword(ctx context.Context, user, password string) error {
	secret, err := a.hashNew(ctx, password)
	if err != nil {
		return err
	}
	return a.update(user, func(stored *account) error {
		stored.Password, stored.Invitation = secret, invitation{}
		return nil
	})
}

// SetDisabled stops or allows every sign-in of a user. Their secrets are kept.
func (a *Accounts) SetDisabled(user string, disabled bool) error {
	return a.update(user, func(stored *account) error { stored.Disabled = disabled; return nil })
}

// List returns every account, by user.
func (a *Accounts) List() (all []Summary, err error) {
	err = a.db.View(func(tx *bbolt.Tx) error {
		return accountTable.Each(tx, "", func(user string, stored account) error {
			all = append(all, Summary{
				User: user, HasPassword: stored.Password.Hash != nil, Disabled: stored.Disabled, Administrator: stored.Administrator, InvitedUntil: stored.Invitation.Expires,
				Devices: stored.devices(), AppPasswords: a.appsOf(stored), SecondFactors: stored.Factors.kinds(),
			})
			return nil
		})
	})
	return all, err
}

// Verify is a Verify.
func (a *Accounts) Verify(ctx context.Context, attempt Attempt) (bool, error) {
	stored, found, err := a.rows.Read(attempt.User)
	if err != nil {
		return false, err
	}
	if IsAppPassword(attempt.Password) {
		_, inForce := stored.app(attempt.Password)
		return inForce, nil
	}
	digest, against := attempt.Digest(), stored.Password
	var known verdict
	var remembered bool
	recall := func() bool {
		known, remembered = a.checked.Get(digest)
		remembered = remembered && known.salt == stored.Password.Salt
		return remembered
	}
	if !recall() {
		err = a.hasher.inTurn(ctx, func() {
			if recall() { // after a restart, a client's many requests all queue with one password
				return
			}
			if against.Hash == nil {
				against = newHashed() // an unknown user takes as long as a wrong password
			}
			known = verdict{stored.Password.Salt, subtle.ConstantTimeCompare(against.of(attempt.Password), against.Hash) == 1}
			a.checked.Add(digest, known)
		})
		if err != nil {
			return false, err
		}
	}
	if !remembered && found && !known.right { // an unknown name may be a password in the wrong box
		a.wrong(attempt)
	}
	return known.right && !stored.Disabled, nil
}
