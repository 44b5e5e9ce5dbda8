package auth

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"
	"go.etcd.io/bbolt"

	"kaban/internal/boltdb"
)

const (
	// handleTable finds the user of a passkey's handle. It proves nothing, and may be out of date.
	handleTable     = boltdb.Table[string]("passkey-handles")
	maxPasskeys     = 16
	maxPasskeyBytes = 32 << 10 // of a browser's answer
)

// ErrWrongPasskey means that a browser's answer does not hold.
var ErrWrongPasskey = deny("The passkey was not accepted. Try again, or use another way.",
	"パスキーを確認できませんでした。もう一度試すか、ほかの方法を使ってください。")

type passkey struct {
	Name       string              `json:"name"`
	Created    time.Time           `json:"created"`
	LastUsed   time.Time           `json:"lastUsed,omitzero"`
	Credential webauthn.Credential `json:"credential"`
}

// Passkey describes one to its owner.
type Passkey struct {
	ID, Name          string
	Created, LastUsed time.Time
}

func (key passkey) summary() Passkey {
	return Passkey{base64.RawURLEncoding.EncodeToString(key.Credential.ID), key.Name, key.Created, key.LastUsed}
}

// keyHolder is a webauthn.User.
type keyHolder struct {
	factors
	name string
}

func (h keyHolder) WebAuthnID() []byte          { return []byte(h.Handle) }
func (h keyHolder) WebAuthnName() string        { return h.name }
func (h keyHolder) WebAuthnDisplayName() string { return h.name }

func (h keyHolder) WebAuthnCredentials() (all []webauthn.Credential) {
	for _, key := range h.Passkeys {
		all = append(all, key.Credential)
	}
	return all
}

// Ceremony is a challenge that a browser has been given. Whoever keeps it must let it be answered only once.
type Ceremony struct {
	// Options are for the browser's navigator.credentials.
	Options json.RawMessage
	// User is empty for a sign-in with no password.
	User string

	party   *webauthn.WebAuthn
	session *webauthn.SessionData
}

func newCeremony[Options any](origin *url.URL, user string, begin func(*webauthn.WebAuthn) (Options, *webauthn.SessionData, error)) (Ceremony, error) {
	party, err := webauthn.New(&webauthn.Config{RPID: origin.Hostname(), RPDisplayName: "Kaban", RPOrigins: []string{origin.String()}})
	if err != nil {
		return Ceremony{}, err
	}
	options, session, err := begin(party)
	if err != nil {
		return Ceremony{}, err
	}
	text, err := json.Marshal(options)
	return Ceremony{text, user, party, session}, err
}

// BeginAddingPasskey returns the ceremony for AddPasskey. The device lists the passkey under name.
func (a *Accounts) BeginAddingPasskey(origin *url.URL, user, name string) (Ceremony, error) {
	stored, _, err := a.rows.Read(user)
	if err != nil {
		return Ceremony{}, err
	}
	holder := keyHolder{stored.Factors, name}
	holder.Handle = cmp.Or(holder.Handle, rand.Text())
	return newCeremony(origin, user, func(party *webauthn.WebAuthn) (*protocol.CredentialCreation, *webauthn.SessionData, error) {
		return party.BeginRegistration(holder, webauthn.WithExclusions(webauthn.Credentials(holder.WebAuthnCredentials()).CredentialDescriptors()),
			webauthn.WithAuthenticatorSelection(protocol.AuthenticatorSelection{
				ResidentKey: protocol.ResidentKeyRequirementPreferred, UserVerification: protocol.VerificationPreferred,
			}))
	})
}

// AddPasskey takes the browser's answer. It returns recovery codes with a first factor.
func (a *Accounts) AddPasskey(who Enrolling, c Ceremony, name, answer string) (recovery []string, err error) {
	if err := checkDeviceName(name); err != nil {
		return nil, err
	}
	if c.party == nil || c.User != who.User || len(answer) > maxPasskeyBytes {
		return nil, ErrWrongPasskey
	}
	parsed, err := protocol.ParseCredentialCreationResponseBody(strings.NewReader(answer))
	if err != nil {
		return nil, errors.Join(ErrWrongPasskey, err)
	}
	handle := string(c.session.UserID)
	err = a.db.Update(func(tx *bbolt.Tx) error {
		return errors.Join(handleTable.Put(tx, handle, who.User), updateIn(tx, who.User, who.recording(func(stored *account) (err error) {
			recovery, err = stored.add(who, func(f *factors) error {
				if len(f.Passkeys) >= maxPasskeys {
					return deny("You can have at most %d passkeys. Remove one first.", "パスキーは%d個までです。使っていないものを削除してください。", maxPasskeys)
				}
				f.Handle = cmp.Or(f.Handle, handle)
				credential, err := c.party.CreateCredential(keyHolder{factors: *f}, *c.session, parsed)
				if err != nil || f.find(credential.ID) != nil {
					return errors.Join(ErrWrongPasskey, err)
				}
				credential.Attestation = webauthn.CredentialAttestation{} // large, and never looked at again
				f.Passkeys = append(f.Passkeys, passkey{Name: name, Created: time.Now().UTC(), Credential: *credential})
				return nil
			})
			return err
		})))
	})
	return recovery, err
}

func (f *factors) find(id []byte) *passkey {
	if i := slices.IndexFunc(f.Passkeys, func(key passkey) bool { return bytes.Equal(key.Credential.ID, id) }); i >= 0 {
		return &f.Passkeys[i]
	}
	return nil
}

// BeginPasskey returns the ceremony for UsePasskey. With no user the passkey is both factors, so the device must verify who holds it.
func (a *Accounts) BeginPasskey(origin *url.URL, user string) (Ceremony, error) {
	return newCeremony(origin, user, func(party *webauthn.WebAuthn) (*protocol.CredentialAssertion, *webauthn.SessionData, error) {
		if user == "" {
			return party.BeginDiscoverableLogin(webauthn.WithUserVerification(protocol.VerificationRequired))
		}
		stored, _, err := a.rows.Read(user)
		if err != nil || len(stored.Factors.Passkeys) == 0 {
			return nil, nil, cmp.Or(err, errNoSuchFactor)
		}
		return party.BeginLogin(keyHolder{factors: stored.Factors}, webauthn.WithUserVerification(protocol.VerificationDiscouraged))
	})
}

// PasskeyAnswer is a browser's answer to a ceremony, not yet checked.
type PasskeyAnswer struct {
	// User is whose passkey it claims to be.
	User string

	ceremony Ceremony
	parsed   *protocol.ParsedCredentialAssertionData
}

// ReadPasskey reads the answer to BeginPasskey.
func (a *Accounts) ReadPasskey(c Ceremony, answer string) (PasskeyAnswer, error) {
	if c.party == nil || len(answer) > maxPasskeyBytes {
		return PasskeyAnswer{}, ErrWrongPasskey
	}
	parsed, err := protocol.ParseCredentialRequestResponseBody(strings.NewReader(answer))
	if err != nil {
		return PasskeyAnswer{}, ErrWrongPasskey
	}
	user := c.User
	if user == "" {
		if user, _, err = handleTable.Read(a.db, string(parsed.Response.UserHandle)); err == nil && user == "" {
			err = ErrWrongPasskey
		}
	}
	return PasskeyAnswer{user, c, parsed}, err
}

// UsePasskey checks an answer. Neither wrong passwords nor wrong codes stop it.
func (a *Accounts) UsePasskey(answer PasskeyAnswer) error {
	c := answer.ceremony
	return a.update(answer.User, func(stored *account) error {
		key, session := stored.Factors.find(answer.parsed.RawID), *c.session
		// A key that was added without a PIN could be given one by whoever finds it.
		if key == nil || stored.Disabled || c.User == "" && !key.Credential.Flags.UserVerified {
			return ErrWrongPasskey
		}
		if c.User == "" {
			session.UserID = answer.parsed.Response.UserHandle
		}
		used, err := c.party.ValidateLogin(keyHolder{factors: stored.Factors}, session, answer.parsed)
		if err != nil {
			return errors.Join(ErrWrongPasskey, err)
		} else if used.Authenticator.CloneWarning {
			return errors.Join(ErrWrongPasskey, errors.New("its counter has gone back, as a copy's would"))
		}
		key.Credential.Authenticator, key.LastUsed = used.Authenticator, time.Now().UTC()
		return nil
	})
}
