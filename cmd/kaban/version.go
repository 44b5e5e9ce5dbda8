package main

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// The release command sets these when it links.
var releaseVersion, releaseCommit string

type build struct {
	// Version is the release's, or the tag or commit that Go recorded, or "(devel)".
	Version string `json:"version"`
	// Commit ends in "-modified" if the source differed from it, and is "unknown" if the build recorded none.
	Commit   string `json:"commit"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

func version() build {
	var recorded build
	if info, ok := debug.ReadBuildInfo(); ok {
		recorded.Version = info.Main.Version
		for _, setting := range info.Settings {
			switch {
			case setting.Key == "vcs.revision":
				recorded.Commit = setting.Value + recorded.Commit
			case setting.Key == "vcs.modified" && setting.Value == "true":
				recorded.Commit += "-modified"
			}
		}
	}
	return build{
		cmp.Or(releaseVersion, recorded.Version, "(devel)"), cmp.Or(releaseCommit, recorded.Commit, "unknown"),
		runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH,
	}
}

func versionCommand() *cobra.Command {
	return addJSON(&cobra.Command{
		Use: "version", Short: "Print the version and the commit", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			b := version()
			return report(cmd, b, func(w io.Writer) {
				fmt.Fprintf(w, "kaban %s, built with %s for %s, from commit %s\n", b.Version, b.Go, b.Platform, b.Commit)
			})
		},
	})
}
