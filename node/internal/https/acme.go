package https

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/acme"

	"kaban/node/internal/home"
	"kaban/node/settings"
)

const (
	// ACMEPeriod is how often Tend is to be called.
	ACMEPeriod = 10 * time.Second
	// Public authorities allow only a few failed validations an hour.
	firstRetry, longestRetry = 2 * time.Minute, 4 * time.Hour
	orderTimeout             = 15 * time.Minute // a TXT record may be slow to spread
	// leastBetween keeps a wrong clock, by which each new certificate seems old, from ordering without end.
	leastBetween = time.Hour
)

// ACME keeps a certificate from the authority that the settings name. No handshake waits for that authority.
type ACME struct {
	settings settings.Settings
	file     home.File[home.ACME]
	client   *http.Client
	fallback Source
	log      *slog.Logger
	now      func() time.Time

	current atomic.Pointer[tls.Certificate]
	proofs  sync.Map // by name, the certificates that answer open challenges

	// Only Tend uses these.
	stored  home.ACME
	unsaved bool
	next    time.Time
	retry   time.Duration
}

// FromACME takes up the certificate that was kept, and contacts nobody. While it has no valid one, it shows fallback's.
func FromACME(gateway home.Member, s settings.Settings, fallback Source, log *slog.Logger) (*ACME, error) {
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true}
	if s.ACMECA != "" {
		text, err := os.ReadFile(s.ACMECA)
		if err != nil {
			return nil, fmt.Errorf("acme-ca: %w", err)
		}
		transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool()}
		if !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("acme-ca: %s holds no certificate in PEM", s.ACMECA)
		}
	}
	a := &ACME{
		settings: s, file: gateway.ACME(), client: &http.Client{Transport: transport, Timeout: 30 * time.Second},
		fallback: fallback, log: log, now: time.Now, stored: gateway.ACME().ReadOrRelearn(log),
	}
	if a.stored.Directory != s.ACMEDirectory { // what a staging authority has issued must not outlive the change
		a.stored = home.ACME{Directory: s.ACMEDirectory}
	}
	if kept, err := pairOf(a.stored); err == nil {
		a.current.Store(kept)
	}
	return a, nil
}

func pairOf(stored home.ACME) (*tls.Certificate, error) {
	if len(stored.Chain) == 0 {
		return nil, errors.New("there is no certificate")
	}
	leaf, err := x509.ParseCertificate(stored.Chain[0])
	key, keyErr := x509.ParseECPrivateKey(stored.Key)
	if err = errors.Join(err, keyErr); err == nil && !key.PublicKey.Equal(leaf.PublicKey) {
		err = errors.New("the certificate is for another key")
	}
	return &tls.Certificate{Certificate: stored.Chain, PrivateKey: key, Leaf: leaf}, err
}

func covers(leaf *x509.Certificate, hosts []string) bool {
	return !slices.ContainsFunc(hosts, func(host string) bool { return leaf.VerifyHostname(host) != nil })
}

// Config returns a listener's settings, which also answer the authority's challenges.
func (a *ACME) Config() *tls.Config {
	config := Source(a.certificate).Config()
	config.GetConfigForClient = func(hello *tls.ClientHelloInfo) (*tls.Config, error) {
		if !slices.Equal(hello.SupportedProtos, []string{acme.ALPNProto}) {
			return nil, nil
		}
		open, _ := a.proofs.Load(strings.ToLower(hello.ServerName))
		proof, found := open.(tls.Certificate)
		if !found {
			return nil, fmt.Errorf("no challenge is open for %q", hello.ServerName)
		}
		return &tls.Config{MinVersion: tls.VersionTLS12, NextProtos: []string{acme.ALPNProto}, Certificates: []tls.Certificate{proof}}, nil
	}
	return config
}

func (a *ACME) certificate() (*tls.Certificate, error) {
	if current := a.current.Load(); current != nil && a.now().Before(current.Leaf.NotAfter) {
		return current, nil
	}
	return a.fallback()
}

// due is true in the last third of a certificate's life, however long authorities make that.
func (a *ACME) due() bool {
	current := a.current.Load()
	return current == nil || !covers(current.Leaf, a.settings.Hosts()) ||
		current.Leaf.NotAfter.Sub(a.now()) < current.Leaf.NotAfter.Sub(current.Leaf.NotBefore)/3
}

// Tend gets a certificate if one is due. After a failure it waits twice as long each time.
func (a *ACME) Tend(ctx context.Context) {
	switch due := a.due(); {
	case due && !a.now().Before(a.next):
		a.renew(ctx)
	case !due && a.stored.Problem != "": // the name that failed has left host-name
		a.stored.Problem, a.unsaved = "", true
	}
	if a.unsaved {
		a.unsaved = a.file.Write(a.stored) != nil // a full disk is reported elsewhere, and must not cost the certificate
	}
}

func (a *ACME) renew(ctx context.Context) {
	ordering, cancel := context.WithTimeout(ctx, orderTimeout)
	defer cancel()
	a.next = a.now().Add(longestRetry) // stays after a panic
	err := a.order(ordering)
	a.unsaved = true
	switch {
	case err == nil:
		a.stored.Problem, a.retry, a.next = "", 0, a.now().Add(leastBetween)
		a.log.Info("has a new certificate for HTTPS", "from", a.settings.ACMEDirectory, "until", a.current.Load().Leaf.NotAfter)
	case ctx.Err() == nil:
		a.retry = min(max(2*a.retry, firstRetry), longestRetry)
		wait := a.retry
		if refusal, is := errors.AsType[*acme.Error](err); is {
			asked, _ := acme.RateLimit(refusal)
			wait = max(wait, min(asked, day))
		}
		a.stored.Problem, a.next = err.Error(), a.now().Add(wait)
		a.log.Warn("got no certificate for HTTPS", "from", a.settings.ACMEDirectory, "cause", err, "again-in", wait)
	}
}
