package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/table"
	"kaban/node/admin"
	"kaban/node/review"
	"kaban/node/roster"
	"kaban/node/settings"
)

// runCases runs tables of cases. live is called for the installation's roster only if one needs it.
func runCases(cmd *cobra.Command, draft *admin.Draft, tables []string, live func() (graph.Roster, error)) (review.Outcome, error) {
	all := review.Outcome{Failures: []string{}}
	for _, path := range tables {
		folder := os.DirFS(filepath.Dir(path))
		school, cal, err := schoolOfCases(cmd, filepath.Dir(path), live)
		var outcome review.Outcome
		if err == nil {
			outcome, err = review.NewWorld(draft.Engine, cal, school).With(draft.Attachments).Test(folder, filepath.Base(path))
		}
		if err != nil {
			return all, fmt.Errorf("the tests in %s cannot be run:\n%w", filepath.Dir(path), err)
		}
		for _, note := range outcome.Notes {
			fmt.Fprintln(cmd.ErrOrStderr(), "kaban:", note)
		}
		all.Passed, all.Failures = all.Passed+outcome.Passed, append(all.Failures, outcome.Failures...)
	}
	return all, nil
}

// schoolOfCases returns the roster in dir, with the calendar of a kaban.toml there, or else the installation's.
func schoolOfCases(cmd *cobra.Command, dir string, live func() (graph.Roster, error)) (school graph.Roster, cal calendar.Calendar, err error) {
	settingsDir, ownRoster := dir, hasRoster(dir)
	if !ownRoster {
		settingsDir = dirOf(cmd)
	}
	s, err := settings.Load(settingsDir, nil)
	if err == nil {
		cal, err = s.Calendar()
	}
	if err == nil && ownRoster {
		school, err = roster.Read(os.DirFS(dir), graph.Roster{}, cal)
	} else if err == nil {
		school, err = live()
	}
	return school, cal, err
}

// hasRoster looks for the table of students, under any name that a roster can give it.
func hasRoster(dir string) bool {
	entries, _ := os.ReadDir(dir) // reading the cases reports that
	return slices.ContainsFunc(entries, func(entry fs.DirEntry) bool {
		return isTable(entry.Name()) && slices.Contains([]string{"students", "生徒"}, table.Key(stemOf(entry.Name())))
	})
}

func failureOf(outcome review.Outcome) error {
	if len(outcome.Failures) == 0 {
		return nil
	}
	return fmt.Errorf("the policy fails %d of %d cases:\n  %s", len(outcome.Failures), outcome.Passed+len(outcome.Failures), strings.Join(outcome.Failures, "\n  "))
}

func testCommand() *cobra.Command {
	var tables []string
	cmd := addJSON(&cobra.Command{
		Use: "test PATH...", Short: "Check a policy against its table of cases", Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			draft, err := readDraft(paths...)
			if err != nil {
				return err
			}
			beside, err := casesOf(cmd, paths, draft.Sources)
			if err != nil {
				return err
			} else if tables == nil {
				tables = beside
			}
			if tables == nil {
				return fmt.Errorf("the policy has no tests; put those of NAME.alfa in NAME%s/%s, or name a table with --cases", testsSuffix, casesName)
			}
			outcome, err := runCases(cmd, draft, tables, func() (school graph.Roster, err error) {
				err = withAdmin(cmd, func(client *admin.Client) (err error) {
					school, err = client.Roster(cmd.Context())
					return err
				})
				return school, err
			})
			if err != nil {
				return err
			}
			return errors.Join(failureOf(outcome), report(cmd, outcome, func(w io.Writer) {
				fmt.Fprintf(w, "%d cases passed and %d failed.\n", outcome.Passed, len(outcome.Failures))
			}))
		},
	})
	cmd.Flags().StringArrayVar(&tables, "cases", nil, "a table of cases, in place of those beside the policy")
	return cmd
}
