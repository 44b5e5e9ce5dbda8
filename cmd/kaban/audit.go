package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"kaban/enforce/calendar"
	"kaban/node/admin"
	"kaban/node/audit"
)

const maxEntriesShown = 1_000_000

func auditCommand() *cobra.Command {
	var user string
	cmd := addJSON(&cobra.Command{
		Use: "audit", Short: "Search the audit logs by student, user and date", Args: cobra.NoArgs,
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, _ []string) error {
			now, err := client.InForce(cmd.Context())
			if err != nil {
				return err
			}
			from, fromErr := dayIn(cmd, "from", 0)
			to, toErr := dayIn(cmd, "to", calendar.Forever)
			if err := errors.Join(fromErr, toErr); err != nil {
				return err
			}
			found, reports, err := client.SearchLogs(cmd.Context(), admin.Search{
				Student: cmd.Flag("student").Value.String(), User: user, Period: calendar.Period{From: from, To: to}, Calendar: now.Calendar, Limit: maxEntriesShown,
			}, showProgress(cmd, "Logs"))
			if err != nil {
				return err
			}
			if len(found) == 0 && user != "" {
				fmt.Fprintf(cmd.ErrOrStderr(), "Nothing was found for the user %.80q. --user takes an id; the Audit page also searches by name.\n", user)
			}
			err = report(cmd, found, func(w io.Writer) { printEntries(w, found, now.Calendar) })
			for i, log := range reports {
				if log.OnlyLost { // the search has found all that there is to find
					warnOfLog(cmd, log.Student, log.Problem)
					reports[i].Problem = ""
				}
				warnOfLog(cmd, log.Student, log.Warning)
			}
			return errors.Join(err, problemsIn(reports))
		}),
	})
	cmd.PersistentFlags().String("student", "", "only the log of the student with this id")
	cmd.Flags().StringVar(&user, "user", "", `only what this user did; "administrator" is all of them`)
	cmd.Flags().String("from", "", "the first day, as 2019-12-14")
	cmd.Flags().String("to", "", "the last day")
	cmd.AddCommand(addJSON(&cobra.Command{
		Use: "verify", Short: "Find any entry that was edited, removed or cut off", Args: cobra.NoArgs,
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, _ []string) error {
			reports, err := client.VerifyLogs(cmd.Context(), cmd.Flag("student").Value.String(), showProgress(cmd, "Logs"))
			if err != nil {
				return err
			}
			var entries uint64
			for _, log := range reports {
				entries += log.Entries
				warnOfLog(cmd, log.Student, log.Warning)
			}
			problems := problemsIn(reports)
			return errors.Join(problems, report(cmd, reports, func(w io.Writer) {
				if problems == nil {
					fmt.Fprintf(w, "All %d logs are whole: %d entries agree with their chains and anchors.\n", len(reports), entries)
				}
			}))
		}),
	}))
	return cmd
}

func warnOfLog(cmd *cobra.Command, student, warning string) {
	if warning != "" {
		fmt.Fprintf(cmd.ErrOrStderr(), "Warning: the log of %s: %s\n", cmp.Or(student, "the gateway"), warning)
	}
}

func problemsIn(reports []admin.LogReport) (problems error) {
	for _, r := range reports {
		if r.Problem != "" {
			problems = errors.Join(problems, fmt.Errorf("the log of %s: %s", cmp.Or(r.Student, "the gateway"), r.Problem))
		}
	}
	return problems
}

func printEntries(w io.Writer, entries []audit.Entry, cal calendar.Calendar) {
	fmt.Fprintln(w, "TIME\tUSER\tFROM\tSTUDENT\tACTION\tOUTCOME\tGROUND\tWHAT")
	for _, e := range entries {
		outcome, ground := e.Outcome, e.Rule[strings.LastIndex(e.Rule, ".")+1:]
		if e.Status != 0 {
			outcome += " " + strconv.Itoa(e.Status)
		} else if e.Masked {
			outcome += ", masked"
		}
		if e.Relation != nil {
			ground += fmt.Sprintf(" (%s %s)", e.Relation.Kind, cmp.Or(e.Relation.Class, e.Relation.School))
		}
		cells := []string{cal.Local(e.Time).Format(time.DateTime), e.User, e.From, e.Student, e.Action, outcome, ground, strings.TrimSpace(e.Path + " " + e.Detail)}
		for i, cell := range cells {
			if strings.ContainsFunc(cell, func(r rune) bool { return !unicode.IsGraphic(r) }) { // a name must not drive the terminal
				cells[i] = strconv.Quote(cell)
			}
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
}
