//go:build integration && linux

package testbed

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// buildKaban returns a binary that is static, or else needs the C library.
func buildKaban(t *testing.T, static bool) string {
	t.Helper()
	binary := filepath.Join(t.TempDir(), "kaban")
	// The race detector needs it, and its tests have compiled the packages already.
	build := exec.Command("go", "build", "-race="+strconv.FormatBool(!static), "-o", binary, "kaban/cmd/kaban")
	build.Env = append(os.Environ(), map[bool]string{true: "CGO_ENABLED=0", false: "CGO_ENABLED=1"}[static])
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
