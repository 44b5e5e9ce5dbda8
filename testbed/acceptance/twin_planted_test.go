//go:build unix && integration

package acceptance

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Each leak is behind other doors, so that one run tells which of them the twin test has found.
func TestTwinsFindPlantedLeaks(t *testing.T) {
	leaks := []struct {
		what, file, right, wrong string
		doors                    []string
	}{
		{"others' trash", "davfs/history.go", "nameless || user == remover", "nameless || true || user == remover", []string{"GET ?trash", "GET ?versions", "GET /web/trash"}},
		{"locks, to readers", "davfs/propfind.go", "if v.offers(enforce.Write, *it) {", "if v.offers(enforce.Write, *it) || true {", []string{"PROPFIND"}},
		{"a masked file's stored size", "davfs/about.go", "summary.Size = described.size", "summary.Size = max(described.size, it.stored.Size)", []string{"GET ?about", "GET /web/browse"}},
		{"changes to hidden files", "davfs/news.go", "changed = append(changed, it)\n\t\t}", "changed = append(changed, it)\n\t\t} else {\nchanged = append(changed, item{path: file.Path, stored: file})\n}", []string{"GET /{$}", "GET /web/home"}},
		{"a misfiled note's name", "node/openings.go", "if !known[e.Path] {", "if known == nil {", []string{"GET ?openings", "GET /web/openings"}},
	}
	overlay := map[string]string{}
	for _, leak := range leaks {
		source := string(must(os.ReadFile(filepath.Join(sourceRoot, leak.file))))
		if strings.Count(source, leak.right) != 1 {
			t.Fatalf("%s no longer has the one line with %q; plant the leak anew", leak.file, leak.right)
		}
		overlay[leak.file] = strings.Replace(source, leak.right, leak.wrong, 1)
	}
	useBinary(t, buildKaban(t, build{overlay: overlay}))
	run := runTwins(t)
	for _, leak := range leaks {
		for _, door := range leak.doors {
			if difference := run.differences[door]; difference == "" {
				t.Errorf("%s leaks %s unnoticed", door, leak.what)
			} else {
				t.Logf("%s leaks %s: %s", door, leak.what, difference)
			}
		}
	}
}
