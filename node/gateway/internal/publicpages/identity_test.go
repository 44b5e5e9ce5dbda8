package publicpages

import (
	"encoding/json"
	"testing"

	"kaban/enforce/graph"
	"kaban/node/internal/usernames"
	"kaban/node/settings"
)

func TestWhatATokenCounts(t *testing.T) {
	const (
		tenant, object = "11111111-0000-4000-8000-00000000000a", "22222222-0000-4000-8000-00000000000b"
		google, entra  = "https://accounts.google.com", "https://login.microsoftonline.com/" + tenant + "/v2.0"
		satos          = `"email": "sato@school.example", "email_verified": true`
	)
	names := usernames.New([]graph.SignInNames{{ID: "sato"}, {ID: "ito", ProviderID: object}, {ID: "hana", Email: "h.yamada@school.example"}})
	for _, c := range []struct {
		issuer, claims string
		valid, fits    bool // as sato's
		listed         string
	}{
		{google, satos + `, "hd": "school.example"`, true, true, ""},
		{google, satos, true, false, ""},
		{google, satos + `, "hd": "other.example"`, true, false, ""},
		{google, `"email": "sato@school.example", "hd": "school.example"`, true, false, ""},
		{google, `"email": "H.Yamada@school.example", "email_verified": true, "hd": "school.example"`, true, false, ""},
		{"https://keycloak.example", satos, true, true, ""},
		{entra, `"tid": "` + tenant + `", "oid": "x", "preferred_username": "ito@other.example"`, true, true, ""},
		{entra, `"tid": "` + tenant + `", "oid": "` + object + `", "preferred_username": "sato@school.example"`, true, false, "ito"},
		{entra, `"tid": "` + object + `", "oid": "` + object + `"`, false, false, ""},
		{"https://names-no-tenant.example", `"tid": "` + tenant + `", "oid": "` + object + `"`, true, true, ""},
	} {
		s := settings.Settings{OIDCIssuer: c.issuer, OIDCDomain: "school.example", OIDCClaim: "email"}
		if c.issuer == entra {
			s.OIDCClaim = "preferred_username"
		}
		var claims map[string]json.RawMessage
		if err := json.Unmarshal([]byte("{"+c.claims+"}"), &claims); err != nil {
			t.Fatal(err)
		}
		token, err := tokenOf(s, c.issuer, "1", claims)
		if (err == nil) != c.valid {
			t.Errorf("%s: %v", c.claims, err)
		} else if unfit := token.checkFits(s, names, "sato"); c.valid && ((unfit == nil) != c.fits || token.listed(s, names) != c.listed) {
			t.Errorf("%s: %v, listed as %q", c.claims, unfit, token.listed(s, names))
		}
	}
}
