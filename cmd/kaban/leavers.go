package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/roster"
)

func rosterLeaversCommand() *cobra.Command {
	cmd := addOn(addJSON(&cobra.Command{
		Use: "leavers", Short: "List the students and teachers whose relations have all ended", Args: cobra.NoArgs,
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, _ []string) error {
			installation, _, err := installationFor(cmd, client)
			if err != nil {
				return err
			}
			day, err := dayIn(cmd, "on", installation.Today)
			if err != nil {
				return err
			}
			leavers, err := installation.Leavers(day)
			if err != nil {
				return err
			}
			return report(cmd, leavers, func(w io.Writer) {
				if len(leavers) == 0 {
					fmt.Fprintln(w, worded(cmd, "Nobody has left by %s.", "%sの時点で、卒業・転出・離任した人はいません。", say.Day(day)))
				}
				printLeavers(cmd, w, leavers)
			})
		}),
	}))
	cmd.Flags().String("school", "", "only those who were last at the school with this id")
	return addLanguage(cmd)
}

func printLeavers(cmd *cobra.Command, w io.Writer, leavers []roster.Leaver) {
	if len(leavers) > 0 {
		fmt.Fprintln(w, worded(cmd, "ID\tKIND\tSCHOOL\tLAST DAY\tNAME", "ID\t区分\t学校\t最終日\t氏名"))
	}
	kinds := map[string]string{"student": worded(cmd, "student", "生徒"), "teacher": worded(cmd, "teacher", "教員")}
	for _, l := range leavers {
		fmt.Fprintf(w, "%s\t%s\t%s\t%v\t%s\n", l.ID, kinds[l.Kind], l.School, l.LastDay, l.Name)
	}
}

// withLeavers lets the command that disables one user take --leavers instead.
func withLeavers(cmd *cobra.Command) *cobra.Command {
	oneUser := cmd.RunE
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		switch leavers := isSet(cmd, "leavers"); {
		case leavers && len(args) == 0:
			return nil
		case leavers || len(args) != 1:
			return errors.New("name one user, or pass --leavers")
		case cmd.Flags().Changed("school") || isSet(cmd, "json"):
			return errors.New("--school and --json go with --leavers")
		}
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if isSet(cmd, "leavers") {
			return asAdmin(disableLeavers)(cmd, args)
		}
		return oneUser(cmd, args)
	}
	cmd.Flags().Bool("leavers", false, "everyone whose relations have all ended, after showing them")
	cmd.Flags().String("school", "", "only the leavers of the school with this id")
	return addLanguage(addJSON(addYes(cmd)))
}

func disableLeavers(cmd *cobra.Command, client *admin.Client, _ []string) error {
	installation, revision, err := installationFor(cmd, client)
	if err != nil {
		return err
	}
	leavers, err := client.EnabledLeavers(cmd.Context(), installation)
	if err != nil {
		return err
	}
	if leavers, err = keepingAnAdministrator(cmd, client, leavers); err != nil {
		return err
	}
	if len(leavers) > 0 {
		columns := tabwriter.NewWriter(cmd.ErrOrStderr(), 0, 0, 2, ' ', 0)
		printLeavers(cmd, columns, leavers)
		_ = columns.Flush() // as with any terminal output
		if err := confirm(cmd, worded(cmd, "Disable these %d accounts?", "この%d人のアカウントを停止しますか？", len(leavers))); err != nil {
			return err
		}
		if err := client.DisableLeavers(cmd.Context(), leavers, revision); err != nil {
			return err
		}
	}
	return report(cmd, leavers, func(w io.Writer) {
		fmt.Fprintln(w, worded(cmd, "Disabled %d accounts.", "%d人のアカウントを停止しました。", len(leavers)))
	})
}

// keepingAnAdministrator spares the one who left last, if every administrator has left, and says so.
func keepingAnAdministrator(cmd *cobra.Command, client *admin.Client, leavers []roster.Leaver) ([]roster.Leaver, error) {
	accounts, err := client.Accounts(cmd.Context())
	spared := -1
	for _, account := range accounts {
		if !account.Administers() {
			continue
		}
		i := slices.IndexFunc(leavers, func(l roster.Leaver) bool { return l.ID == account.User })
		if i < 0 {
			return leavers, err
		} else if spared < 0 || leavers[i].LastDay > leavers[spared].LastDay {
			spared = i
		}
	}
	if spared < 0 {
		return leavers, err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), worded(cmd, "kaban: note: %s has left, but stays enabled as the last administrator; promote someone else, and run this again",
		"kaban: 注意: %s は離任していますが、最後の管理者のため停止しません。ほかの人を管理者にしてから、もう一度実行してください", leavers[spared].ID))
	return slices.Delete(leavers, spared, spared+1), err
}

// withoutLeavers takes those who have left out of the users to invite, and says so.
func withoutLeavers(cmd *cobra.Command, installation roster.Installation, users []string) ([]string, error) {
	leavers, err := installation.Leavers(installation.Today)
	left := map[string]bool{}
	for _, l := range leavers {
		left[l.ID] = true
	}
	staying := slices.DeleteFunc(slices.Clone(users), func(user string) bool { return left[user] })
	if skipped := len(users) - len(staying); skipped > 0 {
		fmt.Fprintln(cmd.ErrOrStderr(), worded(cmd, "kaban: note: no invitation for %d who have left; `kaban roster leavers` lists them",
			"kaban: 注意: 卒業・転出・離任した%d人は招待しません。`kaban roster leavers` で確認できます", skipped))
	}
	return staying, err
}
