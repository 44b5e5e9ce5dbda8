// Package web is what every page shares: the site, a visit and its session, the frame, the languages,
// the static files, and the WebDAV calls. The pages lie beside it, by who uses them:
//
//	publicpages   anyone
//	accountpages  people looking after their own sign-in
//	userpages     teachers and students
//	homepages     teachers, at the start of the day
//	classpages    teachers, for a whole class
//	studentpages  students alone
//	adminpages    administrators
//
// Only this package checks who may use a route, and a change's origin and token. It imports no group,
// and no group imports another: the gateway puts them together.
//
// Nothing here may touch a repository or the graph. A page reaches a record only by sending a WebDAV
// request through the gateway as its user, so the student's node decides and records it like any other.
package web

import (
	"context"
	"embed"
	"log/slog"
	"net/http"
	"time"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/node/admin"
	"kaban/node/internal/auth"
	"kaban/node/internal/server"
	"kaban/node/internal/usernames"
	"kaban/node/settings"
	"kaban/policies/xacml"
)

const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; media-src 'self'; connect-src 'self'; " +
	"form-action 'self'; frame-ancestors 'none'; base-uri 'none'"

//go:embed static templates messages
var assets embed.FS

// Gateway is what the pages can ask for.
type Gateway interface {
	Homes
	Rolls
	// Route answers a WebDAV request from a signed-in user.
	Route(w http.ResponseWriter, r *http.Request, caller server.Caller, path dav.Path) error
	// Students returns the folders, below a user's tree, of the matching students that show there.
	Students(ctx context.Context, user string, match func(graph.Student) bool) ([]dav.Path, error)
	// StudentsWithWorkflows returns the matching students for whom a user may see or start one.
	StudentsWithWorkflows(ctx context.Context, user string, match func(graph.Student) bool) ([]graph.Student, error)
	// Number returns the 出席番号 of a student's folder that the user has been shown, or 0.
	Number(ctx context.Context, user string, folder dav.Path) (int, error)
	// Present returns a place under the names that its school, class and student have now. Ask only of one that the user has been shown.
	Present(ctx context.Context, user string, place dav.Path) (dav.Path, error)
	Person(ctx context.Context, id string) (Person, error)
	// UserNamed returns the id under which a password typed with that name is checked. It may be nobody's.
	UserNamed(ctx context.Context, name string) (string, error)
	// CurrentUsernames is never from a cache, for when a name alone is the proof.
	CurrentUsernames(ctx context.Context) (*usernames.Index, error)
	// SignInName returns the name to tell a user to sign in with.
	SignInName(ctx context.Context, user string) string
	// NoteShare puts a student into a teacher's tree.
	NoteShare(teacher, student string, until calendar.Date) error
	// Act records an act in the gateway's audit log, and then does it.
	Act(caller server.Caller, action, detail string, act func() error) error
	// NotDone records an attempt as refused, if the cause is an auth.Denial, or else as failed.
	NotDone(caller server.Caller, action, detail string, cause error) error
	AnnounceAccounts()
	// Policy is nil before the first is published.
	Policy() *xacml.Engine
	// Administer returns a client whose acts are recorded under the user's name.
	Administer(user string) (*admin.Client, error)
}

// Person is a teacher or student.
type Person struct {
	Known, IsStudent bool
	Name             string
	// Teachers are those who have a path to a student.
	Teachers []graph.Teacher
}

// Config is what a site needs. All fields are required.
type Config struct {
	Gateway  Gateway
	Accounts *auth.Accounts
	SignIn   auth.SignIn
	// Secret signs the pages' tokens, and stays the same across restarts.
	Secret string
	// URL is the gateway's, as clients know it.
	URL      string
	Settings settings.Settings
	Calendar calendar.Calendar
	Now      func() time.Time
	Log      *slog.Logger
}

// Site serves the pages.
type Site struct {
	Config
	mux         *http.ServeMux
	crossOrigin *http.CrossOriginProtection
	sessions    sessions
	drafts      drafts
}

// New returns the site. Like http.ServeMux, it panics at a route that is declared wrongly.
func New(config Config, groups ...Group) *Site {
	s := &Site{Config: config, mux: http.NewServeMux(), crossOrigin: http.NewCrossOriginProtection(), sessions: newSessions(config.Settings.SessionIdle)}
	s.mux.Handle("GET /web/static/", http.StripPrefix("/web", http.FileServerFS(assets)))
	for _, group := range groups {
		own := &templates{files: group.Templates}
		for _, route := range group.Routes {
			if err := route.check(); err != nil {
				panic(err)
			}
			s.mux.Handle(route.Pattern, s.handler(route, own))
		}
	}
	return s
}

// Owns reports whether a request is for a page, and not for WebDAV.
func (s *Site) Owns(r *http.Request) bool {
	path := r.URL.Path
	return isPagePath(path) || (path == "/" && (r.Method == http.MethodGet || r.Method == http.MethodHead))
}

type addressKey struct{}

// Serve answers a client at an address.
func (s *Site) Serve(w http.ResponseWriter, r *http.Request, address string) {
	w.Header().Set("Content-Security-Policy", contentSecurityPolicy)
	w.Header().Set("Referrer-Policy", "same-origin")
	s.mux.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), addressKey{}, address)))
}

// Today is the date in the school's zone.
func (s *Site) Today() calendar.Date { return s.Calendar.DateOf(s.Now()) }
