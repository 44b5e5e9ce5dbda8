package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"kaban/enforce/graph"
	"kaban/node/admin"
	"kaban/policies/check"
)

type checked struct {
	Findings []check.Finding `json:"findings"`
	// RosterChecked is false if there was no installation, or nobody in its roster.
	RosterChecked bool `json:"rosterChecked"`
}

func policyCheckCommand() *cobra.Command {
	return addJSON(&cobra.Command{
		Use: "check PATH...", Short: "Find rules that cannot do what they seem to", Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			draft, err := readDraft(paths...)
			if err != nil {
				return err
			}
			roster, skipped, err := rosterToCheck(cmd, draft)
			if err != nil {
				return err
			}
			result := checked{RosterChecked: skipped == ""}
			if result.Findings, err = draft.Check(cmd.Context(), roster); err != nil {
				return err
			}
			if skipped != "" {
				fmt.Fprintf(cmd.ErrOrStderr(), "kaban: ids, roles, subjects and schools were not checked against a roster: %s\n", skipped)
			}
			warn(cmd, draft.Warnings)
			err = report(cmd, result, func(w io.Writer) {
				for _, finding := range result.Findings {
					fmt.Fprintln(w, finding)
				}
				if len(result.Findings) == 0 {
					fmt.Fprintln(w, "No findings.")
				}
			})
			if err == nil && len(result.Findings) > 0 {
				err = fmt.Errorf("the policy does not pass the check; findings: %d", len(result.Findings))
			}
			return err
		},
	})
}

// rosterToCheck says why, if there is none.
func rosterToCheck(cmd *cobra.Command, draft *admin.Draft) (roster graph.Roster, skipped string, err error) {
	s, err := loadSettings(cmd)
	if err != nil {
		return roster, "", err
	}
	if s.Gateway == "" && !admin.Installed(dirOf(cmd)) {
		return roster, fmt.Sprintf("%s is no installation; name one with --dir", dirOf(cmd)), nil
	}
	err = withAdmin(cmd, func(client *admin.Client) (err error) {
		if roster, err = client.Roster(cmd.Context()); err != nil {
			return err
		}
		return client.FindFolders(cmd.Context(), draft, roster)
	})
	if len(roster.Teachers)+len(roster.Students) == 0 {
		skipped = "the installation has nobody in its roster yet"
	}
	return roster, skipped, err
}

// warnOfFindings never stops a publication: a ban may be urgent.
func warnOfFindings(cmd *cobra.Command, client *admin.Client, draft *admin.Draft) {
	roster, err := client.Roster(cmd.Context())
	if err == nil {
		err = client.FindFolders(cmd.Context(), draft, roster)
	}
	if err != nil {
		warn(cmd, []string{"the policy's names were not checked against the roster: " + err.Error()})
	}
	findings, err := draft.Check(cmd.Context(), roster)
	if err != nil {
		warn(cmd, []string{err.Error()})
	}
	for _, finding := range findings {
		warn(cmd, []string{finding.String()})
	}
}
