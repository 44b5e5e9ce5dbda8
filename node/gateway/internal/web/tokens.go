package web

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"
	"time"
)

// ownsDraftsFor is how long after a sign-in its pages can still leave drafts. They can never fetch one.
const ownsDraftsFor = 30 * 24 * time.Hour

func (s *Site) sign(parts ...string) string {
	mac := hmac.New(sha256.New, []byte(s.Secret))
	mac.Write([]byte(strings.Join(parts, "\x00")))
	return hex.EncodeToString(mac.Sum(nil)[:16])
}

// newToken makes a session's token, which still says whose a page was when the session has ended or the gateway restarted.
// The name counts, because a corrected id can pass to someone else.
func (s *Site) newToken(user string, person Person) string {
	text := strings.Join([]string{s.sign("owner", user, person.Name), strconv.FormatInt(time.Now().Unix(), 10), rand.Text()}, ".")
	return text + "." + s.sign("token", text)
}

// ownerOf is empty for a token that this gateway has not made lately.
func (s *Site) ownerOf(token string) string {
	parts := strings.Split(token, ".")
	if len(parts) != 4 || !hmac.Equal([]byte(parts[3]), []byte(s.sign("token", strings.Join(parts[:3], ".")))) {
		return ""
	}
	if made, _ := strconv.ParseInt(parts[1], 10, 64); time.Since(time.Unix(made, 0)) > ownsDraftsFor {
		return ""
	}
	return parts[0]
}

// owner stands for the user who is signed in, if anyone is.
func (v *Visit) owner() string {
	if v.session == nil {
		return ""
	}
	owner, _, _ := strings.Cut(v.session.token, ".")
	return owner
}
