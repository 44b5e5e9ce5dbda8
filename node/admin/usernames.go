package admin

import (
	"context"
	"fmt"
	"slices"

	"kaban/enforce/graph"
	"kaban/node/internal/usernames"
)

// UserNamed returns the id that an id, username or e-mail address stands for. It looks
// at the accounts first, so that one can be shut while the graph is down.
func (c *Client) UserNamed(ctx context.Context, name string) (string, error) {
	accounts, err := c.Accounts(ctx)
	if err != nil || slices.ContainsFunc(accounts, func(account Account) bool { return account.User == name }) {
		return name, err
	}
	roster, err := c.Roster(ctx)
	if err != nil {
		return "", err
	}
	return UsernamesIn(roster).ID(name)
}

// Usernames are the sign-in names of a roster's people.
type Usernames struct{ index *usernames.Index }

// UsernamesIn indexes a roster.
func UsernamesIn(roster graph.Roster) Usernames {
	return Usernames{usernames.New(roster.SignInNames())}
}

// ID returns the id that a name stands for.
func (u Usernames) ID(name string) (string, error) {
	if id := u.index.Find(name); id != "" {
		return id, nil
	}
	return "", fmt.Errorf("the roster has no teacher or student %q, or several share that name; give their id", name)
}

// Of returns the name to tell a user to sign in with.
func (u Usernames) Of(id string) string { return u.index.Handiest(id) }
