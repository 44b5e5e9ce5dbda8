package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/roster"
)

func rosterRetractCommand() *cobra.Command {
	cmd := amendingRoster(&cobra.Command{
		Use: "retract {PERSON RELATION TARGET | ID | PATH}", Short: "Remove a relation, person or class as if it had never been, and tell who read what through it",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 && len(args) != 3 {
				return fmt.Errorf("name a relation as PERSON RELATION TARGET, or give one ID or PATH; see `%s --help`", cmd.CommandPath())
			}
			return nil
		},
	}, planRetraction)
	cmd.Flags().String("subject", "", "the subject of a teach relation")
	cmd.Flags().String("from", "", "the relation's first day, as 2025-04-01")
	return addKind(cmd)
}

func planRetraction(cmd *cobra.Command, in roster.Installation, args []string) (roster.Amendment, error) {
	if len(args) == 3 {
		words := roster.RelationWords{Person: args[0], Relation: args[1], Target: args[2], Subject: cmd.Flag("subject").Value.String()}
		if cmd.Flag("from").Value.String() != "" {
			from, err := dayIn(cmd, "from", 0)
			if words.From = &from; err != nil {
				return roster.Amendment{}, err
			}
		}
		return in.RetractRelation(words)
	}
	if cmd.Flag("subject").Changed || cmd.Flag("from").Changed { // or more would go than was meant
		return roster.Amendment{}, say.Error("--subject and --from choose among relations; name one as PERSON RELATION TARGET", "--subject と --from は、「人 関係 対象」の3つを指定するときに使います")
	}
	if _, err := os.Stat(args[0]); in.Has(args[0]) || (err != nil && graph.CheckID(args[0]) == nil) {
		return in.Retract(args[0], kindIn(cmd))
	}
	input, err := in.Open(args[0])
	if err != nil {
		return roster.Amendment{}, say.Error("nothing was retracted from %s:\n%v", "%s からは何も取り消していません:\n%v", args[0], err)
	}
	return in.RetractRows(input)
}

func rosterRenameCommand() *cobra.Command {
	return addKind(amendingRoster(&cobra.Command{
		Use: "rename OLD NEW", Short: "Correct the id of a student, teacher, class or school", Args: cobra.ExactArgs(2),
	}, func(cmd *cobra.Command, in roster.Installation, args []string) (roster.Amendment, error) {
		return in.Rename(args[0], args[1], kindIn(cmd))
	}))
}

func rosterMergeCommand() *cobra.Command {
	return amendingRoster(&cobra.Command{
		Use: "merge DUPLICATE KEPT", Short: "Join two entries for one student, with their files", Args: cobra.ExactArgs(2),
	}, func(_ *cobra.Command, in roster.Installation, args []string) (roster.Amendment, error) {
		return in.Merge(args[0], args[1])
	})
}

func addKind(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().String("kind", "", "student, teacher, class or school, if several have the id")
	return cmd
}

func kindIn(cmd *cobra.Command) graph.Entity { return graph.Entity(cmd.Flag("kind").Value.String()) }

// amendmentReport has Uses only for a retraction.
type amendmentReport struct {
	roster.Amendment
	admin.Amended
	*admin.Uses
}

// amendingRoster has cmd plan how a mistake is taken back, show that, ask, and carry it out.
func amendingRoster(cmd *cobra.Command, plan func(*cobra.Command, roster.Installation, []string) (roster.Amendment, error)) *cobra.Command {
	cmd.RunE = asAdmin(func(cmd *cobra.Command, client *admin.Client, args []string) error {
		if err := client.FinishAmendment(cmd.Context()); err != nil {
			return err
		}
		in, revision, err := installationFor(cmd, client)
		if err != nil {
			return err
		}
		var done amendmentReport
		if done.Amendment, err = plan(cmd, in, args); err != nil {
			return err
		}
		if err := client.ReviewAmendment(cmd.Context(), &done.Amendment, in.Language); err != nil {
			return err
		}
		printSome(cmd, " ", done.Lines)
		for _, note := range done.Notes {
			fmt.Fprintln(cmd.ErrOrStderr(), worded(cmd, "kaban: note: %s", "kaban: 注意: %s", note))
		}
		if len(done.Lines) == 0 {
			return report(cmd, done, func(w io.Writer) {
				fmt.Fprintln(w, worded(cmd, "Nothing was changed.", "何も変更していません。"))
			})
		}
		if err := amend(cmd, client, in, revision, &done); err != nil {
			return err
		}
		return report(cmd, done, func(w io.Writer) {
			lines := done.Amended.Sentences(in.Language)
			if done.Uses != nil {
				lines = append(lines, done.Uses.Sentences(in)...)
			}
			for _, line := range append(lines, worded(cmd, "The roster is corrected.", "名簿を訂正しました。")) {
				fmt.Fprintln(w, line)
			}
		})
	})
	cmd.Flags().Bool("all", false, "show every change, student and day, however many")
	return addLanguage(addJSON(addYes(cmd)))
}

func amend(cmd *cobra.Command, client *admin.Client, in roster.Installation, revision uint64, done *amendmentReport) (err error) {
	retracts := done.Correction.To == ""
	findUses := func() error {
		uses, err := client.UsesOf(cmd.Context(), in.Known, done.Amendment, showProgress(cmd, "Logs"))
		done.Uses = &uses
		return err
	}
	if after := done.Compared(in.Known); after != nil {
		if err := showAccessChanges(cmd, client, in.Known, *after); err != nil {
			return err
		}
	}
	if retracts && !isSet(cmd, "yes") {
		if err := findUses(); err != nil {
			return err
		}
		printSome(cmd, " ", done.Uses.Sentences(in))
	}
	if err := confirm(cmd, worded(cmd, "Correct the roster?", "名簿を訂正しますか？")); err != nil {
		return err
	}
	if done.Amended, err = client.Amend(cmd.Context(), done.Amendment, revision); err != nil || !retracts {
		return err
	}
	if err := findUses(); err != nil { // now that no more can be added
		return say.Error("it is retracted, but who read what could not be found; `kaban audit` tells: %v", "取り消しましたが、閲覧の有無は調べられませんでした。`kaban audit` で確認してください: %v", err)
	}
	return nil
}
