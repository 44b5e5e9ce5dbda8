package gateway

import (
	"context"
	"crypto/ed25519"
	"fmt"
	"maps"
	"sync"
	"time"

	"kaban/cluster/peer"
	"kaban/internal/disk"
	"kaban/node/internal/api"
	"kaban/node/internal/https"
	"kaban/node/internal/server"
)

// conditions are what the nodes have last reported of their machines.
type conditions struct {
	mu     sync.Mutex
	byNode map[string]condition
}

type condition struct {
	at       time.Time
	offset   api.ClockOffset
	diskFull bool
}

// set returns the one before.
func (all *conditions) set(node string, c condition) condition {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byNode == nil {
		all.byNode = map[string]condition{}
	}
	last := all.byNode[node]
	all.byNode[node] = c
	return last
}

// current leaves out nodes that have stopped reporting.
func (all *conditions) current() map[string]condition {
	all.mu.Lock()
	defer all.mu.Unlock()
	maps.DeleteFunc(all.byNode, func(_ string, c condition) bool { return time.Since(c.at) > 4*api.ReportPeriod })
	return maps.Clone(all.byNode)
}

func (g *gateway) worstMachine() (worst server.Machine) {
	for _, c := range g.conditions.current() {
		if worst.DiskFull = worst.DiskFull || c.diskFull; c.offset.Abs() > api.ClockOffset(worst.ClockOffset).Abs() {
			worst.ClockOffset = int64(c.offset)
		}
	}
	return worst
}

// takeReport never renews a certificate that has expired: only one that the gateway itself has dated in the future.
func (g *gateway) takeReport(_ context.Context, _ peer.Identity, signed api.SignedCondition) (answer api.Reported, err error) {
	reported, node, certificate, err := signed.Open(g.trust.Authority)
	if err != nil {
		return answer, err
	}
	if err := g.registry.Admit(node); err != nil {
		return answer, err
	}
	answer.Clock = g.Now()
	offset := api.OffsetOf(reported.Clock, answer.Clock)
	if last := g.conditions.set(node.Name, condition{time.Now(), offset, reported.DiskFull}); offset.Disagrees() && !last.offset.Disagrees() {
		g.Log.Warn("a node disagrees with the gateway's clock", "node", node.Name, "cause", offset.Err())
	}
	if key, ok := certificate.PublicKey.(ed25519.PublicKey); ok && time.Now().Before(certificate.NotBefore) {
		answer.Certificate, err = g.trust.Authority.Issue(node, key, g.Settings.CertificateLifetime)
	}
	return answer, err
}

// addConditions completes a status with what an administrator must mend on the machines.
func (g *gateway) addConditions(status *api.ClusterStatus) {
	if status.Disk = g.disk.State(); status.Disk.Full {
		status.Warnings = append(status.Warnings, "the gateway's disk is full, down to its reserve; make room on it")
	}
	if warning := https.Inspect(g.folder, g.Settings).Warning(); warning != "" {
		status.Warnings = append(status.Warnings, warning)
	}
	reported := g.conditions.current()
	for i := range status.Nodes {
		node := &status.Nodes[i]
		if node.Damaged > 0 {
			status.Warnings = append(status.Warnings, "node "+node.Name+" has found damaged files; `kaban check` names them, with their remedies")
		}
		if node.Disk.Full {
			status.Warnings = append(status.Warnings, fmt.Sprintf("node %s has %d MiB free and keeps %d MiB (the setting disk-reserve), so it refuses saves: %v",
				node.Name, node.Disk.Free>>20, node.Disk.Reserve>>20, disk.ErrFull))
		}
		if node.ClockOffset = reported[node.Name].offset; node.ClockOffset.Disagrees() {
			status.Warnings = append(status.Warnings, "node "+node.Name+": "+node.ClockOffset.Err().Error())
		}
	}
}
