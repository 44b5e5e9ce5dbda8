package auth

import (
	"crypto/rand"
	"slices"
	"time"

	"kaban/internal/say"
)

// Denial is why a user cannot do something, worded for them. Any other error is an outage.
type Denial struct{ say.Text }

func (d Denial) Error() string { return d.English }

func deny(english, japanese string, values ...any) error {
	return Denial{say.Both(english, japanese, values...)}
}

var (
	errFactorUnproven = deny("This account has a second factor by now. Sign in again, and use it.",
		"このアカウントには、すでに2段階認証が設定されています。サインインし直してください。")
	errLastFactor = deny("Your school requires a second factor. Add another before you remove this one.",
		"学校の設定により、2段階認証が必要です。別の方法を追加してから削除してください。")
	errNoSuchFactor = deny("That second factor is not set up.", "その2段階認証の方法は設定されていません。")
)

// factors are an account's second factors. Neither an invitation nor a new password touches them.
type factors struct {
	// Handle is what passkeys know the account by, since an id can be corrected.
	Handle        string        `json:"handle,omitempty"`
	Passkeys      []passkey     `json:"passkeys,omitempty"`
	Authenticator authenticator `json:"totp,omitzero"`
	// Recovery has the SHA-256 of each unused recovery code.
	Recovery   []string  `json:"recovery,omitempty"`
	WrongCodes int       `json:"wrongCodes,omitempty"`
	NextCode   time.Time `json:"nextCode,omitzero"`
	// Reset changes at each reset, which ends the sessions from before.
	Reset string `json:"reset,omitempty"`
}

func (f factors) exist() bool { return len(f.Passkeys) > 0 || f.Authenticator.Secret != "" }

func (f factors) kinds() []string {
	kinds := []string{}
	if len(f.Passkeys) > 0 {
		kinds = append(kinds, "passkey")
	}
	if f.Authenticator.Secret != "" {
		kinds = append(kinds, "totp")
	}
	return kinds
}

// Factors are a user's second factors without their secrets.
type Factors struct {
	Passkeys []Passkey
	// Authenticator is when the app was set up, or zero.
	Authenticator time.Time
	RecoveryCodes int
	// Bound is true of an account that has an identity at the OpenID provider.
	Bound bool
}

// Factors returns those of a user.
func (a *Accounts) Factors(user string) (Factors, error) {
	stored, _, err := a.rows.Read(user)
	f := Factors{Authenticator: stored.Factors.Authenticator.Created, RecoveryCodes: len(stored.Factors.Recovery), Bound: stored.Identity != ""}
	for _, key := range stored.Factors.Passkeys {
		f.Passkeys = append(f.Passkeys, key.summary())
	}
	return f, err
}

// Enrolling is a user who changes their factors.
type Enrolling struct {
	User string
	// Proven says that they have passed one of the account's factors. Without that, only the first can be added.
	Proven bool
	// Record, if set, is called once a change is known to be allowed, and before it is stored. Its error stops the change.
	Record func() error
}

func (who Enrolling) recording(change func(*account) error) func(*account) error {
	return func(stored *account) error {
		if err := change(stored); err != nil || who.Record == nil {
			return err
		}
		return who.Record()
	}
}

// add returns recovery codes with an account's first factor.
func (stored *account) add(who Enrolling, factor func(*factors) error) (recovery []string, err error) {
	f := &stored.Factors
	first := !f.exist()
	if !first && !who.Proven {
		return nil, errFactorUnproven
	}
	if err := factor(f); err != nil || !first {
		return nil, err
	}
	return f.newRecoveryCodes(), nil
}

// RemovePasskey removes one by its ID. With keepOne, it refuses to remove the last factor.
func (a *Accounts) RemovePasskey(who Enrolling, id string, keepOne bool) error {
	return a.remove(who, keepOne, func(f *factors) bool {
		before := len(f.Passkeys)
		f.Passkeys = slices.DeleteFunc(f.Passkeys, func(key passkey) bool { return key.summary().ID == id })
		return len(f.Passkeys) < before
	})
}

// RemoveAuthenticator is RemovePasskey for the authenticator app.
func (a *Accounts) RemoveAuthenticator(who Enrolling, keepOne bool) error {
	return a.remove(who, keepOne, func(f *factors) bool {
		had := f.Authenticator.Secret != ""
		f.Authenticator = authenticator{}
		return had
	})
}

func (a *Accounts) remove(who Enrolling, keepOne bool, factor func(*factors) (found bool)) error {
	return a.update(who.User, who.recording(func(stored *account) error {
		switch f := &stored.Factors; {
		case !factor(f):
			return errNoSuchFactor
		case f.exist():
		case keepOne:
			return errLastFactor
		default:
			*f = factors{Handle: f.Handle, Reset: f.Reset}
		}
		return nil
	}))
}

// ResetFactors removes all of a user's second factors and ends their sessions. Their app passwords
// must be confirmed again, since whoever had the factor could make them.
func (a *Accounts) ResetFactors(user string) error {
	return a.update(user, func(stored *account) error {
		if !stored.Factors.exist() {
			return deny("%s has no second factor to reset", "%s には2段階認証が設定されていません", user)
		}
		stored.Factors = factors{Handle: stored.Factors.Handle, Reset: rand.Text()}
		for i := range stored.Apps {
			stored.Apps[i].Confirmed = false
		}
		return nil
	})
}
