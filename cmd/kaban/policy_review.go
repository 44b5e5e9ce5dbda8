package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/spf13/cobra"

	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/internal/say"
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
			q.sayWhatIsSupposed(cmd)
			return answer(cmd, q, args)
		}),
	}))
	cmd.Flags().StringVar(&candidate, "policy", "", "ask under this policy, not the one in force")
	cmd.Flags().StringVar(&workflow, "workflow", "", "ask about this workflow")
	cmd.Flags().StringVar(&fired, "fired", "", `suppose that these have fired in it, as "release by sato to high; accept by ito"`)
	cmd.Flags().String("transition", "", "the transition for --action fire")
	cmd.Flags().Bool("locked", false, "for --action fire, suppose that a WebDAV lock is held")
	return addLanguage(cmd)
}

func (q question) sayWhatIsSupposed(cmd *cobra.Command) {
	if q.Unanswered {
		note(cmd, "the student's node does not answer, so running workflows are left out", "生徒のノードが応答しないため、進行中の手続きは含めていません")
	}
	if q.Folder {
		note(cmd, "that is a folder; this is about a file in it, %s, saved on %v", "フォルダーが指定されたため、その中のファイル %s（%v に保存）について答えます", q.File.Path, q.day)
	} else if !q.Found && q.File.Path != "" {
		note(cmd, "no node has that file, or its node is down; this is about one saved on %v", "そのファイルがないか、ノードが止まっています。%v に保存したものとして答えます", q.day)
		if path.Ext(q.File.Path) == "" {
			note(cmd, "this is about that one name; for the files in a folder, write %s/", "この名前のファイルだけについての答えです。フォルダーの中のファイルについては %s/ と指定してください", q.File.Path)
		}
	}
	if root := q.World.SupposedRoot(q.File.Path); root != "" {
		note(cmd, "the file is not opened for this question; it is taken to be a <%s> document", "ファイルは開かず、<%s> の文書とみなして答えます", root)
	}
}

func note(cmd *cobra.Command, english, japanese string, values ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), "kaban:", worded(cmd, english, japanese, values...))
}

// noteSpelling is the same for every document, since whether one has an element is its content.
func (q question) noteSpelling(cmd *cobra.Command, access review.Access) (noted bool) {
	if noted = access.Parts.Read.Except != "" && !strings.EqualFold(path.Ext(q.File.Path), ".json"); noted {
		note(cmd, "parts are named as the policy spells them, and a misspelt one hides nothing; `kaban policy check` tries them on the tests' samples",
			"部分の名前は規則に書かれたとおりです。つづりが違うと何も隠れません。kaban policy check でテストの見本と照合できます")
	}
	return noted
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
		q.noteSpelling(cmd, explanation.Access)
		return report(cmd, explanation, func(w io.Writer) {
			q.printVerdict(cmd, w, args[0], act, explanation)
			for _, request := range explanation.Requests {
				printRequest(cmd, w, act, request)
			}
		})
	})
	cmd.Flags().String("action", string(enforce.Read), "explain "+actionsHelp)
	return cmd
}

func (q question) printVerdict(cmd *cobra.Command, w io.Writer, user string, act review.Act, explanation review.Explanation) {
	may := map[bool]say.Text{true: say.Both("may", "できます"), false: say.Both("may not", "できません")}[explanation.Permitted]
	what := wordedDeed(cmd, act.Action, act.Transition)
	if !act.OnFile() {
		fmt.Fprintln(w, worded(cmd, "On %v, %s %s %s for %s.", "%[1]v の時点で、%[2]s は %[5]s について「%[4]s」が%[3]s。", q.day, user, may, what, q.Student))
		return
	}
	file := q.Student + "/" + q.File.Path
	if act.Action != enforce.Read {
		fmt.Fprintln(w, worded(cmd, "On %v, %s %s %s %s.", "%[1]v の時点で、%[2]s は %[5]s の「%[4]s」が%[3]s。", q.day, user, may, what, file))
		return
	}
	fmt.Fprintln(w, worded(cmd, "On %v, %s gets %s: %s", "%v の時点で、%s の %s に対する権限：%s", q.day, user, file, wordedAccess(cmd, explanation.Access)))
}

var japaneseWords = map[string]string{
	"read": "閲覧", "write": "書き込み", "delete": "削除", "share": "共有", "audit": "閲覧履歴の確認", "watch": "手続きの閲覧", "fire": "手続きの実行",
	"full": "全体", "masked": "一部非表示", "denied": "拒否", "permitted": "許可",
}

func wordFor(cmd *cobra.Command, word string) string {
	return say.Text{English: word, Japanese: japaneseWords[word]}.In(languageOf(cmd))
}

func wordedDeed(cmd *cobra.Command, action enforce.Action, transition string) string {
	return strings.TrimSpace(wordFor(cmd, string(action)) + " " + transition)
}

func wordedAccess(cmd *cobra.Command, access review.Access) string {
	limits := access.Parts.Describe(string(languageOf(cmd)))
	access.Parts = review.Parts{}
	words := strings.Split(access.String(), "+")
	for i, word := range words {
		words[i] = wordFor(cmd, word)
	}
	if limits != "" {
		limits = " (" + limits + ")"
	}
	return strings.Join(words, "+") + limits
}

func printRequest(cmd *cobra.Command, w io.Writer, act review.Act, request review.Request) {
	result, by := request.Result, cmp.Or(request.Error, request.Rule, worded(cmd, "no rule", "該当する規則なし"))
	if act.Action != enforce.Read && result != "denied" {
		result = "permitted"
	}
	switch {
	case request.Narrowed:
		by = worded(cmd, "the rules on its parts, or a mask, though %s permits it on the file", "ファイルについては %s が許可していますが、部分についての規則か非表示の設定が認めません", by)
	case request.Repeats:
		by = worded(cmd, "the workflow: this user has started it already", "この人は、すでにこの手続きを始めています")
	}
	fmt.Fprintf(w, "\n%s\n  %s\n", request.Summary, worded(cmd, "%s: %s, by %s", "%s：%s（%s）", wordedDeed(cmd, act.Action, request.Transition), wordFor(cmd, result), by))
	if request.NotEnabled {
		fmt.Fprintln(w, " ", worded(cmd, "The net does not let it fire in this state.", "手続きが今の状態では、この操作はできません。"))
	}
	for _, failed := range request.Failed {
		if result == "denied" && !request.Narrowed && !request.Repeats {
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
		return report(cmd, holders, func(w io.Writer) { printHolders(cmd, w, acts, holders) })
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
	for _, reader := range readers {
		if q.noteSpelling(cmd, reader.Access) {
			break
		}
	}
	return report(cmd, readers, func(w io.Writer) {
		if len(readers) == 0 {
			fmt.Fprintln(w, worded(cmd, "Nobody can read it on %v.", "%v の時点で、閲覧できる人はいません。", q.day))
		} else {
			fmt.Fprintln(w, worded(cmd, "USER\tGETS\tRULE\tGROUND", "利用者\t権限\t規則\t根拠"))
		}
		for _, reader := range readers {
			fmt.Fprintln(w, unpadded(fmt.Sprintf("%s\t%v\t%s\t%s", reader.User, wordedAccess(cmd, reader.Access), reader.Rule, reader.Summary)))
		}
		fmt.Fprintln(w)
		printHolders(cmd, w, review.Beside(q.File.Path), others)
	})
}

func printHolders(cmd *cobra.Command, w io.Writer, acts []review.Act, holders []review.Holder) {
	if len(holders) > 0 {
		fmt.Fprintln(w, worded(cmd, "USER\tMAY\tRULE\tGROUND", "利用者\tできること\t規則\t根拠"))
	}
	held := map[enforce.Action]bool{}
	for _, holder := range holders {
		held[holder.Action] = true
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", holder.User, wordedDeed(cmd, holder.Action, holder.Transition), holder.Rule, holder.Summary)
	}
	for _, act := range acts {
		if !held[act.Action] {
			fmt.Fprintln(w, worded(cmd, "Nobody may %s.", "「%s」ができる人はいません。", wordedDeed(cmd, act.Action, act.Transition)))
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
