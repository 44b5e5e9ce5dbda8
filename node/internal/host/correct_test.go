package host

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/chain"
	"kaban/node/internal/home"
)

// bench is a node with a gateway and a graph that say what the test has them say.
type bench struct {
	graph.Source
	*Host
	t     *testing.T
	home  home.Member
	state api.CorrectionState
}

func (*bench) SlicesFor(_ context.Context, _ string, students []string) ([]graph.Slice, error) {
	return []graph.Slice{{Student: graph.Student{ID: students[0], Node: "one"}}}, nil
}

func (b *bench) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// newBench gives each student a file with their id in it, and an entry in their log.
func newBench(t *testing.T, students ...string) *bench {
	b := &bench{t: t, home: home.Node(t.TempDir(), "one"), state: api.CorrectionState{Open: true}}
	b.restart()
	t.Cleanup(func() { b.must(b.Close()) })
	for _, student := range students {
		b.must(b.Use(t.Context(), student, func(repo Repository) error {
			return errors.Join(repo.Import("Personal/a.txt", strings.NewReader(student), time.Unix(1e9, 0)), repo.Audit.Append(audit.Entry{User: student, Action: "read"}))
		}))
	}
	return b
}

func (b *bench) restart() {
	if b.Host != nil {
		b.must(b.Close())
	}
	var err error
	b.Host, err = New(Config{
		Node: "one", Home: b.home, Graph: b, Log: slog.New(slog.DiscardHandler), Resettled: func(string) {}, ClockDisagrees: func() bool { return false },
		Options:       davfs.Options{Quota: 1 << 20, MaxUpload: 1 << 20, Now: time.Now},
		AskCorrection: func(context.Context, int64) (api.CorrectionState, error) { return b.state, nil },
		Corrections:   func() graph.Corrections { return b.state.Corrections },
	})
	b.must(err)
}

func (b *bench) prepare(c graph.Correction) error {
	_, err := b.Prepare(b.t.Context(), api.Preparation{Correction: c, Entry: audit.Entry{Time: time.Now(), Action: "rename student"}}, func(_, _ string) bool { return true })
	return err
}

// expect compares the contents of a student's files, and the readers in their log.
func (b *bench) expect(student string, want ...string) {
	b.t.Helper()
	var contents, readers []string
	b.must(b.Use(b.t.Context(), student, func(repo Repository) error {
		doubt, err := repo.Audit.Search(1<<20, func([]byte) bool { return true }, func(e audit.Entry) {
			if e.Action == "read" {
				readers = append(readers, e.User)
			}
		})
		if !doubt.IsZero() {
			b.t.Errorf("the log of %s is in doubt", student)
		}
		return err
	}))
	files, err := filepath.Glob(filepath.Join(b.dirOf(student), "files", "Personal", "*"))
	for _, file := range files {
		text, readErr := os.ReadFile(file)
		contents, err = append(contents, string(text)), errors.Join(err, readErr)
	}
	b.must(err)
	slices.Sort(contents)
	if slices.Sort(readers); !slices.Equal(contents, want) || !slices.Equal(readers, want) {
		b.t.Errorf("%s has the files %q and the readers %q; want %q", student, contents, readers, want)
	}
}

func (b *bench) expectSealed(students ...string) {
	b.t.Helper()
	for _, student := range students {
		b.must(b.Settle(b.t.Context(), student))
		if err := b.checkUsable(b.t.Context(), student); !errors.Is(err, ErrElsewhere) {
			b.t.Errorf("%s is served: %v", student, err)
		}
	}
}

var (
	renaming = graph.Correction{Serial: 5, Of: graph.AStudent, From: "a", To: "c"}
	merging  = graph.Correction{Serial: 5, Of: graph.AStudent, From: "a", To: "b", Merge: true}
)

func TestACorrectionIsFinishedAfterACrashAtEachStep(t *testing.T) {
	for _, c := range []graph.Correction{renaming, merging} {
		for done := range map[bool]int{false: 3, true: 5}[c.Merge] {
			b := newBench(t, "a", "b")
			b.must(b.prepare(c))
			b.restart()
			b.expectSealed(c.From, c.To)

			b.state = api.CorrectionState{Corrections: graph.Corrections{c}}
			folder, steps := b.correctionOf(c.Serial), [][2]string{{b.dirOf("a"), b.dirOf("c")}}
			if c.Merge {
				steps = [][2]string{{b.dirOf("b"), folder.path("kept")}, {folder.merged(), b.dirOf("b")}, {b.dirOf("a"), folder.path("duplicate")}}
			}
			for _, step := range steps[:min(done, len(steps))] {
				b.must(os.Rename(step[0], step[1]))
			}
			if done > len(steps) { // all but removing the note
				b.must(b.carryOut(api.Preparation{Correction: c}, b.state.Corrections))
			}
			b.restart()
			b.must(b.Settle(t.Context(), c.To))
			if c.Merge {
				b.expect("b", "a", "b")
			} else {
				b.expect("c", "a")
			}
			b.expect("a") // whoever gets the id next
			if exists(string(folder)) {
				t.Errorf("%s is left", folder)
			}
		}
	}
}

func TestACorrectionThatWasNotCommittedIsUndone(t *testing.T) {
	for _, c := range []graph.Correction{renaming, merging} {
		for _, noted := range []bool{false, true} {
			b := newBench(t, "a", "b")
			b.must(b.prepare(c))
			if b.state.Open = false; !noted {
				b.must(os.Remove(string(b.correctionOf(c.Serial).note())))
			}
			b.restart()
			b.must(b.Settle(t.Context(), "a"))
			b.expect("a", "a")
			b.expect("b", "b")
			if err := b.prepare(c); !errors.Is(err, errNotUnderWay) {
				t.Errorf("a late step gives %v", err)
			}
		}
	}
}

func TestAStudentWithRecordsIsNotRetracted(t *testing.T) {
	b := newBench(t, "a")
	if err := b.prepare(graph.Correction{Serial: 5, Of: graph.AStudent, From: "a"}); err == nil || !strings.Contains(err.Error(), "roster merge") {
		t.Errorf("got %v", err)
	}
	b.expect("a", "a")
}

func TestACopyThatMissedACorrectionIsNotTheNextHolders(t *testing.T) {
	b := newBench(t, "a")
	b.state.Corrections = graph.Corrections{renaming}
	b.expectSealed("a")
	b.expect("a")
	if copies, err := b.SetAside("c"); err != nil || len(copies) != 1 {
		t.Errorf("set aside: %q, %v", copies, err)
	}
}

func TestACorrectionCanBeRepeatedForARestoredGateway(t *testing.T) {
	b := newBench(t, "a")
	for _, serial := range []int64{5, 6} {
		c := renaming
		c.Serial, b.state = serial, api.CorrectionState{Open: true}
		if serial == 6 {
			b.expectSealed("a") // and not an empty repository
		}
		b.must(b.prepare(c))
		b.state = api.CorrectionState{Corrections: graph.Corrections{c}}
		b.must(b.Settle(t.Context(), "a"))
		b.expect("c", "a")
	}
}

func TestSwappedIDsAreNotServedByAGraphFromBefore(t *testing.T) {
	b := newBench(t, "a", "b")
	for i, ids := range [][2]string{{"a", "x"}, {"b", "a"}, {"x", "b"}} {
		c := graph.Correction{Serial: int64(i + 1), Of: graph.AStudent, From: ids[0], To: ids[1]}
		b.state.Open = true
		b.must(b.prepare(c))
		b.state = api.CorrectionState{Corrections: append(b.state.Corrections, c)}
		b.must(b.Settle(t.Context(), c.From))
	}
	b.expect("a", "b")
	b.expect("b", "a")
	b.state.Corrections = nil
	for _, student := range []string{"a", "a", "b"} { // open, and then closed
		if b.checkUsable(t.Context(), student) == nil {
			t.Errorf("%s is served", student)
		}
	}
}

func TestAMergedLogThatIsGoneIsMissed(t *testing.T) {
	b := newBench(t, "a", "b")
	b.must(b.prepare(merging))
	b.state = api.CorrectionState{Corrections: graph.Corrections{merging}}
	b.must(b.Settle(t.Context(), "a"))
	log, err := os.Open(b.home.AuditLogOf("b"))
	b.must(err)
	defer log.Close()
	report, err := chain.Verify(log, nil, nil)
	b.must(errors.Join(err, os.Remove(chain.MergedPath(log.Name(), report.Merged[0]))))
	b.must(b.Use(t.Context(), "b", func(repo Repository) error {
		doubt, err := repo.Audit.Search(1<<20, func([]byte) bool { return false }, nil)
		if doubt.IsZero() {
			t.Error("the search has no doubt")
		}
		return err
	}))
}
