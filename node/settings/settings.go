// Package settings reads an installation's kaban.toml, with the environment and flags over it. It starts
// nothing, and touches no other file of the installation.
package settings

import (
	"errors"
	"fmt"
	"log/slog"
	"time"

	"kaban/enforce/calendar"
)

// Settings are all that can be set. Table explains each.
type Settings struct {
	TimeZone, YearStart             string
	Graph, GraphUser, GraphPassword string
	GraphCA                         string
	CertificateLifetime             time.Duration

	Listen, PeerListen, GossipListen string
	Advertise, Gateway               string

	HostName, PublicURL, Proxy                 string
	TLSCertificate, TLSKey                     string
	AllowPlainHTTP                             bool
	OIDCIssuer, OIDCClientID, OIDCClientSecret string
	OIDCClaim, OIDCDomain                      string
	SecondFactor, OIDCSecondFactor             string
	SessionIdle                                time.Duration

	ACMEDirectory, ACMEEmail, ACMECA string
	ACMEDNSCommand, ACMEBinding      string

	PasswordMinLength int
	// LockoutAfter is 0 for no lock-out.
	LockoutAfter, LockoutAddresses int
	LockoutFor                     time.Duration

	MaxStale, KeepHistory time.Duration
	CheckEvery            time.Duration
	Quota, MaxUpload      int64
	// DiskReserve is 0 for one that suits the size of the disk.
	DiskReserve int64
	FontDir     string
	LogLevel    slog.Level
}

// Default returns the settings of an installation that has set nothing.
func Default() Settings {
	return Settings{
		TimeZone: "Asia/Tokyo", YearStart: "04-01", CertificateLifetime: 180 * day,
		PasswordMinLength: shortestPassword, LockoutAfter: 20, LockoutAddresses: 3, LockoutFor: 15 * time.Minute,
		Listen: "127.0.0.1:0", PeerListen: "127.0.0.1:0", GossipListen: "127.0.0.1:0",
		OIDCClaim: "email", SessionIdle: 30 * time.Minute,
		SecondFactor: noFactor,
		MaxStale:     5 * time.Minute, KeepHistory: 90 * day, CheckEvery: 30 * day, Quota: 50 << 30, MaxUpload: 10 << 30,
	}
}

// Setting is one setting, bound to its field.
type Setting struct {
	// Name is the key in kaban.toml and the flag. In upper case, with _ for - and KABAN_
	// before it, it is the environment variable.
	Name, Usage string
	Value       Value
}

// Table returns every setting, in the order of the configuration file.
func (s *Settings) Table() []Setting {
	return []Setting{
		{"time-zone", "where the school's days begin; nodes follow the gateway", text{&s.TimeZone}},
		{"year-start", "month and day on which a school year starts; nodes follow the gateway", text{&s.YearStart}},
		{"graph", "Neo4j's URL, or empty for the graph in the gateway; nodes follow the gateway", text{&s.Graph}},
		{"graph-user", "Neo4j's user, or empty for no sign-in", text{&s.GraphUser}},
		{"graph-password", "that user's password", text{&s.GraphPassword}},
		{"graph-ca", "PEM file with the authority of Neo4j's certificate; empty uses the system's; nodes follow the gateway", text{&s.GraphCA}},
		{"certificate-lifetime", "how long members' certificates last; they renew after a third of it", duration{&s.CertificateLifetime}},
		{"listen", "address for WebDAV clients; port 0 takes a free port and keeps to it", text{&s.Listen}},
		{"peer-listen", "address for the gateway, nodes and administrators, over mutual TLS", text{&s.PeerListen}},
		{"gossip-listen", "address for gossip, over UDP and TCP", text{&s.GossipListen}},
		{"advertise", "host by which other members reach this one, if not the one it listens on", text{&s.Advertise}},
		{"gateway", "the gateway's peer address, if it is not the one in this node's token", text{&s.Gateway}},
		{"host-name", "names or addresses by which clients know this server, with commas; empty is the machine's name", text{&s.HostName}},
		{"tls-certificate", "PEM file with the school's own certificate; empty uses the installation's authority", text{&s.TLSCertificate}},
		{"tls-key", "PEM file with its key; both files are read again when they change", text{&s.TLSKey}},
		{"acme-directory", "an ACME authority to get the certificate from, whose terms you thereby accept; empty contacts none", text{&s.ACMEDirectory}},
		{"acme-email", "where that authority may write to", text{&s.ACMEEmail}},
		{"acme-ca", "PEM file with the authority of the directory's own certificate; empty uses the system's", text{&s.ACMECA}},
		{"acme-binding", "KEY-ID:HMAC-KEY, if that authority wants an external account", text{&s.ACMEBinding}},
		{"acme-dns-command", "program that sets a TXT record, for a server that the authority cannot reach on port 443", text{&s.ACMEDNSCommand}},
		{"proxy", "addresses of the HTTPS proxies that all clients come through, with commas", text{&s.Proxy}},
		{"public-url", "the address that clients use, if it is a proxy's", text{&s.PublicURL}},
		{"allow-plain-http", "let passwords and records cross a network unencrypted", boolean{&s.AllowPlainHTTP}},
		{"password-min-length", "the least number of characters in a new password; shorter ones from before keep working", count{&s.PasswordMinLength}},
		{"lockout-after", "how many different wrong passwords within lockout-for lock a user's password; 0 is never", count{&s.LockoutAfter}},
		{"lockout-addresses", "from how many addresses they must come, so that one person cannot lock out another", count{&s.LockoutAddresses}},
		{"lockout-for", "how long a password stays locked, and how long a wrong guess counts", duration{&s.LockoutFor}},
		{"session-idle", "how long a browser stays signed in while it is not used", duration{&s.SessionIdle}},
		{"second-factor", "who must use a passkey or an authenticator app: none, administrators or staff; nodes follow the gateway", text{&s.SecondFactor}},
		{"oidc-issuer", "an OpenID provider to sign in with, such as https://accounts.google.com", text{&s.OIDCIssuer}},
		{"oidc-client-id", "Kaban's client id there", text{&s.OIDCClientID}},
		{"oidc-client-secret", "its secret", text{&s.OIDCClientSecret}},
		{"oidc-claim", "the claim with the user's address, which can refuse a binding and never opens an account", text{&s.OIDCClaim}},
		{"oidc-domain", "the school's domain; only accounts there can be bound by an invitation or from a browser", text{&s.OIDCDomain}},
		{"oidc-second-factor", "when the provider's own second factor counts: always, amr=mfa, or acr=LEVEL; empty is never", text{&s.OIDCSecondFactor}},
		{"max-stale", "how long a node goes on deciding while it cannot confirm the graph and the policy", duration{&s.MaxStale}},
		{"keep-history", "how long earlier versions and deleted files are kept", duration{&s.KeepHistory}},
		{"check-every", "how often a node reads each repository against its digests", duration{&s.CheckEvery}},
		{"quota", "room for one student's files, versions and trash", size{&s.Quota}},
		{"max-upload", "size of the largest file", size{&s.MaxUpload}},
		{"disk-reserve", "free space that saves leave for reading, deleting and administration; auto is an eighth of the disk, up to 128MiB", sizeOrAuto{size{&s.DiskReserve}}},
		{"font-dir", "folder with a Japanese font, for masking PDFs that do not include theirs; empty uses the system's fonts", text{&s.FontDir}},
		{"log-level", "debug, info, warn or error", level{&s.LogLevel}},
	}
}

// Calendar returns the calendar that the settings describe.
func (s Settings) Calendar() (calendar.Calendar, error) { return calendar.New(s.TimeZone, s.YearStart) }

func (s Settings) check() error {
	_, err := s.Calendar()
	err = errors.Join(err, s.checkClients(), s.checkACME(), s.checkFactor())
	if s.MaxStale < time.Second {
		err = errors.Join(err, fmt.Errorf("max-stale is %v, but must be at least 1s", s.MaxStale))
	}
	if s.CheckEvery < time.Second {
		err = errors.Join(err, fmt.Errorf("check-every is %v, but must be at least 1s", s.CheckEvery))
	}
	if s.CertificateLifetime < 3*time.Second {
		err = errors.Join(err, fmt.Errorf("certificate-lifetime is %v, but must be at least 3s", s.CertificateLifetime))
	}
	return errors.Join(err, s.checkPasswords())
}
