package server

import (
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"kaban/internal/dav"
	"kaban/node/internal/home"
	"kaban/node/internal/https"
)

// secure puts HTTPS on the port for clients, unless it is on loopback or the settings say otherwise.
func (p *Ports) secure(member home.Member, log *slog.Logger) (err error) {
	s, listening := p.settings, addressOf(p.clients)
	var source https.Source
	switch {
	case s.TLSCertificate != "":
		source, err = https.FromFiles(s.TLSCertificate, s.TLSKey, log)
	case !s.HTTPS():
	case member.IsGateway():
		source, err = https.FromAuthority(member, s.Hosts(), log)
	default:
		err = fmt.Errorf("listen = %q would send passwords over the network unencrypted; give this node tls-certificate and "+
			"tls-key, name a proxy, set allow-plain-http, or listen on 127.0.0.1 and let clients use the gateway", s.Listen)
	}
	if err == nil && source != nil {
		config := source.Config()
		if s.ACMEDirectory != "" {
			if p.acme, err = https.FromACME(member, s, source, log); err != nil {
				return err
			}
			config = p.acme.Config()
		}
		p.clients = tls.NewListener(p.clients, config)
	}
	p.Addresses.Public = s.URL(listening.Port())
	return err
}

// clientAddress returns where a request comes from. With proxies named, it must come
// through one, and the address is the last that they did not add themselves.
func clientAddress(r *http.Request, proxies []netip.Prefix) (string, error) {
	host, _, _ := net.SplitHostPort(r.RemoteAddr) // a TCP connection's always splits
	isProxy := func(text string) bool {
		address, err := netip.ParseAddr(text)
		return err == nil && slices.ContainsFunc(proxies, func(proxy netip.Prefix) bool { return proxy.Contains(address.Unmap()) })
	}
	if len(proxies) == 0 {
		return host, nil
	}
	if !isProxy(host) || (r.TLS == nil && !strings.EqualFold(r.Header.Get("X-Forwarded-Proto"), "https")) {
		return "", dav.Refuse(http.StatusForbidden, "This server is reached over HTTPS through its proxy, which must send X-Forwarded-Proto: https.")
	}
	for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
		address, err := netip.ParseAddr(strings.TrimSpace(hop))
		if err != nil {
			break
		}
		if host = address.Unmap().WithZone("").String(); !isProxy(host) {
			break
		}
	}
	return host, nil
}
