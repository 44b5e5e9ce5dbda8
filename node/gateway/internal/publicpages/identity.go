package publicpages

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"kaban/internal/say"
	"kaban/node/internal/auth"
	"kaban/node/internal/usernames"
	"kaban/node/settings"
)

var errNotOfSchool = auth.Denial{Text: say.Both("That is not an account of the school. Choose the one that your school gave you.",
	"学校のアカウントではありません。学校から配られたアカウントを選んでください。")}

// token is what a verified ID token says of its person. Only the Identity ever opens an account.
type token struct {
	auth.Identity
	// name is the claim oidc-claim, which can change hands.
	name string
	// vouched is true if the provider answers for the name.
	vouched bool
	// hostedDomain is Google's word for the organisation that manages the account.
	hostedDomain string
}

func tokenOf(s settings.Settings, issuer, subject string, claims map[string]json.RawMessage) (token, error) {
	text := func(claim string) (value string) {
		_ = json.Unmarshal(claims[claim], &value) // one of another type counts as absent
		return value
	}
	t := token{Identity: auth.Identity{Issuer: issuer, Subject: subject}, name: text(s.OIDCClaim), hostedDomain: text("hd")}
	tenant, object := strings.ToLower(text("tid")), strings.ToLower(text("oid"))
	switch ours := s.OIDCTenant(); {
	case subject == "":
		return t, errors.New("the token has no subject")
	case ours != "" && tenant != "" && tenant != ours:
		return t, fmt.Errorf("the token is of the tenant %q", tenant)
	case tenant != "" && object != "":
		t.Tenant, t.Object = tenant, object
	case strings.TrimPrefix(issuer, "https://") == "accounts.google.com" && t.hostedDomain == "": // anyone can open such an account under any address
	default:
		t.vouched = s.OIDCClaim != "email" || string(claims["email_verified"]) == "true"
	}
	return t, nil
}

// listed returns the person to whom the roster gives this identity, if any.
func (t token) listed(s settings.Settings, names *usernames.Index) string {
	if t.Object == "" {
		return names.AtProvider(t.Subject)
	}
	if user := names.AtProvider(t.Tenant + "/" + t.Object); user != "" || t.Tenant != s.OIDCTenant() {
		return user
	}
	return names.AtProvider(t.Object)
}

// named returns the people whom the name could stand for.
func (t token) named(s settings.Settings, names *usernames.Index) []string {
	bare, _ := strings.CutSuffix(strings.ToLower(t.name), "@"+strings.ToLower(s.OIDCDomain))
	return slices.DeleteFunc([]string{names.Find(t.name), names.Find(bare)}, func(user string) bool { return user == "" })
}

// checkFits keeps someone who has proved that they are a user from linking the wrong account: a private one,
// or a classmate's that was left signed in. Microsoft's have been held to the tenant, and their names decide nothing.
func (t token) checkFits(s settings.Settings, names *usernames.Index, user string) error {
	inDomain := t.vouched && strings.HasSuffix(strings.ToLower(t.name), "@"+strings.ToLower(s.OIDCDomain)) &&
		strings.EqualFold(cmp.Or(t.hostedDomain, s.OIDCDomain), s.OIDCDomain)
	if s.OIDCDomain != "" && t.Object == "" && !inDomain {
		return errNotOfSchool
	}
	named := t.named(s, names)
	if listed := t.listed(s, names); listed != "" {
		named = []string{listed}
	} else if !t.vouched {
		return nil
	}
	if len(named) > 0 && !slices.Contains(named, user) {
		return auth.Denial{Text: say.Both("That school account is someone else's. Choose your own.", "その学校アカウントは、ほかの人のものです。自分のアカウントを選んでください。")}
	}
	return nil
}
