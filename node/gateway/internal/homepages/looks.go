package homepages

import (
	"time"

	"kaban/node/gateway/internal/web"
)

// firstLookDays is how far back a user's first home page goes.
const firstLookDays = 7

// resumed returns a user's looks as a session is to go on with them. The list starts afresh only
// with a new sign-in, so that opening one change and coming back does not lose the others.
func resumed(looks web.Looks, signIn, now time.Time) web.Looks {
	switch {
	case looks.Shown.At.IsZero():
		return web.Looks{Since: web.Bookmark{At: now.AddDate(0, 0, -firstLookDays)}, SignIn: signIn}
	case signIn.After(looks.SignIn):
		return web.Looks{Since: looks.Shown, SignIn: signIn}
	default:
		return looks
	}
}

// shownAt returns the bookmark of a page that has left some students out, whose changes stay new.
func shownAt(now time.Time, since web.Bookmark, leftOut []string) web.Bookmark {
	shown := web.Bookmark{At: now, Behind: map[string]time.Time{}}
	for _, student := range leftOut {
		shown.Behind[student] = since.For(student)
	}
	return shown
}

// markAsSeen clears what the page has shown, and nothing that was saved since.
func markAsSeen(v *web.Visit) error {
	looks, err := v.Gateway.Looks(v.Caller().User)
	if err != nil {
		return err
	}
	looks.Since = looks.Shown
	if err := v.Gateway.KeepLooks(v.Caller().User, looks); err != nil {
		return err
	}
	v.Redirect("/", nil)
	return nil
}
