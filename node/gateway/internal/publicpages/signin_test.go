package publicpages

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"kaban/internal/boltdb"
	"kaban/node/gateway/internal/userpages"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/auth"
	"kaban/node/internal/server"
	"kaban/node/settings"
)

// welcoming is a gateway that knows everyone, and can do no more than sign them in.
type welcoming struct{ web.Gateway }

func (welcoming) Person(context.Context, string) (web.Person, error) {
	return web.Person{Known: true}, nil
}

func (welcoming) UserNamed(_ context.Context, name string) (string, error) { return name, nil }

func (welcoming) SignInName(_ context.Context, user string) string { return user }

func (welcoming) Act(_ server.Caller, _, _ string, act func() error) error { return act() }

func TestPasswordChangedDuringItsCheckOpensNoSession(t *testing.T) {
	db, err := boltdb.Lock(filepath.Join(t.TempDir(), "state.db"))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	accounts := auth.NewAccounts(db, func(auth.Attempt) {})
	setPassword := func(password string) {
		if err := accounts.SetPassword(t.Context(), "sato", password); err != nil {
			t.Fatal(err)
		}
	}
	for _, changed := range []bool{false, true} {
		setPassword("password-1")
		site := web.New(web.Config{
			Gateway: welcoming{}, Accounts: accounts, Settings: settings.Settings{SessionIdle: time.Hour}, Now: time.Now, Log: slog.New(slog.DiscardHandler),
			SignIn: func(ctx context.Context, attempt auth.Attempt) (string, error) {
				if changed {
					defer setPassword("password-2")
				}
				if right, err := accounts.Verify(ctx, attempt); !right {
					return "", err
				}
				return attempt.User, nil
			},
		}, Group(), userpages.Group())
		signIn, answer := httptest.NewRequest(http.MethodPost, "/web/sign-in", strings.NewReader("user=sato&password=password-1")), httptest.NewRecorder()
		signIn.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		site.Serve(answer, signIn, "192.0.2.1")

		next, page := httptest.NewRequest(http.MethodGet, "/web/connect", nil), httptest.NewRecorder()
		for _, cookie := range answer.Result().Cookies() {
			next.AddCookie(cookie)
		}
		site.Serve(page, next, "192.0.2.1")
		if signedIn := page.Code == http.StatusOK; signedIn == changed {
			t.Errorf("password changed: %t; the sign-in gave %d, and the next page %d", changed, answer.Code, page.Code)
		}
	}
}
