//go:build unix

package acceptance

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"kaban/internal/testkit"
)

// manual has the lines of docs/administrators/recovery.md that are still to be run, by heading.
type manual struct {
	t       *testing.T
	recipes map[string]string
	// paths are all that a test changes in them.
	paths *strings.Replacer
}

func readManual(t *testing.T, paths ...string) manual {
	m := manual{t, map[string]string{}, strings.NewReplacer(paths...)}
	for _, section := range strings.Split(string(must(os.ReadFile(filepath.Join(sourceRoot, "docs/administrators/recovery.md")))), "\n## ") {
		heading, _, _ := strings.Cut(section, "\n")
		for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(section, -1) {
			m.recipes[heading] += block[1]
		}
	}
	return m
}

// follow runs a recipe in a folder, says yes when asked, and returns all that it prints.
func (m manual) follow(heading string, in folder) (printed string) {
	m.t.Helper()
	if m.recipes[heading] == "" {
		m.t.Fatalf("the manual has no recipe %q", heading)
	}
	for line := range strings.Lines(m.paths.Replace(m.recipes[heading])) {
		cmd := exec.Command("sh", "-ec", line)
		cmd.Dir, cmd.Stdin = in.dir, strings.NewReader("y\n")
		cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0", "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
		output, err := cmd.CombinedOutput()
		if printed += string(output); err != nil {
			m.t.Fatalf("%s%v\n%s", line, err, output)
		}
	}
	delete(m.recipes, heading)
	return printed
}

func (f folder) path(names ...string) string {
	return filepath.Join(append([]string{f.dir}, names...)...)
}

// setAsideIn returns the one copy of a file that a restore has set aside.
func (f folder) setAsideIn(node, student, file string) (path, content string) {
	f.t.Helper()
	var found []string
	testkit.Until(f.t, file+" to be set aside", func() bool {
		found = must(filepath.Glob(f.path("nodes", node, "set-aside", student, "*", "files", file)))
		return len(found) == 1
	})
	return strings.TrimSuffix(found[0], "/files/"+file), string(must(os.ReadFile(found[0])))
}

// kensRoster adds a student to the class of newSchool.
func kensRoster(t testing.TB) string {
	return writeFiles(t, "students.csv", "id,name\nken,健\n", "relations.csv", "person,relation,target,from,to\nken,belong,n1,2020-04-01,\n")
}

func TestEachRecoveryFromTheManual(t *testing.T) {
	t.Parallel()
	f, safe, replacement, roster := newSchool(t), t.TempDir(), folder{t, t.TempDir()}, kensRoster(t)
	book := readManual(t, "/mnt/safe", safe, "/var/lib/kaban", replacement.dir, "import roster", "import "+roster)
	running, url := f.serve()
	hana := asSato(t, url).In("Personal")
	ken := hana
	ken.Base = url + "/students/ken/Personal/"
	hana.Put("saved", "before").Is(201)
	book.follow("Backing up", f)
	f.run("roster", "import", "--yes", roster)
	ken.Put("lost", "in no backup").Is(201)
	hana.Put("newer", "after").Is(201)

	running.stop(syscall.SIGTERM)
	check(t, os.Truncate(f.path("nodes/local/repositories/hana/state.db"), 0))
	running, _ = f.serve()
	printed := book.follow("A student", f)
	aside, newer := f.setAsideIn("local", "hana", "Personal/newer")
	expectIn(t, printed+newer, aside, "newer than the backup: Personal/newer", "after")
	hana.Lists("", "health/", "saved")
	f.fails(aside, "repo", "purge", "hana", "Personal/newer", "--yes")

	_, annex := f.addNode("annex", "node")
	f.run("repo", "move", "hana", "annex")
	annex.stop(syscall.SIGKILL)
	hana.Get("saved").Is(503)
	expectIn(t, book.follow("A node", f), "Node annex has joined again")
	hana.Get("saved").Reads("before")
	hana.Put("saved", "on annex").Is(204)

	check(t, os.Remove(f.path("admin/signing-key.json")))
	f.fails("kaban key replace-signing", "policy", "publish", "../../policies", "--yes")
	book.follow("The signing key", f)
	f.run("policy", "rollback", "1", "--yes")
	hana.Get("saved").Reads("on annex")

	running.stop(syscall.SIGTERM)
	check(t, os.RemoveAll(f.path("gateway")))
	expectIn(t, book.follow("The gateway", f), "Policy version 2", "ken is not in the roster", "account changes")
	f.serve()
	hana.Get("saved").Reads("on annex")
	ken.Get("lost").Reads("in no backup")
	expectIn(t, f.run("audit", "verify"), "All 3 logs are whole")

	f.fails("added after the backup", "restore", filepath.Join(safe, "2026-04-01.backup"), "--student", "ken", "--yes")
	book.follow("A student whom no backup has", f)
	ken.Lists("", "health/")

	f.run("repo", "move", "hana", "local")
	book.follow("The gossip key", f)
	ken.Put("new", "").Is(201)
	expectIn(t, f.run("audit", "--user", "administrator"), "restore gateway", "restore from backup", "reset audit anchor", "rotate gossip key")

	book.follow("Everything", f)
	_, url = replacement.serve()
	asSato(t, url).Get("Personal/saved").Reads("before")
	for heading := range book.recipes {
		t.Errorf("the recipe %q was not run", heading)
	}
}
