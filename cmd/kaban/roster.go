package main

import (
	"github.com/spf13/cobra"

	"kaban/internal/say"
	"kaban/node/roster"
)

func rosterCommand() *cobra.Command {
	return group("roster", "Keep the graph of teachers, classes and students current",
		rosterImportCommand(), rosterTransferCommand(), rosterLeaversCommand(), rosterTemplateCommand(), rosterExportCommand(),
		rosterRetractCommand(), rosterRenameCommand(), rosterMergeCommand())
}

func rosterImportCommand() *cobra.Command {
	cmd := changingRoster(&cobra.Command{
		Use: "import PATH", Short: "Add or update rows from a class list, a teachers' grid, the five tables or a school system's export", Args: cobra.ExactArgs(1),
	}, func(cmd *cobra.Command, installation roster.Installation, args []string) (roster.Plan, error) {
		installation.Year, _ = cmd.Flags().GetInt("year") // declared below
		input, err := installation.Open(args[0])
		if err != nil {
			return roster.Plan{}, say.Error("nothing was imported from %s:\n%v", "%s からは何も取り込んでいません:\n%v", args[0], err)
		}
		installation.Reassign = isSet(cmd, "reassign")
		return installation.Import(input, isSet(cmd, "replace"))
	})
	cmd.Flags().Int("year", 0, "the school year that a class list or a teachers' grid is for, as 2027 (default: this one)")
	cmd.Flags().Bool("replace", false, "end the relations that PATH leaves out, on the day before it begins but not before yesterday")
	cmd.Flags().Bool("reassign", false, "let a known id pass to what seems another person, class or school")
	return cmd
}

func rosterTransferCommand() *cobra.Command {
	cmd := changingRoster(&cobra.Command{
		Use: "transfer STUDENT CLASS --on DATE", Short: "Move a student to another class, keeping history", Args: cobra.ExactArgs(2),
	}, func(cmd *cobra.Command, installation roster.Installation, args []string) (roster.Plan, error) {
		day, err := dayIn(cmd, "on", installation.Today)
		if err != nil {
			return roster.Plan{}, err
		}
		return installation.Transfer(args[0], args[1], day)
	})
	cmd.Flags().String("on", "", "the first day in the new class, as 2025-09-01")
	cobra.CheckErr(cmd.MarkFlagRequired("on"))
	return cmd
}
