package accountpages

import (
	"cmp"
	"net/http"
	"net/url"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/pquerna/otp"

	"kaban/node/gateway/internal/web"
	"kaban/node/internal/auth"
)

const (
	factorsPath = "/web/account/factors"
	maxPending  = 16384
)

// secondFactor is the pages that ask for one and set one up, and what they keep between two requests.
type secondFactor struct {
	ceremonies *pending[auth.Ceremony] // by the browser's cookie
	offered    *pending[*otp.Key]      // by the claim's key
	recovery   *pending[newCodes]      // by user, so that newer ones replace them
}

// newCodes are recovery codes that the sign-in which made them has not yet said are kept.
type newCodes struct {
	signIn string
	codes  []string
}

func (s *secondFactor) codesMadeBy(claim web.Claim) []string {
	if made := s.recovery.peek(claim.User); made.signIn == claim.SignIn {
		return made.codes
	}
	return nil
}

func newSecondFactor() *secondFactor {
	return &secondFactor{newPending[auth.Ceremony](), newPending[*otp.Key](), newPending[newCodes]()}
}

// pending keeps values for as long as a sign-in is fresh.
type pending[T any] struct {
	taking sync.Mutex
	values *lru.Cache[string, dated[T]]
}

type dated[T any] struct {
	value T
	since time.Time
}

func newPending[T any]() *pending[T] {
	values, _ := lru.New[string, dated[T]](maxPending) // fails only for a size below one
	return &pending[T]{values: values}
}

func (p *pending[T]) put(key string, value T) { p.values.Add(key, dated[T]{value, time.Now()}) }

func (p *pending[T]) peek(key string) (none T) {
	if kept, found := p.values.Peek(key); found && time.Since(kept.since) <= web.FreshFor {
		return kept.value
	}
	return none
}

// take gives a value to only one of those who ask at once.
func (p *pending[T]) take(key string) T {
	p.taking.Lock()
	defer p.taking.Unlock()
	defer p.values.Remove(key)
	return p.peek(key)
}

// attempt records the outcome of what a user tries, who may not be signed in yet. try calls record once it knows that it is allowed.
func attempt(v *web.Visit, user, action, detail string, try func(record func() error) error) error {
	caller := v.Caller()
	caller.User = user
	err := try(func() error { return v.Gateway.Act(caller, action, detail, func() error { return nil }) })
	if err != nil {
		return cmp.Or(v.Gateway.NotDone(caller, action, detail, err), err)
	}
	return nil
}

// check fails if the outcome cannot be recorded, whichever it is.
func check(v *web.Visit, user, kind string, use func() error) error {
	return attempt(v, user, "check second factor", kind, func(record func() error) error {
		if err := use(); err != nil {
			return err
		}
		return record()
	})
}

// pass completes a sign-in under a new cookie.
func pass(v *web.Visit, proof web.Proof, factor, next string) error {
	proof.Method, proof.Factor, proof.Standing.HasFactor = proof.Method+", "+factor, web.OwnFactor, true
	return v.BeginSession(proof, next)
}

func factorsURL(v *web.Visit) string {
	return factorsPath + "?" + url.Values{"next": {v.Request.FormValue("next")}}.Encode()
}

type askPage struct {
	auth.Factors
	Next, Problem string
}

func showAsk(v *web.Visit, status int, problem string) error {
	claim, next := v.Claim(), v.Request.FormValue("next")
	if !claim.Held {
		v.GoBack(next)
		return nil
	} else if !claim.Standing.HasFactor {
		v.GoBack(factorsURL(v))
		return nil
	}
	factors, err := v.Accounts.Factors(claim.User)
	if err != nil {
		return err
	}
	return web.Render(v, status, "second-factor", v.Say("second-factor"), askPage{factors, next, problem})
}

func ask(v *web.Visit) error { return showAsk(v, http.StatusOK, "") }

func takeCode(v *web.Visit) error {
	claim, code := v.Claim(), v.Request.PostFormValue("code")
	if v.Request.PostFormValue("do") == "cancel" {
		return v.SignOut()
	} else if !claim.Held || !claim.Standing.HasFactor {
		return ask(v)
	}
	kind, next := "authenticator app", v.Request.FormValue("next")
	if auth.IsRecoveryCode(code) { // something has been lost, and is to be replaced
		kind, next = "recovery code", factorsURL(v)
	}
	err := check(v, claim.User, kind, func() error { return v.Accounts.SpendCode(claim.User, code) })
	if problem := v.Denied(err); problem != "" {
		return showAsk(v, http.StatusForbidden, problem)
	} else if err != nil {
		return err
	}
	return pass(v, claim.Proof, kind, next)
}
