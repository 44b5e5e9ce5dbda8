package publicpages

import (
	"cmp"
	"crypto/subtle"
	"errors"
	"net/url"
	"slices"

	"kaban/internal/say"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/auth"
	"kaban/node/internal/usernames"
)

var errLinkEnded = auth.Denial{Text: say.Both("Nothing was linked. Sign in again, and start from Account.",
	"連携できませんでした。サインインし直して、「アカウント」からやり直してください。")}

// arrival is a visitor whom the provider has sent back.
type arrival struct {
	*web.Visit
	token token
	names *usernames.Index
}

func mayLink(v *web.Visit, key string) bool {
	return v.Fresh() && subtle.ConstantTimeCompare([]byte(key), []byte(v.LinkKey())) == 1
}

func (a arrival) record(user, action, how string, change func() error) error {
	caller := a.Caller()
	caller.User = user
	return a.Gateway.Act(caller, action, how+": "+a.token.String(), change)
}

// link binds the account that this browser is signed in to.
func (a arrival) link(key string) error {
	claim := a.Claim()
	if !mayLink(a.Visit, key) {
		return errLinkEnded
	}
	return a.record(claim.User, "bind identity", "signed in", func() error {
		if err := a.token.checkFits(a.Settings, a.names, claim.User); err != nil {
			return err
		}
		return a.Accounts.BindSignedIn(claim.User, claim.Standing.Stamp, a.token.Identity)
	})
}

// accept binds the account that an invitation is for.
func (a arrival) accept(user, code string) error {
	if err := a.Accounts.CheckInvitation(user, code); err != nil { // before the log takes the visitor for that user
		return err
	}
	return a.record(user, "bind identity", "invitation", func() error {
		if err := a.token.checkFits(a.Settings, a.names, user); err != nil {
			return err
		}
		return a.Accounts.BindInvited(user, code, a.token.Identity)
	})
}

// followRoster undoes what the roster bound and no longer says, and binds what it says of an identity that has no account.
func (a arrival) followRoster() error {
	bound, err := a.Accounts.BoundTo(a.token.Identity)
	listed, holds := a.token.listed(a.Settings, a.names), false
	for _, b := range bound {
		if b.ByRoster && b.User != listed {
			err = errors.Join(err, a.record(b.User, "unbind identity", "no longer in the roster", func() error { return a.Accounts.Unlist(b.User, a.token.Identity) }))
		} else {
			holds = true
		}
	}
	if err != nil || holds || listed == "" {
		return err
	}
	return a.record(listed, "bind identity", "roster", func() error { return a.Accounts.BindListed(listed, a.token.Identity) })
}

// account returns the one that the identity opens, after binding it if the attempt has an invitation.
func (a arrival) account(attempt url.Values) (none auth.Binding, err error) {
	invited := attempt.Get("user")
	if invited != "" {
		err = a.accept(invited, attempt.Get("code"))
	} else {
		err = a.followRoster()
	}
	if err != nil {
		return none, err
	}
	bound, err := a.Accounts.BoundTo(a.token.Identity)
	if err != nil {
		return none, err
	}
	if len(bound) > 1 { // all are this person's, so the name only chooses
		meant := cmp.Or(append([]string{invited}, a.token.named(a.Settings, a.names)...)...)
		bound = slices.DeleteFunc(bound, func(b auth.Binding) bool { return b.User != meant })
	}
	if len(bound) == 0 {
		return none, auth.ErrNotBound
	} else if bound[0].Standing.Disabled {
		return none, auth.ErrDisabled
	}
	return bound[0], nil
}
