package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/table"
	"kaban/node/admin"
	"kaban/node/review"
	"kaban/policies/xacml"
)

const maxAccessLines = 60

func accessChanges(cmd *cobra.Command, client *admin.Client, now admin.InForce, roster graph.Roster, after *review.World) ([]review.Change, error) {
	changes, missing, err := client.AccessChanges(cmd.Context(), now, roster, after)
	if missing > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "kaban: warning: the nodes of %d students do not answer, so their files are left out\n", missing)
	}
	return changes, err
}

func policyChanges(cmd *cobra.Command, client *admin.Client, candidate *xacml.Engine) ([]review.Change, calendar.Date, error) {
	now, err := client.InForce(cmd.Context())
	if err == nil {
		now.Today, err = dayIn(cmd, "on", now.Today)
	}
	if err != nil {
		return nil, 0, err
	}
	roster, err := client.Roster(cmd.Context())
	if err != nil {
		return nil, 0, err
	}
	changes, err := accessChanges(cmd, client, now, roster, review.NewWorld(candidate, now.Calendar, roster))
	return changes, now.Today, err
}

func printChanges(w io.Writer, changes []review.Change, day calendar.Date) {
	if len(changes) == 0 {
		fmt.Fprintf(w, "Nobody gains or loses the right to read, write or delete a file on %v.\n", day)
		return
	}
	lines, columns := review.Summarize(changes), tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "Access on %v (* is any new file):\n", day)
	for _, line := range lines[:min(len(lines), maxAccessLines)] {
		fmt.Fprintln(columns, " ", line)
	}
	_ = columns.Flush() // as with any terminal output
	if more := len(lines) - maxAccessLines; more > 0 {
		fmt.Fprintf(w, "  and %d more lines\n", more)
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
