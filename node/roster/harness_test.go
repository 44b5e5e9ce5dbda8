package roster

import (
	"archive/zip"
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
)

const referenceSchool = "../../testbed/internal/scenario/school"

var tokyo = must(calendar.New("Asia/Tokyo", "04-01"))

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func day(text string) calendar.Date { return must(calendar.ParseDate(text)) }

// files are contents by name.
type files map[string]string

func referenceFiles() files {
	f := files{}
	for _, l := range layouts {
		f[l.names[0]+".csv"] = string(must(os.ReadFile(filepath.Join(referenceSchool, l.names[0]+".csv"))))
	}
	return f
}

func (f files) with(others files) files {
	all := maps.Clone(f)
	maps.Copy(all, others)
	return all
}

func (f files) folder(t testing.TB) string {
	dir := t.TempDir()
	for name, content := range f {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return dir
}

func (f files) zipped(prefix string) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for name, content := range f {
		must(must(archive.Create(prefix + name)).Write([]byte(content)))
	}
	must(0, archive.Close())
	return data.String()
}

func oneFile(t testing.TB, name, content string) string {
	return filepath.Join(files{name: content}.folder(t), name)
}

// school is an installation on 2019-12-14 that plans are applied to.
type school struct {
	t testing.TB
	Installation
}

func emptySchool(t testing.TB) *school {
	return &school{t, Installation{Calendar: tokyo, Today: day("2019-12-14"), Nodes: []string{"one"}}}
}

func schoolFrom(t testing.TB, path string) *school {
	t.Helper()
	s := emptySchool(t)
	s.imports(path, false)
	return s
}

func (s *school) plan(path string, replace bool) (Plan, error) {
	input, err := s.Open(path)
	if err != nil {
		return Plan{}, err
	}
	return s.Import(input, replace)
}

// imports also checks that a second run changes nothing.
func (s *school) imports(path string, replace bool) Plan {
	s.t.Helper()
	plan, err := s.plan(path, replace)
	check(s.t, err)
	s.Known = plan.After(s.Known)
	check(s.t, s.Known.Check())
	if again, err := s.plan(path, replace); err != nil || len(again.Lines) > 0 {
		s.t.Fatalf("a second import: %q, %v", again.Lines, err)
	}
	return plan
}

func (s *school) refuses(path string, causes ...string) {
	s.t.Helper()
	_, err := s.plan(path, false)
	expectError(s.t, err, causes...)
}

func (s *school) is(want graph.Roster) {
	s.t.Helper()
	if !reflect.DeepEqual(s.Known, want) {
		s.t.Errorf("\n got %v\nwant %v", s.Known, want)
	}
}

// has checks all of a person's relations.
func (s *school) has(person string, want ...string) {
	s.t.Helper()
	var got []string
	for _, r := range s.Known.Relations {
		if r.Person == person {
			got = append(got, brief(r))
		}
	}
	if !slices.Equal(got, want) {
		s.t.Errorf("%s:\n got %q\nwant %q", person, got, want)
	}
}

func brief(r graph.Relation) string {
	subject, end := "", "until further notice"
	if r.Subject != "" {
		subject = " (" + r.Subject + ")"
	}
	if r.To != calendar.Forever {
		end = "to " + r.To.String()
	}
	return string(r.Kind) + " " + r.Target + subject + " from " + r.From.String() + " " + end
}

func expectError(t testing.TB, err error, causes ...string) {
	t.Helper()
	for _, cause := range causes {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v\nwant an error with %q", err, cause)
		}
	}
}

func expectNotes(t testing.TB, plan Plan, notes ...string) {
	t.Helper()
	for _, note := range notes {
		if !strings.Contains(strings.Join(plan.Notes, "\n"), note) {
			t.Errorf("got %q\nwant a note with %q", plan.Notes, note)
		}
	}
}
