package main

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"kaban/enforce/graph"
	"kaban/internal/table"
	"kaban/node/admin"
)

type invitation struct {
	User string `json:"user"`
	Name string `json:"name"`
	Link string `json:"link"`
	// SignInName is the user's username or address, or else their id.
	SignInName string `json:"signInName"`
}

func inviteCommand() *cobra.Command {
	cmd := addJSON(&cobra.Command{
		Use: "invite [USER...]", Short: "Print, as CSV, a link on which each user chooses a password, once, within 14 days",
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, users []string) error {
			if len(users) == 0 && !isSet(cmd, "teachers") && !isSet(cmd, "students") {
				return errors.New("name users, or pass --teachers or --students")
			}
			installation, _, err := installationFor(cmd, client)
			if err != nil {
				return err
			}
			names, usernames := namesIn(installation.Known), admin.UsernamesIn(installation.Known)
			for i := range users {
				if users[i], err = usernames.ID(users[i]); err != nil {
					return err
				}
			}
			accounts, err := client.Accounts(cmd.Context())
			if err != nil {
				return err
			}
			others := slices.DeleteFunc(newcomers(cmd, installation.Known, accounts), func(user string) bool { return slices.Contains(users, user) })
			if others, err = withoutLeavers(cmd, installation, others); err != nil {
				return err
			}
			users = slices.Compact(slices.Sorted(slices.Values(append(users, others...))))
			links, err := client.InviteUsers(cmd.Context(), users)
			if err != nil {
				return err
			}
			invitations := []invitation{}
			for _, user := range users {
				invitations = append(invitations, invitation{user, names[user], links[user], usernames.Of(user)})
			}
			if isSet(cmd, "json") {
				return report(cmd, invitations, func(io.Writer) {})
			}
			return writeForSpreadsheet(cmd.OutOrStdout(), invitationRows(invitations))
		}),
	})
	cmd.Flags().Bool("teachers", false, "every teacher who has neither a password nor an open invitation, and has not left")
	cmd.Flags().Bool("students", false, "every such student")
	return addLanguage(cmd)
}

// invitationRows has a column of sign-in names only if some are not ids, so that a school's mail merge keeps its three.
func invitationRows(invitations []invitation) [][]string {
	columns := 3
	if slices.ContainsFunc(invitations, func(i invitation) bool { return i.SignInName != i.User }) {
		columns++
	}
	rows := [][]string{[]string{"user", "name", "link", "sign-in name"}[:columns]}
	for _, i := range invitations {
		rows = append(rows, []string{i.User, i.Name, i.Link, i.SignInName}[:columns])
	}
	return rows
}

func newcomers(cmd *cobra.Command, roster graph.Roster, accounts []admin.Account) (users []string) {
	if !isSet(cmd, "teachers") {
		roster.Teachers = nil
	}
	if !isSet(cmd, "students") {
		roster.Students = nil
	}
	wanted := namesIn(roster)
	for _, account := range accounts {
		if account.HasPassword || account.Disabled || account.InvitedUntil.After(time.Now()) {
			delete(wanted, account.User)
		}
	}
	for user := range wanted {
		users = append(users, user)
	}
	return users
}

// writeForSpreadsheet starts with the mark by which Excel knows UTF-8, and keeps a name from being run as a formula.
func writeForSpreadsheet(w io.Writer, rows [][]string) error {
	for _, row := range rows {
		for i, cell := range row {
			row[i] = table.AsText(cell)
		}
	}
	if _, err := io.WriteString(w, "\uFEFF"); err != nil {
		return err
	}
	return csv.NewWriter(w).WriteAll(rows)
}
