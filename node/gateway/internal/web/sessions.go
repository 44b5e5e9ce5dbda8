package web

import (
	"cmp"
	"crypto/rand"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"kaban/node/internal/auth"
)

const (
	sessionCookie  = "kaban-session"
	longestSession = 12 * time.Hour
	maxSessions    = 100_000
)

type session struct {
	id, token string
	user      string
	person    Person
	stamp     string // the account's, at sign-in
	began     time.Time
	method    string
	factor    Factor
	signIn    string
	// browser and address are those at sign-in.
	browser, address string
	pocket           Pocket

	mu       sync.Mutex // guards the fields below
	lastUsed time.Time
	notice   string // a message's key, shown once
	roster   *PreviewedRoster
}

// PreviewedRoster is exactly what an administrator has been shown, until they confirm it or their session ends.
type PreviewedRoster struct {
	ID string
	// Show shows it again with nothing left out, and Apply makes the change.
	Show, Apply func(*Visit) error
}

// sessions are in memory only, so a restart signs everyone out.
type sessions struct {
	idle time.Duration
	byID *lru.Cache[string, *session]
}

func newSessions(idle time.Duration) sessions {
	byID, _ := lru.NewWithEvict(maxSessions, func(_ string, s *session) { s.pocket.end() }) // fails only for a size below one
	return sessions{idle, byID}
}

// Proof is how a visitor has shown who they are.
type Proof struct {
	User string
	// Standing is the account's, read before the proof was checked.
	Standing auth.Standing
	// Method is for the audit log.
	Method string
	Factor Factor
	// SignIn stands for one sign-in, through the new session that its second factor begins. A new one has none yet.
	SignIn string
}

// BeginSession is where every sign-in ends. It goes on to next, unless it holds the session for a second factor.
func (v *Visit) BeginSession(proof Proof, next string) error {
	person, err := v.Gateway.Person(v.Request.Context(), proof.User)
	if err != nil {
		return err
	}
	s := &session{id: rand.Text(), token: v.newToken(proof.User, person), user: proof.User, person: person, stamp: proof.Standing.Stamp, began: time.Now(), lastUsed: time.Now()}
	s.method, s.factor, s.browser, s.address = proof.Method, proof.Factor, browserOf(v.Request.UserAgent()), v.caller.Address
	s.signIn = cmp.Or(proof.SignIn, rand.Text())
	action, held := "sign in", v.owesFactor(s, proof.Standing)
	if held {
		action = "begin sign-in"
	}
	v.caller.User = proof.User
	return v.Gateway.Act(v.caller, action, proof.Method, func() error {
		v.sessions.byID.Remove(v.Cookie(sessionCookie))
		v.sessions.byID.Add(s.id, s)
		v.SetCookie(sessionCookie, s.id, 0)
		if held {
			v.askForFactor(next)
		} else {
			v.GoBack(next)
		}
		return nil
	})
}

// ended needs mu.
func (s *session) ended(stamp string, idle time.Duration) bool {
	return stamp != s.stamp || time.Since(s.lastUsed) > idle || time.Since(s.began) > longestSession
}

// resumeSession looks at the account each time, so that whatever changes its stamp ends the session.
func (v *Visit) resumeSession() error {
	s, found := v.sessions.byID.Get(v.Cookie(sessionCookie))
	if !found {
		return nil
	}
	standing, err := v.Accounts.Standing(s.user)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if standing.Disabled || s.ended(standing.Stamp, v.sessions.idle) {
		v.sessions.byID.Remove(s.id)
		return nil
	}
	if v.standing = standing; v.owesFactor(s, standing) {
		v.hold(s)
		return nil
	}
	s.lastUsed = time.Now()
	v.session, v.caller.User, v.isAdmin = s, s.user, standing.Administrator
	return nil
}

// EndSessions signs a user out everywhere.
func (s *Site) EndSessions(user string) {
	for _, session := range s.sessions.byID.Values() {
		if session.user == user {
			s.sessions.byID.Remove(session.id)
		}
	}
}

// SignOut ends the session.
func (v *Visit) SignOut() error {
	v.sessions.byID.Remove(v.Cookie(sessionCookie))
	v.SetCookie(sessionCookie, "", -1)
	v.Redirect("/", nil)
	return nil
}

// swapNotice sets the message that the next page shows, and returns the one that was set.
func (s *session) swapNotice(key string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	key, s.notice = s.notice, key
	return key
}

// Notify sets the message, by its key, that the user's next page shows once.
func (v *Visit) Notify(key string) { v.session.swapNotice(key) }

// Previewed returns the preview that the session keeps, if any.
func (v *Visit) Previewed() *PreviewedRoster {
	v.session.mu.Lock()
	defer v.session.mu.Unlock()
	return v.session.roster
}

// SwapRoster keeps a preview in the session, and returns the one that was kept.
func (v *Visit) SwapRoster(next *PreviewedRoster) *PreviewedRoster {
	s := v.session
	s.mu.Lock()
	defer s.mu.Unlock()
	next, s.roster = s.roster, next
	return next
}
