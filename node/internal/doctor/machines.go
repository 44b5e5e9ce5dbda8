package doctor

import (
	"fmt"

	"kaban/internal/disk"
	"kaban/internal/say"
	"kaban/node/internal/api"
)

// lowRoom is the room above the reserve at which to warn.
const lowRoom = 1 << 30

func silent(nodes []string) verdict {
	return found(Unchecked, say.Both("Some servers did not tell.", "確認できないサーバーがあります。"),
		say.Both("`kaban status` says why. Mend that, and run `kaban doctor` again.", "`kaban status` で原因を確かめ、もう一度 `kaban doctor` を実行してください。"), nodes...)
}

// inUse leaves out a node that has been retired.
func inUse(status api.ClusterStatus) (nodes []api.NodeStatus) {
	for _, node := range status.Nodes {
		if node.Students > 0 || node.URL != "" {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

func diskReserve(f Facts) verdict {
	if f.Status.Err != nil {
		return unknown(f.Status.Err)
	}
	var full, low, untold []string
	note := func(name string, state disk.State) {
		switch room := fmt.Sprintf("%s: %d MiB", name, state.Free>>20); {
		case state.Full:
			full = append(full, room)
		case state == disk.State{}:
			untold = append(untold, name)
		case state.Free-state.Reserve < lowRoom:
			low = append(low, room)
		}
	}
	note("gateway", f.Status.Value.Disk)
	for _, node := range inUse(f.Status.Value) {
		note(node.Name, node.Disk)
	}
	remedy := say.Both("Enlarge the disk, move repositories to another node, or destroy deleted files with `kaban repo purge`.", "ディスクを増やすか、削除済みのファイルを `kaban repo purge` で完全に消してください。")
	switch {
	case full != nil:
		return found(Problem, say.Both("A disk is full down to its reserve, so saves are refused.", "ディスクがいっぱいで、保存ができません。"), remedy, full...)
	case untold != nil:
		return silent(untold)
	case low != nil:
		return found(Warning, say.Both("A disk has less than 1 GiB left above its reserve.", "保存に使える空きが、1GBを切っています。"), remedy, low...)
	}
	return fine(say.Both("Every disk has room above its reserve.", "どのディスクにも、空きがあります。"))
}

func clock(f Facts) verdict {
	var wrong, untold []string
	for _, node := range inUse(f.Status.Value) {
		if node.ClockOffset.Disagrees() {
			wrong = append(wrong, fmt.Sprintf("%s: %+d s", node.Name, node.ClockOffset))
		} else if !node.Alive {
			untold = append(untold, node.Name)
		}
	}
	remedy := say.Both("Dates decide access. Keep each machine on a time server, as with `timedatectl set-ntp true`.", "閲覧できる期間は日付で決まります。`timedatectl set-ntp true` などで、各サーバーの時刻を自動で合わせてください。")
	switch {
	case wrong != nil:
		return found(Problem, say.Both("The servers' clocks disagree.", "サーバーの時計がずれています。"), remedy, wrong...)
	case f.Status.Err != nil:
		return unknown(f.Status.Err)
	case untold != nil:
		return silent(untold)
	case f.Synchronised.Err != nil:
		return found(Unchecked, say.Both("Whether a time server keeps this clock could not be checked.", "時刻が自動で合わせられているか、確認できませんでした。"), remedy, f.Synchronised.Err.Error())
	case !f.Synchronised.Value:
		return found(Warning, say.Both("The system does not say that a time server keeps this clock.", "時刻が自動で合わせられていないようです。"), remedy)
	}
	return fine(say.Both("A time server keeps the clock, and the nodes agree with it.", "時刻は自動で合わせられていて、ずれはありません。"))
}

func permissions(f Facts) verdict {
	switch {
	case len(f.Exposed.Value) > 0:
		return found(Problem, say.Both("Other users of this machine own, or have rights to, Kaban's files.", "サーバーのほかの利用者に、Kaban のファイルの権限があります。"),
			say.Both("Run `chmod go-rwx` on each, and `chown` it to the owner of the installation.", "それぞれに `chmod go-rwx` を実行し、`chown` で Kaban を動かす利用者のものにしてください。"), f.Exposed.Value...)
	case f.Exposed.Err != nil:
		return unknown(f.Exposed.Err)
	case len(f.Elsewhere) > 0:
		return found(Warning, say.Both("The files here are private. Those of nodes elsewhere were not checked.", "このサーバーのファイルは保護されています。ほかのサーバーのものは、確認していません。"),
			say.Both("On each of those machines, see that only its owner can open the installation's folder.", "それぞれのサーバーで、Kaban のフォルダーを持ち主だけが開けることを確かめてください。"), f.Elsewhere...)
	}
	return fine(say.Both("Only their owner can open the keys, settings and records.", "鍵・設定・記録のファイルは、持ち主だけが開けます。"))
}
