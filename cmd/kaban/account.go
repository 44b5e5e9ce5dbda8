package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"kaban/enforce/graph"
	"kaban/node/admin"
)

func accountCommand() *cobra.Command {
	setDisabled := func(disabled bool) func(*cobra.Command, *admin.Client, []string) (string, error) {
		return func(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
			return fmt.Sprintf("The account of %s is %sd.", args[0], cmd.Name()), client.SetDisabled(cmd.Context(), args[0], disabled)
		}
	}
	setAdministrator := func(is bool) func(*cobra.Command, *admin.Client, []string) (string, error) {
		return func(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
			return fmt.Sprintf("%s is %sd.", args[0], cmd.Name()), client.SetAdministrator(cmd.Context(), args[0], is)
		}
	}
	return group("account", "Manage sign-in", inviteCommand(), listAccountsCommand(),
		aboutUser("password USER", "Set a user's password, read from the terminal or standard input",
			func(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
				password, err := readPassword(cmd, "New password: ")
				if err == nil {
					err = client.SetPassword(cmd.Context(), args[0], password)
				}
				return "Set the password of " + args[0] + ".", err
			}),
		withLeavers(aboutUser("disable USER", "Stop every sign-in of a user, or with --leavers of all who have left", setDisabled(true))),
		aboutUser("enable USER", "Let a disabled user sign in again", setDisabled(false)),
		aboutUser("promote USER", "Open the administrators' web pages to a user", setAdministrator(true)),
		aboutUser("demote USER", "Close the administrators' web pages to a user", setAdministrator(false)),
		appPasswordCommand(), devicesCommand(), resetFactorCommand(),
		aboutUser("revoke USER DEVICE", "End the app password of one device",
			func(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
				return fmt.Sprintf("Revoked the password of %q.", args[1]), client.RevokeAppPassword(cmd.Context(), args[0], args[1])
			}))
}

// aboutUser returns a command on a user of the roster: disabling a misspelt id would protect nobody.
func aboutUser(use, short string, act func(*cobra.Command, *admin.Client, []string) (string, error)) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short, Args: cobra.ExactArgs(strings.Count(use, " ")),
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, args []string) error {
			user, err := client.UserNamed(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			said, err := act(cmd, client, append([]string{user}, args[1:]...))
			if err == nil {
				fmt.Fprintln(cmd.OutOrStdout(), said)
			}
			return err
		}),
	}
}

func namesIn(roster graph.Roster) map[string]string {
	names := map[string]string{}
	for _, teacher := range roster.Teachers {
		names[teacher.ID] = teacher.Name
	}
	for _, student := range roster.Students {
		names[student.ID] = student.Name
	}
	return names
}

func listAccountsCommand() *cobra.Command {
	return addJSON(&cobra.Command{
		Use: "list", Short: "List the accounts and their devices", Args: cobra.NoArgs,
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, _ []string) error {
			accounts, err := client.Accounts(cmd.Context())
			if err != nil {
				return err
			}
			return report(cmd, append([]admin.Account{}, accounts...), func(w io.Writer) {
				fmt.Fprintln(w, "USER\tSTATE\tDEVICES\tSECOND FACTOR")
				for _, account := range accounts {
					state := "no password"
					switch {
					case account.Disabled:
						state = "disabled"
					case account.HasPassword:
						state = "active"
					case !account.InvitedUntil.IsZero():
						state = "invited until " + account.InvitedUntil.Local().Format("2006-01-02")
					}
					if account.Administrator {
						state += ", administrator"
					}
					fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", account.User, state, strings.Join(account.Devices, ", "), factorsOf(account))
				}
			})
		}),
	})
}
