package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func writeFile(path, text string) {
	must(0, os.MkdirAll(filepath.Dir(path), 0o755))
	must(0, os.WriteFile(path, []byte(text), 0o755))
}

func TestModuleWithNoNoticeFailsTheBuild(t *testing.T) {
	source := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":            "module kaban\ngo 1.26\nrequire other.example/lib v1.0.0\nreplace other.example/lib => ./lib\n",
		"cmd/kaban/main.go": "package main\nimport _ \"other.example/lib/copied\"\nfunc main() {}\n",
		"lib/go.mod":        "module other.example/lib\n", "lib/copied/license.go": "package copied\n", "lib/LICENSE": " \n", "lib/NOTICE": "a notice",
	} {
		writeFile(filepath.Join(source, name), text)
	}
	r := release{source: source, out: filepath.Join(t.TempDir(), "dist"), architectures: []string{"amd64"}}
	if err := r.build(); err == nil || !strings.Contains(err.Error(), "other.example/lib v1.0.0: it has no licence notice") {
		t.Errorf("got %v", err)
	}
	if left := must(os.ReadDir(filepath.Dir(r.out))); len(left) > 0 {
		t.Errorf("a failed build left %v", left)
	}
	writeFile(filepath.Join(source, "lib/LICENSE"), "the module's")
	writeFile(filepath.Join(source, "lib/copied/COPYING"), "the copied code's")
	if all := must(r.components()); len(all) != 2 || !strings.Contains(all[0].notices["LICENSE"], "The Go Authors") || len(all[1].notices) != 3 {
		t.Errorf("got %+v", all)
	}
}

func TestVersionsAreSafeAndSortForDpkg(t *testing.T) {
	if s := must(stampOf("..", "v1.2.0-rc1")); s.version != "1.2.0~rc1" || len(s.commit) < 40 {
		t.Errorf("got %+v", s)
	}
	for _, bad := range []string{"latest", "1.0 -X main.x=y", "1/../2"} {
		if _, err := stampOf("..", bad); err == nil {
			t.Errorf("%q passed", bad)
		}
	}
}
