//go:build integration && linux

package main

import (
	"crypto/sha256"
	"debug/buildinfo"
	"debug/elf"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

// system is a root of its own, with this machine's dpkg and just enough for it. Its systemctl only takes notes.
type system struct {
	t    *testing.T
	root string
}

func newSystem(t *testing.T) system {
	s := system{t, t.TempDir()}
	must(0, os.Chmod(s.root, 0o755))
	for _, tool := range strings.Fields("dpkg dpkg-deb dpkg-split dpkg-query sh rm tar diff ldconfig start-stop-daemon getent groupadd useradd install") {
		path := must(exec.LookPath(tool))
		s.write("/usr/bin/"+tool, string(must(os.ReadFile(path))))
		libraries, _ := exec.Command("ldd", path).Output() // it fails for a static one
		for _, library := range regexp.MustCompile(`/\S+`).FindAllString(string(libraries), -1) {
			s.write(library, string(must(os.ReadFile(library))))
		}
	}
	for name, text := range map[string]string{
		"/etc/passwd": "root:x:0:0::/root:/bin/sh\n", "/etc/group": "root:x:0:\n", "/etc/login.defs": "", "/dev/null": "", "/bin/sh": s.read("/usr/bin/sh"),
		"/usr/bin/systemctl": "#!/bin/sh\necho \"$@\" >>/systemctl.log\n", "/run/systemd/system/.keep": "", "/var/lib/dpkg/updates/.keep": "", "/var/lib/dpkg/info/format": "1\n", "/tmp/.keep": "",
		"/var/lib/dpkg/status": "Package: passwd\nStatus: install ok installed\nVersion: 1\nArchitecture: all\nMaintainer: test\nDescription: copied\n", "/var/lib/dpkg/info/passwd.list": "/etc\n/usr\n/usr/bin\n/lib\n",
	} {
		s.write(name, text)
	}
	return s
}

func (s system) write(name, text string) { writeFile(s.root+name, text) }
func (s system) read(name string) string { return string(must(os.ReadFile(s.root + name))) }

func (s system) has(name string) bool {
	_, err := os.Lstat(s.root + name)
	return err == nil
}

func (s system) run(as *syscall.Credential, program string, args ...string) string {
	s.t.Helper()
	command := &exec.Cmd{
		Path: "/usr/bin/" + program, Args: append([]string{program}, args...), Dir: "/", Env: []string{"PATH=/usr/bin", "KABAN_DIR=/var/lib/kaban"},
		SysProcAttr: &syscall.SysProcAttr{Chroot: s.root, Credential: as},
	}
	output, err := command.CombinedOutput()
	if err != nil {
		s.t.Fatalf("%s %v: %v\n%s", program, args, err, output)
	}
	return string(output)
}

func (s system) dpkg(args ...string) (askedOfSystemd string) {
	s.t.Helper()
	s.write("/systemctl.log", "")
	s.run(nil, "dpkg", args...)
	return s.read("/systemctl.log")
}

// data describes every name of the installation.
func (s system) data() map[string]string {
	all := map[string]string{}
	must(0, filepath.WalkDir(s.root+"/var/lib/kaban", func(path string, entry fs.DirEntry, err error) error {
		if err == nil {
			content, _ := os.ReadFile(path) // a folder has none
			info := must(entry.Info())
			all[path] = fmt.Sprint(info.Mode(), info.Sys().(*syscall.Stat_t).Uid, info.ModTime(), sha256.Sum256(content))
		}
		return err
	}))
	return all
}

func expectIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in %.500q", part, text)
		}
	}
}

func expectWhole(t *testing.T, r release, program string) {
	must(run(r.out, nil, "sha256sum", "--strict", "--check", checksumsFile))
	if sums := string(must(os.ReadFile(filepath.Join(r.out, checksumsFile)))); strings.Count(sums, "\n") != 4 {
		t.Errorf("the checksums are of:\n%s", sums)
	}
	binary := must(elf.Open(program))
	defer binary.Close()
	if binary.Section(".interp") != nil {
		t.Error("the program is not static")
	}
	notices, listed := string(must(os.ReadFile(filepath.Join(r.out, noticesFile)))), string(must(os.ReadFile(filepath.Join(r.out, componentsFile))))
	expectIn(t, notices, "The PDFium Authors", "FreeType Project", "Bigelow & Holmes", "Go runtime and standard library go1.", "Emscripten")
	for _, module := range must(buildinfo.ReadFile(program)).Deps {
		expectIn(t, notices, "\n"+module.Path+" "+module.Version+"\n")
		if expectIn(t, listed, "pkg:golang/"+module.Path+"@"); strings.Contains(module.Path, "nfpm") {
			t.Error("nfpm is linked in")
		}
	}
}

func TestDebIsInstalledUpgradedAndRemovedWithTheDataLeftWhole(t *testing.T) {
	s := newSystem(t)
	for _, version := range []string{"1.0.0-rc1", "1.0.0"} {
		r := release{source: "..", out: filepath.Join(s.root, version), maintainer: "Kaban", architectures: []string{runtime.GOARCH}, stamp: must(stampOf("..", version))}
		must(0, r.build())
		expectWhole(t, r, filepath.Join(r.out, "kaban_"+r.version+"_linux_"+runtime.GOARCH))
	}
	older, newer := "/1.0.0-rc1/kaban_1.0.0~rc1_"+runtime.GOARCH+".deb", "/1.0.0/kaban_1.0.0_"+runtime.GOARCH+".deb"

	s.dpkg("--install", older)
	expectIn(t, s.read("/lib/systemd/system/kaban.service"), "User=kaban", "ExecStart=/usr/bin/kaban serve --dir /var/lib/kaban")
	expectIn(t, s.read("/usr/share/doc/kaban/copyright"), "PDFium")
	folder := must(os.Stat(s.root + "/var/lib/kaban"))
	owner := folder.Sys().(*syscall.Stat_t)
	if owner.Uid == 0 || folder.Mode().Perm() != 0o700 {
		t.Fatalf("the folder is %v, of user %d", folder.Mode(), owner.Uid)
	}
	user := fmt.Sprintf(":%d:%d:Kaban:/var/lib/kaban:/usr/sbin/nologin", owner.Uid, owner.Gid)
	kaban := func(args ...string) string {
		return s.run(&syscall.Credential{Uid: owner.Uid, Gid: owner.Gid}, "kaban", args...)
	}
	expectIn(t, kaban("version"), "1.0.0~rc1", must(run("..", nil, "git", "rev-parse", "HEAD")))
	for name, text := range map[string]string{
		"/roster/schools.csv": "id,name\nnorth,北中学校\n", "/roster/classes.csv": "id,name,school\nn1,1組,north\n", "/roster/students.csv": "id,name\nhana,花子\n",
		"/roster/relations.csv": "person,relation,target,from,to\nhana,belong,n1,2020-04-01,\n", "/records/Personal/address.txt": "a sample address",
	} {
		s.write(name, text)
	}
	kaban("init")
	kaban("roster", "import", "/roster", "--yes")
	kaban("repo", "import", "hana", "/records")

	before := s.data()
	expectKept := func(after string) {
		t.Helper()
		if expectIn(t, s.read("/etc/passwd"), user); !maps.Equal(before, s.data()) {
			t.Fatal("the data has changed after", after)
		}
	}
	expectIn(t, s.dpkg("--refuse-downgrade", "--install", newer), "try-restart kaban.service")
	expectKept("an upgrade")
	expectIn(t, kaban("version"), "kaban 1.0.0,")
	expectIn(t, s.dpkg("--remove", "kaban"), "stop kaban.service")
	expectKept("removal")
	s.write("/var/cache/kaban/compiled", "")
	s.dpkg("--purge", "kaban")
	expectKept("a purge")
	if s.has("/usr/bin/kaban") || s.has("/lib/systemd/system/kaban.service") || s.has("/var/cache/kaban") {
		t.Error("the package is still there")
	}
	s.dpkg("--install", newer)
	expectKept("installing again")
	kaban("check")
	expectIn(t, s.read("/var/lib/kaban/nodes/local/repositories/hana/files/Personal/address.txt"), "a sample address")
}
