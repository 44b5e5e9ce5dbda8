//go:build integration && linux

package testbed

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// buildKaban returns a binary that is static, or else needs the C library.
func buildKaban(t *testing.T, static bool) string {
	t.Helper()
	dir := t.TempDir()
	binary, overlay := filepath.Join(dir, "kaban"), map[string]string{}
	if !static { // cgo would do, but has half the packages compiled again
		overlay["../cmd/kaban/dynamic.go"] = filepath.Join(dir, "dynamic.go")
	}
	replacements, err := json.Marshal(struct{ Replace map[string]string }{overlay})
	err = errors.Join(err, os.WriteFile(filepath.Join(dir, "overlay.json"), replacements, 0o600),
		os.WriteFile(filepath.Join(dir, "dynamic.go"), []byte("package main\n\n//go:cgo_import_dynamic _ _ \"libc.so.6\"\n"), 0o600))
	if err != nil {
		t.Fatal(err)
	}
	build := exec.Command("go", "build", "-overlay", filepath.Join(dir, "overlay.json"), "-o", binary, "kaban/cmd/kaban")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return binary
}

// outputOf runs a command that must succeed.
func outputOf(t *testing.T, program string, args ...string) string {
	t.Helper()
	var complaint bytes.Buffer
	command := exec.Command(program, args...)
	command.Stderr = &complaint
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s%s", program, args, err, output, &complaint)
	}
	return strings.TrimSpace(string(output))
}
