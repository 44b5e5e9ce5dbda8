// Package auth signs users in, and keeps their accounts. It says who someone is and never what they may
// do with a record, so it touches no policy or repository.
package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"net/http"
	"strings"
	"time"

	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/node/internal/usernames"
)

const maxPasswordBytes = 1024

// Attempt is a try at signing in, from a client's address.
type Attempt struct {
	User     string `json:"user"`
	Password string `json:"password"`
	From     string `json:"from"`
	// typed is the name as it was given, once User is the id.
	typed string
	// locked is true of one that came while the password was locked.
	locked bool
}

// As returns the attempt under the id that its name stands for. Its digest stays its own:
// if one name's answer were remembered for another, the speed would tell that they are one person's.
func (a Attempt) As(user string) Attempt {
	a.User, a.typed = user, a.User
	return a
}

// barredPrefix starts no stored password: nobody outside this process knows it.
var barredPrefix = rand.Text()

// Bar returns an attempt that is wrong whatever its password. It is hashed, counted and remembered like
// any wrong one, so nothing tells a guesser that the password was right.
func (a Attempt) Bar() Attempt {
	a.Password = barredPrefix + a.Password
	return a
}

// Barred reports whether the attempt is from Bar.
func (a Attempt) Barred() bool { return strings.HasPrefix(a.Password, barredPrefix) }

// Locked reports whether the attempt was refused for a lock, whatever its password.
func (a Attempt) Locked() bool { return a.locked }

// Verify says whether the password is the user's. An error means that it cannot tell, or is a TooFast.
type Verify func(context.Context, Attempt) (bool, error)

// SignIn is a Verify that takes any of a user's names. It returns their id, or "" for a wrong password.
type SignIn func(context.Context, Attempt) (string, error)

// Pass is what a WebDAV client's password opens. The zero Pass opens nothing.
type Pass struct {
	User     string
	ReadOnly bool
	// Expires is zero for never.
	Expires time.Time
}

// Admit is a SignIn for WebDAV.
type Admit func(context.Context, Attempt) (Pass, error)

// errSignIn is the same for everyone and every cause.
var errSignIn = dav.RefuseInBoth(http.StatusUnauthorized, say.Both(
	"Sign in with your user id and password. If you have or need a second factor, only an app password works here: "+
		"make one on Kaban's page \"Connect your computer\", which also shows whether one has expired or is paused.",
	"ユーザーIDとパスワードでサインインしてください。2段階認証の対象の方は、ここではアプリパスワードだけが使えます。"+
		"Kaban の「パソコンと接続」で作成してください。期限切れや停止中かどうかも、そこで確かめられます。"))

// Basic returns who a request's HTTP Basic credentials prove it is from.
func Basic(w http.ResponseWriter, r *http.Request, from string, admit Admit) (Pass, error) {
	user, password, given := r.BasicAuth() // Office's empty Bearer counts as none
	if given {
		user = user[strings.LastIndex(user, `\`)+1:] // Windows may send DOMAIN\user
		if pass, err := Check(r.Context(), Attempt{User: user, Password: password, From: from}, admit); err != nil || pass.User != "" {
			return pass, err
		}
	}
	w.Header().Set("WWW-Authenticate", `Basic realm="Kaban", charset="UTF-8"`)
	return Pass{}, errSignIn
}

// Check is signIn, with an error that a client can be given.
func Check[Answer any](ctx context.Context, attempt Attempt, signIn func(context.Context, Attempt) (Answer, error)) (nobody Answer, _ error) {
	if len(attempt.Password) > maxPasswordBytes || !usernames.Fits(attempt.User) {
		return nobody, nil
	}
	user, err := signInInTurn(ctx, attempt, signIn)
	if _, tooFast := errors.AsType[TooFast](err); tooFast {
		return nobody, dav.Refuse(http.StatusTooManyRequests, "Too many wrong passwords for this user came from your address. Wait a moment; app passwords go on working.")
	} else if err != nil {
		return nobody, dav.Unavailable("Your password cannot be checked just now.", err)
	}
	return user, nil
}

// signInInTurn waits for one turn, so that a user whose password others guess at is slowed, not locked out.
func signInInTurn[Answer any](ctx context.Context, attempt Attempt, signIn func(context.Context, Attempt) (Answer, error)) (nobody Answer, _ error) {
	user, err := signIn(ctx, attempt)
	wait, tooFast := errors.AsType[TooFast](err)
	if !tooFast {
		return user, err
	}
	select {
	case <-time.After(time.Duration(wait)):
		return signIn(ctx, attempt)
	case <-ctx.Done():
		return nobody, err
	}
}

// Digest stands for a user and password in a cache. It means nothing outside this process.
type Digest [sha256.Size]byte

var digestKey = []byte(rand.Text())

// Digest returns that of the attempt's user and password.
func (a Attempt) Digest() Digest {
	// A keyed hash is enough, since no digest is ever shown.
	var room [128]byte
	text := append(room[:0], digestKey...)
	for _, name := range [...]string{a.User, a.typed} {
		text = append(append(text, name...), 0)
	}
	return sha256.Sum256(append(text, a.Password...))
}
