package settings

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/mail"
	"net/netip"
	"net/url"
	"strings"
)

// ACMEAccount reads acme-binding. The id is empty if there is none.
func (s Settings) ACMEAccount() (id string, key []byte, err error) {
	if s.ACMEBinding == "" {
		return "", nil, nil
	}
	at := strings.LastIndex(s.ACMEBinding, ":")
	key, err = base64.RawURLEncoding.DecodeString(strings.TrimRight(s.ACMEBinding[at+1:], "="))
	if at < 1 || err != nil || len(key) == 0 {
		return "", nil, errors.New("acme-binding must be the key's id, a colon, and the HMAC key in base64url, as the authority gave them")
	}
	return s.ACMEBinding[:at], key, nil
}

func (s Settings) checkACME() error {
	if s.ACMEDirectory == "" {
		return nil
	}
	_, _, err := s.ACMEAccount()
	if directory, parseErr := url.Parse(s.ACMEDirectory); parseErr != nil || directory.Scheme != "https" || directory.Host == "" {
		err = errors.Join(err, fmt.Errorf("acme-directory: %q must be the https URL of an authority's directory", s.ACMEDirectory))
	}
	if s.TLSCertificate != "" || s.Proxy != "" || s.AllowPlainHTTP {
		err = errors.Join(err, errors.New("acme-directory does not go with tls-certificate, proxy or allow-plain-http; keep one of them"))
	}
	if len(listOf(s.HostName)) == 0 {
		err = errors.Join(err, errors.New("acme-directory needs host-name, the name that the certificate is for"))
	}
	for _, host := range listOf(s.HostName) {
		if _, notAddress := netip.ParseAddr(host); notAddress == nil {
			err = errors.Join(err, fmt.Errorf("acme-directory gets certificates for names only; take the address %s out of host-name", host))
		}
	}
	if address, parseErr := mail.ParseAddress(s.ACMEEmail); s.ACMEEmail != "" && (parseErr != nil || address.Address != s.ACMEEmail) {
		err = errors.Join(err, fmt.Errorf("acme-email: %q must be like office@school.example", s.ACMEEmail))
	}
	return err
}
