package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"kaban/node/admin"
)

func appPasswordCommand() *cobra.Command {
	var limits admin.AppLimits
	cmd := aboutUser("app-password USER DEVICE", "Print a new password for one device's file manager",
		func(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
			return client.AddLimitedAppPassword(cmd.Context(), args[0], args[1], limits)
		})
	cmd.Flags().StringVar(&limits.Expires, "expires", "", "its last day, as 2027-03-31, or a span such as 90d")
	cmd.Flags().BoolVar(&limits.ReadOnly, "read-only", false, "refuse every change that is made with it")
	return cmd
}

func accountOf(cmd *cobra.Command, client *admin.Client, user string) (admin.Account, error) {
	accounts, err := client.Accounts(cmd.Context())
	if i := slices.IndexFunc(accounts, func(a admin.Account) bool { return a.User == user }); i >= 0 {
		return accounts[i], err
	}
	return admin.Account{User: user}, err
}

func resetFactorCommand() *cobra.Command {
	return addYes(aboutUser("reset-second-factor USER", "Remove a user's passkeys, authenticator app and recovery codes",
		func(cmd *cobra.Command, client *admin.Client, args []string) (string, error) {
			account, err := accountOf(cmd, client, args[0])
			if err != nil {
				return "", err
			} else if len(account.SecondFactors) == 0 {
				return "", fmt.Errorf("%s has no second factor to reset; `kaban account list` shows who has one", args[0])
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "This removes the second factors of %s (%s) and their recovery codes, and ends their sign-ins.\n"+
				"If they need a second factor, their computers stop connecting until they set one up and confirm each on Connect your computer.\n"+
				"Whoever then has their password can set up a new one, so be sure who is asking.\n", args[0], factorsOf(account))
			if err := confirm(cmd, "Reset?"); err != nil {
				return "", err
			}
			return "Reset the second factor of " + args[0] + ".", client.ResetSecondFactor(cmd.Context(), args[0])
		}))
}

func factorsOf(account admin.Account) string {
	if account.NeedsSecondFactor && len(account.SecondFactors) == 0 {
		return "not set up yet"
	}
	return cmp.Or(strings.Join(account.SecondFactors, ", "), "-")
}

func devicesCommand() *cobra.Command {
	return addJSON(&cobra.Command{
		Use: "devices USER", Short: "List a user's app passwords, with their limits and last use", Args: cobra.ExactArgs(1),
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, args []string) error {
			user, err := client.UserNamed(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			account, err := accountOf(cmd, client, user)
			if err != nil {
				return err
			}
			zone, err := schoolZone(cmd)
			if err != nil {
				return err
			}
			return report(cmd, append([]admin.AppPassword{}, account.AppPasswords...), func(w io.Writer) {
				fmt.Fprintln(w, "DEVICE\tSTATE\tMADE\tEXPIRES\tLAST USED")
				for _, app := range account.AppPasswords {
					state := "read and write"
					switch {
					case app.Expired():
						state = "expired"
					case account.NeedsSecondFactor && !app.Confirmed:
						state = "paused until its owner confirms it"
					case app.ReadOnly:
						state = "read-only"
					}
					fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", app.Device, state, minuteOrNever(app.Created, zone), minuteOrNever(app.Expires, zone), minuteOrNever(app.LastUsed, zone))
				}
			})
		}),
	})
}

func minuteOrNever(t time.Time, zone *time.Location) string {
	if t.IsZero() {
		return "never"
	}
	return t.In(zone).Format("2006-01-02 15:04 MST")
}
