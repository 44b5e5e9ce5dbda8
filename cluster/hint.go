package cluster

import (
	"crypto/rand"
	"encoding/json"

	"github.com/hashicorp/memberlist"

	"kaban/cluster/peer"
)

// hint is all that is gossiped. It fits one packet, which a bundle would not.
type hint struct {
	// Change names the latest change that the sender knows of. Ids are random, not counted,
	// so that nobody can silence later hints by sending a high number.
	Change   string      `json:"change,omitempty"`
	Revision uint64      `json:"revision,omitempty"`
	Policy   uint64      `json:"policy"`
	From     peer.Target `json:"from"`
}

// Message is the hint as it is sent.
func (h hint) Message() []byte {
	message, _ := json.Marshal(h) // strings and numbers cannot fail
	return message
}

// Invalidates keeps a burst of changes from piling up: any hint makes a member ask about everything.
func (hint) Invalidates(memberlist.Broadcast) bool { return true }

func (hint) Finished() {}

// Announce tells every member that the graph, an account or the policy has changed. It sends
// each a packet at once, and gossip makes up for those that are lost.
func (m *Member) Announce(revision uint64) {
	h := hint{Change: rand.Text(), Revision: revision, Policy: m.keeper.version(), From: m.config.Self}
	m.gossip.hear(h)
	addresses := map[string]bool{}
	for _, seed := range m.config.Seeds() { // also those that have just started, or are taken for dead
		addresses[seed] = true
	}
	for _, member := range m.gossip.alive() {
		addresses[member.gossipAddress] = true
	}
	message := h.Message()
	for address := range addresses {
		if err := m.list.SendToAddress(memberlist.Address{Addr: address}, message); err != nil {
			m.config.Log.Debug("a member is left to hear by gossip", "address", address, "cause", err)
		}
	}
}
