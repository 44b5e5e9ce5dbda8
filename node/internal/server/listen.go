// Package server is what the gateway and a node have in common as running servers: their ports, signing
// in, and the reading of URLs. It imports neither of them, and touches no repository or graph.
package server

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"strconv"

	"kaban/cluster"
	"kaban/node/internal/home"
	"kaban/node/internal/https"
	"kaban/node/settings"
)

// Ports are a member's sockets.
type Ports struct {
	clients, peers net.Listener
	// Addresses are as others reach them; Gossip is set by Gossip.
	Addresses home.Addresses

	settings  settings.Settings
	file      home.File[home.Addresses]
	last      home.Addresses
	advertise netip.Addr
	acme      *https.ACME // may be nil
}

// Listen opens the ports for clients and peers.
func Listen(member home.Member, s settings.Settings, log *slog.Logger) (p *Ports, err error) {
	p = &Ports{settings: s, file: member.Addresses()}
	p.last = p.file.ReadOrRelearn(log)
	if p.clients, err = bind("listen", s.Listen, p.last.Clients, listenTCP); err != nil {
		return nil, err
	}
	if p.peers, err = bind("peer-listen", s.PeerListen, p.last.Peers, listenTCP); err != nil {
		return nil, errors.Join(err, p.clients.Close())
	}
	clients, peers := addressOf(p.clients), addressOf(p.peers)
	if p.advertise, err = advertised(s.Advertise, peers.Addr()); err == nil {
		err = p.secure(member, log)
	}
	if err != nil {
		return nil, errors.Join(err, p.Close())
	}
	host := p.advertise.String()
	if s.Advertise != "" {
		host = s.Advertise // a name goes on working when its address changes
	}
	p.Addresses.Peers = net.JoinHostPort(host, strconv.Itoa(int(peers.Port())))
	if p.Addresses.Clients = clients.String(); clients.Addr().IsUnspecified() {
		p.Addresses.Clients = net.JoinHostPort(host, strconv.Itoa(int(clients.Port())))
	}
	return p, nil
}

// Gossip joins the cluster, filling in config's addresses, and records all three for next time.
func (p *Ports) Gossip(config cluster.Config) (*cluster.Member, error) {
	config.Self.Address, config.Advertise = p.Addresses.Peers, p.advertise
	member, err := bind("gossip-listen", p.settings.GossipListen, p.last.Gossip, func(at netip.AddrPort) (*cluster.Member, error) {
		config.Listen = at
		return cluster.Start(config)
	})
	if err != nil {
		return nil, err
	}
	p.Addresses.Gossip = member.Address().String()
	if p.Addresses == p.last { // so a full disk cannot stop a restart
		return member, nil
	}
	if err := p.file.Write(p.Addresses); err != nil {
		return nil, errors.Join(err, member.Close())
	}
	return member, nil
}

// Close releases the ports for clients and peers, if Serve has not.
func (p *Ports) Close() error {
	_, _ = p.clients.Close(), p.peers.Close() // fails only if closed already
	return nil
}

// bind opens an address. For port 0 it first tries the port of last time, so that a
// restarted member is where its clients expect it.
func bind[T any](setting, address, last string, open func(netip.AddrPort) (T, error)) (opened T, err error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return opened, fmt.Errorf("%s: %w", setting, err)
	}
	host := resolved.AddrPort().Addr().Unmap()
	if !host.IsValid() {
		host = netip.IPv4Unspecified()
	}
	if _, lastPort, err := net.SplitHostPort(last); err == nil && resolved.Port == 0 {
		port, _ := strconv.ParseUint(lastPort, 10, 16)
		if opened, err := open(netip.AddrPortFrom(host, uint16(port))); err == nil {
			return opened, nil
		}
	}
	if opened, err = open(netip.AddrPortFrom(host, uint16(resolved.Port))); err != nil {
		return opened, fmt.Errorf("%s: %w", setting, err)
	}
	return opened, nil
}

func listenTCP(at netip.AddrPort) (net.Listener, error) {
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(at))
	if err != nil {
		return nil, err
	}
	return lingering{listener}, nil
}

func addressOf(listener net.Listener) netip.AddrPort {
	address, _ := netip.ParseAddrPort(listener.Addr().String()) // a TCP listener's always parses
	return address
}

// advertised returns the address by which other members reach this one.
func advertised(setting string, listening netip.Addr) (netip.Addr, error) {
	if setting != "" {
		resolved, err := net.ResolveTCPAddr("tcp", net.JoinHostPort(setting, "0"))
		if err != nil {
			return netip.Addr{}, fmt.Errorf("advertise: %w", err)
		}
		return resolved.AddrPort().Addr().Unmap(), nil
	}
	if !listening.IsUnspecified() {
		return listening, nil
	}
	addresses, err := net.InterfaceAddrs()
	for _, address := range addresses {
		if prefix, err := netip.ParsePrefix(address.String()); err == nil && prefix.Addr().Is4() && prefix.Addr().IsGlobalUnicast() {
			return prefix.Addr(), nil
		}
	}
	return netip.Addr{}, errors.Join(errors.New("cannot tell this machine's address; set advertise"), err)
}
