package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/roster"
)

const maxLinesShown = 50

// changingRoster has cmd make a plan, show it, ask, and apply it.
func changingRoster(cmd *cobra.Command, makePlan func(*cobra.Command, roster.Installation, []string) (roster.Plan, error)) *cobra.Command {
	cmd.RunE = asAdmin(func(cmd *cobra.Command, client *admin.Client, args []string) error {
		installation, revision, err := installationFor(cmd, client)
		if err != nil {
			return err
		}
		plan, err := makePlan(cmd, installation, args)
		if err != nil {
			return err
		}
		printRosterPlan(cmd, plan)
		changes := say.Both("%d changes", "%d件の変更", len(plan.Lines))
		if len(plan.Lines) == 1 {
			changes.English = "1 change"
		}
		if len(plan.Lines) > 0 {
			if err := showAccessChanges(cmd, client, installation.Known, plan.After(installation.Known)); err != nil {
				return err
			}
			if err := confirm(cmd, worded(cmd, "Make %s?", "%sを反映しますか？", changes)); err != nil {
				return err
			}
			if err := client.ApplyPlanned(cmd.Context(), plan.Changes, revision); err != nil {
				return err
			}
		}
		return report(cmd, plan, func(w io.Writer) {
			fmt.Fprintln(w, worded(cmd, "Made %s.", "%sを反映しました。", changes))
		})
	})
	cmd.Flags().String("school", "", "the id of the school that this is about")
	cmd.Flags().Bool("all", false, "show every change, student and day, however many")
	return addLanguage(addJSON(addYes(cmd)))
}

// installationFor fills in what the command's flags say.
func installationFor(cmd *cobra.Command, client *admin.Client) (roster.Installation, uint64, error) {
	installation, revision, err := client.Installation(cmd.Context())
	installation.School, _ = cmd.Flags().GetString("school") // a command without the flag is about every school
	installation.Language = string(languageOf(cmd))
	return installation, revision, err
}

func printRosterPlan(cmd *cobra.Command, plan roster.Plan) {
	w, c := cmd.ErrOrStderr(), plan.Changes
	if printSome(cmd, " ", plan.Lines) {
		fmt.Fprintln(w, " ", worded(cmd, "In all: %d schools, %d classes, %d teachers, %d students, %d relations, %d withdrawn.",
			"合計: 学校%d件、学級%d件、教員%d人、生徒%d人、在籍・担当%d件、取りやめ%d件。",
			len(c.Schools), len(c.Classes), len(c.Teachers), len(c.Students), len(c.Relations), len(c.Withdrawn)))
	}
	printSome(cmd, worded(cmd, "kaban: note:", "kaban: 注意:"), plan.Notes)
}

// printSome reports whether it left lines out, which it also tells the reader.
func printSome(cmd *cobra.Command, prefix string, lines []string) bool {
	shown := len(lines)
	if !isSet(cmd, "all") {
		shown = min(shown, maxLinesShown)
	}
	for _, line := range lines[:shown] {
		fmt.Fprintln(cmd.ErrOrStderr(), prefix, line)
	}
	if shown < len(lines) {
		fmt.Fprintln(cmd.ErrOrStderr(), prefix, worded(cmd, "%d more lines are not shown; --all shows them.", "ほかに%d行あります。--all を付けるとすべて表示します。", len(lines)-shown))
	}
	return shown < len(lines)
}

// showAccessChanges says who gains or loses access, on the days on which a change of the roster begins.
func showAccessChanges(cmd *cobra.Command, client *admin.Client, before, after graph.Roster) error {
	preview, err := client.PreviewAccess(cmd.Context(), before, after, string(languageOf(cmd)), isSet(cmd, "all"))
	if err != nil {
		return err
	}
	tell := func(english, japanese string, value say.Text) {
		fmt.Fprintln(cmd.ErrOrStderr(), worded(cmd, english, japanese, value))
	}
	if preview.Unanswered > 0 {
		tell("kaban: warning: the nodes of %s students do not answer, so their files are left out",
			"kaban: 警告: 生徒%s人のノードが応答しないため、そのファイルは含まれていません", say.Same(fmt.Sprint(preview.Unanswered)))
	}
	for _, on := range preview.Days {
		if len(on.Sentences) == 0 {
			tell("Nobody gains or loses access on %s.", "%sの時点で、閲覧や編集ができる人は変わりません。", say.Day(on.Day))
			continue
		}
		tell("Access on %s:", "%sからの閲覧・編集の権限:", say.Day(on.Day))
		printSome(cmd, " ", on.Sentences)
	}
	if preview.Shortened {
		fmt.Fprintln(cmd.ErrOrStderr(), worded(cmd, "Some students are only counted; --all names them.", "一部の生徒は人数だけを示しています。--all を付けると全員の名前を表示します。"))
	}
	var others []say.Text
	for _, day := range preview.OtherDays {
		others = append(others, say.Day(day))
	}
	if others != nil {
		tell("More changes begin on %s; --all shows those days too.", "%sから始まる変更もあります。--all を付けると、その日の権限も表示します。", say.Join(others))
	}
	return nil
}
