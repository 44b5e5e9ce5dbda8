package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"strings"
)

const product = "./cmd/kaban"

func run(dir string, env []string, program string, args ...string) (string, error) {
	var complaints bytes.Buffer
	command := exec.Command(program, args...)
	command.Dir, command.Env, command.Stderr = dir, append(os.Environ(), env...), &complaints
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", program, args[0], err, &complaints)
	}
	return strings.TrimSpace(string(output)), nil
}

// runGo builds for the oldest processors of an architecture, whatever the environment says.
func (r release) runGo(architecture string, args ...string) (string, error) {
	return run(r.source, []string{"CGO_ENABLED=0", "GOOS=linux", "GOARCH=" + architecture, "GOAMD64=v1", "GOARM64=v8.0", "GOWORK=off"}, "go", args...)
}
