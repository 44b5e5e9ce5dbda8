package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/node/admin"
	"kaban/node/review"
)

// question is about one student of the installation, and perhaps one file, on one day.
type question struct {
	admin.Question
	day calendar.Date
}

// questionCommand takes some arguments, the last of them a student, and then perhaps a file.
func questionCommand(use, short string, required int, answer func(*cobra.Command, question, []string) error) *cobra.Command {
	var candidate, workflow, fired string
	cmd := addOn(addJSON(&cobra.Command{
		Use: use, Short: short, Args: cobra.RangeArgs(required, required+1),
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, args []string) error {
			now, err := client.InForce(cmd.Context())
			if err != nil {
				return err
			}
			if candidate != "" {
				draft, err := readDraft(candidate)
				if err != nil {
					return err
				}
				now = now.Trying(draft)
			}
			var q question
			if q.day, err = dayIn(cmd, "on", now.Today); err != nil {
				return err
			}
			if q.Question, err = client.Ask(cmd.Context(), now, args[required-1], strings.Join(args[required:], ""), q.day); err != nil {
				return err
			}
			if q.World, err = q.World.Supposing(q.Student, workflow, fired, q.day); err != nil {
				return err
			}
			q.sayWhatIsSupposed(cmd.ErrOrStderr())
			return answer(cmd, q, args)
		}),
	}))
	cmd.Flags().StringVar(&candidate, "policy", "", "ask under this policy, not the one in force")
	cmd.Flags().StringVar(&workflow, "workflow", "", "ask about this workflow")
	cmd.Flags().StringVar(&fired, "fired", "", `suppose that these have fired in it, as "release by sato to high; accept by ito"`)
	cmd.Flags().String("transition", "", "the transition for --action fire")
	cmd.Flags().Bool("locked", false, "for --action fire, suppose that a WebDAV lock is held")
	return cmd
}

func (q question) sayWhatIsSupposed(w io.Writer) {
	if q.Unanswered {
		fmt.Fprintln(w, "kaban: the student's node does not answer, so running workflows are left out")
	}
	if !q.Found && q.File.Path != "" {
		fmt.Fprintf(w, "kaban: no node has that file, or its node is down; this is about one saved on %v\n", q.day)
	}
	if root := q.World.SupposedRoot(q.File.Path); root != "" {
		fmt.Fprintf(w, "kaban: the file is not opened for this question; it is taken to be a <%s> document\n", root)
	}
}

func actIn(cmd *cobra.Command) (review.Act, error) {
	action, transition := cmd.Flag("action"), cmd.Flag("transition").Value.String()
	act, err := review.ParseAct(action.Value.String())
	if !action.Changed && transition != "" {
		act.Action = enforce.Fire
	}
	act.Transition, act.Locked = cmp.Or(act.Transition, transition), isSet(cmd, "locked")
	if err != nil {
		return act, fmt.Errorf("--action: %w", err)
	} else if act.Action != enforce.Fire && (act.Transition != "" || act.Locked) {
		return act, errors.New("--transition and --locked are for --action fire")
	}
	return act, nil
}

const actionsHelp = `read, write, delete, share, audit, watch, fire or "fire TRANSITION [to SCHOOL]"`

func explainCommand() *cobra.Command {
	cmd := questionCommand("explain USER STUDENT [PATH]", "Show why a user may or may not read a file, or do something else", 2, func(cmd *cobra.Command, q question, args []string) error {
		act, err := actIn(cmd)
		if err != nil {
			return err
		}
		explanation, err := q.World.ExplainAct(args[0], q.Student, q.File, act, q.day)
		if err != nil {
			return err
		}
		return report(cmd, explanation, func(w io.Writer) {
			if act.OnFile() {
				fmt.Fprintf(w, "On %v, %s gets %s/%s: %v\n", q.day, args[0], q.Student, q.File.Path, explanation.Access)
			} else {
				may := map[bool]string{true: "may", false: "may not"}[explanation.Permitted]
				fmt.Fprintf(w, "On %v, %s %s %s for %s.\n", q.day, args[0], may, deed(act.Action, act.Transition), q.Student)
			}
			for _, request := range explanation.Requests {
				printRequest(w, act, request)
			}
		})
	})
	cmd.Flags().String("action", string(enforce.Read), "explain "+actionsHelp)
	return cmd
}

func deed(action enforce.Action, transition string) string {
	return strings.TrimSpace(string(action) + " " + transition)
}

func printRequest(w io.Writer, act review.Act, request review.Request) {
	result := request.Result
	if !act.OnFile() && result != "denied" {
		result = "permitted"
	}
	fmt.Fprintf(w, "\n%s\n  %s: %s, by %s\n", request.Summary, deed(act.Action, request.Transition), result, cmp.Or(request.Error, request.Rule, "no rule"))
	if request.NotEnabled {
		fmt.Fprintln(w, "  The net does not let it fire in this state.")
	}
	for _, failed := range request.Failed {
		if result == "denied" {
			fmt.Fprintf(w, "    %s\t%s\n", failed.Rule, failed.Reason)
		}
	}
}

func whoCommand() *cobra.Command {
	cmd := questionCommand("who STUDENT [PATH]", "List everyone who can read a file, share, audit, watch or fire, and how", 1, func(cmd *cobra.Command, q question, _ []string) error {
		acts, action := review.Beside(q.File.Path), cmd.Flag("action").Value.String()
		switch asksOne := action != "" || cmd.Flag("transition").Changed; {
		case action == "all" && q.File.Path != "":
			acts = append([]review.Act{{Action: enforce.Read}, {Action: enforce.Write}, {Action: enforce.Delete}}, acts...)
		case action == "all":
		case asksOne:
			act, err := actIn(cmd)
			if acts = []review.Act{act}; err != nil {
				return err
			}
		case q.File.Path != "":
			return reportReaders(cmd, q)
		}
		holders, err := q.World.WhoMay(q.Student, q.File, q.day, acts...)
		if err != nil {
			return err
		}
		return report(cmd, holders, func(w io.Writer) { printHolders(w, acts, holders) })
	})
	cmd.Flags().String("action", "", "list who may do one thing, or all: "+actionsHelp)
	return cmd
}

// reportReaders gives JSON only the readers, since that is what its list has always meant.
func reportReaders(cmd *cobra.Command, q question) error {
	readers, err := q.World.Who(q.Student, q.File, q.day)
	var others []review.Holder
	if err == nil && !isSet(cmd, "json") {
		others, err = q.World.WhoMay(q.Student, q.File, q.day, review.Beside(q.File.Path)...)
	}
	if err != nil {
		return err
	}
	return report(cmd, readers, func(w io.Writer) {
		if len(readers) == 0 {
			fmt.Fprintf(w, "Nobody can read it on %v.\n", q.day)
		} else {
			fmt.Fprintln(w, "USER\tGETS\tRULE\tGROUND")
		}
		for _, reader := range readers {
			fmt.Fprintln(w, unpadded(fmt.Sprintf("%s\t%v\t%s\t%s", reader.User, reader.Access, reader.Rule, reader.Summary)))
		}
		fmt.Fprintln(w)
		printHolders(w, review.Beside(q.File.Path), others)
	})
}

func printHolders(w io.Writer, acts []review.Act, holders []review.Holder) {
	if len(holders) > 0 {
		fmt.Fprintln(w, "USER\tMAY\tRULE\tGROUND")
	}
	held := map[enforce.Action]bool{}
	for _, holder := range holders {
		held[holder.Action] = true
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", holder.User, deed(holder.Action, holder.Transition), holder.Rule, holder.Summary)
	}
	for _, act := range acts {
		if !held[act.Action] {
			fmt.Fprintf(w, "Nobody may %s.\n", deed(act.Action, act.Transition))
		}
	}
}

func diffCommand() *cobra.Command {
	cmd := addLanguage(addOn(addJSON(&cobra.Command{
		Use: "diff PATH...", Short: "Show who would gain or lose what under another policy", Args: cobra.MinimumNArgs(1),
		RunE: asAdmin(func(cmd *cobra.Command, client *admin.Client, paths []string) error {
			draft, err := readDraft(paths...)
			if err != nil {
				return err
			}
			diff, err := policyChanges(cmd, client, draft)
			if err != nil {
				return err
			}
			return diff.report(cmd)
		}),
	})))
	cmd.Flags().Bool("all", false, "print every line, and name every student")
	return cmd
}
