package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"kaban/node/admin"
)

func backupCommand() *cobra.Command {
	return addJSON(&cobra.Command{
		Use: "backup FILE", Short: "Write the whole installation into one file, while it serves", Args: cobra.ExactArgs(1),
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, args []string) error {
			var made admin.BackupReport
			err := createUnbuffered(args[0], func(file *os.File) (err error) {
				made, err = client.WriteBackup(cmd.Context(), file, showProgress(cmd, "Repositories"))
				return err
			})
			if err != nil {
				return fmt.Errorf("no backup was made: %w", err)
			}
			if err := client.NoteBackup(cmd.Context(), args[0], made); err != nil {
				made.Warnings = append(made.Warnings, "the backup was written, but `kaban doctor` will not know of it: "+err.Error())
			}
			warn(cmd, made.Warnings)
			err = report(cmd, made, func(w io.Writer) {
				fmt.Fprintf(w, "Wrote %d files of %d bytes to %s. It holds every record and key unencrypted: guard it.\n", made.Files, made.Bytes, args[0])
			})
			if err != nil || len(made.Problems) == 0 {
				return err
			}
			return fmt.Errorf("the backup was written, but it lacks:%s\nKeep an earlier backup for those, mend the cause, and back up again", listed(made.Problems))
		}),
	})
}

func warn(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "kaban: warning:", warning)
	}
}

// listed starts an indented line for each problem.
func listed(problems []admin.Problem) (lines string) {
	for _, problem := range problems {
		lines += "\n  " + problem.String()
	}
	return lines
}
