package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// component is something of others that is in the program.
type component struct {
	name, version string
	// module says that name is a Go module's path.
	module bool
	// within names the component that carries it, if it is not linked by itself.
	within string
	// notices are texts, by the name of their file.
	notices map[string]string
}

type linkedPackage struct {
	ImportPath, Dir string
	Standard        bool
	Module          *struct {
		Path, Version, Dir string
		Main               bool
	}
}

var (
	licenceName = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying)([-._].*)?$`)
	noticeName  = regexp.MustCompile(`(?i)^(notices?|patents|copyright)([-._].*)?$`)
)

// components asks Go what it links, for each architecture.
func (r release) components() ([]component, error) {
	toolchain, err := r.runGo(r.architectures[0], "env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	goVersion, goRoot, _ := strings.Cut(toolchain, "\n")
	var packages []linkedPackage
	for _, architecture := range r.architectures {
		list, err := r.runGo(architecture, "list", "-deps", "-json=ImportPath,Dir,Standard,Module", product)
		if err != nil {
			return nil, err
		}
		for decoder := json.NewDecoder(strings.NewReader(list)); decoder.More(); {
			var p linkedPackage
			if err := decoder.Decode(&p); err != nil {
				return nil, err
			}
			packages = append(packages, p)
		}
	}
	return componentsOf(packages, goVersion, goRoot)
}

func componentsOf(packages []linkedPackage, goVersion, goRoot string) ([]component, error) {
	found, problems := map[string]component{}, map[string]error{}
	for _, p := range packages {
		c, root := component{name: "Go runtime and standard library", version: goVersion}, goRoot
		if !p.Standard {
			if p.Module.Main {
				continue
			}
			c, root = component{name: p.Module.Path, version: p.Module.Version, module: true}, p.Module.Dir
		}
		if c.notices = found[c.name].notices; c.notices == nil {
			c.notices = map[string]string{}
		}
		found[c.name] = c
		carried, err := carriedBy(p)
		if err = errors.Join(err, c.readNotices(root, p.Dir)); err != nil {
			problems[c.name] = fmt.Errorf("%s %s: %w", c.name, c.version, err)
		}
		for _, inner := range carried {
			found[inner.name] = inner
		}
	}
	all := slices.SortedFunc(maps.Values(found), func(a, b component) int {
		return cmp.Or(cmp.Compare(a.within, b.within), cmp.Compare(a.name, b.name))
	})
	return all, errors.Join(slices.Collect(maps.Values(problems))...)
}

// readNotices looks in a package's folder and each above it, since copied code brings a licence of its own.
func (c component) readNotices(root, dir string) error {
	below, err := filepath.Rel(root, dir)
	if err != nil {
		return err
	}
	licensed := false
	for ; ; below = filepath.Dir(below) {
		entries, err := os.ReadDir(filepath.Join(root, below))
		if err != nil {
			return err
		}
		for _, entry := range entries {
			name := entry.Name()
			if entry.IsDir() || filepath.Ext(name) == ".go" || !licenceName.MatchString(name) && !noticeName.MatchString(name) {
				continue
			}
			text, err := os.ReadFile(filepath.Join(root, below, name))
			if err != nil {
				return err
			}
			c.notices[filepath.ToSlash(filepath.Join(below, name))] = string(text)
			licensed = licensed || licenceName.MatchString(name) && strings.TrimSpace(string(text)) != ""
		}
		if below == "." {
			break
		}
	}
	if !licensed {
		return errors.New("it has no licence notice, so it cannot be shipped; do without it, or take a version that has one")
	}
	return nil
}
