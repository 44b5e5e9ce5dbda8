package review

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/internal/table"
)

var caseColumns = []table.Column{
	{Name: "user", Also: []string{"利用者"}}, {Name: "student", Also: []string{"生徒"}},
	{Name: "file", Also: []string{"path", "ファイル"}, Optional: true}, {Name: "date", Also: []string{"on", "日付"}},
	{Name: "expect", Also: []string{"expected", "read", "result", "期待"}},
	{Name: "write", Also: []string{"書き込み"}, Optional: true}, {Name: "modified", Also: []string{"更新日"}, Optional: true},
	{Name: "action", Also: []string{"操作"}, Optional: true}, {Name: "workflow", Also: []string{"手続き"}, Optional: true},
	{Name: "fired", Also: []string{"実行済み"}, Optional: true}, {Name: "locked", Also: []string{"ロック中"}, Optional: true},
	{Name: "share", Also: []string{"共有"}, Optional: true}, {Name: "sample", Also: []string{"見本"}, Optional: true},
	{Name: "sees", Also: []string{"見える部分"}, Optional: true}, {Name: "hidden", Also: []string{"見えない部分"}, Optional: true},
}

const (
	permitted = "permitted"
	withheld  = "withheld"
)

var (
	readWords = map[string]string{full: full, "全体": full, masked: masked, "マスク": masked, denied: denied, "拒否": denied, withheld: withheld, "保留": withheld}
	yesOrNo   = map[string]bool{"yes": true, "true": true, "可": true, "no": false, "false": false, "不可": false}
	verdicts  = map[string]bool{permitted: true, "permit": true, "allowed": true, "許可": true, denied: false, "deny": false, "拒否": false}
)

// Outcome is how a table of cases went.
type Outcome struct {
	Passed int `json:"passed"`
	// Failures each name a row, what it expects and what the policy gives.
	Failures []string `json:"failures"`
	// Notes say how a row was understood.
	Notes []string `json:"notes,omitempty"`
}

// IsCases reports whether a file has the header of a table of cases.
func IsCases(files fs.FS, name string) bool {
	sheet, err := table.Load(files, name)
	return err == nil && sheet.Fit(caseColumns) != table.NoFit
}

// Test runs a table of cases, whose samples are among the files too. A row that names nobody in the
// roster is an error, since it would be denied under any policy.
func (w *World) Test(files fs.FS, name string) (Outcome, error) {
	outcome := Outcome{Failures: []string{}}
	rows, err := table.ReadFile(files, name, caseColumns)
	if err == nil && len(rows) == 0 {
		err = fmt.Errorf("%s has no cases", name)
	}
	for _, row := range rows {
		c, rowErr := w.readCase(files, row)
		if file := row.Text("file"); FileFor(file) != file {
			outcome.Notes = append(outcome.Notes, fmt.Sprintf("%s, row %d: %s is a folder, so the case is about a file in it, %s", name, row.Line(), file, FileFor(file)))
		}
		var failure string
		if rowErr == nil {
			failure, rowErr = w.runCase(c)
		}
		if err = errors.Join(err, rowErr); failure != "" {
			outcome.Failures = append(outcome.Failures, fmt.Sprintf("%s, row %d: on %v, %s", name, row.Line(), c.day, failure))
		} else {
			outcome.Passed++
		}
	}
	return outcome, err
}

// testCase is a row that has been checked.
type testCase struct {
	table.Row
	user, student string
	day           calendar.Date
	act           Act
	file          enforce.Resource
	// expect is a word of readWords for reading, and else permitted or denied.
	expect             string
	write, checksWrite bool
	sample             []byte
}

func (w *World) readCase(files fs.FS, row table.Row) (c testCase, all error) {
	c.Row = row
	var err error
	check := func(column string, err error) { all = errors.Join(all, row.Wrong(column, err)) }
	onlyIf := func(holds bool, needed string, columns ...string) {
		for _, column := range columns {
			if !holds && row.Text(column) != "" {
				check(column, fmt.Errorf("it would not be checked, since it needs %s", needed))
			}
		}
	}
	answer := func(column string) (yes, given bool) {
		if yes, given = yesOrNo[table.Key(row.Raw(column))]; !given && row.Text(column) != "" {
			check(column, fmt.Errorf("%q is not yes or no", row.Text(column)))
		}
		return yes, given
	}
	c.user, err = w.findUser(row.Code("user"))
	check("user", err)
	c.student, err = w.FindStudent(row.Code("student"))
	check("student", err)
	if c.act, err = ParseAct(row.Code("action")); err != nil {
		return c, errors.Join(all, row.Wrong("action", err))
	}
	check("file", c.act.checkFile(FileFor(row.Text("file"))))
	c.day, err = parseDay(row.Raw("date"))
	check("date", err)
	modified := c.day
	if row.Text("modified") != "" {
		modified, err = parseDay(row.Raw("modified"))
		check("modified", err)
	}
	c.file, _ = davfs.Classify(w.Respell(FileFor(row.Text("file"))), w.noon(modified))
	c.expect, err = expectation(row, c.act)
	check("expect", err)
	c.write, c.checksWrite = answer("write")
	c.act.Locked, _ = answer("locked")
	c.file.Offer, err = offerIn(row.Code("share"))
	check("share", err)
	if sample := row.Text("sample"); sample != "" {
		if c.sample, err = fs.ReadFile(files, sample); err != nil {
			check("sample", fmt.Errorf("%w; name a file in the folder of this table", err))
		}
	}
	if c.act.onWorkflow() && row.Text("workflow") == "" {
		check("action", fmt.Errorf("to %s needs the column workflow", c.act.Action))
	}
	if c.act.Action == enforce.Fire && c.act.Transition == "" {
		check("action", errors.New(`name the transition, as in "fire close"`))
	}
	onlyIf(c.act.OnFile(), "an action on a file", "write", "share", "sample")
	onlyIf(c.act.Action == enforce.Fire || !c.act.Locked, "the action fire", "locked")
	onlyIf(row.Text("sample") != "", "a sample", "sees", "hidden")
	return c, all
}

func expectation(row table.Row, act Act) (string, error) {
	word := table.Key(row.Raw("expect"))
	if act.Action == enforce.Read {
		if read := readWords[word]; read != "" && (read != withheld || row.Text("sample") != "") {
			return read, nil
		}
		return "", fmt.Errorf("%q is not full, masked or denied", row.Text("expect"))
	}
	for _, words := range []map[string]bool{verdicts, yesOrNo} {
		if permits, known := words[word]; known {
			return verdict(permits), nil
		}
	}
	return "", fmt.Errorf("%q is not permitted or denied", row.Text("expect"))
}

func verdict(permits bool) string {
	if permits {
		return permitted
	}
	return denied
}

// offerIn reads "whole" or "masked", perhaps with "until DATE".
func offerIn(text string) (offer enforce.Offer, err error) {
	words := strings.Fields(strings.ToLower(text))
	if len(words) == 0 {
		return offer, nil
	}
	offer = enforce.Offer{Made: true, Masked: readWords[words[0]] == masked, Until: calendar.Forever}
	switch known := offer.Masked || words[0] == "whole" || readWords[words[0]] == full; {
	case known && len(words) == 3 && words[1] == "until":
		offer.Until, err = parseDay(words[2])
	case !known || len(words) != 1:
		err = fmt.Errorf(`%q is not "whole" or "masked", perhaps with "until DATE"`, text)
	}
	return offer, err
}

func (w *World) runCase(c testCase) (failure string, err error) {
	w, err = w.Supposing(c.student, c.Code("workflow"), c.Code("fired"), c.day)
	switch {
	case errors.Is(err, errRefused):
		return fmt.Sprintf("the state of the case cannot be reached: %v", err), nil
	case err != nil && c.Text("fired") != "":
		return "", c.Wrong("fired", err)
	case err != nil:
		return "", c.Wrong("workflow", err)
	}
	judge := w.judge(c.user, c.student, w.paths(c.student)[c.user], c.day)
	if c.act.OnFile() {
		return c.runOnFile(judge)
	}
	permits, what := judge.Decide(enforce.Audit, audited(judge)).Permit, "audit "+c.student
	if c.act.onWorkflow() {
		attempts, err := w.attempts(c.student, c.act, c.day)
		if err != nil {
			return "", c.Wrong("action", err)
		}
		permits, what = attempts[0].decide(judge).Permit, fmt.Sprintf("%s in %s of %s", c.Code("action"), w.supposed.workflow, c.student)
		if !attempts[0].enabled {
			what += ", which the net does not enable"
		}
	}
	return c.failureIfNot(permits, what), nil
}

func (c testCase) failureIfNot(permits bool, what string) string {
	if verdict(permits) == c.expect {
		return ""
	}
	return fmt.Sprintf("%s should be %s to %s, but is %s", c.user, c.expect, what, verdict(permits))
}

// runOnFile applies the rules on parts only to a sample: a case without one is about the decision on the file.
func (c testCase) runOnFile(judge *enforce.Judge) (failure string, err error) {
	access, file := accessOf(judge, c.file), c.student+"/"+c.file.Path
	var wrongParts string
	if c.Text("sample") != "" {
		portion, shown, isDocument, err := davfs.PortionOf(judge, c.file, c.sample)
		if err != nil {
			return "", c.Wrong("sample", err)
		} else if !isDocument {
			return fmt.Sprintf("no rule on parts is about %s as %s, so whoever reads it gets every part", c.Text("sample"), file), nil
		}
		access = access.within(portion)
		if wrongParts, err = c.checkParts(shown); err != nil {
			return "", err
		}
	}
	got := Access{Read: access.Read, Write: access.Write && c.checksWrite}
	if access.Parts.Withheld {
		got.Read = withheld
	}
	want := Access{Read: c.expect, Write: c.write}
	if c.act.Action != enforce.Read {
		if failure = c.failureIfNot(access.allows(c.act.Action), fmt.Sprintf("%s %s", c.act.Action, file)); failure != "" {
			return failure, nil
		}
		want.Read = got.Read
	}
	if got != want {
		return fmt.Sprintf("%s should get %v of %s, but gets %v", c.user, want, file, got), nil
	} else if wrongParts != "" {
		return fmt.Sprintf("of %s as %s, %s %s", c.Text("sample"), file, c.user, wrongParts), nil
	}
	return "", nil
}

// checkParts wants all of a part under sees to be shown, but for what is under hidden; and the other way round.
func (c testCase) checkParts(shown map[string]bool) (wrong string, err error) {
	listed := map[string]string{} // each part's column
	for _, column := range []string{"sees", "hidden"} {
		for _, name := range strings.FieldsFunc(c.Text(column), func(r rune) bool { return r == ';' || r == '；' || r == '\n' }) {
			listed[strings.TrimSpace(name)] = column
		}
	}
	delete(listed, "")
	found, slips := map[string]bool{}, map[string]bool{}
	for path, isShown := range shown {
		innermost := ""
		for name := range listed {
			if liesIn(path, name) {
				if found[name] = true; len(name) > len(innermost) {
					innermost = name
				}
			}
		}
		if innermost != "" && isShown != (listed[innermost] == "sees") {
			slips[map[bool]string{true: "should not see ", false: "should see "}[isShown]+path] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(listed)) {
		if !found[name] {
			err = errors.Join(err, c.Wrong(listed[name], fmt.Errorf("%s has no part %q, or is not well-formed; write a path such as /card/history, with ; between two", c.Text("sample"), name)))
		}
	}
	const most = 5
	return strings.Join(slices.Sorted(maps.Keys(slips))[:min(len(slips), most)], ", and "), err
}

// liesIn reports whether a part is, or is within, what name names. There * is any one step, and
// an element with no position is each of its kind.
func liesIn(path, name string) bool {
	steps, wanted := strings.Split(path, "/"), strings.Split(strings.TrimSuffix(name, "/"), "/")
	return len(steps) >= len(wanted) && slices.EqualFunc(steps[:len(wanted)], wanted, func(step, want string) bool {
		return want == step || (want == anything && step != "") || strings.HasPrefix(step, want+"[") || want == step+"[1]"
	})
}
