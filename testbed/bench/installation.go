//go:build linux

package main

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"kaban/node"
	"kaban/node/admin"
	"kaban/node/settings"
	"kaban/policies"
	"kaban/testbed/internal/process"
)

const gatewayName, password = "gateway", "a password for measuring"

// installation is Kaban as a school would run it, under the default policy.
type installation struct {
	*bench
	home    string
	admin   *admin.Client
	members map[string]*process.Process
	// gatewayURL and nodeURL, which is the first node's, are for clients.
	gatewayURL, nodeURL string
}

// install starts a city, with a record at each file and an account for each of their users.
func (b *bench) install(c city, files []file, values map[string]string) *installation {
	ctx := context.Background()
	in := &installation{bench: b, home: filepath.Join(b.dir, "installation"), members: map[string]*process.Process{}}
	check(admin.Init(in.home, values))
	in.launch(gatewayName, "")
	await("the gateway", func() bool {
		var err error
		if in.admin, err = admin.Connect(in.home, ""); err == nil {
			_, err = in.admin.Status(ctx)
		}
		return err == nil
	})
	roster := c.roster()
	check(in.admin.Apply(ctx, roster))
	in.publish()

	nodes, users, byStudent := map[string]bool{}, map[string]bool{}, map[string][]int{}
	for _, student := range roster.Students {
		nodes[student.Node] = true
	}
	for i, f := range files {
		if users[f.user] = true; f.path != "" {
			byStudent[f.student] = append(byStudent[f.student], i)
		}
	}
	sideBySide(users, func(user string, _ bool) { check(in.admin.SetPassword(ctx, user, password)) })
	sideBySide(nodes, func(name string, _ bool) { must(node.Join(ctx, in.home, must(in.admin.Invite(ctx, name)), "")) })
	sideBySide(byStudent, func(student string, own []int) {
		repo := must(node.OpenRepository(node.Config{Dir: in.home, Name: onlyNode, Settings: settings.Default(), Now: time.Now}, student))
		defer repo.Close()
		for _, i := range own {
			check(repo.Import(files[i].path, strings.NewReader(record(i)), time.Now()))
		}
	})
	for name := range nodes {
		in.launch(name, in.admin.Gateway())
		await("node "+name, func() bool { _, err := os.Stat(in.bundleOf(name)); return err == nil }) // all at once would swamp two cores
	}
	in.awaitNodes()
	return in
}

func sideBySide[V any](items map[string]V, work func(string, V)) {
	var group errgroup.Group
	group.SetLimit(8) // mostly waiting for the disk
	for key, value := range items {
		group.Go(func() error { return try(func() { work(key, value) }) })
	}
	check(group.Wait())
}

func (in *installation) launch(name, peers string) {
	command := []string{in.kaban, "node", "--dir", in.home, "--name", name, "--gateway", peers}
	switch {
	case *profiles != "":
		command = []string{must(os.Executable()), "-profiles", *profiles, "serve-profiled", in.home, name, peers}
	case name == gatewayName:
		command = []string{in.kaban, "gateway", "--dir", in.home}
	case name != onlyNode: // one of many, which must not outweigh a gateway that would have a machine of its own
		command = append([]string{"nice", "env", "GOMAXPROCS=1"}, command...)
	}
	in.members[name] = in.start(name, command[0], command[1:]...)
}

func (in *installation) bundleOf(node string) string {
	return filepath.Join(in.home, "nodes", node, "policy.bundle")
}

func (in *installation) awaitNodes() {
	await("the nodes", func() bool {
		status, err := in.admin.Status(context.Background())
		if err != nil || slices.ContainsFunc(status.Nodes, func(n admin.NodeStatus) bool { return !n.Ready || n.Members < len(in.members) }) {
			time.Sleep(time.Duration(len(in.members)) * 25 * time.Millisecond) // asking is work for every node
			return false
		}
		in.gatewayURL, in.nodeURL = status.Gateway, status.Nodes[0].URL
		return true
	})
}

// awaitGraph lets a Neo4j that has just been filled plan its queries, which can outlast a node's patience.
func (in *installation) awaitGraph(f file) {
	await("the graph", func() bool {
		return try(func() { ask("PROPFIND", in.nodeURL+"/students/"+f.student, f.user, "") }) == nil
	})
}

// restartNode empties all that the only node has cached.
func (in *installation) restartNode() {
	in.members[onlyNode].Stop()
	in.launch(onlyNode, in.admin.Gateway())
	in.awaitNodes()
}

// restartAll empties the gateway's caches too.
func (in *installation) restartAll() {
	in.members[gatewayName].Stop()
	in.launch(gatewayName, "")
	in.restartNode()
}

func (in *installation) publish() {
	must(in.admin.Publish(context.Background(), must(admin.NewDraft(policies.Default()))))
}

// metric reads one of a server's Prometheus metrics.
func metric(server, name string) float64 {
	return numberAfter(ask("GET", server+"/metrics", "", ""), "\n"+name+" ")
}
