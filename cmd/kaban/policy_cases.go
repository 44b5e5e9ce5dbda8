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
	"kaban/node/admin"
	"kaban/node/review"
	"kaban/node/roster"
	"kaban/node/settings"
	"kaban/policies/xacml"
)

// The tests of NAME.alfa are NAME.tests/cases.csv. With roster tables beside it, they are
// about that school; otherwise they are about the installation's own.
const (
	testsSuffix = ".tests"
	casesName   = "cases.csv"
)

func casesBeside(sources []xacml.Source) (tables []string) {
	for _, source := range sources {
		folder := strings.TrimSuffix(source.Name, filepath.Ext(source.Name)) + testsSuffix
		if _, err := os.Stat(folder); !errors.Is(err, fs.ErrNotExist) && !slices.Contains(tables, filepath.Join(folder, casesName)) {
			tables = append(tables, filepath.Join(folder, casesName))
		}
	}
	return tables
}

// runCases runs tables of cases. live is called for the installation's roster only if one needs it.
func runCases(cmd *cobra.Command, policy *xacml.Engine, tables []string, live func() (graph.Roster, error)) (review.Outcome, error) {
	all := review.Outcome{Failures: []string{}}
	for _, path := range tables {
		folder := os.DirFS(filepath.Dir(path))
		school, cal, err := schoolOfCases(cmd, filepath.Dir(path), live)
		var outcome review.Outcome
		if err == nil {
			outcome, err = review.NewWorld(policy, cal, school).Test(folder, filepath.Base(path))
		}
		if err != nil {
			return all, fmt.Errorf("the tests in %s cannot be run:\n%w", filepath.Dir(path), err)
		}
		all.Passed, all.Failures = all.Passed+outcome.Passed, append(all.Failures, outcome.Failures...)
	}
	return all, nil
}

// schoolOfCases returns the roster in dir, with the calendar of a kaban.toml there, or else the installation's.
func schoolOfCases(cmd *cobra.Command, dir string, live func() (graph.Roster, error)) (school graph.Roster, cal calendar.Calendar, err error) {
	settingsDir := dir
	_, noRoster := os.Stat(filepath.Join(dir, "students.csv"))
	if noRoster != nil {
		settingsDir = dirOf(cmd)
	}
	s, err := settings.Load(settingsDir, nil)
	if err == nil {
		cal, err = s.Calendar()
	}
	if err == nil && noRoster == nil {
		school, err = roster.Read(os.DirFS(dir), graph.Roster{}, cal)
	} else if err == nil {
		school, err = live()
	}
	return school, cal, err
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
			if tables == nil {
				tables = casesBeside(draft.Sources)
			}
			if tables == nil {
				return fmt.Errorf("the policy has no tests; put those of NAME.alfa in NAME%s/%s, or name a table with --cases", testsSuffix, casesName)
			}
			outcome, err := runCases(cmd, draft.Engine, tables, func() (school graph.Roster, err error) {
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
