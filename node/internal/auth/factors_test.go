package auth

import (
	"errors"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pquerna/otp"
	"github.com/pquerna/otp/totp"
	"go.etcd.io/bbolt"
	"golang.org/x/text/width"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/boltdb"
)

// enrolled is sato, who has just set up an authenticator app.
type enrolled struct {
	*Accounts
	t        *testing.T
	key      *otp.Key
	recovery []string
}

func withEnrolled(t *testing.T, story func(*testing.T, *enrolled)) {
	synctest.Test(t, func(t *testing.T) {
		db, err := boltdb.Lock(filepath.Join(t.TempDir(), "state.db"))
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		db.NoSync = true
		e := &enrolled{Accounts: NewAccounts(db, func(Attempt) {}), t: t}
		e.key, err = NewAuthenticator("sato")
		e.is(err, nil)
		e.recovery, err = e.AddAuthenticator(Enrolling{User: "sato"}, e.key, e.code(0))
		e.is(err, nil)
		story(t, e)
	})
}

func (e *enrolled) is(err, want error) {
	e.t.Helper()
	if !errors.Is(err, want) {
		e.t.Fatalf("got %v, want %v", err, want)
	}
}

func (e *enrolled) restart() { e.Accounts = NewAccounts(e.db, func(Attempt) {}) }

func (e *enrolled) code(steps time.Duration) string {
	code, err := totp.GenerateCode(e.key.Secret(), time.Now().Add(steps*stepSeconds*time.Second))
	e.is(err, nil)
	return code
}

func (e *enrolled) commit() (id int) {
	e.is(e.db.View(func(tx *bbolt.Tx) error { id = tx.ID(); return nil }), nil)
	return id
}

func TestACodeWorksOnce(t *testing.T) {
	withEnrolled(t, func(t *testing.T, e *enrolled) {
		e.is(e.SpendCode("sato", e.code(0)), ErrUsedCode)
		time.Sleep(time.Hour)
		e.is(e.SpendCode("sato", e.code(-2)), ErrWrongCode)
		e.is(e.SpendCode("sato", e.code(2)), ErrWrongCode)
		e.is(e.SpendCode("sato", width.Widen.String(" "+e.code(0))), nil)
		e.restart()
		e.is(e.SpendCode("sato", e.code(0)), ErrUsedCode)
		e.is(e.SpendCode("sato", e.code(-1)), ErrUsedCode)
		for _, code := range []string{e.code(1), strings.ToUpper(strings.NewReplacer("o", "0", "l", "1").Replace(e.recovery[3]))} {
			var taken atomic.Int32
			var requests sync.WaitGroup
			for range 20 {
				requests.Go(func() {
					if e.SpendCode("sato", code) == nil {
						taken.Add(1)
					}
				})
			}
			if requests.Wait(); taken.Load() != 1 {
				t.Errorf("%s was taken %d times", code, taken.Load())
			}
			time.Sleep(firstCodeWait)
		}
	})
}

func TestGuessesAtCodesAreLimited(t *testing.T) {
	withEnrolled(t, func(t *testing.T, e *enrolled) {
		checked := 0
		for range 24 * 60 {
			if errors.Is(e.SpendCode("sato", "wrong"), ErrWrongCode) {
				checked++
				e.restart()
			}
			time.Sleep(time.Minute)
		}
		if checked < freeCodes || checked > 20 {
			t.Errorf("%d guesses were checked in a day", checked)
		}
		if err := e.SpendCode("sato", e.code(0)); err == nil || !strings.Contains(err.Error(), "Too many") {
			t.Errorf("the right code did not wait: %v", err)
		}
		time.Sleep(5 * time.Hour)
		e.is(e.SpendCode("sato", e.code(0)), nil)
		e.is(e.SpendCode("sato", ""), ErrWrongCode)
		e.is(e.SpendCode("sato", e.code(1)), nil)
	})
}

func TestOnlyAResetStepsRoundAFactor(t *testing.T) {
	withEnrolled(t, func(t *testing.T, e *enrolled) {
		links, err := e.Invite([]string{"sato"})
		e.is(errors.Join(err, e.Accept(t.Context(), "sato", links["sato"], "chosen by the link")), nil)
		e.is(e.SetPassword(t.Context(), "sato", "set by the office"), nil)
		e.key, _ = NewAuthenticator("thief")
		_, err = e.AddAuthenticator(Enrolling{User: "sato"}, e.key, e.code(0))
		e.is(err, errFactorUnproven)
		_, err = e.NewRecoveryCodes(Enrolling{User: "sato"})
		e.is(err, errFactorUnproven)
		e.is(e.RemoveAuthenticator(Enrolling{User: "sato"}, true), errLastFactor)

		_, err = e.AddAppPassword("sato", "laptop", AppTerms{Confirmed: true})
		before, _ := e.Standing("sato")
		e.is(errors.Join(err, e.ResetFactors("sato")), nil)
		after, _ := e.Standing("sato")
		if apps, _ := e.Apps("sato"); !before.HasFactor || after.HasFactor || before.Stamp == after.Stamp || apps[0].Confirmed {
			t.Errorf("before %+v, after %+v, with %+v", before, after, apps)
		}
		e.is(e.SpendCode("sato", e.recovery[0]), ErrWrongRecoveryCode)
		e.key, _ = otp.NewKeyFromURL("otpauth://totp/none?secret=")
		e.is(e.SpendCode("sato", e.code(0)), ErrWrongCode)
	})
}

func TestFactorsFollowAMergedID(t *testing.T) {
	withEnrolled(t, func(_ *testing.T, e *enrolled) {
		e.is(e.SetAdministrator("kept", true), nil)
		e.is(e.db.Update(func(tx *bbolt.Tx) error { return Correct(tx, graph.Correction{From: "sato", To: "kept"}) }), nil)
		e.is(e.SpendCode("kept", e.code(1)), nil)
	})
}

func TestAppPasswordsExpireAndNoteTheirUseWithoutWriting(t *testing.T) {
	withEnrolled(t, func(t *testing.T, e *enrolled) {
		terms := AppTerms{Expires: time.Now().Add(time.Hour).UTC(), ReadOnly: true}
		password, err := e.AddAppPassword("sato", "laptop", terms)
		e.is(err, nil)
		opens := func(needsFactor bool) bool {
			pass, err := e.UseAppPassword(Attempt{User: "sato", Password: password}, func() (bool, error) { return needsFactor, nil })
			e.is(err, nil)
			return pass.User == "sato" && pass.ReadOnly && pass.Expires.Equal(terms.Expires)
		}
		if !opens(false) || opens(true) {
			t.Error("an unconfirmed password is for those who need no factor, and only them")
		}
		e.is(e.ConfirmAppPassword("sato", "laptop"), nil)
		time.Sleep(time.Minute)
		used, before := time.Now(), e.commit()
		if !opens(true) || e.commit() != before {
			t.Error("a confirmed password is refused, or its use is written at once")
		}
		time.Sleep(time.Hour)
		if opens(true) {
			t.Error("it has not expired")
		}
		e.is(errors.Join(e.SaveUses(), e.SaveUses()), nil)
		e.restart()
		if apps, _ := e.Apps("sato"); !apps[0].LastUsed.Equal(used) || e.commit() != before+1 {
			t.Errorf("%+v after %d writes", apps, e.commit()-before)
		}
	})
}

func TestParseExpiry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // at 09:00 on 1 January 2000 in Tokyo
		school, _ := calendar.New("Asia/Tokyo", "04-01")
		for text, want := range map[string]string{
			"": "0001-01-01 00:00:00", "2000-01-01": "2000-01-01 14:59:59", "30d": "2000-01-31 00:00:00", "90m": "2000-01-01 01:30:00",
			"1999-12-31": "", "0d": "", "-1h": "", "30": "", "2000-02-30": "", "9999-12-31": "", "99999999999999d": "", "soon": "",
		} {
			if got, err := ParseExpiry(text, school); (err != nil) != (want == "") || err == nil && got.Format(time.DateTime) != want {
				t.Errorf("%q: %v, %v", text, got, err)
			}
		}
	})
}

func TestASpentRecoveryCodeIsNotBlamedOnAClock(t *testing.T) {
	withEnrolled(t, func(_ *testing.T, e *enrolled) {
		e.is(e.SpendCode("sato", e.recovery[0]), nil)
		e.is(e.SpendCode("sato", e.recovery[0]), ErrWrongRecoveryCode)
		e.is(e.SpendCode("sato", e.recovery[1][1:]), ErrWrongRecoveryCode)
	})
}

func TestTheWaitAfterWrongCodesIsListedAndUnlockEndsIt(t *testing.T) {
	withEnrolled(t, func(t *testing.T, e *enrolled) {
		for range freeCodes {
			e.is(e.SpendCode("sato", "wrong"), ErrWrongCode)
		}
		if err := e.SpendCode("sato", e.code(1)); err == nil || strings.Contains(err.Error(), "passkey") {
			t.Errorf("someone with no passkey is told: %v", err)
		}
		during, _ := e.List()
		e.is(errors.Join(e.Unlock("sato"), e.Unlock("nobody")), nil)
		if after, _ := e.List(); time.Until(during[0].CodesLockedUntil) != firstCodeWait || len(after) != 1 || !after[0].CodesLockedUntil.IsZero() {
			t.Errorf("during the wait %+v, and after it %+v", during, after)
		}
		e.is(e.SpendCode("sato", "wrong"), ErrWrongCode)
		e.is(e.SpendCode("sato", e.code(1)), nil)
	})
}

func TestAChangeThatCannotBeRecordedIsNotMade(t *testing.T) {
	withEnrolled(t, func(_ *testing.T, e *enrolled) {
		full := errors.New("the disk is full")
		who := Enrolling{User: "sato", Proven: true, Record: func() error { return full }}
		e.is(e.RemoveAuthenticator(who, false), full)
		_, err := e.NewRecoveryCodes(who)
		e.is(err, full)
		e.is(errors.Join(e.SpendCode("sato", e.code(1)), e.SpendCode("sato", e.recovery[0])), nil)
	})
}
