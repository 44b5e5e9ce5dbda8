package https

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"time"

	"kaban/node/internal/home"
	"kaban/node/settings"
)

// Way is how clients connect.
type Way string

// The ways. Local is plain HTTP that only the server's own machine can reach.
const (
	ByACME      Way = "acme"
	ByFiles     Way = "files"
	ByAuthority Way = "authority"
	ByProxy     Way = "proxy"
	Plain       Way = "plain"
	Local       Way = "local"
)

// Standing is what a gateway's settings and files say of its HTTPS.
type Standing struct {
	Way Way `json:"way"`
	// Begins and Expires are zero unless there is a certificate from ACME or from files.
	Begins  time.Time `json:"begins,omitzero"`
	Expires time.Time `json:"expires,omitzero"`
	Problem string    `json:"problem,omitempty"`
}

// Inspect contacts nobody.
func Inspect(gateway home.Member, s settings.Settings) (standing Standing) {
	var leaf *x509.Certificate
	switch {
	case s.TLSCertificate != "":
		standing.Way = ByFiles
		pair, err := tls.LoadX509KeyPair(s.TLSCertificate, s.TLSKey)
		if leaf = pair.Leaf; err != nil {
			standing.Problem = err.Error()
		}
	case s.ACMEDirectory != "":
		standing.Way = ByACME
		if stored, err := gateway.ACME().ReadOrZero(); err != nil {
			standing.Problem = err.Error()
		} else if stored.Directory == s.ACMEDirectory {
			standing.Problem = stored.Problem
			if pair, err := pairOf(stored); err == nil {
				leaf = pair.Leaf
			}
		}
	case s.Proxy != "":
		standing.Way = ByProxy
	case s.HTTPS():
		standing.Way = ByAuthority
	case s.AllowPlainHTTP:
		standing.Way = Plain
	default:
		standing.Way = Local
	}
	if leaf != nil {
		standing.Begins, standing.Expires = leaf.NotBefore, leaf.NotAfter
		if standing.Problem == "" && s.HostName != "" && !covers(leaf, s.Hosts()) {
			standing.Problem = fmt.Sprintf("the certificate is for %v, but host-name is %s", leaf.DNSNames, s.HostName)
		}
	}
	return standing
}

// Warning is empty unless ACME is failing.
func (s Standing) Warning() string {
	if s.Way != ByACME || s.Problem == "" {
		return ""
	}
	meanwhile := "clients get the installation's own, of which browsers warn"
	if time.Now().Before(s.Expires) {
		meanwhile = "the present one lasts until " + s.Expires.UTC().Format("2006-01-02 15:04 MST")
	}
	return fmt.Sprintf("no new certificate has come from acme-directory (%s); %s. Kaban keeps trying, and at once after a restart", s.Problem, meanwhile)
}
