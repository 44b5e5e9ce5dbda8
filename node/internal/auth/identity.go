package auth

import (
	"crypto/rand"
	"errors"
	"slices"
	"strings"
	"sync"

	"go.etcd.io/bbolt"
)

// Why an identity is not bound.
var (
	errOtherIdentity = deny("This Kaban account is linked to another school account. Ask your administrator to unlink it first.",
		"この Kaban のアカウントは、別の学校アカウントと連携しています。管理者に連携の解除を依頼してください。")
	errIdentityTaken = deny("That school account is linked to someone else in Kaban. Choose your own.",
		"その学校アカウントは、Kaban の別の利用者と連携しています。自分のアカウントを選んでください。")
	// ErrDisabled is told only to someone who has proved who they are.
	ErrDisabled = deny("This account is disabled. Ask your administrator.", "このアカウントは停止されています。管理者に相談してください。")
	// ErrNotBound means that an identity opens no account.
	ErrNotBound = deny("That school account is not linked to Kaban. Open your invitation, or sign in with your password and link it under Account.",
		"その学校アカウントは、Kaban と連携していません。招待票のリンクを開くか、パスワードでサインインして「アカウント」から連携してください。")
)

// Identity is a person at an OpenID provider, by what never passes to anyone else.
type Identity struct {
	Issuer, Subject string
	// Tenant and Object are Microsoft's tid and oid, which stand in for the subject. Others have neither.
	Tenant, Object string
}

// String is what an account stores.
func (id Identity) String() string {
	if id.Object != "" {
		return id.Issuer + " " + id.Tenant + "/" + id.Object
	}
	return id.Issuer + " " + id.Subject
}

// keys include the subject, by which the first release bound Microsoft's users too.
func (id Identity) keys() []string {
	return slices.Compact([]string{keyOf(id.String()), keyOf(id.Issuer + " " + id.Subject)})
}

// keyOf drops the scheme, since Google names itself with and without it.
func keyOf(stored string) string { return strings.TrimPrefix(stored, "https://") }

func (stored account) boundTo(id Identity) bool {
	return slices.Contains(id.keys(), keyOf(stored.Identity))
}

// boundAt is false of an account that was bound at a provider which the school has since left.
func (stored account) boundAt(issuer string) bool {
	return issuer != "" && strings.HasPrefix(keyOf(stored.Identity), keyOf(issuer)+" ")
}

// bindings spare each sign-in a reading of every account.
type bindings struct {
	mu sync.Mutex // guards users, and is held while an identity is bound
	// users has every bound identity, but may name a user who has since been unbound or given another id.
	users map[string][]string
}

// Binding is an account that an identity is bound to.
type Binding struct {
	User     string
	Standing Standing
	// ByRoster is true of one that holds only while the roster says so.
	ByRoster bool
}

// BoundTo returns the accounts of an identity. Only the first release bound one to several.
func (a *Accounts) BoundTo(id Identity) ([]Binding, error) {
	a.bindings.mu.Lock()
	defer a.bindings.mu.Unlock()
	return a.boundTo(id)
}

func (a *Accounts) boundTo(id Identity) (found []Binding, err error) {
	current := a.bindings.users == nil
	if current {
		if err := a.readBindings(); err != nil {
			return nil, err
		}
	}
	for _, key := range id.keys() {
		for _, user := range a.bindings.users[key] {
			stored, _, err := a.rows.Read(user)
			switch {
			case err != nil:
				return nil, err
			case keyOf(stored.Identity) == key:
				found = append(found, Binding{user, a.standingOf(stored, true), stored.ByRoster})
			case !current:
				a.bindings.users = nil
				return a.boundTo(id)
			}
		}
	}
	return found, nil
}

func (a *Accounts) readBindings() error {
	users := map[string][]string{}
	err := a.db.View(func(tx *bbolt.Tx) error {
		return accountTable.Each(tx, "", func(user string, stored account) error {
			if key := keyOf(stored.Identity); key != "" {
				users[key] = append(users[key], user)
			}
			return nil
		})
	})
	if err == nil {
		a.bindings.users = users
	}
	return err
}

// bind ties an identity to one account, if proven agrees.
func (a *Accounts) bind(user string, id Identity, proven func(*account) error) error {
	a.bindings.mu.Lock()
	defer a.bindings.mu.Unlock()
	bound, err := a.boundTo(id)
	if err != nil {
		return err
	}
	err = a.update(user, func(stored *account) error {
		switch err := proven(stored); {
		case err != nil:
			return err
		case stored.Disabled:
			return ErrDisabled
		case stored.boundTo(id):
			return nil
		case len(bound) > 0:
			return errIdentityTaken
		case stored.boundAt(id.Issuer):
			return errOtherIdentity
		}
		stored.Identity = id.String()
		return nil
	})
	if key := keyOf(id.String()); err == nil && len(bound) == 0 {
		a.bindings.users[key] = []string{user}
	}
	return err
}

// BindInvited spends an invitation on an identity.
func (a *Accounts) BindInvited(user, code string, id Identity) error {
	return a.bind(user, id, func(stored *account) error {
		err := stored.checkInvited(code)
		stored.Invitation, stored.ByRoster = invitation{}, false
		return err
	})
}

// BindSignedIn is for a user whose sign-in has this stamp.
func (a *Accounts) BindSignedIn(user, stamp string, id Identity) error {
	return a.bind(user, id, func(stored *account) error {
		if stored.ByRoster = false; stored.stamp() != stamp {
			return errSignInEnded
		}
		return nil
	})
}

// BindListed is for the user to whom the roster gives an identity. It replaces one that the roster gave earlier,
// and does not bring back one that has been unbound.
func (a *Accounts) BindListed(user string, id Identity) error {
	return a.bind(user, id, func(stored *account) error {
		if stored.boundTo(id) {
			return nil
		}
		if slices.Contains(id.keys(), keyOf(stored.Unbound)) {
			return ErrNotBound
		}
		if stored.ByRoster {
			stored.unbind()
		}
		stored.ByRoster = true
		return nil
	})
}

func (stored *account) unbind() {
	stored.Identity, stored.ByRoster, stored.Epoch = "", false, rand.Text()
}

// Unbind shuts an account to its identity, and ends its sessions.
func (a *Accounts) Unbind(user string) error {
	return a.update(user, func(stored *account) error {
		if stored.Identity == "" {
			return deny("%s is linked to no account at the provider", "%s は学校アカウントと連携していません", user)
		}
		stored.Unbound = stored.Identity
		stored.unbind()
		return nil
	})
}

// Unlist undoes BindListed, once the roster no longer gives the user that identity.
func (a *Accounts) Unlist(user string, id Identity) error {
	return a.update(user, func(stored *account) error {
		if !stored.ByRoster || !stored.boundTo(id) {
			return errors.New("the binding has changed meanwhile")
		}
		stored.unbind()
		return nil
	})
}
