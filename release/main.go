// Command release builds what a school installs: static Linux programs, a .deb of each, the list of their
// components with the licence notices, and checksums. It is a module of its own, so that nothing of it
// is linked into Kaban. From the top of the repository:
//
//	go run -C release .
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const noticesFile, componentsFile, checksumsFile = "NOTICES.txt", "components.json", "SHA256SUMS"

type release struct {
	// source is the top of the repository.
	source, out, maintainer string
	architectures           []string
	buildFlags              []string
	stamp
}

func main() {
	r := release{source: "..", buildFlags: []string{"-trimpath"}}
	flag.StringVar(&r.out, "out", "dist", "a new or empty folder; a relative path starts at the top of the repository")
	flag.StringVar(&r.maintainer, "maintainer", "Kaban", "who answers for the package, as `Name <address>`")
	version := flag.String("version", "", "such as 1.2.0 (default: from the last tag, and the commit)")
	architectures := flag.String("arch", "amd64,arm64", "amd64, arm64 or both")
	flag.Parse()
	if r.architectures = strings.Split(*architectures, ","); !filepath.IsAbs(r.out) {
		r.out = filepath.Join(r.source, r.out)
	}
	var err error
	if flag.NArg() > 0 {
		err = fmt.Errorf("%q is no flag; see -help", flag.Arg(0))
	} else if r.stamp, err = stampOf(r.source, *version); err == nil {
		err = r.build()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
	out, _ := filepath.Abs(r.out) // it has just been written
	fmt.Printf("Kaban %s, of commit %s, is in %s\n", r.version, r.commit, out)
}

// build leaves a whole release or nothing.
func (r release) build() error {
	for _, architecture := range r.architectures {
		if !slices.Contains([]string{"amd64", "arm64"}, architecture) {
			return fmt.Errorf("-arch: %q is not amd64 or arm64", architecture)
		}
	}
	out, err := filepath.Abs(r.out)
	if err != nil {
		return err
	}
	if entries, _ := os.ReadDir(out); len(entries) > 0 {
		return fmt.Errorf("%s is not empty; remove it, or name another with -out", out)
	}
	if err := os.MkdirAll(filepath.Dir(out), 0o755); err != nil {
		return err
	}
	if r.out, err = os.MkdirTemp(filepath.Dir(out), ".release-"); err != nil {
		return err
	}
	defer os.RemoveAll(r.out) //nolint:errcheck // it is gone unless the build failed
	if err := r.fill(); err != nil {
		return err
	}
	_ = os.Remove(out) // it need not exist
	return errors.Join(os.Chmod(r.out, 0o755), os.Rename(r.out, out))
}

func (r release) fill() error {
	components, err := r.components()
	if err != nil {
		return err
	}
	if err := errors.Join(r.writeNotices(components), r.writeComponents(components)); err != nil {
		return err
	}
	for _, architecture := range r.architectures {
		program := filepath.Join(r.out, fmt.Sprintf("kaban_%s_linux_%s", r.version, architecture))
		link := fmt.Sprintf("-ldflags=-s -w -X main.releaseVersion=%s -X main.releaseCommit=%s", r.version, r.commit)
		if _, err := r.runGo(architecture, slices.Concat([]string{"build", "-buildvcs=false", link, "-o", program}, r.buildFlags, []string{product})...); err != nil {
			return err
		}
		if err := r.writeDeb(program, architecture); err != nil {
			return err
		}
	}
	return r.writeChecksums()
}

func (r release) write(name string, text []byte) error {
	return os.WriteFile(filepath.Join(r.out, name), text, 0o644)
}

func (r release) writeChecksums() error {
	entries, err := os.ReadDir(r.out)
	if err != nil {
		return err
	}
	var sums []byte
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(r.out, entry.Name()))
		if err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(content), entry.Name())
	}
	return r.write(checksumsFile, sums)
}
