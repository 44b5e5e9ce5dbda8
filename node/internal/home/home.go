// Package home says what lies where in an installation's folder. It never opens a repository.
//
//	kaban.toml          settings
//	admin/              the key that signs policies; no server reads it
//	gateway/            the certificate authority, accounts, members, policies, the embedded graph
//	nodes/<name>/       one node's keys, policy and repositories
//
// A machine needs only its own part.
package home

import (
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"path/filepath"

	"kaban/cluster/peer"
	"kaban/enforce/graph"
	"kaban/internal/durable"
)

const (
	format      = 1
	auditLog    = "audit.log"
	policiesDir = "policies"
)

// StateFormat is the format of the gateway's State.
const StateFormat = 2

// File is a JSON file that holds a T.
type File[T any] string

// Read returns the file's content.
func (f File[T]) Read() (T, error) { return durable.ReadJSON[T](string(f), format) }

// Parse returns the content that text gives such a file.
func (f File[T]) Parse(text []byte) (T, error) { return durable.ParseJSON[T](string(f), text, format) }

// ReadOrZero is Read for a file that need not exist yet.
func (f File[T]) ReadOrZero() (T, error) {
	value, err := f.Read()
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return value, err
}

// Verify fails unless the file can be read.
func (f File[T]) Verify() error {
	_, err := f.Read()
	if errors.Is(err, fs.ErrNotExist) {
		return durable.Missing(string(f))
	}
	return err
}

// ReadOrRelearn is ReadOrZero for a file whose content the member comes to know again, so that damage need not stop it.
func (f File[T]) ReadOrRelearn(log *slog.Logger) (value T) {
	stored, err := f.ReadOrZero()
	if err != nil {
		log.Warn("a damaged file will be written anew", "cause", err)
		return value
	}
	return stored
}

// Write replaces the file's content.
func (f File[T]) Write(value T) error { return durable.WriteJSON(string(f), format, value) }

// ClusterKeys are what every member gets.
type ClusterKeys struct {
	Gossip []byte            `json:"gossip"`
	Policy ed25519.PublicKey `json:"policy"`
	// Retired are the keys that signed before Policy, oldest first.
	Retired []RetiredKey `json:"retired,omitempty"`
	// Serial rises with each change of a key.
	Serial int64 `json:"serial,omitempty"`
}

// Trust is the gateway's secrets.
type Trust struct {
	Authority peer.Authority `json:"authority"`
	Cluster   ClusterKeys    `json:"cluster"`
}

// Membership is what a node gets when it joins.
type Membership struct {
	Keys    peer.Keys   `json:"keys"`
	Cluster ClusterKeys `json:"cluster"`
	Gateway string      `json:"gateway"`
}

// Addresses are where a member listens, each as host:port.
type Addresses struct {
	Clients string `json:"clients"`
	Peers   string `json:"peers"`
	Gossip  string `json:"gossip"`
	// Public is the URL for clients, if it is not plain HTTP to Clients.
	Public string `json:"public,omitempty"`
}

// URL returns where clients reach the member.
func (a Addresses) URL() string { return cmp.Or(a.Public, "http://"+a.Clients) }

// WebAuthority is the gateway's certificate authority for clients, in DER.
type WebAuthority struct {
	Hosts       []string `json:"hosts"`
	Certificate []byte   `json:"certificate"`
	Key         []byte   `json:"key"`
}

// ACME is what the gateway has from the authority at Directory, in DER. All of it can be had again.
type ACME struct {
	Directory  string   `json:"directory"`
	AccountKey []byte   `json:"accountKey"`
	Key        []byte   `json:"key,omitempty"`
	Chain      [][]byte `json:"chain,omitempty"`
	// Problem is why the last attempt failed, if it did.
	Problem string `json:"problem,omitempty"`
}

// SigningKey is the private half of ClusterKeys.Policy.
func SigningKey(dir string) File[ed25519.PrivateKey] {
	return File[ed25519.PrivateKey](filepath.Join(dir, "admin", "signing-key.json"))
}

// Member is the folder of the gateway or of a node.
type Member string

// Gateway returns the gateway's folder.
func Gateway(dir string) Member { return Member(filepath.Join(dir, "gateway")) }

// Nodes returns the folder that holds the nodes' folders.
func Nodes(dir string) string { return filepath.Join(dir, "nodes") }

// Node returns a node's folder.
func Node(dir, name string) Member { return Member(filepath.Join(Nodes(dir), name)) }

func (m Member) path(names ...string) string {
	return filepath.Join(append([]string{string(m)}, names...)...)
}

// Addresses are where the member listened last.
func (m Member) Addresses() File[Addresses] { return File[Addresses](m.path("addresses.json")) }

// Bundle is the policy in force.
func (m Member) Bundle() string { return m.path("policy.bundle") }

// State is the member's database. Its lock keeps a member from running twice.
func (m Member) State() string { return m.path("state.db") }

// Trust is the gateway's.
func (m Member) Trust() File[Trust] { return File[Trust](m.path("trust.json")) }

// IsGateway reports whether the folder is a gateway's.
func (m Member) IsGateway() bool {
	return exists(string(m.Trust()))
}

// WebAuthority is the gateway's.
func (m Member) WebAuthority() File[WebAuthority] {
	return File[WebAuthority](m.path("web-authority.json"))
}

// WebAuthorityPEM is its certificate, for clients to install.
func (m Member) WebAuthorityPEM() string { return m.path("kaban-authority.crt") }

// ACME is the gateway's.
func (m Member) ACME() File[ACME] { return File[ACME](m.path("acme.json")) }

// AuditLog is the gateway's.
func (m Member) AuditLog() string { return m.path(auditLog) }

// AuditLogOf is that of one of a node's repositories, and travels with it.
func (m Member) AuditLogOf(student string) string { return AuditLogIn(m.Repository(student)) }

// AuditLogIn is that of the repository in dir.
func AuditLogIn(dir string) string { return filepath.Join(dir, auditLog) }

// IsRepository reports whether dir has what only a repository does, however damaged.
func IsRepository(dir string) bool { return exists(Member(dir).State()) || exists(AuditLogIn(dir)) }

// Scratch holds snapshots while they are sent. It is emptied at each start.
func (m Member) Scratch() string { return m.path("scratch") }

// GraphExport is the graph in a backup of the gateway.
func (m Member) GraphExport() File[graph.Contents] { return File[graph.Contents](m.path("graph.json")) }

// Graph is the gateway's embedded graph.
func (m Member) Graph() string { return m.path("graph.db") }

// Published is one of the bundles that the gateway was given.
func (m Member) Published(hash string) string {
	return m.path(policiesDir, filepath.Base(hash)+".bundle")
}

// Membership is a node's.
func (m Member) Membership() File[Membership] { return File[Membership](m.path("membership.json")) }

// Repositories holds a node's repositories, each under its student's id.
func (m Member) Repositories() string { return m.path("repositories") }

// Repository is one of them.
func (m Member) Repository(student string) string { return filepath.Join(m.Repositories(), student) }

// Arriving holds repositories on their way in from another node.
func (m Member) Arriving() string { return m.path("arriving") }

// ReadTrust is Gateway(dir).Trust().Read, with a remedy if dir is no installation.
func ReadTrust(dir string) (Trust, error) {
	trust, err := Gateway(dir).Trust().Read()
	if errors.Is(err, fs.ErrNotExist) {
		if !Gateway(dir).HasRun() && !exists(string(SigningKey(dir))) {
			return trust, fmt.Errorf("%s is not a Kaban installation; name one with --dir, or make one with `kaban init`", dir)
		}
		err = durable.Missing(string(Gateway(dir).Trust()))
	}
	return trust, WithRemedy(err)
}
