package admin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"time"

	"kaban/cluster/peer"
	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/node/internal/api"
	"kaban/node/internal/home"
)

const (
	callTimeout   = 15 * time.Second
	rosterTimeout = 5 * time.Minute
)

// What the gateway reports.
type (
	// Status is the installation as the gateway finds it.
	Status = api.ClusterStatus
	// NodeStatus is one node in a Status.
	NodeStatus = api.NodeStatus
	// Moved says what a move carried.
	Moved = api.Moved
)

// Client calls an installation's gateway as its administrator.
type Client struct {
	dir     string
	name    string // of the administrator
	trust   home.Trust
	peers   *peer.Client
	gateway peer.Target
}

// Connect returns a client of the installation in dir. gateway is its peer address, or ""
// for where the gateway in dir listened last.
func Connect(dir, gateway string) (*Client, error) { return ConnectAs(dir, gateway, loginName()) }

// ConnectAs is Connect for an administrator whom the audit log calls name.
func ConnectAs(dir, gateway, name string) (*Client, error) {
	trust, err := home.ReadTrust(dir)
	if err != nil {
		return nil, err
	}
	if gateway == "" {
		addresses, err := lastAddresses(dir)
		if err != nil {
			return nil, err
		}
		gateway = addresses.Peers
	}
	keys, err := trust.Authority.NewKeys(peer.Identity{Role: peer.Admin, Name: name}, 30*24*time.Hour) // never stored
	if err != nil {
		return nil, err
	}
	credentials, err := peer.NewCredentials(keys)
	if err != nil {
		return nil, err
	}
	return &Client{dir, name, trust, peer.NewClient(credentials, nil), peer.Target{Role: peer.Gateway, Address: gateway}}, nil
}

// loginName is what the audit log calls this administrator. It is their own word for it.
func loginName() string {
	if me, err := user.Current(); err == nil {
		return cmp.Or(os.Getenv("SUDO_USER"), me.Username)
	}
	return "unknown"
}

func lastAddresses(dir string) (home.Addresses, error) {
	addresses, err := home.Gateway(dir).Addresses().Read()
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("no gateway has run in %s; start it with `kaban gateway`", dir)
	}
	return addresses, err
}

// GatewayURL returns where clients last reached the gateway of the installation in dir.
func GatewayURL(dir string) (string, error) {
	addresses, err := lastAddresses(dir)
	return addresses.URL(), err
}

// AuthorityFile returns the certificate that clients must trust to reach that gateway over
// HTTPS, or "" if the gateway has none of its own making.
func AuthorityFile(dir string) string {
	if _, err := os.Stat(home.Gateway(dir).WebAuthorityPEM()); err != nil {
		return ""
	}
	return home.Gateway(dir).WebAuthorityPEM()
}

// Gateway returns the gateway's peer address.
func (c *Client) Gateway() string { return c.gateway.Address }

// Close releases the client's connections.
func (c *Client) Close() { c.peers.Hangup() }

func call[In, Out any](ctx context.Context, c *Client, timeout time.Duration, route peer.Route[In, Out], in In) (Out, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	return route.Call(ctx, c.peers, c.gateway, in)
}

// Status asks the gateway, which asks every node.
func (c *Client) Status(ctx context.Context) (Status, error) {
	return call(ctx, c, callTimeout, api.Status, api.None{})
}

// Roster returns the people, places and relations in the graph.
func (c *Client) Roster(ctx context.Context) (graph.Roster, error) {
	return call(ctx, c, rosterTimeout, api.Roster, api.None{})
}

// inventory returns the names and dates of students' files. A student whose node does not answer is left out.
func (c *Client) inventory(ctx context.Context, students []string) (map[string][]davfs.Listed, error) {
	return call(ctx, c, rosterTimeout, api.Inventory, students)
}

// Apply adds or updates rows of the graph, whole or not at all, and announces the change.
func (c *Client) Apply(ctx context.Context, roster graph.Roster) error {
	_, err := call(ctx, c, rosterTimeout, api.Apply, roster)
	return err
}

// Invite returns a token with which one machine can join as the named node, once, within a day.
func (c *Client) Invite(ctx context.Context, node string) (string, error) {
	secret, err := call(ctx, c, callTimeout, api.Invite, node)
	if err != nil {
		return "", err
	}
	fingerprint := c.trust.Authority.Fingerprint()
	return api.Token{Node: node, Gateway: c.gateway.Address, Authority: fingerprint[:], Secret: secret}.String(), nil
}

// Revoke ends a node's certificates.
func (c *Client) Revoke(ctx context.Context, node string) error {
	_, err := call(ctx, c, callTimeout, api.Revoke, node)
	return err
}

// Move hands a student's repository to a node. It takes as long as the copy does.
func (c *Client) Move(ctx context.Context, student, node string) (Moved, error) {
	return api.Move.Call(ctx, c.peers, c.gateway, api.MoveRequest{Student: student, To: node})
}
