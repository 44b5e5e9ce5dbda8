package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTestsThatWouldNotRunAreRefused(t *testing.T) {
	for _, c := range []struct{ files, path, want string }{
		{"p.alfa p.tests/cases.csv p.tests/card.xml", ".", "runs 1"},
		{"p.xml p.tests/cases.csv sub/q.net sub/q.tests/cases.csv r.schema.json r.tests/cases.csv", ".", "runs 3"},
		{"p.alfa _old.tests/cases.csv .git/x.tests/cases.csv", ".", "runs 0"},
		{"_p.alfa _p.tests/cases.csv", ".", "runs 1"},
		{"p.alfa p.tests/cases.csv", "p.alfa", "runs 1"},
		{"p.alfa other.alfa other.tests/cases.csv", "p.alfa", "warns 1"},
		{"p.alfa cases.csv", "p.alfa", "warns 1"},
		{"p.alfa default.tests/cases.csv", ".", "default.tests has no source"},
		{"p.alfa default.tests/cases.csv", "p.alfa", "default.tests has no source"},
		{"p.xml default.tests/notes.md", ".", "default.tests has no source"},
		{"p.alfa P.tests/cases.csv", ".", "P.tests has no source"},
		{"p.alfa p.Tests/cases.csv", "p.alfa", "p.Tests has no source"},
		{"p.alfa p.test/cases.csv", ".", "p.test has no source"},
		{"p.alfa p.tsets/cases.csv", ".", "p.tsets has no source"},
		{"p.alfa p.alfa.tests/cases.csv", ".", "has no source"},
		{"p.alfa old/p.tests/cases.csv", ".", "has no source"},
		{"p.alfa p.tests/cases.csv p.tests/p.tests/cases.csv", ".", "are not run"},
		{"p.alfa p-tests/cases.csv", "p.alfa", "are not run"},
		{"p.alfa tests/cases.csv", ".", "are not run"},
		{"p.alfa cases.csv", ".", "are not run"},
		{"p.alfa p.tests/cases.csv p.tests/more.csv", ".", "more.csv are not run"},
		{"p.alfa p.tests/cases.csv p.tests/more/cases.csv", ".", "are not run"},
		{"p.alfa p.tests/Cases.csv", ".", "has no cases.csv"},
		{"p.alfa p.tests/notes.md", "p.alfa", "has no cases.csv"},
		{"p.alfa p.tests", ".", "is no folder"},
	} {
		dir := t.TempDir()
		for name := range strings.FieldsSeq(c.files) {
			path := filepath.Join(dir, name)
			if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte("user,student,file,date,expect\n"), 0o600)); err != nil {
				t.Fatal(err)
			}
		}
		sources, err := readSources(filepath.Join(dir, c.path))
		if err != nil || strings.Contains(fmt.Sprint(sources), "card.xml") {
			t.Fatalf("%s: the sources are %s: %v", c.files, sources, err)
		}
		found := findSuites([]string{filepath.Join(dir, c.path)}, sources)
		got := fmt.Sprintf("runs %d, warns %d", len(found.tables), len(found.warnings))
		if err := errors.Join(append(found.orphans, found.faults...)...); err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s of %s: %s", c.path, c.files, got)
		}
	}
}
