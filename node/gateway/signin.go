package gateway

import (
	"cmp"
	"context"
	"errors"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/node/internal/auth"
	"kaban/node/internal/usernames"
)

// signIn is an auth.SignIn. Guesses under all of a person's names count together.
func (g *gateway) signIn(ctx context.Context, attempt auth.Attempt) (user string, err error) {
	if user, err = g.userNamed(ctx, attempt.User); err != nil {
		return "", err
	}
	if right, err := g.verify(ctx, attempt.As(user)); !right {
		return "", err
	}
	return user, nil
}

// userNamed asks the accounts first, so that ids work while the graph is down. A name that is nobody's
// comes back as it is, and takes as long to refuse as a wrong password.
func (g *gateway) userNamed(ctx context.Context, name string) (string, error) {
	if standing, err := g.accounts.Standing(name); err != nil || standing.Exists {
		return name, err
	}
	names, err := g.usernames.Get(ctx, struct{}{}, g.readUsernames)
	if err != nil {
		return "", err
	}
	return cmp.Or(names.FindTyped(name), name), nil
}

func (g *gateway) readUsernames(ctx context.Context) (*usernames.Index, error) {
	directory, is := g.graph.(graph.Directory)
	if !is {
		return nil, errors.New("this graph lists no sign-in names")
	}
	people, err := directory.SignInNames(ctx)
	if err != nil {
		return nil, err
	}
	return usernames.New(people), nil
}

func (p forPages) UserNamed(ctx context.Context, name string) (string, error) {
	user, err := p.g.userNamed(ctx, name)
	if err != nil {
		return "", dav.Unavailable("Your password cannot be checked just now.", err)
	}
	return user, nil
}

func (p forPages) CurrentUsernames(ctx context.Context) (*usernames.Index, error) {
	return p.g.readUsernames(ctx)
}

func (p forPages) SignInName(ctx context.Context, user string) string {
	names, err := p.g.usernames.Get(ctx, struct{}{}, p.g.readUsernames)
	if err != nil {
		return user // which always works
	}
	return names.Handiest(user)
}
