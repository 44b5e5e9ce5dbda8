package settings

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
)

func listOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return r == ',' || r == ' ' })
}

// HTTPS reports whether the server itself encrypts for clients. It does unless it is
// reached only from its own machine, or a setting says that plain HTTP is meant.
func (s Settings) HTTPS() bool {
	host, _, _ := net.SplitHostPort(s.Listen) // a bad address is refused when it is opened
	address, err := netip.ParseAddr(host)
	local := s.HostName == "" && (host == "localhost" || (err == nil && address.IsLoopback()))
	return s.TLSCertificate != "" || (!local && s.Proxy == "" && !s.AllowPlainHTTP)
}

// Hosts returns the names and addresses by which clients know the server.
func (s Settings) Hosts() []string {
	if hosts := listOf(s.HostName); len(hosts) > 0 {
		return hosts
	}
	if name, err := os.Hostname(); err == nil && hostPattern.MatchString(strings.ToLower(name)) {
		return []string{strings.ToLower(name)}
	}
	return []string{"localhost"}
}

// URL returns the address for clients of a server on that port, or "" if it is simply the one that it listens on.
func (s Settings) URL(port uint16) string {
	scheme := "http://"
	switch {
	case s.PublicURL != "":
		return strings.TrimRight(s.PublicURL, "/")
	case s.HTTPS():
		scheme = "https://"
	case s.HostName == "":
		return ""
	}
	return scheme + strings.TrimSuffix(net.JoinHostPort(s.Hosts()[0], strconv.Itoa(int(port))), ":443")
}

// WithClientsOnLoopback returns the settings of a server that clients cannot reach, but
// that still knows the address at which they usually do.
func (s Settings) WithClientsOnLoopback() Settings {
	if _, port, err := net.SplitHostPort(s.Listen); err == nil && (s.HTTPS() || s.Proxy != "" || s.AllowPlainHTTP) {
		number, _ := strconv.ParseUint(port, 10, 16) // a bad port is refused when it is opened
		s.PublicURL, s.Listen = s.URL(uint16(number)), "127.0.0.1:0"
	}
	s.HostName, s.TLSCertificate, s.TLSKey, s.Proxy, s.ACMEDirectory = "", "", "", "", ""
	return s
}

// Proxies returns the addresses from which alone clients' requests are taken, if any are named.
func (s Settings) Proxies() (proxies []netip.Prefix, err error) {
	for _, text := range listOf(s.Proxy) {
		prefix, err := netip.ParsePrefix(text)
		if address, addressErr := netip.ParseAddr(text); addressErr == nil {
			prefix, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("proxy: %q is not an IP address or a range such as 10.0.0.0/24", text)
		}
		proxies = append(proxies, prefix)
	}
	return proxies, nil
}

var hostPattern = regexp.MustCompile(`^[a-z0-9]([a-z0-9-]*[a-z0-9])?(\.[a-z0-9]([a-z0-9-]*[a-z0-9])?)*$`)

func (s Settings) checkClients() error {
	_, err := s.Proxies()
	for _, host := range listOf(s.HostName) {
		if _, notAddress := netip.ParseAddr(host); notAddress != nil && !hostPattern.MatchString(host) {
			err = errors.Join(err, fmt.Errorf("host-name: %q is not a host's name or address; write it as kaban.school.example", host))
		}
	}
	if issuer, parseErr := url.Parse(s.OIDCIssuer); s.OIDCIssuer != "" &&
		(parseErr != nil || s.OIDCClientID == "" || (issuer.Scheme != "https" && issuer.Hostname() != "127.0.0.1")) {
		err = errors.Join(err, errors.New("oidc-issuer must be an https URL, and needs oidc-client-id"))
	}
	if (s.TLSCertificate == "") != (s.TLSKey == "") {
		err = errors.Join(err, errors.New("tls-certificate and tls-key go together"))
	}
	if public, parseErr := url.Parse(s.PublicURL); s.PublicURL != "" &&
		(parseErr != nil || !strings.HasPrefix(public.Scheme, "http") || public.Host == "" || strings.Trim(public.Path, "/") != "") {
		err = errors.Join(err, fmt.Errorf("public-url: %q must be like https://kaban.school.example, with no path", s.PublicURL))
	}
	return err
}
