//go:build integration && unix

package https

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/net/dns/dnsmessage"

	"kaban/internal/testkit"
	"kaban/node/internal/home"
	"kaban/node/settings"
)

const schoolName, bindingKey = "kaban.school.example", "c2FtcGxlIGtleSBvZiBhIHNhbXBsZSBzY2hvb2wgMDEyMzQ1Njc4OQ"

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func freeAddress() string {
	listener := sure(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	return listener.Addr().String()
}

// serveDNS says that every name is this machine, and gives as TXT what the file of that name in dir holds.
func serveDNS(conn net.PacketConn, dir string) {
	for buffer := make([]byte, 1500); ; {
		n, from, err := conn.ReadFrom(buffer)
		var m dnsmessage.Message
		if err != nil || m.Unpack(buffer[:n]) != nil {
			return
		}
		question := m.Questions[0]
		header := dnsmessage.ResourceHeader{Name: question.Name, Class: question.Class}
		m.Response, m.Authoritative, m.RecursionAvailable, m.Additionals = true, true, true, nil
		if question.Type == dnsmessage.TypeA {
			m.Answers = []dnsmessage.Resource{{Header: header, Body: &dnsmessage.AResource{A: [4]byte{127, 0, 0, 1}}}}
		} else if text, err := os.ReadFile(filepath.Join(dir, question.Name.String())); err == nil && question.Type == dnsmessage.TypeTXT {
			m.Answers = []dnsmessage.Resource{{Header: header, Body: &dnsmessage.TXTResource{TXT: []string{string(text)}}}}
		}
		_, _ = conn.WriteTo(sure(m.Pack()), from)
	}
}

type pebble struct {
	dir      string
	settings settings.Settings
	roots    *x509.CertPool
	// school is where it validates, and serving what answers there.
	school  net.Listener
	serving atomic.Pointer[tls.Config]
	stop    func()
}

func startPebble(t *testing.T) *pebble {
	p := &pebble{dir: t.TempDir(), school: sure(net.Listen("tcp", "127.0.0.1:0")), roots: x509.NewCertPool()}
	dns := sure(net.ListenPacket("udp", "127.0.0.1:0"))
	go serveDNS(dns, p.dir)
	server := &http.Server{Handler: http.NotFoundHandler(), ErrorLog: slog.NewLogLogger(slog.DiscardHandler, slog.LevelInfo)}
	go func() {
		_ = server.Serve(tls.NewListener(p.school, &tls.Config{GetConfigForClient: func(hello *tls.ClientHelloInfo) (*tls.Config, error) {
			config := p.serving.Load()
			if special, err := config.GetConfigForClient(hello); special != nil || err != nil {
				return special, err
			}
			return config, nil
		}}))
	}()
	authority := sure(newAuthority([]string{"127.0.0.1"}))
	own := sure(issue(authority, authority.Hosts))
	write := func(name string, text []byte) string {
		sure(0, os.WriteFile(filepath.Join(p.dir, name), text, 0o700))
		return filepath.Join(p.dir, name)
	}
	asPEM := func(kind string, der []byte) []byte { return pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}) }
	listen, manage := freeAddress(), freeAddress()
	config := write("pebble.json", fmt.Appendf(nil, `{"pebble": {"listenAddress": %q, "managementListenAddress": %q, "certificate": %q, "privateKey": %q,
		"tlsPort": %d, "httpPort": 1, "externalAccountBindingRequired": true, "externalAccountMACKeys": {"school": %q}}}`, listen, manage,
		write("own.crt", asPEM("CERTIFICATE", own.Certificate[0])), write("own.key", asPEM("PRIVATE KEY", sure(x509.MarshalPKCS8PrivateKey(own.PrivateKey)))),
		p.school.Addr().(*net.TCPAddr).Port, bindingKey))
	write("dns.sh", []byte("#!/bin/sh\ncd \"$(dirname \"$0\")\"\nif [ $1 = present ]; then printf %s \"$3\" >\"$2\"; else rm \"$2\"; fi\n"))
	command := exec.Command("pebble", "-config", config, "-dnsserver", dns.LocalAddr().String())
	command.Env = []string{"PEBBLE_VA_NOSLEEP=1", "PEBBLE_AUTHZREUSE=0"}
	sure(0, command.Start())
	p.stop = func() { _, _ = command.Process.Kill(), command.Wait() }
	t.Cleanup(func() { p.stop(); _, _ = server.Close(), dns.Close() })
	p.settings = settings.Settings{
		HostName: schoolName + ", www." + schoolName, ACMEDirectory: "https://" + listen + "/dir", ACMEEmail: "office@school.example",
		ACMECA: write("ca.crt", asPEM("CERTIFICATE", authority.Certificate)), ACMEBinding: "school:" + bindingKey,
	}
	client := p.start(home.Member(t.TempDir())).client
	testkit.Until(t, "Pebble", func() bool {
		response, err := client.Get("https://" + manage + "/roots/0")
		if err != nil {
			return false
		}
		defer response.Body.Close()
		return p.roots.AppendCertsFromPEM(sure(io.ReadAll(response.Body)))
	})
	return p
}

// start is a start of the gateway in that folder.
func (p *pebble) start(gateway home.Member) *ACME {
	a := sure(FromACME(gateway, p.settings, sure(FromAuthority(gateway, p.settings.Hosts(), quiet)), quiet))
	p.serving.Store(a.Config())
	return a
}

// shown returns the serial number that a client sees who trusts only Pebble, or "" if they refuse the certificate.
func (p *pebble) shown() string {
	conn, err := tls.Dial("tcp", p.school.Addr().String(), &tls.Config{ServerName: schoolName, RootCAs: p.roots})
	if err != nil {
		return ""
	}
	defer conn.Close()
	return conn.ConnectionState().PeerCertificates[0].SerialNumber.String()
}

func TestACMECertificateIsKeptRenewedAndOutlivesItsAuthority(t *testing.T) {
	t.Parallel()
	p, gateway := startPebble(t), home.Member(t.TempDir())
	a := p.start(gateway)
	a.Tend(t.Context())
	first := p.shown()
	if standing := Inspect(gateway, p.settings); first == "" || standing.Problem != "" || standing.Expires.IsZero() {
		t.Fatalf("no certificate: %+v", standing)
	}
	a = p.start(gateway)
	if a.Tend(t.Context()); p.shown() != first {
		t.Error("a restart did not keep the certificate")
	}
	late := a.current.Load().Leaf.NotAfter.Add(-day)
	a.now = func() time.Time { return late }
	a.Tend(t.Context())
	second := p.shown()
	if second == "" || second == first {
		t.Fatalf("it was not renewed: %s", a.stored.Problem)
	}
	if a.Tend(t.Context()); p.shown() != second {
		t.Error("a clock that is ahead orders without end")
	}

	p.stop()
	a = p.start(gateway)
	a.now = func() time.Time { return late }
	a.Tend(t.Context())
	if warning := Inspect(gateway, p.settings).Warning(); p.shown() != second || !strings.Contains(warning, "connection refused") || !strings.Contains(warning, "lasts until") {
		t.Errorf("with the authority down: %q", warning)
	}
	if a.Tend(t.Context()); a.retry != firstRetry {
		t.Error("it did not wait before trying again")
	}
	late = late.Add(2 * day)
	if a.Tend(t.Context()); a.retry != 2*firstRetry || sure(a.certificate()).Leaf.Subject.CommonName != "Kaban" {
		t.Error("once expired, it must go on trying, and show the installation's own")
	}
	p.settings.ACMEDirectory += "-other"
	if p.start(gateway); p.shown() != "" {
		t.Error("one authority's certificate outlived the change to another")
	}
}

func TestACMEProvesANameInTheDNSWhenTheServerCannotBeReached(t *testing.T) {
	t.Parallel()
	p, gateway := startPebble(t), home.Member(t.TempDir())
	_ = p.school.Close()
	for command, cause := range map[string]string{"": "proving the name", "/bin/true": "proving the name", "/bin/false": "acme-dns-command present"} {
		p.settings.ACMEDNSCommand = command
		p.start(gateway).Tend(t.Context())
		if warning := Inspect(gateway, p.settings).Warning(); !strings.Contains(warning, cause) || !strings.Contains(warning, "the installation's own") {
			t.Errorf("with the command %q: %q", command, warning)
		}
	}
	p.settings.ACMEDNSCommand = filepath.Join(p.dir, "dns.sh")
	p.start(gateway).Tend(t.Context())
	if standing := Inspect(gateway, p.settings); standing.Problem != "" || standing.Expires.IsZero() {
		t.Errorf("no certificate: %+v", standing)
	}
	if left := sure(filepath.Glob(filepath.Join(p.dir, "_acme*"))); left != nil {
		t.Errorf("records were left: %v", left)
	}
}
