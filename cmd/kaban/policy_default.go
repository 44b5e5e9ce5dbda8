package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/node/admin"
	"kaban/node/review"
	"kaban/policies"
	"kaban/policies/prose"
)

func defaultCommand() *cobra.Command {
	var out string
	cmd := addOn(addJSON(&cobra.Command{
		Use: "default", Short: "Print the default policy, or show what it would change here", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case isSet(cmd, "diff"):
				return asAdmin(diffDefault)(cmd, args)
			case isSet(cmd, "json") || cmd.Flags().Changed("on"):
				return errors.New("--json and --on are for --diff")
			case out != "":
				return os.CopyFS(out, policies.DefaultFiles())
			}
			return printPolicy(cmd, policies.Default())
		},
	}))
	cmd.Flags().StringVar(&out, "out", "", "write it into this folder, with its nets and tests")
	cmd.Flags().Bool("diff", false, "show how it differs from the policy in force, and who would gain or lose what; publish nothing")
	cmd.MarkFlagsMutuallyExclusive("out", "diff")
	return cmd
}

type defaultDiff struct {
	// Version is that of the policy in force, or 0 if there is none.
	Version uint64 `json:"version"`
	admin.DefaultChange
	Date   calendar.Date   `json:"date"`
	Access []review.Change `json:"access"`
	Notes  []string        `json:"notes,omitempty"`
}

func diffDefault(cmd *cobra.Command, client *admin.Client, _ []string) error {
	var diff defaultDiff
	inForce, err := client.Policy(cmd.Context(), 0)
	if err == nil {
		diff.Version = inForce.Version
	} else if !errors.Is(err, graph.ErrNotFound) {
		return err
	}
	if diff.DefaultChange, err = admin.AgainstDefault(inForce); err != nil {
		return err
	}
	access, err := policyChanges(cmd, client, diff.Default)
	if err != nil {
		return err
	}
	diff.Date, diff.Access, diff.Notes = access.day, access.changes, access.notes
	return report(cmd, diff, func(w io.Writer) { diff.print(w, func() { access.print(cmd, w) }) })
}

func (diff defaultDiff) print(w io.Writer, printAccess func()) {
	if len(diff.Differences) == 0 {
		fmt.Fprintf(w, "Policy version %d has the rules of the default policy, so there is nothing to take on.\n", diff.Version)
		return
	}
	for _, warning := range diff.Warnings {
		fmt.Fprintf(w, "Warning: %s\n\n", warning)
	}
	fmt.Fprintf(w, "The default policy of this Kaban differs from version %d, which is in force. Nothing has been published.\n", diff.Version)
	for _, section := range []struct {
		heading string
		changes []prose.Change
	}{
		{"Only in the default (new, unless you removed it)", []prose.Change{prose.Added}},
		{"Different in the default (newer, unless you changed it)", []prose.Change{prose.Changed, prose.Moved, prose.Renamed}},
		{"Only in yours, and lost if the default is published as it is", []prose.Change{prose.Removed}},
	} {
		heading := "\n" + section.heading + ":\n"
		for _, d := range diff.Differences {
			if slices.Contains(section.changes, d.Change) {
				fmt.Fprint(w, heading)
				printDifference(w, d)
				heading = ""
			}
		}
	}
	fmt.Fprint(w, "\nIf the default were published as it is:\n")
	printAccess()
	const then = "\n    "
	fmt.Fprintf(w, "\nTo take it on as it is, if you have no changes of your own:%s%s\n", then, strings.Join(diff.Remedy, then))
	fmt.Fprintf(w, "To keep your own changes, run this instead. Before the last command, copy the rules and nets that you want\n"+
		"from new-default into in-force, each rule to the place named above. It shows who gains or loses, and asks.%s%s\n", then, strings.Join(diff.RemedyKeepingChanges, then))
}

func printDifference(w io.Writer, d prose.Difference) {
	it := d.Item()
	fmt.Fprintf(w, "  %s %s, in %s", it.Kind, it.Name, it.File)
	if d.Change == prose.Renamed {
		fmt.Fprintf(w, ", which you call %s", d.Before.Name)
	} else if d.Follows != "" && d.Change != prose.Changed {
		fmt.Fprintf(w, ", after %s", d.Follows)
	}
	switch fmt.Fprintln(w); d.Change {
	case prose.Added:
		printLed(w, "    ", wordsOf(it))
	case prose.Changed:
		yours, theirs := wordsOf(d.Before), wordsOf(it)
		if yours == theirs { // the words leave some things out, such as a net's patterns
			yours, theirs = d.Before.Source, it.Source
		}
		printLed(w, "    yours:   ", yours)
		printLed(w, "    default: ", theirs)
	default:
	}
}

func wordsOf(it *prose.Item) string {
	words := it.Sentence.English
	for _, point := range it.Points {
		words += "\n- " + point.English
	}
	for _, note := range it.Notes {
		words += "\n" + note.English
	}
	return words
}

// printLed lines a text up after its lead.
func printLed(w io.Writer, lead, text string) {
	fmt.Fprintln(w, lead+strings.ReplaceAll(text, "\n", "\n"+strings.Repeat(" ", len(lead))))
}
