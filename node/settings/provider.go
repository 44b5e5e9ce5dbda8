package settings

import (
	"regexp"
	"strings"
)

var tenantInIssuer = regexp.MustCompile(`/([[:xdigit:]]{8}(?:-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12})(?:/|$)`)

// OIDCTenant returns the Microsoft tenant that oidc-issuer names, or "".
func (s Settings) OIDCTenant() string {
	if found := tenantInIssuer.FindStringSubmatch(s.OIDCIssuer); found != nil {
		return strings.ToLower(found[1])
	}
	return ""
}
