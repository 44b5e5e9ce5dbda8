package usernames

import (
	"regexp"
	"strings"
)

var guids = regexp.MustCompile(`^([[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}/?){1,2}$`)

// foldProviderID ignores letter case only in GUIDs: elsewhere it may tell two people apart.
func foldProviderID(id string) string {
	if guids.MatchString(id) {
		return strings.ToLower(id)
	}
	return id
}

// AtProvider returns the person who has a provider id, or "" if nobody has or several have.
func (x *Index) AtProvider(id string) string { return x.atProvider[foldProviderID(id)] }
