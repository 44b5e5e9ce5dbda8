//go:build linux && integration

package acceptance

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"kaban/enforce/graph/neo4j"
	"kaban/internal/neo4jtest"
	"kaban/internal/testkit"
)

func TestOnNeo4j(t *testing.T) {
	server := neo4jtest.Start(t)
	shared := must(neo4j.Open(server.URL(), "", ""))
	defer shared.Close()
	hasFile := func(student, path string) bool {
		for _, file := range must(shared.Export(t.Context())).Files {
			if file.Student == student && file.Path == path {
				return true
			}
		}
		return false
	}

	t.Run("the access table holds", func(t *testing.T) {
		checkReferenceTable(startBed(t, "--scenario", referenceSchool, "--today", "2019-12-14", "--graph", server.URL()))
		folder{t, t.TempDir()}.fails("another roster", "testbed", "up", "--graph", server.URL(), "--today", "2030-04-01")
	})

	t.Run("there and back, with a crash during an outage", func(t *testing.T) {
		b := startSmallBed(t)
		b.fails("stop it first", "graph", "copy", "--to", server.URL())
		b.up.stop(syscall.SIGINT)
		b.fails("another graph", "graph", "copy", "--to", server.URL())
		server.Wipe(t)
		b.run("graph", "copy", "--to", server.URL())
		check(t, os.Remove(filepath.Join(b.dir, "gateway", "graph.db"))) // nothing may still need it

		b = startBedIn(b.folder, "--today", "2019-12-14")
		b.onNode("officer", "hana").Get("ePortfolio/作文.txt").Reads(scoredMasked)
		c := b.onNode("sato", "hana")
		c.Lists("ePortfolio", "作文.txt")
		testkit.Until(t, "the starting files", func() bool { return hasFile("hana", "ePortfolio/作文.txt") })
		resume := pause(t, server.PID())
		c.To("MOVE", "ePortfolio/作文.txt", "Personal/作文.txt").Is(201)
		b.kill("hana")
		resume()
		node := b.start("testbed", "node", "--name", "hana", "--today", "2019-12-14")
		testkit.Until(t, "the move to reach the graph", func() bool {
			return hasFile("hana", "Personal/作文.txt") && !hasFile("hana", "ePortfolio/作文.txt")
		})
		server.Run(t, `MATCH (:Teacher {id: 'sato'})-[r:teach {subject: 'math'}]->() SET r.to = date('2019-12-01')`)
		node.stop(syscall.SIGINT)
		b.up.stop(syscall.SIGINT)

		b.run("graph", "copy", "--to", "embedded")
		server.Wipe(t)
		b = startBedIn(b.folder, "--today", "2019-12-14")
		b.viaGateway("sato", "hana").Lists("Personal", "health/", "作文.txt")
		b.viaGateway("sato", "ken").Get("Record/2018/math/a.txt").Is(404)
	})

	t.Run("a sealed copy outlasts a wrong node in the graph", func(t *testing.T) {
		server.Wipe(t)
		b := startSmallBed(t, "--graph", server.URL())
		b.kill("hana")
		sealed := filepath.Join(b.dir, "nodes", "hana", "sealed")
		check(t, os.CopyFS(sealed, os.DirFS(writeFiles(t, "hana", "")))) // as a crash during a move leaves it
		server.Run(t, `MATCH (s:Student {id: 'hana'}) SET s.node = 'hanna'`)
		node := b.start("testbed", "node", "--name", "hana", "--today", "2019-12-14")
		node.await(t, "it says why", func() bool { return strings.Contains(node.output(), "stays sealed") })
		server.Run(t, `MATCH (s:Student {id: 'hana'}) SET s.node = 'hana'`)
		testkit.Until(t, "the file", func() bool { return b.onNode("sato", "hana").Get("ePortfolio/作文.txt").Body == scored })

		b.run("repo", "move", "hana", "ken")
		server.Run(t, `MATCH (s:Student {id: 'hana'}) SET s.node = 'hana'`)
		b.fails("is on node ken", "repo", "move", "hana", "hana2")
	})

	t.Run("a node with many students follows the roster", func(t *testing.T) {
		server.Wipe(t)
		f := newSchool(t, "--graph", server.URL())
		const header = "person,relation,target,from,to\n"
		students, relations, folders := "id,name\n", header, []string{"hana/"}
		for i := 10; i < 40; i++ {
			students, relations = students+fmt.Sprintf("s%d,生徒\n", i), relations+fmt.Sprintf("s%d,belong,n1,2020-04-01,\n", i)
			folders = append(folders, fmt.Sprintf("s%d/", i))
		}
		_, url := f.serve()
		f.run("roster", "import", "--yes", writeFiles(t, "students.csv", students, "relations.csv", relations))
		c := asSato(t, url)
		c.Base = url + "/students/"
		testkit.Until(t, "the new students", func() bool { return c.Put("s10/Personal/a", "x").Status == 201 })
		c.Lists("", folders...)
		c.Get("s10/Personal/a").Reads("x")
		c.Put("s10/Record/2020/math/a", "x").Is(403)

		f.run("roster", "import", "--yes", writeFiles(t, "relations.csv", header+"s10,belong,n1,2020-04-01,2021-03-31\n"))
		testkit.Until(t, "the relation to end", func() bool { return c.Get("s10/Personal/a").Status == 404 })
		c.Lists("", slices.Delete(folders, 1, 2)...)

		backup := filepath.Join(t.TempDir(), "backup")
		f.run("backup", backup)
		folder{t, t.TempDir()}.fails("the original may still be using it", "restore", backup)
		server.Run(t, `MATCH (:Student {id: 's11'})-[r:belong]->() SET r.to = date('2019-01-01')`)
		f.run("account", "disable", "sato") // though the roster cannot be exported now
		testkit.Until(t, "the account to close", func() bool { return c.Get("hana/").Status == 401 })
	})
}
