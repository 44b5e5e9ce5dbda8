package web

import (
	"cmp"
	"strings"

	"kaban/internal/textsearch"
	"kaban/node/audit"
	"kaban/node/internal/api"
)

// NameOf words a user of the audit log. With an error, that is their id.
func (v *Visit) NameOf(user string) (string, error) {
	if strings.HasPrefix(user, audit.Administrator("")) {
		return v.Say("administrator"), nil
	}
	person, err := v.Gateway.Person(v.Request.Context(), user)
	return cmp.Or(person.Name, user), err
}

// GroundOf words why an entry of the audit log was permitted.
func (v *Visit) GroundOf(entry audit.Entry) string {
	rule := entry.Rule[strings.LastIndex(entry.Rule, ".")+1:]
	switch {
	case entry.Relation != nil:
		return v.Say("ground-"+string(entry.Relation.Kind), v.SaySubject(entry.Relation.Subject))
	case entry.Action == api.Export:
		return v.Say("ground-export")
	case strings.HasPrefix(rule, "shared"):
		return v.Say("ground-share")
	default:
		return rule
	}
}

// SearchKey is equal for spellings that differ in width, case, spaces, kind of kana or a kanji's form.
func SearchKey(text string) string { return textsearch.NameKey(text) }
