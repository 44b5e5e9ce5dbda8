package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"kaban/node/user"
)

const withZone = time.DateTime + " MST"

func workflowCommand() *cobra.Command {
	list := addJSON(asUser("list STUDENT", "Show a student's workflows, and what you can fire", cobra.ExactArgs(1),
		func(cmd *cobra.Command, client user.Client, args []string) error {
			seen, err := client.Workflows(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			return report(cmd, seen, func(w io.Writer) { printWorkflows(w, seen) })
		}))
	fire := fireCommand()
	cobra.CheckErr(errors.Join(list.MarkFlagRequired("user"), fire.MarkFlagRequired("user")))
	return group("workflow", "Follow and fire workflows, and convert their nets", list, fire, importNetCommand(), exportNetCommand())
}

func fireCommand() *cobra.Command {
	var firing user.Firing
	cmd := addJSON(asUser("fire STUDENT WORKFLOW TRANSITION", "Start a workflow, or take it a step further", cobra.ExactArgs(3),
		func(cmd *cobra.Command, client user.Client, args []string) error {
			firing.Workflow, firing.Transition = args[1], args[2]
			fired, err := client.Fire(cmd.Context(), args[0], firing)
			if err != nil {
				return err
			}
			return report(cmd, fired, func(w io.Writer) {
				fmt.Fprintf(w, "Fired %s in %s, which is %s.\n", firing.Transition, strings.TrimSpace(firing.Workflow+" "+fired.Instance), stateOf(fired.Ended, fired.Kept))
			})
		}))
	cmd.Flags().StringVar(&firing.Reason, "reason", "", "why, which all who may watch the workflow will see")
	cmd.Flags().StringVar(&firing.School, "school", "", "the id of the school, if the workflow asks for one at its start")
	cmd.Flags().StringVar(&firing.Instance, "instance", "", "which instance, if several are running")
	return cmd
}

func stateOf(ended, kept bool) string {
	if ended {
		return "over"
	} else if kept {
		return "finished and kept"
	}
	return "running"
}

func printWorkflows(w io.Writer, seen user.Workflows) {
	if len(seen.Instances) == 0 {
		fmt.Fprintln(w, "There is no workflow for you to see.")
	}
	for _, in := range seen.Instances {
		fmt.Fprintf(w, "%s %s is %s at %s\n", in.Workflow, in.ID, stateOf(in.Ended, in.Kept), strings.Join(slices.Sorted(maps.Keys(in.Marking)), " "))
		if in.Shared && !in.Ended {
			fmt.Fprintln(w, "  All users share it.")
		}
		if in.School != "" {
			fmt.Fprintln(w, "  It names the school", in.School+".")
		}
		for _, step := range in.Steps {
			fmt.Fprintf(w, "  %s\t%s\t%s\t%s\n", step.Time.Local().Format(withZone), step.Transition, cmp.Or(step.User, "by itself"), step.Reason)
		}
		for _, step := range in.Due {
			fmt.Fprintf(w, "  %s\t%s\tdue\t\n", step.Time.Local().Format(withZone), step.Transition)
		}
		if in.MayFire != nil {
			fmt.Fprintf(w, "  You can fire %s.\n", strings.Join(in.MayFire, ", "))
		}
	}
	for _, in := range seen.Startable {
		fmt.Fprintf(w, "You can start %s with %s.\n", in.Workflow, strings.Join(in.MayFire, ", "))
	}
}
