//go:build unix && integration

package acceptance

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"kaban/internal/testkit"
	"kaban/node/admin"
)

func (f folder) backUp() string {
	file := filepath.Join(f.t.TempDir(), "school.backup")
	f.run("backup", file)
	return file
}

func (f folder) restored(args ...string) (done admin.Restoration) {
	f.t.Helper()
	check(f.t, json.Unmarshal([]byte(f.run(append([]string{"restore", "--yes", "--json"}, args...)...)), &done))
	return done
}

func TestStudentIsRestoredFromEachLoss(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	running, url := f.serve()
	c, repository := asSato(t, url).In("Personal"), f.path("nodes/local/repositories/hana")
	c.Put("a", "first").Is(201)
	c.Put("a", "second").Is(204)
	file := f.backUp()
	for what, lose := range map[string]func() error{
		"no database":        func() error { return os.Remove(filepath.Join(repository, "state.db")) },
		"a cut database":     func() error { return os.Truncate(filepath.Join(repository, "state.db"), 8192) },
		"no folder":          func() error { return os.RemoveAll(repository) },
		"no node":            func() error { return os.RemoveAll(f.path("nodes")) },
		"no key of the node": func() error { return os.Truncate(f.path("nodes/local/membership.json"), 0) },
		"a revoked node":     func() error { f.run("node", "revoke", "local", "--yes"); return nil },
	} {
		t.Log(what)
		c.Put("a", "third").Is(204)
		running.stop(syscall.SIGTERM)
		check(t, lose())
		f.run("restore", file, "--student", "hana", "--yes")
		running, _ = f.serve()
		c.Get("a").Reads("second")
		expectVersions(c, "a", 1)
		expectIn(t, f.run("audit", "verify"), "All 2 logs are whole")
	}

	check(t, os.RemoveAll(f.path("nodes"))) // under a running node
	f.run("restore", file, "--node", "local", "--yes")
	running.stop(syscall.SIGTERM)
	f.serve()
	c.Get("a").Reads("second")
}

func TestRefusedRestoreChangesNothing(t *testing.T) {
	t.Parallel()
	f, other := newSchool(t), newSchool(t).backUp()
	_, url := f.serve()
	c := asSato(t, url).In("Personal")
	c.Put("a", "first").Is(201)
	file := f.backUp()
	c.Put("a", "second").Is(204)
	whole := must(os.ReadFile(file))
	late := bytes.Clone(whole)
	late[bytes.LastIndex(late, []byte(`"warnings"`))+1] ^= 1 // after all of the student's files
	dated := bytes.Clone(whole)
	dated[bytes.Index(dated, []byte(" mtime="))+len(" mtime=17")] ^= 1
	for _, damaged := range [][]byte{late, dated} {
		f.fails("damaged", "restore", filepath.Join(writeFiles(t, "b", string(damaged)), "b"), "--student", "hana", "--yes")
	}
	f.fails("newer than the backup: Personal/a", "restore", file, "--student", "hana")
	f.fails("another installation", "restore", other, "--student", "hana", "--yes")
	f.fails("no student \"nobody\"", "restore", file, "--student", "nobody", "--yes")
	f.fails("no student is on node", "restore", file, "--node", "nowhere", "--yes")
	f.fails("no node \"nowhere\" is running", "restore", file, "--student", "hana", "--to", "nowhere", "--yes")
	f.fails("need --student or --node", "restore", file, "--to", "local")
	f.fails("stop it first", "restore", file, "--gateway-only")
	c.Get("a").Reads("second")
	if _, err := os.Stat(f.path("nodes/local/set-aside")); !errors.Is(err, os.ErrNotExist) {
		t.Error("something was set aside:", err)
	}
}

func TestInterruptedRestoreIsWholeOrNothing(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	running, url := f.serve()
	c := asSato(t, url).In("Personal")
	c.Put("a", "backed up").Is(201)
	file := f.backUp()
	c.Put("a", "present").Is(204)

	client, whole := must(admin.Connect(f.dir, "")), must(os.ReadFile(file))
	defer client.Close()
	plan := must(client.PlanRestore(t.Context(), bytes.NewReader(whole), admin.Selection{Students: []string{"hana"}}))
	if err := client.Restore(t.Context(), bytes.NewReader(whole[:bytes.Index(whole, []byte("backed up"))+3]), plan); err == nil || len(plan.Problems) != 1 {
		t.Errorf("a backup that ends in the second reading: %v, %+v", err, plan)
	}
	c.Get("a").Reads("present")

	f.run("restore", file, "--student", "hana", "--yes")
	var stored struct{ Data struct{ Text []byte } }
	var title struct{ Move string }
	check(t, json.Unmarshal(must(os.ReadFile(f.path("nodes/local/titles/hana.json"))), &stored))
	check(t, json.Unmarshal(stored.Data.Text, &title))
	repository := f.path("nodes/local/repositories/hana")
	aside, _ := f.setAsideIn("local", "hana", "Personal/a")
	// These are what a node leaves that dies after it has staged a copy: with the gateway's commitment, and without.
	for _, move := range []string{title.Move, "UNDECIDED"} {
		running.stop(syscall.SIGTERM)
		staged := f.path("nodes/local/restoring/hana", move)
		check(t, errors.Join(os.MkdirAll(filepath.Dir(staged), 0o700), os.WriteFile(f.path("nodes/local/sealed/hana"), nil, 0o600)))
		if move == title.Move {
			check(t, errors.Join(os.Rename(repository, staged), os.Rename(aside, repository)))
		} else {
			aside, _ = f.setAsideIn("local", "hana", "Personal/a")
			check(t, os.Rename(aside, staged))
		}
		running, _ = f.serve()
		testkit.Until(t, "the seal to go", func() bool { return c.Get("a").Status != 503 })
		c.Get("a").Reads("backed up")
		expectIn(t, f.run("audit", "verify"), "All 2 logs are whole")
	}
}

func TestOldNodeSetsItsCopyAside(t *testing.T) {
	t.Parallel()
	b := startSmallBed(t)
	file := b.backUp()
	for _, student := range []string{"hana", "ken"} {
		b.viaGateway("sato", student).Put("Personal/newer", student).Is(201)
	}

	done := b.restored(file, "--student", "ken", "--to", "hana2") // from a node that runs
	if aside, content := b.setAsideIn("ken", "ken", "Personal/newer"); content != "ken" || done.Students[0].SetAside[0].Folder != aside {
		t.Errorf("%+v", done)
	}
	b.onNode("sato", "ken").Get("ePortfolio/a.txt").Is(503)

	b.kill("hana")
	b.fails("kaban restore BACKUP --student hana --to ken", "repo", "move", "hana", "ken")
	if hana := b.restored(file, "--node", "hana").Students[0]; hana.To != "ken" || hana.Compared || hana.SetAside[0] != (admin.Copy{Node: "hana"}) {
		t.Errorf("%+v", hana)
	}
	b.viaGateway("officer", "hana").Get("ePortfolio/作文.txt").Reads(scoredMasked)
	expectIn(t, b.run("repo", "purge", "hana", "Record/2018/art/a.txt", "--yes"), "node hana does not answer")
	b.backUp() // no longer stopped by the node

	b.start("testbed", "node", "--name", "hana", "--today", "2019-12-14")
	aside, _ := b.setAsideIn("hana", "hana", "Personal/newer")
	testkit.Until(t, "the node to serve", func() bool { return b.node("hana").Ready })
	b.onNode("sato", "hana").Get("Personal/newer").Is(503)
	b.run("repo", "move", "hana", "hana")
	b.onNode("sato", "hana").Lists("Personal/", "health/")
	expectIn(t, b.run("repo", "purge", "hana", "ePortfolio/作文.txt", "--yes"), aside)
	expectIn(t, b.run("audit", "verify"), "All 4 logs are whole")
}

func TestSuspendedNodeDoesNotServeItsCopyWhenItWakes(t *testing.T) {
	t.Parallel()
	b := startSmallBed(t)
	file, direct := b.backUp(), b.onNode("sato", "hana")
	direct.Put("Personal/newer", "stale").Is(201)
	resume := pause(t, b.Repositories["hana"].PID)
	b.fails("the node is down", "backup", file+"2")
	b.run("restore", file, "--student", "hana", "--yes")
	resume()
	direct.Get("Personal/newer").Is(503)
	b.setAsideIn("hana", "hana", "Personal/newer")
	b.viaGateway("sato", "hana").Lists("Personal/", "health/")
}

func TestOldDiskThatJoinsAgainDoesNotServeItsCopy(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	_, url := f.serve()
	c := asSato(t, url).In("Personal")
	old, running := f.addNode("annex", "node")
	f.run("repo", "move", "hana", "annex")
	c.Put("a", "backed up").Is(201)
	file := f.backUp()
	c.Put("a", "stale").Is(204)
	running.stop(syscall.SIGKILL)

	_, running = f.addNode("annex", "node")
	if done := f.restored(file, "--node", "annex"); len(done.Rejoin) > 0 || done.Students[0].To != "annex" {
		t.Errorf("%+v", done)
	}
	c.Get("a").Reads("backed up")
	running.stop(syscall.SIGKILL)

	old.run("node", "join", f.run("node", "invite", "annex"))
	old.start("node").await(t, "it serves", func() bool { return f.node("annex").Ready })
	c.Get("a").Is(503)
	if _, content := old.setAsideIn("annex", "hana", "Personal/a"); content != "stale" {
		t.Error(content)
	}
}

func TestBackupGoesOnWithoutANodeAndAKey(t *testing.T) {
	t.Parallel()
	b := startSmallBed(t)
	whole, partial := b.backUp(), filepath.Join(t.TempDir(), "partial")
	b.kill("hana2") // who has no file, so that the graph would let an empty repository be made
	check(t, os.Remove(b.path("admin/signing-key.json")))
	stdout, stderr, err := try("", "backup", partial, "--json", "--dir", b.dir)
	var made admin.BackupReport
	check(t, json.Unmarshal([]byte(stdout), &made))
	if err == nil || len(made.Problems) != 1 || made.Problems[0].Student != "hana2" || len(made.Warnings) != 1 {
		t.Fatalf("%v, %+v", err, made)
	}
	expectIn(t, stderr, "the repository of hana2", "no signing key")
	b.up.stop(syscall.SIGINT)

	machine := folder{t, t.TempDir()}
	expectIn(t, machine.run("restore", partial), "the repository of hana2")
	restored := startBedIn(machine, "--today", "2019-12-14")
	restored.viaGateway("sato", "hana").Get("ePortfolio/作文.txt").Reads(scored)
	left := restored.viaGateway("sato", "hana2")
	left.Do("PROPFIND", "", "", "Depth", "1").Is(503)
	restored.fails("the repository of hana2", "backup", partial+"2")
	restored.fails("left out of the backup", "restore", partial, "--student", "hana2", "--yes")
	restored.run("key", "replace-signing")
	restored.run("restore", whole, "--student", "hana2", "--yes")
	left.Put("Personal/a", "").Is(201)
	expectIn(t, restored.run("audit", "verify"), "All 4 logs are whole")
}
