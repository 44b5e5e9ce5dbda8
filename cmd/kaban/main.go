// Command kaban runs and manages Kaban, which keeps each student's records in a WebDAV
// repository that decides for itself who may see what.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	err := newRoot().ExecuteContext(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "kaban:", err)
		os.Exit(1)
	}
}

func newRoot() *cobra.Command {
	root := group("kaban", "Student records that follow the student, and show each teacher only their part",
		initCommand(), serveCommand(), gatewayCommand(), nodeCommand(), statusCommand(), doctorCommand(),
		policyCommand(), workflowCommand(), rolesCommand(), rosterCommand(), accountCommand(), graphCommand(), repoCommand(),
		auditCommand(), checkCommand(), backupCommand(), restoreCommand(), keyCommand(), testbedCommand(), versionCommand())
	root.Version = version().Version
	root.SilenceUsage, root.SilenceErrors = true, true
	root.PersistentFlags().String("dir", "", "the installation's folder (default $KABAN_DIR, or the current folder)")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
	})
	return root
}

// group returns a command that only holds others. A misspelt one is an error, not help.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() }}
	cmd.AddCommand(commands...)
	return cmd
}
