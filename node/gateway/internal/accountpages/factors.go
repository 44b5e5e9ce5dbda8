package accountpages

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"kaban/node/gateway/internal/web"
	"kaban/node/internal/auth"
)

type factorsPage struct {
	auth.Factors
	Claim         web.Claim
	Next, Problem string
	// Here is the page's address, to come back to after signing in again.
	Here string
	// ProviderFirst is true while the first factor cannot be set up with the password.
	ProviderFirst bool
}

// MayChange reports whether the page offers changes.
func (p factorsPage) MayChange() bool { return p.Claim.Fresh && !p.ProviderFirst }

func factorsOf(v *web.Visit) (factorsPage, error) {
	claim := v.Claim()
	factors, err := v.Accounts.Factors(claim.User)
	page := factorsPage{Factors: factors, Claim: claim, Next: v.Request.FormValue("next"), Here: factorsURL(v)}
	// Someone who relies on the provider's factor never sets one up here, so a thief of their password always could.
	page.ProviderFirst = claim.Held && factors.Bound && claim.Method == web.ByPassword && v.Settings.OIDCIssuer != "" && v.Settings.OIDCSecondFactor != ""
	return page, err
}

type authenticatorPage struct {
	factorsPage
	Address, Secret string
}

type recoveryPage struct {
	Codes      []string
	Next, User string
}

// showFactors shows whichever step the user has reached.
func (s *secondFactor) showFactors(v *web.Visit, status int, problem string) error {
	page, err := factorsOf(v)
	if err != nil {
		return err
	}
	claim := page.Claim
	if page.Problem = problem; claim.Held && claim.Standing.HasFactor {
		return showAsk(v, status, problem)
	}
	if codes := s.codesMadeBy(claim); codes != nil && claim.Factor == web.OwnFactor && claim.Fresh && claim.Standing.HasFactor {
		return web.Render(v, status, "recovery-codes", v.Say("recovery-codes"), recoveryPage{codes, page.Next, v.Gateway.SignInName(v.Request.Context(), claim.User)})
	}
	if key := s.offered.peek(claim.Key); key != nil && page.MayChange() {
		var groups []string
		for secret := key.Secret(); secret != ""; secret = secret[min(4, len(secret)):] {
			groups = append(groups, secret[:min(4, len(secret))])
		}
		return web.Render(v, status, "authenticator", v.Say("authenticator-set-up"), authenticatorPage{page, key.URL(), strings.Join(groups, " ")})
	}
	return web.Render(v, status, "factors", v.Say("second-factor"), page)
}

func (s *secondFactor) factors(v *web.Visit) error { return s.showFactors(v, http.StatusOK, "") }

func (s *secondFactor) changeFactors(v *web.Visit) error {
	page, err := factorsOf(v)
	if err != nil {
		return err
	}
	claim, do := page.Claim, v.Request.PostFormValue("do")
	switch {
	case claim.Held && claim.Standing.HasFactor:
		return showAsk(v, http.StatusForbidden, "")
	case do == "back":
		s.offered.take(claim.Key)
		v.GoBack(page.Here)
		return nil
	case do == "continue" && !claim.Held:
		if s.codesMadeBy(claim) != nil {
			s.recovery.take(claim.User)
		}
		v.GoBack(cmp.Or(page.Next, factorsPath))
		return nil
	case !page.MayChange():
		return s.showFactors(v, http.StatusForbidden, v.Say("factor-unchanged"))
	case do == "challenge":
		return s.begin(v, func(origin *url.URL) (auth.Ceremony, error) {
			return v.Accounts.BeginAddingPasskey(origin, claim.User, v.Gateway.SignInName(v.Request.Context(), claim.User))
		})
	}
	added, err := s.change(v, claim, do)
	if problem := v.Denied(err); problem != "" {
		return s.showFactors(v, http.StatusBadRequest, problem)
	} else if err != nil {
		return err
	}
	if added != "" && claim.Factor != web.OwnFactor {
		return pass(v, claim.Proof, added, page.Here)
	}
	v.GoBack(page.Here)
	return nil
}

// change returns the kind of factor that it has added, if any.
func (s *secondFactor) change(v *web.Visit, claim web.Claim, do string) (added string, err error) {
	user, field := claim.User, v.Request.PostFormValue
	who := auth.Enrolling{User: user, Proven: claim.Factor == web.OwnFactor}
	recorded := func(action, detail string, change func() ([]string, error)) error {
		return attempt(v, user, action, detail, func(record func() error) error {
			who.Record = record
			codes, err := change()
			if err != nil {
				return err
			}
			if codes != nil {
				s.recovery.put(user, newCodes{claim.SignIn, codes})
			}
			v.Gateway.AnnounceAccounts()
			return nil
		})
	}
	switch do {
	case "offer-authenticator":
		key, err := auth.NewAuthenticator(v.Gateway.SignInName(v.Request.Context(), user))
		s.offered.put(claim.Key, key)
		return "", err
	case "add-authenticator":
		key := s.offered.peek(claim.Key)
		if key == nil { // the form was sent twice, or too late
			return "", nil
		}
		err := recorded("add second factor", "authenticator app", func() ([]string, error) { return v.Accounts.AddAuthenticator(who, key, field("code")) })
		if err == nil {
			s.offered.take(claim.Key)
		}
		return "authenticator app", err
	case "add-passkey":
		ceremony, name := s.ceremonies.take(v.Cookie(ceremonyCookie)), cmp.Or(strings.TrimSpace(field("name")), v.Say("passkey"))
		return "passkey", recorded("add second factor", "passkey", func() ([]string, error) { return v.Accounts.AddPasskey(who, ceremony, name, field("credential")) })
	case "new-recovery-codes":
		return "", recorded("replace recovery codes", "", func() ([]string, error) { return v.Accounts.NewRecoveryCodes(who) })
	}
	switch {
	case !who.Proven: // even if a factor has been added since this request began
	case do == "remove-passkey":
		err = recorded("remove second factor", "passkey", func() ([]string, error) { return nil, v.Accounts.RemovePasskey(who, field("id"), claim.Required) })
	case do == "remove-authenticator":
		err = recorded("remove second factor", "authenticator app", func() ([]string, error) { return nil, v.Accounts.RemoveAuthenticator(who, claim.Required) })
	}
	return "", err
}
