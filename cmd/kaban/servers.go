package main

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"kaban/node"
	"kaban/node/admin"
	"kaban/node/gateway"
	"kaban/node/school"
	"kaban/node/settings"
)

// clockOf gives a server its clock. Only the testbed's is ever not the real one.
type clockOf func(settings.Settings) (func() time.Time, error)

func realClock(settings.Settings) (func() time.Time, error) { return time.Now, nil }

func initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "init", Short: "Create an installation, with the default policy and one node", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := quietSchool(cmd)
			if err == nil {
				err = school.Init(cmd.Context(), config, givenSettings(cmd))
			}
			if err == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "Created an installation; its settings are in %s.\nNext: `kaban roster import`, `kaban account invite` and `kaban serve`.\n",
					filepath.Join(config.Dir, settings.FileName))
			}
			return err
		},
	}
	addSettings(cmd)
	return cmd
}

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "serve", Short: "Run a whole school in one process: the gateway and the nodes in its folder", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			return school.Run(cmd.Context(), school.Config{Dir: dirOf(cmd), Settings: s, Log: newLog(cmd, s)}, func(ctx context.Context, _ *admin.Client) error {
				url, err := admin.GatewayURL(dirOf(cmd))
				if err != nil {
					return err
				}
				fmt.Fprintf(cmd.OutOrStdout(), "Kaban is serving at %s/\nFile managers connect to %s/dav/\n", url, url)
				if s.ACMEDirectory != "" {
					fmt.Fprintf(cmd.OutOrStdout(), "Its certificate comes from %s; `kaban doctor` says whether it has arrived\n", s.ACMEDirectory)
				} else if s.HTTPS() && s.TLSCertificate == "" {
					fmt.Fprintf(cmd.OutOrStdout(), "Their computers must trust %s\n", admin.AuthorityFile(dirOf(cmd)))
				}
				<-ctx.Done()
				return nil
			})
		},
	}
	addSettings(cmd)
	return cmd
}

func gatewayCommand() *cobra.Command { return runGateway(realClock) }

func runGateway(clock clockOf) *cobra.Command {
	cmd := &cobra.Command{
		Use: "gateway", Short: "Run the gateway", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, now, err := serverSettings(cmd, clock)
			if err != nil {
				return err
			}
			return gateway.Run(cmd.Context(), gateway.Config{Dir: dirOf(cmd), Settings: s, Now: now, Log: newLog(cmd, s)})
		},
	}
	addSettings(cmd)
	return cmd
}

func runNode(clock clockOf) *cobra.Command {
	var name string
	cmd := &cobra.Command{
		Use: "node", Short: "Run a node, or manage nodes", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, now, err := serverSettings(cmd, clock)
			if err == nil && name == "" {
				name, err = node.OnlyName(dirOf(cmd))
			}
			if err != nil {
				return err
			}
			return node.Run(cmd.Context(), node.Config{Dir: dirOf(cmd), Name: name, Settings: s, Now: now, Log: newLog(cmd, s)})
		},
	}
	cmd.Flags().StringVar(&name, "name", "", "which node, if several have joined in the folder")
	addSettings(cmd)
	return cmd
}

func serverSettings(cmd *cobra.Command, clock clockOf) (settings.Settings, func() time.Time, error) {
	s, err := loadSettings(cmd)
	if err != nil {
		return s, nil, err
	}
	now, err := clock(s)
	return s, now, err
}
