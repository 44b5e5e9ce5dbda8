package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/admin"
	"kaban/node/review"
)

const maxAccessLines = 60

// policyDiff is what a draft would change on a day.
type policyDiff struct {
	changes []review.Change
	notes   []string
	roster  graph.Roster
	day     calendar.Date
}

func policyChanges(cmd *cobra.Command, client *admin.Client, draft *admin.Draft) (diff policyDiff, err error) {
	now, err := client.InForce(cmd.Context())
	if err == nil {
		now.Today, err = dayIn(cmd, "on", now.Today)
	}
	if err == nil {
		diff.roster, err = client.Roster(cmd.Context())
	}
	if err != nil {
		return diff, err
	}
	after, missing := now.Trying(draft).Over(diff.roster), 0
	diff.day, diff.notes = now.Today, review.Notes(now.Over(diff.roster), after, now.Today, string(languageOf(cmd)))
	if diff.changes, missing, err = client.AccessChanges(cmd.Context(), now, diff.roster, after); missing > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "kaban: warning: the nodes of %d students do not answer, so their files are left out\n", missing)
	}
	return diff, err
}

// report keeps the notes out of the JSON, which is the list of changes.
func (d policyDiff) report(cmd *cobra.Command) error {
	if isSet(cmd, "json") {
		printLines(cmd.ErrOrStderr(), d.notes)
	}
	return report(cmd, d.changes, func(w io.Writer) { d.print(cmd, w) })
}

func (d policyDiff) print(cmd *cobra.Command, w io.Writer) {
	printLines(w, d.notes)
	if len(d.changes) == 0 {
		if len(d.notes) > 0 {
			fmt.Fprintln(w, worded(cmd, "No other change was found for %v.", "%v の時点で、ほかに変わることは見つかりませんでした。", d.day))
		} else {
			fmt.Fprintln(w, worded(cmd, "Nobody gains or loses a right on %v.", "%v の時点で、権限が変わる人はいません。", d.day))
		}
		return
	}
	columns, all := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), isSet(cmd, "all")
	section := func(heading string, lines []string) {
		fmt.Fprintln(columns, heading)
		for i, line := range lines {
			if i == maxAccessLines && !all {
				fmt.Fprintln(columns, " ", worded(cmd, "and %d more lines, which `kaban policy diff --all` shows", "ほか%d行（kaban policy diff --all ですべて表示します）", len(lines)-i))
				break
			}
			fmt.Fprintln(columns, " ", unpadded(line))
		}
	}
	section(worded(cmd, "What changes on %v:", "%v の時点で変わること：", d.day), review.Sentences(d.changes, d.roster, string(languageOf(cmd)), all))
	if languageOf(cmd) == say.English {
		section("\nBy file and action (* is any new file):", review.Summarize(d.changes))
	}
	_ = columns.Flush() // as with any terminal output
}

// unpadded takes a long cell, and those after it, out of their columns, which it would widen for every line.
func unpadded(line string) string {
	const widest = 60
	cells := strings.Split(line, "\t")
	if i := slices.IndexFunc(cells, func(cell string) bool { return utf8.RuneCountInString(cell) > widest }); i >= 0 {
		cells = append(cells[:i:i], strings.Join(cells[i:], "  "))
	}
	return strings.Join(cells, "\t")
}

func printLines(w io.Writer, lines []string) {
	for _, line := range lines {
		fmt.Fprintln(w, line)
	}
}

func addOn(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().String("on", "", "the day to decide for, as 2019-12-14 (default today)")
	return cmd
}

// dayIn returns the date in a flag, or otherwise if the command has no such flag or it is not given.
func dayIn(cmd *cobra.Command, name string, otherwise calendar.Date) (calendar.Date, error) {
	flag := cmd.Flags().Lookup(name)
	if flag == nil || !flag.Changed {
		return otherwise, nil
	}
	date, err := table.ParseDate(flag.Value.String())
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", name, err)
	}
	return calendar.NewDate(date.Date()), nil
}
