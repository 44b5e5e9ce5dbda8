package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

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
		aboutUser("promote USER", "Open the administrators' web pages to a member of staff", promote),
		aboutUser("demote USER", "Close the administrators' web pages to a user", demote),
		addYes(aboutUser("unbind USER", "Shut an account to its identity at the OpenID provider, and end its sign-ins", unbind)),
		aboutUser("unlock USER", "Let a password or codes that wrong guesses have locked work again", unlock),
		appPasswordCommand(), devicesCommand(), resetFactorCommand(),
		aboutUser("revoke USER DEVICE", "End the app password of one device",
			func(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
				return fmt.Sprintf("Revoked the password of %q.", args[1]), client.RevokeAppPassword(cmd.Context(), args[0], args[1])
			}))
}

func promote(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
	roster, err := client.Roster(cmd.Context())
	if err != nil {
		return "", err
	}
	who, err := promotable(roster, args[0])
	if err != nil {
		return "", err
	}
	return who + " is promoted.", client.SetAdministrator(cmd.Context(), args[0], true)
}

// promotable returns the user's id with their name, by which a slip in the id shows.
func promotable(roster graph.Roster, user string) (string, error) {
	who := user
	if name := namesIn(roster)[user]; name != "" {
		who += " (" + name + ")"
	}
	if slices.ContainsFunc(roster.Students, func(s graph.Student) bool { return s.ID == user }) {
		return "", fmt.Errorf("%s is a student, and was not promoted: an administrator can come to read every student's records. Give the id of a member of staff", who)
	}
	return who, nil
}

func demote(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
	return args[0] + " is demoted.", notingTheLastAdministrator(cmd, client, func() error { return client.SetAdministrator(cmd.Context(), args[0], false) })
}

func unlock(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
	account, err := accountOf(cmd, client, args[0])
	if err != nil {
		return "", err
	}
	said := "The password of " + args[0] + " is not locked now."
	if !account.CodesLockedUntil.IsZero() {
		said = "The wait after wrong codes has ended. " + said
	}
	return said, client.Unlock(cmd.Context(), args[0])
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
			zone, err := schoolZone(cmd)
			if err != nil {
				return err
			}
			return report(cmd, append([]admin.Account{}, accounts...), func(w io.Writer) {
				fmt.Fprintln(w, "USER\tSTATE\tDEVICES\tSECOND FACTOR")
				for _, account := range accounts {
					fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", account.User, accountState(account, zone), strings.Join(account.Devices, ", "), factorsOf(account))
				}
			})
		}),
	})
}

func accountState(account admin.Account, zone *time.Location) string {
	state := "no password"
	switch {
	case account.Disabled:
		state = "disabled"
	case account.HasPassword || account.Bound:
		state = "active"
	case !account.InvitedUntil.IsZero():
		state = "invited until " + minuteOrNever(account.InvitedUntil, zone)
	}
	if account.Bound {
		state += ", bound to the provider"
	}
	if !account.LockedUntil.IsZero() {
		state += ", password locked until " + minuteOrNever(account.LockedUntil, zone)
	}
	if !account.CodesLockedUntil.IsZero() {
		state += ", codes locked until " + minuteOrNever(account.CodesLockedUntil, zone)
	}
	if account.Administrator {
		state += ", administrator"
	}
	return state
}
