package auth

import (
	"context"
	"crypto/subtle"
	"errors"
	"time"
	"unicode/utf8"

	lru "github.com/hashicorp/golang-lru/v2"
	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/node/settings"
)

const (
	accountTable      = boltdb.Table[account]("accounts")
	rememberedSignIns = 65536
)

type account struct {
	Password      hashed `json:"password,omitzero"`
	Disabled      bool   `json:"disabled,omitempty"`
	Administrator bool   `json:"administrator,omitempty"`
	// Identity is the issuer and subject of the user at an OpenID provider.
	Identity   string        `json:"identity,omitempty"`
	Apps       []appPassword `json:"apps,omitempty"`
	Invitation invitation    `json:"invitation,omitzero"`
	Factors    factors       `json:"factors,omitzero"`
	// ByRoster says that the roster gave the Identity. Unbound is the last one that was taken away, which it cannot give again.
	ByRoster bool   `json:"byRoster,omitempty"`
	Unbound  string `json:"unbound,omitempty"`
	// Epoch changes to end the sessions from before.
	Epoch string `json:"epoch,omitempty"`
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
	// Bound is true of someone who can sign in through the school's OpenID provider.
	Bound bool `json:"bound"`
	// LockedUntil is set while wrong guesses have locked the password.
	LockedUntil time.Time `json:"lockedUntil,omitzero"`
	// CodesLockedUntil is set while, after wrong codes, none is taken.
	CodesLockedUntil time.Time `json:"codesLockedUntil,omitzero"`
}

// Accounts are the hashed secrets. Only the gateway has them.
type Accounts struct {
	// These may be set before the first use. Locked is told of the guess that has locked an account's password.
	Settings settings.Settings
	Locked   func(Attempt)

	db     *bbolt.DB
	rows   *boltdb.Memo[account]
	hasher hasher
	// checked remembers each sign-in with the salt of the hash that it was checked against: file
	// managers send the password with every request. A new password has a new salt, which ends that.
	checked  *lru.Cache[Digest, verdict]
	wrong    func(Attempt)
	uses     appUses
	lockout  *lockout
	bindings bindings
}

type verdict struct {
	salt  string
	right bool
}

// NewAccounts returns the accounts kept in db. wrong is told of each new wrong password for one of them.
func NewAccounts(db *bbolt.DB, wrong func(Attempt)) *Accounts {
	checked, _ := lru.New[Digest, verdict](rememberedSignIns) // fails only for a size below one
	return &Accounts{
		Settings: settings.Default(), Locked: func(Attempt) {},
		db: db, rows: accountTable.Memo(db), hasher: newHasher(), checked: checked, wrong: wrong, lockout: newLockout(),
	}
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
	if least := a.Settings.PasswordMinLength; utf8.RuneCountInString(password) < least {
		return secret, deny("Choose another password, of at least %d characters.", "%d文字以上の、別のパスワードにしてください。", least)
	} else if len(password) > maxPasswordBytes || IsAppPassword(password) {
		return secret, deny("Choose another password: it can have at most %d bytes, and cannot start with %s", "別のパスワードにしてください。%dバイトを超えるものと、%s で始まるものは使えません。",
			maxPasswordBytes, appPasswordPrefix)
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

// ChangePassword is for a user whose sign-in has this stamp, and who has given their present password.
// It returns the new stamp.
func (a *Accounts) ChangePassword(ctx context.Context, user, stamp, password string) (renewed string, err error) {
	secret, err := a.hashNew(ctx, password)
	if err != nil {
		return "", err
	}
	err = a.update(user, func(stored *account) error {
		if stored.stamp() != stamp {
			return errSignInEnded
		}
		stored.Password, stored.Invitation = secret, invitation{}
		renewed = stored.stamp()
		return nil
	})
	return renewed, err
}

func (a *Accounts) summaryOf(user string, stored account) Summary {
	return Summary{
		User: user, HasPassword: stored.Password.Hash != nil, Disabled: stored.Disabled, Administrator: stored.Administrator, InvitedUntil: stored.Invitation.Expires,
		Devices: stored.devices(), AppPasswords: a.appsOf(stored), SecondFactors: stored.Factors.kinds(),
		Bound: stored.boundAt(a.Settings.OIDCIssuer), LockedUntil: a.lockout.until(user, stored.Password.Salt).UTC(),
		CodesLockedUntil: stored.Factors.codesLockedUntil(),
	}
}

// List returns every account, by user.
func (a *Accounts) List() (all []Summary, err error) {
	err = a.db.View(func(tx *bbolt.Tx) error {
		return accountTable.Each(tx, "", func(user string, stored account) error {
			all = append(all, a.summaryOf(user, stored))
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
	// Barred, the right password is as slow to refuse as any other.
	if attempt.locked = !a.lockout.until(attempt.User, stored.Password.Salt).IsZero(); attempt.locked {
		attempt = attempt.Bar()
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
	if !known.right && !attempt.locked && a.lockout.miss(a.Settings, attempt, stored.Password.Salt, found) && found {
		a.Locked(attempt)
	}
	// Guesses that were made at once may have locked it while this one waited.
	return known.right && !stored.Disabled && a.lockout.until(attempt.User, stored.Password.Salt).IsZero(), nil
}
