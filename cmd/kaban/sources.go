package main

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"kaban/policies"
	"kaban/policies/xacml"
)

// maxSourceBytes stops the reading of something that is plainly no policy; the parsers have tighter limits.
const maxSourceBytes = 64 << 20

// readSources reads policy files, and the policy files at any depth of folders.
func readSources(paths ...string) (sources []xacml.Source, err error) {
	for _, path := range paths {
		names, err := policyFilesIn(path)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			if slices.ContainsFunc(sources, func(s xacml.Source) bool { return s.Name == name }) {
				continue
			}
			text, err := readLimited(name)
			if err != nil {
				return nil, err
			}
			sources = append(sources, xacml.Source{Name: name, Text: text})
		}
	}
	return sources, nil
}

func policyFilesIn(path string) (names []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{filepath.Clean(path)}, err
	}
	err = fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", path, err)
		case name != "." && strings.HasPrefix(entry.Name(), "."): // version control's and editors' files
			if entry.IsDir() {
				return fs.SkipDir
			}
		case isSample(name):
		case !entry.IsDir() && policies.IsSource(name):
			names = append(names, filepath.Join(path, name))
		}
		return nil
	})
	if err == nil && names == nil {
		err = fmt.Errorf("%s holds no file that ends in %s", path, strings.Join(policies.Suffixes(), ", "))
	}
	return names, err
}

func readLimited(name string) ([]byte, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxSourceBytes+1))
	if err == nil && len(text) > maxSourceBytes {
		err = fmt.Errorf("%s is over %d MiB", name, maxSourceBytes>>20)
	}
	return text, err
}
