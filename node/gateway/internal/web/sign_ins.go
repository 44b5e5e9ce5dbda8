package web

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"
)

// SignIn is a browser in which the user is signed in.
type SignIn struct {
	// Handle names it in a form, and opens nothing.
	Handle           string
	Browser, Address string
	Began, LastUsed  time.Time
}

// browserOf names a browser and its system in fixed words, so that nothing of the header is kept.
func browserOf(userAgent string) string {
	var words []string
	for _, signs := range [][][2]string{
		{{"Edg", "Edge"}, {"Firefox/", "Firefox"}, {"FxiOS/", "Firefox"}, {"Chrome/", "Chrome"}, {"CriOS/", "Chrome"}, {"Safari/", "Safari"}},
		{{"CrOS", "Chromebook"}, {"Android", "Android"}, {"iPhone", "iPhone"}, {"iPad", "iPad"}, {"Windows", "Windows"}, {"Macintosh", "Mac"}, {"Linux", "Linux"}},
	} {
		if i := slices.IndexFunc(signs, func(sign [2]string) bool { return strings.Contains(userAgent, sign[0]) }); i >= 0 {
			words = append(words, signs[i][1])
		}
	}
	return strings.Join(words, " · ")
}

func (s *session) handle() string { return fmt.Sprintf("%.8x", sha256.Sum256([]byte(s.id))) }

func (s *session) describe(stamp string, idle time.Duration) (_ SignIn, live bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return SignIn{s.handle(), s.browser, s.address, s.began, s.lastUsed}, !s.ended(stamp, idle)
}

func (v *Visit) otherSessions() []*session {
	return slices.DeleteFunc(v.sessions.byID.Values(), func(s *session) bool { return s.user != v.session.user || s == v.session })
}

// SignIns returns this browser's sign-in, and the user's others, the latest first.
func (v *Visit) SignIns() (this SignIn, others []SignIn) {
	for _, s := range v.otherSessions() {
		if signIn, live := s.describe(v.standing.Stamp, v.sessions.idle); live {
			others = append(others, signIn)
		}
	}
	slices.SortFunc(others, func(a, b SignIn) int { return b.LastUsed.Compare(a.LastUsed) })
	this, _ = v.session.describe(v.standing.Stamp, v.sessions.idle)
	return this, others
}

// EndOtherSignIns ends the user's sign-in that has a handle, or with none, all but this one.
func (v *Visit) EndOtherSignIns(handle string) {
	for _, s := range v.otherSessions() {
		if handle == "" || s.handle() == handle {
			v.sessions.byID.Remove(s.id)
		}
	}
}

// RenewSession carries this browser's sign-in over to the account's new stamp. It gets a new cookie, so that
// a copy of the old one ends with the others, and is no fresher than it was.
func (v *Visit) RenewSession(stamp string) {
	old := v.session
	v.session = &session{
		id: rand.Text(), token: old.token, user: old.user, person: old.person, stamp: stamp, began: old.began,
		method: old.method, factor: old.factor, browser: old.browser, address: old.address, lastUsed: time.Now(),
	}
	v.sessions.byID.Remove(old.id)
	v.sessions.byID.Add(v.session.id, v.session)
	v.SetCookie(sessionCookie, v.session.id, 0)
}

// LinkKey stands for this sign-in in the address that links it to the provider. That is a link and no form,
// since a form may not lead to another site.
func (v *Visit) LinkKey() string {
	if !v.SignedIn() {
		return ""
	}
	return fmt.Sprintf("%.16x", sha256.Sum256([]byte("link "+v.session.token)))
}
