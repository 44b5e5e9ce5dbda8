package publicpages

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"kaban/node/gateway/internal/web"
	"kaban/node/settings"
)

// askAboutFactor adds a request for the claim that the settings name, which a provider otherwise leaves out.
func askAboutFactor(s settings.Settings, options ...oauth2.AuthCodeOption) []oauth2.AuthCodeOption {
	switch _, claim, values := s.ProvidersFactor(); claim {
	case "amr":
		return append(options, oauth2.SetAuthURLParam("claims", `{"id_token":{"amr":{"essential":true}}}`))
	case "acr":
		return append(options, oauth2.SetAuthURLParam("acr_values", strings.Join(values, " ")))
	}
	return options
}

// providersFactor says whether a verified token counts as a second factor.
func providersFactor(s settings.Settings, token *oidc.IDToken) web.Factor {
	always, claim, wanted := s.ProvidersFactor()
	var claims map[string]json.RawMessage
	var one string
	var several []string
	if token.Claims(&claims) == nil && json.Unmarshal(claims[claim], &one) != nil && json.Unmarshal(claims[claim], &several) != nil {
		several = nil // it is absent, or of another type
	}
	if always || slices.ContainsFunc(append(several, one), func(value string) bool { return slices.Contains(wanted, value) }) {
		return web.ProvidersFactor
	}
	return web.NoFactor
}
