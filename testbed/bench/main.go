//go:build linux

// Command bench measures Kaban beside its peers, on loopback. It is a module of its own, so
// that the peers stay out of Kaban's dependencies. docs/contributors/performance.md says what it needs.
package main

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"
)

var (
	rounds    = flag.Int("rounds", 5, "how many times each contender runs; the median counts")
	duration  = flag.Duration("duration", 4*time.Second, "the length of one round of load")
	soakFor   = flag.Duration("soak", 10*time.Minute, "the length of the soak")
	manyNodes = flag.Int("nodes", 200, "how many nodes the larger cluster of spread has")
	profiles  = flag.String("profiles", "", "a folder for CPU profiles of Kaban's servers, which then run inside this program")
	viewsIn   = flag.String("views", "", "a folder in which documents saves what it serves")
)

var suites = map[string]func(*bench){
	"get": (*bench).get, "list": (*bench).list, "decide": (*bench).decide, "large": (*bench).large, "put": (*bench).put,
	"skew": (*bench).skew, "scale": (*bench).scale, "host": (*bench).host, "spread": (*bench).spread, "soak": (*bench).soak,
	"search": (*bench).search,
}

var besidePeers = []string{"get", "list", "decide", "large", "put"}

// bench is one suite's run. What it starts ends with it.
type bench struct {
	dir, kaban string
	cleanups   []func()
}

func main() {
	flag.Parse()
	if child, found := children[flag.Arg(0)]; found {
		child(flag.Args()[1:])
		return
	}
	if flag.Arg(0) == "documents" {
		err := errors.New("usage: bench [-views FOLDER] documents FOLDER")
		if flag.NArg() == 2 {
			err = documents(os.Stdout, flag.Arg(1), *viewsIn)
		}
		if err != nil {
			fmt.Fprintln(os.Stderr, "bench:", err)
			os.Exit(2)
		}
		return
	}
	names := flag.Args()
	if len(names) == 0 {
		names = besidePeers
	}
	for _, name := range names {
		if suites[name] == nil {
			fmt.Fprintf(os.Stderr, "bench: %q is not one of %v\n", name, slices.Sorted(maps.Keys(suites)))
			os.Exit(2)
		}
	}
	dir := must(os.MkdirTemp("", "kaban-bench-"))
	defer func() { check(os.RemoveAll(dir)) }()
	check(os.Chmod(dir, 0o755)) // Apache's workers are not root
	kaban := filepath.Join(dir, "kaban")
	output(sourceRoot, "go", "build", "-o", kaban, "./cmd/kaban")
	for i, name := range names {
		(&bench{dir: filepath.Join(dir, fmt.Sprint(i)), kaban: kaban}).run(suites[name])
	}
}

const sourceRoot = "../.."

func (b *bench) run(suite func(*bench)) {
	check(os.MkdirAll(b.dir, 0o755))
	defer func() {
		for _, cleanup := range slices.Backward(b.cleanups) {
			cleanup()
		}
		check(os.RemoveAll(b.dir))
	}()
	suite(b)
}

// part runs a stage whose servers must be gone before the next.
func (b *bench) part(name string, stage func(*bench)) {
	(&bench{dir: filepath.Join(b.dir, name), kaban: b.kaban}).run(stage)
}

func output(dir, program string, args ...string) string {
	command := exec.Command(program, args...)
	command.Dir = dir
	text, err := command.CombinedOutput()
	if err != nil {
		panic(fmt.Errorf("%s: %w\n%s", program, err, text))
	}
	return string(text)
}

// A measurement with any error in it is worth nothing, so each one ends the run.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

// try gives back the failure of work.
func try(work func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	work()
	return nil
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
