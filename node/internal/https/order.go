package https

import (
	"bytes"
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"os/exec"
	"slices"
	"time"

	"golang.org/x/crypto/acme"
)

// order goes through RFC 8555 once, and puts the new certificate in place.
func (a *ACME) order(ctx context.Context) error {
	client, err := a.register(ctx)
	if err != nil {
		return fmt.Errorf("opening an account: %w", err)
	}
	hosts := a.settings.Hosts()
	order, err := client.AuthorizeOrder(ctx, acme.DomainIDs(hosts...))
	if err != nil {
		return fmt.Errorf("ordering: %w", err)
	}
	for _, url := range order.AuthzURLs {
		if err := a.prove(ctx, client, url); err != nil {
			return fmt.Errorf("proving the name: %w", err)
		}
	}
	if _, err := client.WaitOrder(ctx, order.URI); err != nil {
		return err
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return err
	}
	request, err := x509.CreateCertificateRequest(rand.Reader, &x509.CertificateRequest{DNSNames: hosts}, key)
	if err != nil {
		return err
	}
	renewed := a.stored
	if renewed.Key, err = x509.MarshalECPrivateKey(key); err != nil {
		return err
	}
	if renewed.Chain, _, err = client.CreateCertFromOrder(ctx, order, request, true); err != nil {
		return fmt.Errorf("fetching the certificate: %w", err)
	}
	pair, err := pairOf(renewed)
	if err != nil {
		return err
	} else if !covers(pair.Leaf, hosts) {
		return fmt.Errorf("the authority's certificate is for %v, not %v", pair.Leaf.DNSNames, hosts)
	}
	a.stored = renewed
	a.current.Store(pair)
	return nil
}

// register is harmless for an account that exists, and brings back one that the authority has forgotten.
func (a *ACME) register(ctx context.Context) (*acme.Client, error) {
	key, err := x509.ParseECPrivateKey(a.stored.AccountKey)
	if err != nil {
		if key, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader); err != nil {
			return nil, err
		}
		if a.stored.AccountKey, err = x509.MarshalECPrivateKey(key); err != nil {
			return nil, err
		}
	}
	client := &acme.Client{Key: key, DirectoryURL: a.settings.ACMEDirectory, HTTPClient: a.client, UserAgent: "kaban", RetryBackoff: retryNonce}
	var account acme.Account
	if a.settings.ACMEEmail != "" {
		account.Contact = []string{"mailto:" + a.settings.ACMEEmail}
	}
	id, secret, err := a.settings.ACMEAccount()
	if err != nil {
		return nil, err
	} else if id != "" {
		account.ExternalAccountBinding = &acme.ExternalAccountBinding{KID: id, Key: secret}
	}
	if _, err := client.Register(ctx, &account, acme.AcceptTOS); err != nil && !errors.Is(err, acme.ErrAccountAlreadyExists) {
		return nil, err
	}
	return client, nil
}

// retryNonce repeats only a request whose nonce was refused. An outage is to be reported, not waited out.
func retryNonce(attempt int, _ *http.Request, response *http.Response) time.Duration {
	if attempt > 10 || response == nil || response.StatusCode != http.StatusBadRequest {
		return 0
	}
	return 100 * time.Millisecond
}

// prove answers one name's challenge: on the port for clients, or in the DNS if there is a command for that.
func (a *ACME) prove(ctx context.Context, client *acme.Client, url string) error {
	authorization, err := client.GetAuthorization(ctx, url)
	if err != nil || authorization.Status == acme.StatusValid {
		return err
	}
	name, kind := authorization.Identifier.Value, "tls-alpn-01"
	if !slices.Contains(a.settings.Hosts(), name) {
		return fmt.Errorf("the authority asks about %q, which is not in host-name", name)
	}
	if a.settings.ACMEDNSCommand != "" {
		kind = "dns-01"
	}
	at := slices.IndexFunc(authorization.Challenges, func(c *acme.Challenge) bool { return c.Type == kind })
	if at < 0 {
		return fmt.Errorf("the authority does not offer the challenge %s for %s", kind, name)
	}
	challenge := authorization.Challenges[at]
	if a.settings.ACMEDNSCommand == "" {
		proof, err := client.TLSALPN01ChallengeCert(challenge.Token, name)
		if err != nil {
			return err
		}
		a.proofs.Store(name, proof)
		defer a.proofs.Delete(name)
	} else {
		value, err := client.DNS01ChallengeRecord(challenge.Token)
		if err != nil {
			return err
		}
		defer a.removeRecord(ctx, name, value)
		if err := a.runDNSCommand(ctx, "present", name, value); err != nil {
			return err
		}
	}
	if _, err := client.Accept(ctx, challenge); err != nil {
		return err
	}
	_, err = client.WaitAuthorization(ctx, url)
	return err
}

func (a *ACME) removeRecord(ctx context.Context, name, value string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 30*time.Second)
	defer cancel()
	if err := a.runDNSCommand(ctx, "cleanup", name, value); err != nil {
		a.log.Warn("a TXT record was left in the DNS", "cause", err)
	}
}

func (a *ACME) runDNSCommand(ctx context.Context, action, name, value string) error {
	command := exec.CommandContext(ctx, a.settings.ACMEDNSCommand, action, "_acme-challenge."+name+".", value)
	command.WaitDelay = time.Second
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("acme-dns-command %s: %w: %.300s", action, err, bytes.TrimSpace(output))
	}
	return nil
}
