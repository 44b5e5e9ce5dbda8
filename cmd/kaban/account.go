package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"kaban/enforce/graph"
	"kaban/node/admin"
)

func accountCommand() *cobra.Command {
	setDisabled := func(disabled bool) func(*cobra.Command, *admin.Client, []string) (string, error) {
		return func(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
			return fmt.Sprintf("The account of %s is %sd.", args[0], cmd.Name()),
				notingTheLastAdministrator(cmd, client, func() error { return client.SetDisabled(cmd.Context(), args[0], disabled) })
		}
	}
	setAdministrator := func(is bool) func(*cobra.Command, *admin.Client, []string) (string, error) {
		return func(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
			return fmt.Sprintf("%s is %sd.", args[0], cmd.Name()),
				notingTheLastAdministrator(cmd, client, func() error { return client.SetAdministrator(cmd.Context(), args[0], is) })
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
		addYes(aboutUser("unbind USER", "Shut an account to its identity at the OpenID provider, and end its sign-ins", unbind)),
		aboutUser("unlock USER", "Let a password that wrong guesses have locked work again",
			func(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
				return "The password of " + args[0] + " is not locked now.", client.Unlock(cmd.Context(), args[0])
			}),
		appPasswordCommand(), devicesCommand(), resetFactorCommand(),
		aboutUser("revoke USER DEVICE", "End the app password of one device",
			func(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
				return fmt.Sprintf("Revoked the password of %q.", args[1]), client.RevokeAppPassword(cmd.Context(), args[0], args[1])
			}))
}

// notingTheLastAdministrator lets the change be: a stolen account must be shut, and whoever has the machine can undo it.
func notingTheLastAdministrator(cmd *cobra.Command, client *admin.Client, change func() error) error {
	before, _ := client.Accounts(cmd.Context()) // the note is not worth failing for
	if err := change(); err != nil {
		return err
	}
	if after, err := client.Accounts(cmd.Context()); err == nil && slices.ContainsFunc(before, admin.Account.Administers) && !slices.ContainsFunc(after, admin.Account.Administers) {
		fmt.Fprintln(cmd.ErrOrStderr(), "kaban: note: that was the last administrator; `kaban account promote USER` opens the administrators' pages again")
	}
	return nil
}

func unbind(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
	fmt.Fprintf(cmd.ErrOrStderr(), "The provider's account will no longer sign %s in, and their browsers are signed out. A password and app passwords stay.\n", args[0])
	if err := confirm(cmd, "Unbind?"); err != nil {
		return "", err
	}
	return fmt.Sprintf("Unbound %s. `kaban account invite %[1]s` lets them bind again.", args[0]), client.Unbind(cmd.Context(), args[0])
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
					case account.HasPassword || account.Bound:
						state = "active"
					case !account.InvitedUntil.IsZero():
						state = "invited until " + account.InvitedUntil.Local().Format("2006-01-02")
					}
					if account.Bound {
						state += ", bound to the provider"
					}
					if !account.LockedUntil.IsZero() {
						state += ", password locked until " + minuteOrNever(account.LockedUntil)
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
