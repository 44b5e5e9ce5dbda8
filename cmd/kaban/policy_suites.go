package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"kaban/internal/table"
	"kaban/node/review"
	"kaban/policies"
	"kaban/policies/parts"
	"kaban/policies/xacml"
)

// The tests of NAME.alfa are NAME.tests/cases.csv. With roster tables beside it, they are
// about that school; otherwise they are about the installation's own.
const (
	testsSuffix = ".tests"
	casesName   = "cases.csv"
	setAside    = "or start its name with _ to leave it out"
)

// casesOf returns the tables of cases of a policy, and refuses whatever else looks like its tests.
func casesOf(cmd *cobra.Command, paths []string, sources []xacml.Source) ([]string, error) {
	s := findSuites(paths, sources)
	if flag := cmd.Flags().Lookup("cases"); flag != nil && flag.Changed { // the author says which to run
		return nil, errors.Join(s.orphans...)
	}
	warn(cmd, s.warnings)
	if err := errors.Join(append(s.orphans, s.faults...)...); err != nil {
		return nil, fmt.Errorf("some tests would not run:\n%w", err)
	}
	return s.tables, nil
}

type suites struct {
	sources []xacml.Source
	tables  []string
	// orphans are folders of tests with no source, and faults all other tests that would not run.
	orphans, faults []error
	warnings        []string
	seen            map[string]bool
}

func findSuites(paths []string, sources []xacml.Source) *suites {
	s := &suites{sources: sources, seen: map[string]bool{}}
	var parents []string
	for _, path := range paths {
		if isFolder(path) {
			s.search(filepath.Clean(path), true)
		} else {
			parents = append(parents, filepath.Dir(path))
		}
	}
	for _, parent := range parents {
		s.search(parent, false)
	}
	return s
}

// entries returns the paths in a folder that have not been looked at, and are not hidden or set aside.
func (s *suites) entries(dir string) (paths []string) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		s.faults = append(s.faults, err)
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		// A source may itself be named like something hidden.
		if aside := strings.ContainsAny(entry.Name()[:1], "._~") && !s.belongs(path) && !s.holdsSource(path); !aside && !s.seen[path] {
			s.seen[path], paths = true, append(paths, path)
		}
	}
	return paths
}

func (s *suites) belongs(folder string) bool {
	return slices.ContainsFunc(s.sources, func(source xacml.Source) bool { return isTestsOf(folder, source.Name) })
}

func (s *suites) holdsSource(folder string) bool {
	return slices.ContainsFunc(s.sources, func(source xacml.Source) bool {
		return strings.HasPrefix(source.Name, folder+string(filepath.Separator))
	})
}

func isTestsOf(folder, source string) bool {
	return folder == stemOf(source)+testsSuffix || folder == strings.TrimSuffix(source, parts.Suffix)+testsSuffix && strings.HasSuffix(source, parts.Suffix)
}

// search goes through a folder. Unless the whole of it is the policy, it may hold other things too.
func (s *suites) search(dir string, whole bool) {
	for _, path := range s.entries(dir) {
		switch folder := isFolder(path); {
		case s.belongs(path):
			s.read(path)
		case !whole && hasSourceBeside(path):
			s.warnings = append(s.warnings, fmt.Sprintf("the tests in %s are not run, since their source is not among the files that you named", path))
		case folder && isNamedAsTests(path) && (whole || holdsCases(path) || strings.HasSuffix(path, testsSuffix) || s.isNamedAfterSource(path)):
			s.orphans = append(s.orphans, fmt.Errorf("%s has no source: the tests of NAME.alfa are NAME%s, beside it and in the same letter case. Rename or move it%s, %s",
				path, testsSuffix, s.suggestion(), setAside))
		case !folder && strings.EqualFold(filepath.Ext(path), testsSuffix):
			s.orphans = append(s.orphans, fmt.Errorf("%s is no folder; tests are NAME%s/%s", path, testsSuffix, casesName))
		case folder && whole && !isLink(path):
			s.search(path, true)
		case (folder && holdsCases(path)) || (!folder && isCases(path)):
			misplaced := fmt.Sprintf("the cases in %s are not run; make them NAME%s/%s beside NAME.alfa%s, %s", path, testsSuffix, casesName, s.suggestion(), setAside)
			if whole || s.isNamedAfterSource(path) {
				s.faults = append(s.faults, errors.New(misplaced))
			} else {
				s.warnings = append(s.warnings, misplaced)
			}
		}
	}
}

// read takes the folder of a source's tests.
func (s *suites) read(folder string) {
	cases := filepath.Join(folder, casesName)
	if !isFolder(folder) {
		s.faults = append(s.faults, fmt.Errorf("%s is no folder; the cases belong in %s", folder, cases))
		return
	}
	paths := s.entries(folder)
	if slices.Contains(paths, cases) {
		s.tables = append(s.tables, cases)
	} else {
		s.faults = append(s.faults, fmt.Errorf("%s has no %s; save its cases under exactly that name, or remove the folder", folder, casesName))
	}
	for _, path := range paths {
		if isFolder(path) {
			s.search(path, true)
		} else if path != cases && isCases(path) {
			s.faults = append(s.faults, fmt.Errorf("the cases in %s are not run; put them in %s, %s", path, cases, setAside))
		}
	}
}

func (s *suites) suggestion() string {
	i := slices.IndexFunc(s.sources, func(source xacml.Source) bool { return strings.EqualFold(filepath.Ext(source.Name), ".alfa") })
	return fmt.Sprintf(" (as %s)", stemOf(s.sources[max(i, 0)].Name)+testsSuffix)
}

// isNamedAfterSource is for default-tests or default.cases.csv beside default.alfa.
func (s *suites) isNamedAfterSource(path string) bool {
	name := strings.ToLower(filepath.Base(path))
	return slices.ContainsFunc(s.sources, func(source xacml.Source) bool {
		rest, found := strings.CutPrefix(name, strings.ToLower(filepath.Base(stemOf(source.Name))))
		return found && strings.IndexAny(rest, "._- ") == 0
	})
}

func hasSourceBeside(folder string) bool {
	if !strings.HasSuffix(folder, testsSuffix) {
		return false
	}
	entries, _ := os.ReadDir(filepath.Dir(folder)) // it has just been read
	return slices.ContainsFunc(entries, func(entry fs.DirEntry) bool {
		return policies.IsSource(entry.Name()) && isTestsOf(filepath.Base(folder), entry.Name())
	})
}

func isNamedAsTests(folder string) bool {
	extension := strings.TrimPrefix(filepath.Ext(folder), ".")
	return strings.EqualFold(extension, "test") || table.Resembles(extension, []string{"tests"})
}

func holdsCases(folder string) bool {
	entries, _ := os.ReadDir(folder) // what cannot be read is not the policy's
	return slices.ContainsFunc(entries, func(entry fs.DirEntry) bool {
		return table.Resembles(stemOf(entry.Name()), []string{"cases"}) && isCases(filepath.Join(folder, entry.Name()))
	})
}

func isCases(path string) bool {
	name := filepath.Base(path)
	return strings.EqualFold(name, casesName) || isTable(name) && review.IsCases(os.DirFS(filepath.Dir(path)), name)
}

func isTable(name string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".txt"}, strings.ToLower(filepath.Ext(name)))
}

// isSample is for an XML document among tests, which is no XACML. It takes a name with slashes.
func isSample(name string) bool {
	return strings.Contains(name, testsSuffix+"/") && strings.EqualFold(filepath.Ext(name), ".xml")
}

// samplesOf returns the XML documents beside tables of cases. Running the cases reports one that cannot be read.
func samplesOf(tables []string) (samples [][]byte) {
	for _, cases := range tables {
		folder := os.DirFS(filepath.Dir(cases))
		_ = fs.WalkDir(folder, ".", func(name string, _ fs.DirEntry, _ error) error {
			if strings.EqualFold(filepath.Ext(name), ".xml") {
				if sample, err := fs.ReadFile(folder, name); err == nil {
					samples = append(samples, sample)
				}
			}
			return nil
		})
	}
	return samples
}

func stemOf(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func isLink(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode()&fs.ModeSymlink != 0
}
