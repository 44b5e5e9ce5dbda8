package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"kaban/enforce/graph"
	"kaban/node/admin"
)

const spreadPatience = 3 * time.Second

func publishCommand() *cobra.Command {
	return addJSON(addYes(&cobra.Command{
		Use: "publish PATH...", Short: "Sign an ALFA or XACML file or folder, and put it in force on every node", Args: cobra.MinimumNArgs(1),
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, paths []string) error {
			draft, err := readDraft(paths...)
			if err != nil {
				return err
			}
			tables, err := casesOf(cmd, paths, draft.Sources)
			if err != nil {
				return fmt.Errorf("nothing was published: %w", err)
			}
			outcome, err := runCases(cmd, draft, tables, func() (graph.Roster, error) { return client.Roster(cmd.Context()) })
			if err = errors.Join(err, failureOf(outcome)); err != nil {
				return fmt.Errorf("nothing was published: %w", err)
			}
			if outcome.Passed > 0 {
				fmt.Fprintf(cmd.ErrOrStderr(), "All %d test cases pass.\n", outcome.Passed)
			}
			return publish(cmd, client, draft)
		}),
	}))
}

type published struct {
	Version uint64 `json:"version"`
	// Waiting are the nodes that are down or do not have it yet.
	Waiting []string `json:"waiting"`
}

func publish(cmd *cobra.Command, client *admin.Client, draft *admin.Draft) error {
	warn(cmd, draft.Warnings)
	warnOfFindings(cmd, client, draft)
	if !isSet(cmd, "yes") {
		diff, err := policyChanges(cmd, client, draft)
		if err != nil {
			return err
		}
		diff.print(cmd, cmd.ErrOrStderr())
	}
	if err := confirm(cmd, "This replaces the policy on every node. Publish it?"); err != nil {
		return err
	}
	version, err := client.Publish(cmd.Context(), draft)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(cmd.Context(), spreadPatience)
	defer cancel()
	result := published{Version: version, Waiting: []string{}}
	// It is published whatever this finds.
	status, _ := client.Await(ctx, func(status admin.Status) bool {
		settled := true
		result.Waiting = result.Waiting[:0]
		for _, node := range status.Nodes {
			if node.PolicyVersion < version {
				result.Waiting, settled = append(result.Waiting, node.Name), settled && !node.Alive
			}
		}
		return settled
	})
	return report(cmd, result, func(w io.Writer) {
		fmt.Fprintf(w, "Published policy version %d. It is in force on %d of %d nodes.\n", version, len(status.Nodes)-len(result.Waiting), len(status.Nodes))
		if len(result.Waiting) > 0 {
			fmt.Fprintf(w, "These will get it when they can be reached: %s\n", strings.Join(result.Waiting, ", "))
		}
	})
}
