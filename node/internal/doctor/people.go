package doctor

import (
	"fmt"

	"kaban/internal/say"
)

const advisedPasswordLength = 12

func set(setting string, written bool) say.Text {
	if written {
		return say.Both("kaban.toml is right already: only the restart is missing. Restart Kaban, with no flag or variable that overrides it.",
			"kaban.toml の設定は済んでいます。あとは Kaban を再起動するだけです。起動時のオプションや環境変数で別の値を指定している場合は、外してください。")
	}
	return say.Both("Put `%s` in kaban.toml, and restart Kaban.", "kaban.toml に `%s` と書き、Kaban を再起動してください。", setting)
}

func secondFactor(f Facts) verdict {
	remedy := set(`second-factor = "staff"`, f.Written.SecondFactor == "staff")
	switch s := f.Safeguards.Value; {
	case f.Safeguards.Err != nil:
		return unknown(f.Safeguards.Err)
	case s.SecondFactor == "administrators":
		return found(Problem, say.Both("Only administrators need a second factor. Other staff reach records with a password alone.",
			"2段階認証が必須なのは管理者だけです。ほかの教職員は、パスワードだけで記録を開けます。"), remedy)
	case s.SecondFactor != "staff":
		return found(Problem, say.Both("Staff reach records with a password alone.", "教職員が、パスワードだけで記録を開けます。"), remedy)
	case f.Accounts.Err != nil:
		return unknown(f.Accounts.Err)
	}
	var without []string
	for _, account := range f.Accounts.Value {
		if account.NeedsSecondFactor && account.HasPassword && !account.Disabled && len(account.SecondFactors) == 0 {
			without = append(without, account.User)
		}
	}
	if len(without) > 0 {
		return found(Warning, say.Both("Staff need a second factor, but some have not set one up: %d.", "2段階認証は必須ですが、まだ登録していない教職員が%d人います。", len(without)),
			say.Both("Have them sign in to the pages and set one up.", "Kaban にサインインして登録するよう、伝えてください。"), without...)
	}
	return fine(say.Both("All staff need a second factor.", "すべての教職員に、2段階認証が必須です。"))
}

func passwordLength(f Facts) verdict {
	switch least := f.Safeguards.Value.PasswordMinLength; {
	case f.Safeguards.Err != nil:
		return unknown(f.Safeguards.Err)
	case least < advisedPasswordLength:
		return found(Warning, say.Both("A password may be as short as %d characters; %d are advised.", "%d文字のパスワードを使えます。%d文字以上が勧められています。", least, advisedPasswordLength),
			set(fmt.Sprint("password-min-length = ", advisedPasswordLength), f.Written.PasswordMinLength >= advisedPasswordLength))
	default:
		return fine(say.Both("A new password needs %d characters. The length of older ones cannot be told.", "新しいパスワードは%d文字以上です。以前に決めたものの長さは分かりません。", least))
	}
}

func lockOut(f Facts) verdict {
	switch after := f.Safeguards.Value.LockoutAfter; {
	case f.Safeguards.Err != nil:
		return unknown(f.Safeguards.Err)
	case after == 0:
		return found(Problem, say.Both("Wrong guesses never lock a password.", "何度まちがえても、パスワードがロックされません。"), set("lockout-after = 20", f.Written.LockoutAfter > 0))
	default:
		return fine(say.Both("Lock-out is on, after %d wrong guesses.", "まちがいが続いたときのロックは有効です（%d回）。", after))
	}
}

func leavers(f Facts) verdict {
	switch left := f.Leavers.Value; {
	case f.Leavers.Err != nil:
		return unknown(f.Leavers.Err)
	case len(left) > 0:
		return found(Problem, say.Both("People who have left are not disabled: %d.", "卒業・転出・離任した%d人のアカウントが、停止されていません。", len(left)),
			say.Both("Run `kaban account disable --leavers`, or stop them on the page Accounts.", "管理の「アカウント」のページか、`kaban account disable --leavers` で停止してください。"), left...)
	default:
		return fine(say.Both("Nobody who has left can sign in.", "サインインできるままの人はいません。"))
	}
}

func administrators(f Facts) verdict {
	switch students := f.PromotedStudents.Value; {
	case f.PromotedStudents.Err != nil:
		return unknown(f.PromotedStudents.Err)
	case len(students) > 0:
		return found(Problem, say.Both("Students are administrators, and so can come to read any record: %d.", "管理者になっている生徒が%d人います。ほかの生徒の記録も読めてしまいます。", len(students)),
			say.Both("Run `kaban account demote USER` for each. `kaban audit` shows what they have done.", "`kaban account demote ID` で管理者から外し、`kaban audit` でこれまでの操作を確かめてください。"), students...)
	default:
		return fine(say.Both("No student is an administrator.", "管理者になっている生徒はいません。"))
	}
}

func policy(f Facts) verdict {
	var details []string
	for _, finding := range f.Policy.Value {
		details = append(details, fmt.Sprintf("%s:%d [%s]", finding.File, finding.Line, finding.Kind))
	}
	switch {
	case len(f.Status.Value.PolicyWarnings) > 0:
		return found(Problem, say.Both("The policy has a flaw of an earlier default, which opens more than was meant.", "以前の標準の規則にあった不備が残っていて、必要以上に記録が見えます。"),
			say.Both("`kaban policy default --diff` shows the change, and `kaban status` the commands that make it.", "`kaban policy default --diff` で違いを確かめ、`kaban status` が示す手順で直してください。"), details...)
	case f.Status.Err != nil:
		return unknown(f.Status.Err)
	case f.Policy.Err != nil:
		return unknown(f.Policy.Err)
	case len(details) > 0:
		return found(Warning, say.Both("Rules may not do what they seem to: %d.", "意図どおりに働かないおそれのある規則が、%d件あります。", len(details)),
			say.Both("Run `kaban policy show --out ours` and `kaban policy check ours`, which gives each remedy.", "`kaban policy show --out ours` と `kaban policy check ours` で、直し方を確かめてください。"), details...)
	}
	return fine(say.Both("The check of the policy finds nothing.", "規則の点検で、問題は見つかりませんでした。"))
}
