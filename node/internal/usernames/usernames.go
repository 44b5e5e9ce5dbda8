// Package usernames says whom a sign-in name stands for: an id, a username or an e-mail address. It is
// given the people, and checks no password.
package usernames

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"kaban/enforce/graph"
)

// MaxBytes is the length of the longest e-mail address.
const MaxBytes = 254

// Fits reports whether a name can be typed into every client. HTTP Basic ends a name
// at a colon, and Windows puts a domain before a backslash.
func Fits(name string) bool {
	return name != "" && len(name) <= MaxBytes && utf8.ValidString(name) && !strings.ContainsAny(name, `:\`) && !strings.ContainsFunc(name, unicode.IsControl)
}

// Fold is equal for all spellings of a name.
func Fold(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// Index does not change once it is built.
type Index struct {
	people map[string]graph.SignInNames // by id
	// These lead from a folded name to an id, or to "" if several people have it.
	ids, others map[string]string
	atProvider  map[string]string // likewise, from a provider id
}

// New indexes everyone's names.
func New(people []graph.SignInNames) *Index {
	x := &Index{make(map[string]graph.SignInNames, len(people)), make(map[string]string, len(people)), map[string]string{}, map[string]string{}}
	claim := func(names map[string]string, name, id string) {
		if holder, taken := names[Fold(name)]; taken && holder != id {
			id = ""
		}
		if Fits(name) {
			names[Fold(name)] = id
		}
	}
	for _, person := range people {
		x.people[person.ID] = person
		claim(x.ids, person.ID, person.ID)
		claim(x.others, person.Username, person.ID)
		claim(x.others, person.Email, person.ID)
		if id := foldProviderID(person.ProviderID); id != "" {
			if _, taken := x.atProvider[id]; taken {
				x.atProvider[id] = ""
			} else {
				x.atProvider[id] = person.ID
			}
		}
	}
	return x
}

// Find returns the id of whom a name stands for, or "". An id always wins, and a shared name is nobody's.
func (x *Index) Find(name string) string {
	if _, isID := x.people[name]; isID {
		return name
	}
	if id, isID := x.ids[Fold(name)]; isID {
		return id
	}
	return x.others[Fold(name)]
}

// FindTyped is Find for a name that comes with a password, where an id must be spelt exactly.
func (x *Index) FindTyped(name string) string {
	person := x.people[x.Find(name)]
	if name == person.ID || Fold(name) == Fold(person.Username) || Fold(name) == Fold(person.Email) {
		return person.ID
	}
	return ""
}

// Handiest returns the name to tell a person to sign in with: the first of username, address and id that works.
func (x *Index) Handiest(id string) string {
	working := func(name string) string {
		if x.Find(name) != id {
			return ""
		}
		return name
	}
	return cmp.Or(working(x.people[id].Username), working(x.people[id].Email), id)
}
