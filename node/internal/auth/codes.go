package auth

import (
	"crypto/subtle"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/pquerna/otp"
	"github.com/pquerna/otp/hotp"
	"github.com/pquerna/otp/totp"
	"golang.org/x/text/unicode/norm"
)

const (
	stepSeconds    = 30
	recoveryCodes  = 10
	recoveryLength = 16 // 80 random bits, so a plain SHA-256 keeps one safe
	longestAppCode = 8  // six digits, and room for a slip
	freeCodes      = 5
	firstCodeWait  = time.Minute // after those; it doubles with each further one
	codeDoublings  = 8
)

// The refusals of a code.
var (
	ErrWrongCode = deny("That code is not right. Check it, and that your phone's clock is right.",
		"コードが正しくありません。入力した内容と、スマートフォンの時刻を確かめてください。")
	ErrWrongRecoveryCode = deny("That recovery code is not right, or has been used. Each works only once: try another.",
		"予備のコードが正しくないか、使用済みです。どのコードも1回しか使えません。別のコードを入力してください。")
	ErrUsedCode = deny("That code has been used. Wait until the app shows the next one.",
		"このコードは使用済みです。アプリに次のコードが表示されるまでお待ちください。")
)

// authenticator is an app that makes TOTP codes. The secret cannot be hashed: the codes are computed from it.
type authenticator struct {
	Secret  string    `json:"secret"`
	Created time.Time `json:"created"`
	// Step is that of the last code taken. No code of it, or from before it, is taken again.
	Step uint64 `json:"step"`
}

// NewAuthenticator returns a key to offer to a user's app, which lists it under that name.
func NewAuthenticator(name string) (*otp.Key, error) {
	return totp.Generate(totp.GenerateOpts{Issuer: "Kaban", AccountName: name, Period: stepSeconds})
}

// asTyped takes a code with spaces, hyphens, capitals or full-width characters.
func asTyped(code string) string {
	return strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(code[:min(len(code), maxPasswordBytes)]))
}

// misread mends a recovery code that was copied by hand: it has none of these digits.
var misread = strings.NewReplacer("0", "o", "1", "l", "9", "q")

// IsRecoveryCode reports whether a code has the form of one.
func IsRecoveryCode(code string) bool { return len(asTyped(code)) == recoveryLength }

// take allows a clock to be one step off. It tries the latest step first, so that a code which two steps share is spent for both.
func (app *authenticator) take(code string) error {
	now := uint64(time.Now().Unix() / stepSeconds)
	for _, step := range []uint64{now + 1, now, now - 1} {
		right, err := hotp.GenerateCode(app.Secret, step)
		switch {
		case err != nil:
			return err
		case app.Secret == "" || subtle.ConstantTimeCompare([]byte(right), []byte(asTyped(code))) != 1:
		case step <= app.Step:
			return ErrUsedCode
		default:
			app.Step = step
			return nil
		}
	}
	return ErrWrongCode
}

// AddAuthenticator sets up the app that has made the code, in place of any other. It returns recovery codes with a first factor.
func (a *Accounts) AddAuthenticator(who Enrolling, key *otp.Key, code string) (recovery []string, err error) {
	app := authenticator{Secret: key.Secret(), Created: time.Now().UTC()}
	if err := app.take(code); err != nil {
		return nil, err
	}
	err = a.update(who.User, who.recording(func(stored *account) (err error) {
		recovery, err = stored.add(who, func(f *factors) error {
			if f.Authenticator.Secret == app.Secret { // a form sent twice must not turn the step back
				return ErrUsedCode
			}
			f.Authenticator = app
			return nil
		})
		return err
	}))
	return recovery, err
}

// SpendCode takes a code from the app, or a recovery code. Checking, spending and counting are one
// transaction, so neither requests at once nor a restart get a second use or more guesses.
func (a *Accounts) SpendCode(user, code string) error {
	var verdict error
	err := a.update(user, func(stored *account) error {
		f := &stored.Factors
		if wait := time.Until(f.NextCode); wait > 0 {
			return f.tooManyCodes(int((wait + time.Minute - 1) / time.Minute))
		}
		if i := slices.Index(f.Recovery, hashOfSecret(misread.Replace(asTyped(code)))); i >= 0 {
			f.Recovery = slices.Delete(f.Recovery, i, i+1)
		} else if len(asTyped(code)) > longestAppCode || f.exist() && f.Authenticator.Secret == "" {
			verdict = ErrWrongRecoveryCode
		} else {
			verdict = f.Authenticator.take(code)
		}
		if verdict == nil {
			f.WrongCodes = 0
		} else if f.WrongCodes++; f.WrongCodes >= freeCodes {
			f.NextCode = time.Now().UTC().Add(firstCodeWait << min(f.WrongCodes-freeCodes, codeDoublings))
		}
		return nil
	})
	if err != nil {
		return err
	}
	return verdict
}

func (f factors) tooManyCodes(minutes int) error {
	if len(f.Passkeys) > 0 {
		return deny("Too many wrong codes. Try again in %d min, or use a passkey.",
			"コードの誤りが続いたため、受け付けを止めています。%d分後にやり直すか、パスキーを使ってください。", minutes)
	}
	return deny("Too many wrong codes. Try again in %d min, or ask your administrator to unlock your account.",
		"コードの誤りが続いたため、受け付けを止めています。%d分後にやり直すか、管理者にロックの解除を依頼してください。", minutes)
}

// codesLockedUntil is zero unless wrong codes have begun a wait that still lasts.
func (f factors) codesLockedUntil() time.Time {
	if time.Now().Before(f.NextCode) {
		return f.NextCode
	}
	return time.Time{}
}

func (f *factors) newRecoveryCodes() (codes []string) {
	f.Recovery = nil
	for range recoveryCodes {
		code := newSecret()[:recoveryLength]
		f.Recovery = append(f.Recovery, hashOfSecret(code))
		codes = append(codes, code[:4]+"-"+code[4:8]+"-"+code[8:12]+"-"+code[12:])
	}
	return codes
}

// NewRecoveryCodes replaces those of a user who has a second factor.
func (a *Accounts) NewRecoveryCodes(who Enrolling) (codes []string, err error) {
	err = a.update(who.User, who.recording(func(stored *account) error {
		if !stored.Factors.exist() {
			return errNoSuchFactor
		} else if !who.Proven {
			return errFactorUnproven
		}
		codes = stored.Factors.newRecoveryCodes()
		return nil
	}))
	return codes, err
}
