package main

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/admin"
	"kaban/node/roster"
)

type invitation struct {
	User string `json:"user"`
	Name string `json:"name"`
	Link string `json:"link"`
	// SignInName is the user's username or address, or else their id.
	SignInName string `json:"signInName"`
}

func inviteCommand() *cobra.Command {
	var who admin.Invitees
	var slipsFile string
	cmd := addJSON(&cobra.Command{
		Use: "invite [USER...]", Short: "Print, as CSV or slips, a link on which each user chooses how to sign in, once, within 14 days",
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, named []string) error {
			if len(named) == 0 && !who.Teachers && !who.Students && who.Class == "" {
				return errors.New("name users, or pass --teachers or --students, or --class with a class's id")
			}
			if err := checkSlipsName(slipsFile); err != nil {
				return err
			}
			installation, _, err := installationFor(cmd, client)
			if err != nil {
				return err
			}
			users, err := invitees(cmd, client, installation, who, named)
			if err != nil {
				return err
			}
			if slipsFile != "" {
				return writeSlips(cmd, client, installation, who, users, slipsFile)
			}
			links, err := client.InviteUsers(cmd.Context(), users)
			if err != nil {
				return err
			}
			invitations, names, usernames := []invitation{}, namesIn(installation.Known), admin.UsernamesIn(installation.Known)
			for _, user := range users {
				invitations = append(invitations, invitation{user, names[user], links[user], usernames.Of(user)})
			}
			if isSet(cmd, "json") {
				return report(cmd, invitations, func(io.Writer) {})
			}
			return writeForSpreadsheet(cmd.OutOrStdout(), invitationRows(invitations))
		}),
	})
	cmd.Flags().BoolVar(&who.Teachers, "teachers", false, "every teacher who has no way to sign in and no open invitation, and has not left")
	cmd.Flags().BoolVar(&who.Students, "students", false, "every such student")
	cmd.Flags().StringVar(&who.Class, "class", "", "every such student of the class with this id")
	cmd.Flags().BoolVar(&who.Again, "again", false, "also those who have an open invitation, which ends")
	cmd.Flags().StringVar(&slipsFile, "slips", "", "write slips with QR codes to this new HTML file, for printing")
	cmd.MarkFlagsMutuallyExclusive("slips", "json")
	return addLanguage(cmd)
}

// invitees returns, by id, those who are named and those whom the flags choose.
func invitees(cmd *cobra.Command, client *admin.Client, installation roster.Installation, who admin.Invitees, users []string) (_ []string, err error) {
	usernames := admin.UsernamesIn(installation.Known)
	for i := range users {
		if users[i], err = usernames.ID(users[i]); err != nil {
			return nil, err
		}
	}
	accounts, err := client.Accounts(cmd.Context())
	if err != nil {
		return nil, err
	}
	others, err := who.In(installation, accounts)
	if err != nil {
		return nil, err
	}
	others, err = withoutLeavers(cmd, installation, slices.DeleteFunc(others, func(user string) bool { return slices.Contains(users, user) }))
	users = slices.Compact(slices.Sorted(slices.Values(append(users, others...))))
	warnOfDisabled(cmd, accounts, users)
	return users, err
}

func warnOfDisabled(cmd *cobra.Command, accounts []admin.Account, invited []string) {
	for _, account := range accounts {
		if account.Disabled && slices.Contains(invited, account.User) {
			fmt.Fprintln(cmd.ErrOrStderr(), worded(cmd, "kaban: note: %s is disabled, and cannot sign in until you run `kaban account enable %s`",
				"kaban: 注意: %s のアカウントは停止中です。`kaban account enable %s` を実行するまで、サインインできません", account.User, account.User))
		}
	}
}

// checkSlipsName refuses a name under which the slips would open in a program that cannot show them.
func checkSlipsName(path string) error {
	others := []string{".pdf", ".doc", ".docx", ".odt", ".xls", ".xlsx", ".ods", ".csv", ".txt", ".png", ".jpg", ".jpeg"}
	if slices.Contains(others, strings.ToLower(filepath.Ext(path))) {
		return say.Error("nobody was invited; slips are a web page, so give a name that ends in .html. Open it in a browser, and print it or save it as PDF there",
			"招待していません。招待票はウェブページの形式です。.html で終わる名前を指定し、ブラウザーで開いて、印刷するか PDF に保存してください")
	}
	return nil
}

// writeSlips makes the file before the links, and overwrites none: each is the only copy of its links.
func writeSlips(cmd *cobra.Command, client *admin.Client, installation roster.Installation, who admin.Invitees, users []string, path string) error {
	if len(users) == 0 {
		return say.Error("there is nobody to invite: each can sign in already, or has an open invitation, which --again replaces",
			"招待する人がいません。全員がサインインできるか、未使用の招待を持っています。作り直すには --again を付けてください")
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return say.Error("nobody was invited; --slips needs a new file in a folder that exists: %v", "招待していません。--slips には、新しいファイルの名前を指定してください: %v", err)
	}
	buffer := bufio.NewWriter(file)
	links, err := client.InviteUsers(cmd.Context(), users)
	if err == nil {
		err = who.Slips(installation, links).Write(buffer)
	}
	if err := errors.Join(err, buffer.Flush(), file.Close()); err != nil {
		return errors.Join(say.Error("no slips were written; do it again with --again: %v", "招待票を書き出せませんでした。--again を付けて、やり直してください: %v", err), os.Remove(path))
	}
	fmt.Fprintln(cmd.OutOrStdout(), worded(cmd, "Wrote %d slips to %s. Open it in a browser, print it, and delete it.",
		"%d人分の招待票を %s に書き出しました。ブラウザーで開いて印刷し、ファイルは削除してください。", len(users), path))
	return nil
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
