package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/node/admin"
)

// question is about one file of the installation, on one day.
type question struct {
	admin.Question
	day calendar.Date
}

func questionCommand(use, short string, args int, answer func(*cobra.Command, question, []string) error) *cobra.Command {
	var candidate string
	cmd := addOn(addJSON(&cobra.Command{
		Use: use, Short: short, Args: cobra.ExactArgs(args),
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, args []string) error {
			now, err := client.InForce(cmd.Context())
			if err != nil {
				return err
			}
			if candidate != "" {
				draft, err := readDraft(candidate)
				if err != nil {
					return err
				}
				now.Policy = draft.Engine
			}
			var q question
			if q.day, err = dayIn(cmd, "on", now.Today); err != nil {
				return err
			}
			if q.Question, err = client.Ask(cmd.Context(), now, args[len(args)-2], args[len(args)-1], q.day); err != nil {
				return err
			} else if !q.Found {
				fmt.Fprintf(cmd.ErrOrStderr(), "kaban: no node has that file, or its node is down; this is about one saved on %v\n", q.day)
			}
			return answer(cmd, q, args)
		}),
	}))
	cmd.Flags().StringVar(&candidate, "policy", "", "ask under this policy, not the one in force")
	return cmd
}

func explainCommand() *cobra.Command {
	var action string
	cmd := questionCommand("explain USER STUDENT PATH", "Show why a user may or may not read a file", 3, func(cmd *cobra.Command, q question, args []string) error {
		if !slices.Contains([]enforce.Action{enforce.Read, enforce.Write, enforce.Delete}, enforce.Action(action)) {
			return fmt.Errorf("--action: %q is not read, write or delete", action)
		}
		explanation, err := q.World.Explain(args[0], args[1], q.File, enforce.Action(action), q.day)
		if err != nil {
			return err
		}
		return report(cmd, explanation, func(w io.Writer) {
			fmt.Fprintf(w, "On %v, %s gets %s/%s: %v\n", q.day, args[0], args[1], q.File.Path, explanation.Access)
			for _, request := range explanation.Requests {
				fmt.Fprintf(w, "\n%s\n  %s: %s, by %s\n", request.Summary, action, request.Result, cmp.Or(request.Error, request.Rule, "no rule"))
				for _, failed := range request.Failed {
					if request.Result == "denied" {
						fmt.Fprintf(w, "    %s\t%s\n", failed.Rule, failed.Reason)
					}
				}
			}
		})
	})
	cmd.Flags().StringVar(&action, "action", string(enforce.Read), "explain read, write or delete")
	return cmd
}

func whoCommand() *cobra.Command {
	return questionCommand("who STUDENT PATH", "List everyone who can read a file, and how", 2, func(cmd *cobra.Command, q question, args []string) error {
		readers, err := q.World.Who(args[0], q.File, q.day)
		if err != nil {
			return err
		}
		return report(cmd, readers, func(w io.Writer) {
			if len(readers) == 0 {
				fmt.Fprintf(w, "Nobody can read it on %v.\n", q.day)
				return
			}
			fmt.Fprintln(w, "USER\tGETS\tRULE\tGROUND")
			for _, reader := range readers {
				fmt.Fprintf(w, "%s\t%v\t%s\t%s\n", reader.User, reader.Access, reader.Rule, reader.Summary)
			}
		})
	})
}

func diffCommand() *cobra.Command {
	return addOn(addJSON(&cobra.Command{
		Use: "diff PATH...", Short: "Show who would gain or lose what under another policy", Args: cobra.MinimumNArgs(1),
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, paths []string) error {
			draft, err := readDraft(paths...)
			if err != nil {
				return err
			}
			changes, day, err := policyChanges(cmd, client, draft.Engine)
			if err != nil {
				return err
			}
			return report(cmd, changes, func(w io.Writer) { printChanges(w, changes, day) })
		}),
	}))
}
