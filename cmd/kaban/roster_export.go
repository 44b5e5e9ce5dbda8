package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"kaban/node/admin"
	"kaban/node/roster"
)

func rosterTemplateCommand() *cobra.Command {
	return addRosterLanguage(&cobra.Command{
		Use: "template PATH", Short: "Write empty tables, a class list and a teachers' grid to a .xlsx file, or as CSV to a folder", Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return wroteRoster(cmd, args[0], roster.Template(args[0], tablesLanguage(cmd)))
		},
	})
}

func rosterExportCommand() *cobra.Command {
	return addRosterLanguage(&cobra.Command{
		Use: "export PATH", Short: "Write the roster, history included, to a .xlsx file, or as CSV to a folder", Args: cobra.ExactArgs(1),
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, args []string) error {
			known, err := client.Roster(cmd.Context())
			if err != nil {
				return err
			}
			return wroteRoster(cmd, args[0], roster.Export(args[0], known, tablesLanguage(cmd)))
		}),
	})
}

func addRosterLanguage(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().String("lang", string(roster.English), "the language of names and headers: en or ja")
	return cmd
}

func tablesLanguage(cmd *cobra.Command) roster.Language {
	return roster.Language(cmd.Flag("lang").Value.String())
}

func wroteRoster(cmd *cobra.Command, path string, err error) error {
	if err == nil {
		fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. `kaban roster import` reads it back.\n", path)
	}
	return err
}
