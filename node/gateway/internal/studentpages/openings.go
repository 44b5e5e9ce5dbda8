package studentpages

import (
	"net/http"
	"strings"
	"time"

	"kaban/node/audit"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/api"
	"kaban/node/internal/chain"
)

type openingsPage struct {
	Rows []opening
	// LostUntil is set if the log may have lost earlier readings.
	LostUntil time.Time
}

type opening struct {
	audit.Entry
	Who, What, Ground string
}

func openings(v *web.Visit) error {
	c := web.CallToStudent(http.MethodGet, v.Caller().User).Asking("openings", "")
	entries, err := web.FetchJSON[[]audit.Entry](v, c)
	if err != nil {
		return err
	}
	var page openingsPage
	if last := len(entries) - 1; last >= 0 && entries[last].Action == string(chain.Lost) {
		page.LostUntil, entries = entries[last].Time, entries[:last]
	}
	names, rows := map[string]string{}, make([]opening, len(entries))
	for i, entry := range entries {
		if names[entry.User] == "" {
			if names[entry.User], err = v.NameOf(entry.User); err != nil {
				return err
			}
		}
		rows[i] = opening{entry, names[entry.User], whatOf(v, entry.Path), groundOf(v, entry)}
	}
	page.Rows = rows
	return web.Render(v, http.StatusOK, "openings", v.Say("openings"), page)
}

func whatOf(v *web.Visit, path string) string {
	top, rest, _ := strings.Cut(path, "/")
	switch top {
	case "":
		top = v.Say("all-records")
	case "Personal", "Record", portfolioFolder:
		top = v.Say("pupil-" + top)
	}
	return strings.TrimSuffix(top+" › "+rest, " › ")
}

// groundOf words why a reading was permitted for a child, who is never shown a rule's name.
func groundOf(v *web.Visit, entry audit.Entry) string {
	rule := entry.Rule[strings.LastIndex(entry.Rule, ".")+1:]
	switch {
	case strings.HasPrefix(rule, web.Emergency):
		return v.Say("pupil-as-emergency")
	case strings.HasPrefix(rule, "transfer"):
		return v.Say("pupil-as-transfer")
	case strings.HasPrefix(rule, "shared"):
		return v.Say("pupil-as-share")
	case entry.Relation != nil:
		return v.SayTeacherAs(entry.Relation.Kind, entry.Relation.Subject)
	case entry.Action == api.Export:
		return v.Say("pupil-as-export")
	default:
		return v.Say("pupil-as-rule")
	}
}
