package auth

import (
	"errors"
	"slices"
	"testing"

	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
)

func TestBindingsOfTheFirstReleaseKeepWorking(t *testing.T) {
	a := cheapAccounts(t, "new")
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	for user, stored := range map[string]string{"sato": "accounts.google.com 1", "ito": "https://entra.example/v2.0 pairwise", "ito2": "https://entra.example/v2.0 pairwise"} {
		check(a.update(user, func(row *account) error { row.Identity = stored; return nil }))
	}
	opens := func(id Identity, want ...string) {
		t.Helper()
		bound, err := a.BoundTo(id)
		if check(err); !slices.EqualFunc(bound, want, func(b Binding, user string) bool { return b.User == user }) {
			t.Errorf("%v opens %+v, want %q", id, bound, want)
		}
	}
	sato := Identity{Issuer: "https://accounts.google.com", Subject: "1"}
	opens(sato, "sato")
	opens(Identity{"https://entra.example/v2.0", "pairwise", "tenant", "object"}, "ito", "ito2")
	opens(Identity{Issuer: "https://other.example", Subject: "1"})

	check(a.db.Update(func(tx *bbolt.Tx) error { return Correct(tx, graph.Correction{From: "sato", To: "satou"}) }))
	opens(sato, "satou")
	standing, _ := a.Standing("new")
	if err := a.BindSignedIn("new", standing.Stamp, sato); !errors.Is(err, errIdentityTaken) {
		t.Errorf("one identity was bound twice: %v", err)
	}
	if err := a.BindSignedIn("new", "stale", Identity{Issuer: sato.Issuer, Subject: "2"}); !errors.Is(err, errSignInEnded) {
		t.Errorf("an ended sign-in has bound: %v", err)
	}

	// The school moves to another provider.
	codes, err := a.Invite([]string{"satou"})
	check(err)
	opens(sato, "satou")
	moved := Identity{"https://entra.example/v2.0", "another", "tenant", "other object"}
	check(a.BindInvited("satou", codes["satou"], moved))
	opens(sato)
	moved.Subject = "as it is for a new client id"
	opens(moved, "satou")
}
