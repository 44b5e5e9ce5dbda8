// Package doctor holds an installation against what a board of education asks. It judges the facts that it is
// given and looks at this machine; it calls no server, and changes nothing.
package doctor

import (
	"slices"
	"time"

	"kaban/internal/say"
	"kaban/node/internal/api"
	"kaban/node/internal/auth"
	"kaban/node/settings"
	"kaban/policies/check"
)

// Status is the outcome of a check.
type Status string

// A Warning is advice, or something for which Kaban cannot vouch. Unchecked is something that it should have been able to find out.
const (
	OK        Status = "ok"
	Warning   Status = "warning"
	Unchecked Status = "unchecked"
	Problem   Status = "problem"
)

var bestFirst = []Status{OK, Warning, Unchecked, Problem}

// Fact is something that was asked for, or why it could not be had.
type Fact[T any] struct {
	Value T
	Err   error
}

// Known takes the results of a call.
func Known[T any](value T, err error) Fact[T] { return Fact[T]{value, err} }

// Facts are all that the checks judge.
type Facts struct {
	Now        time.Time
	Safeguards Fact[api.Safeguards]
	// Written are the settings in kaban.toml, which a running gateway may not have read. They are zero if it cannot be read.
	Written  settings.Settings
	Status   Fact[api.ClusterStatus]
	Accounts Fact[[]auth.Summary]
	// Leavers are the ids of those who are not disabled.
	Leavers Fact[[]string]
	// PromotedStudents are the students who are administrators.
	PromotedStudents Fact[[]string]
	Policy           Fact[[]check.Finding]
	// Synchronised is whether a time server keeps this machine's clock.
	Synchronised Fact[bool]
	// Exposed are the files that others can reach, and Elsewhere the nodes whose files are not on this machine.
	Exposed   Fact[[]string]
	Elsewhere []string
}

// Finding is the result of one check, in one language.
type Finding struct {
	Check   string `json:"check"`
	Title   string `json:"title"`
	Status  Status `json:"status"`
	Message string `json:"message"`
	// Remedy is empty only if all is well.
	Remedy  string   `json:"remedy,omitempty"`
	Details []string `json:"details,omitempty"`
}

// Report has a finding for every check.
type Report struct {
	// Passed is false if any is a Problem or Unchecked.
	Passed   bool      `json:"passed"`
	Findings []Finding `json:"findings"`
}

// WorstFirst returns the findings that need attention, and the others.
func (r Report) WorstFirst() (open, fine []Finding) {
	for _, status := range slices.Backward(bestFirst) {
		for _, finding := range r.Findings {
			if finding.Status == status && status == OK {
				fine = append(fine, finding)
			} else if finding.Status == status {
				open = append(open, finding)
			}
		}
	}
	return open, fine
}

// Word names a status for people.
func (s Status) Word(language say.Language) string {
	return map[Status]say.Text{
		OK: say.Both("OK", "問題なし"), Warning: say.Both("Warning", "注意"), Unchecked: say.Both("Not checked", "未確認"), Problem: say.Both("Problem", "要対応"),
	}[s].In(language)
}

type verdict struct {
	status          Status
	message, remedy say.Text
	details         []string
}

func fine(message say.Text) verdict { return verdict{status: OK, message: message} }

func found(status Status, message, remedy say.Text, details ...string) verdict {
	return verdict{status, message, remedy, details}
}

// unknown keeps the cause, which is the server's own words, out of the sentence.
func unknown(cause error) verdict {
	return found(Unchecked, say.Both("This could not be checked.", "確認できませんでした。"),
		say.Both("Mend the cause, which `kaban status` may tell, and run `kaban doctor` again.", "`kaban status` でサーバーの状態を確かめ、もう一度 `kaban doctor` を実行してください。"), cause.Error())
}

var checks = []struct {
	name  string
	title say.Text
	judge func(Facts) verdict
}{
	{"second-factor", say.Both("Second factor", "2段階認証"), secondFactor},
	{"password-length", say.Both("Password length", "パスワードの長さ"), passwordLength},
	{"lock-out", say.Both("Lock-out", "パスワードのロック"), lockOut},
	{"https", say.Both("HTTPS", "通信の暗号化"), encryption},
	{"backup", say.Both("Last backup", "バックアップ"), backupAge},
	{"second-copy", say.Both("Second copy", "別の場所の控え"), secondCopy},
	{"disk-reserve", say.Both("Disk reserve", "ディスクの空き"), diskReserve},
	{"clock", say.Both("Clock", "時計"), clock},
	{"file-permissions", say.Both("File permissions", "ファイルの権限"), permissions},
	{"leavers", say.Both("Leavers with accounts", "卒業・転出・離任した人"), leavers},
	{"administrators", say.Both("Administrators", "管理者"), administrators},
	{"policy", say.Both("Policy", "閲覧の規則"), policy},
}

// Examine runs every check.
func Examine(facts Facts, language say.Language) Report {
	report := Report{Passed: true}
	for _, c := range checks {
		v := c.judge(facts)
		report.Passed = report.Passed && (v.status == OK || v.status == Warning)
		report.Findings = append(report.Findings, Finding{c.name, c.title.In(language), v.status, v.message.In(language), v.remedy.In(language), v.details})
	}
	return report
}

// Some returns the first details, and how many more there are.
func (f Finding) Some() (first []string, more int) {
	shown := min(len(f.Details), 10)
	return f.Details[:shown], len(f.Details) - shown
}
