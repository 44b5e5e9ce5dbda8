package doctor

import (
	"time"

	"kaban/internal/say"
)

// oldestBackup lets a daily backup be a little late.
const oldestBackup = 36 * time.Hour

var backUp = say.Both("Run `kaban backup FILE` every day, with a file on another disk.", "毎日 `kaban backup ファイル名` を実行し、別のディスクに保存してください。")

func backupAge(f Facts) verdict {
	last := f.Safeguards.Value.LastBackup
	switch age := f.Now.Sub(last.At); {
	case f.Safeguards.Err != nil:
		return unknown(f.Safeguards.Err)
	case last.At.IsZero():
		return found(Problem, say.Both("No backup is on record.", "バックアップを取った記録がありません。"), backUp)
	case age < -time.Minute:
		return found(Unchecked, say.Both("The last backup is dated in the future, so its age cannot be told.", "最後のバックアップの日時が未来になっていて、いつのものか分かりません。"), backUp, last.File)
	case age > oldestBackup:
		return found(Problem, say.Both("The last backup is %s old.", "最後のバックアップは%s前です。", span(age)), backUp, last.File)
	case last.Lacks > 0:
		return found(Problem, say.Both("The last backup lacks files or repositories: %d.", "最後のバックアップに、入っていない記録が%d件あります。", last.Lacks),
			say.Both("Mend what `kaban status` and `kaban check` name, and back up again.", "`kaban status` と `kaban check` が示す問題を直し、もう一度バックアップしてください。"), last.File)
	default:
		return verdict{status: OK, message: say.Both("The last backup is %s old.", "最後のバックアップは%s前です。", span(age)), details: []string{last.File}}
	}
}

func span(age time.Duration) say.Text {
	switch {
	case age < 2*time.Hour:
		return say.Both("%d min", "%d分", max(age, 0)/time.Minute)
	case age < 2*day:
		return say.Both("%d hours", "%d時間", age/time.Hour)
	}
	return say.Both("%d days", "%d日", age/day)
}

// secondCopy is never OK: Kaban keeps no continuous copy, and cannot see where a disk stands.
func secondCopy(f Facts) verdict {
	switch last := f.Safeguards.Value.LastBackup; {
	case f.Safeguards.Err != nil:
		return unknown(f.Safeguards.Err)
	case last.At.IsZero():
		return found(Problem, say.Both("Kaban keeps no second copy by itself, and knows of no backup.", "Kaban は控えを自動では作りません。バックアップの記録もありません。"), backUp)
	case !last.Apart:
		return found(Problem, say.Both("The last backup was written to a file system that holds the installation. Kaban knows of no other copy.", "最後のバックアップは、記録と同じディスクに保存されました。ほかの控えを、Kaban は知りません。"), backUp, last.File)
	default:
		return found(Warning, say.Both("The last backup went to another file system. Kaban cannot tell whether it is still there, or on another disk. What was saved since has no second copy.",
			"最後のバックアップは、別の保存先に書かれました。今もあるか、別の機器かどうかは確認できません。その後に保存された記録には、控えがありません。"),
			say.Both("Keep a copy in another building, and try `kaban restore` on it now and then.", "控えを別の建物にも保管し、ときどき `kaban restore` で戻せることを確かめてください。"), last.File)
	}
}
