package web

import (
	"fmt"
	"io/fs"
	"strings"
)

// Audience is who may use a route.
type Audience int

// The zero Audience is none of these, so that a route cannot be opened by leaving it out.
const (
	Anyone    Audience = iota + 1
	SigningIn          // whoever is signed in, or held for a second factor
	Users              // whoever is signed in
	Administrators
)

const administrationPath = "/web/admin/"

// Route is one address of the site.
type Route struct {
	// Pattern is as for http.ServeMux.
	Pattern string
	For     Audience
	// Page runs once the visitor has passed every check. An error is shown as a Problem.
	Page func(*Visit) error
}

// Group is the pages of one kind of user.
type Group struct {
	// Templates has templates/<name>.html for each page, and may have templates/*parts.html for what they share.
	Templates fs.FS
	Routes    []Route
}

func (r Route) check() error {
	if r.For < Anyone || r.For > Administrators {
		return fmt.Errorf("the route %q does not say who may use it", r.Pattern)
	}
	if _, path, _ := strings.Cut(r.Pattern, "/"); path != "{$}" && !isPagePath("/"+path) {
		return fmt.Errorf("the route %q must be below /web/, since other addresses are WebDAV's", r.Pattern)
	}
	if strings.Contains(r.Pattern+"/", administrationPath) != (r.For == Administrators) {
		return fmt.Errorf("the route %q must be both below %s and for administrators, or neither", r.Pattern, administrationPath)
	}
	return nil
}
