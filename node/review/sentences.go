package review

import (
	"cmp"
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

const studentsNamed = 3

// Sentences words changes for a school's office, in English or for "ja" in Japanese: one sentence for
// each user, kind of change and set of folders. Unless inFull, it names a few students and counts the rest.
func Sentences(changes []Change, roster graph.Roster, language string, inFull bool) (sentences []string) {
	names := map[string]string{}
	for _, teacher := range roster.Teachers {
		names[teacher.ID] = teacher.Name
	}
	for _, student := range roster.Students {
		names[student.ID] = student.Name
	}
	type topic struct {
		user string // empty for students in their own repositories
		shift
		folders say.Text
		beyond  string // the key of a wording
	}
	var order []topic
	students, frames := map[topic][]say.Text{}, map[string]wording{}
	worded := map[identity][]wording{}
	for _, change := range changes {
		add := func(t topic) {
			if change.User != change.Student {
				t.user = change.User
			}
			if students[t] == nil {
				order = append(order, t)
			}
			students[t] = append(students[t], say.Named(names[change.Student], change.Student))
		}
		shifts, folders := foldersByShift(change.Files)
		for _, s := range shifts {
			add(topic{shift: s, folders: listOf(folders[s], "と")})
		}
		key := change.identity()
		if _, known := worded[key]; !known {
			worded[key] = change.wordings()
		}
		for _, w := range worded[key] {
			frames[w.key] = w
			add(topic{beyond: w.key})
		}
	}
	for _, t := range order {
		who, whose := say.Named(names[t.user], t.user), someOf(students[t], inFull)
		what := say.Both("%s of %s", "%[2]sの%[1]s", t.folders, whose)
		if t.user == "" {
			who, whose = whose, say.Both("themselves", "自分")
			what = say.Text{English: strings.ReplaceAll(t.folders.English, "the ", "their own "), Japanese: "自分の" + t.folders.Japanese}
		}
		texts := t.sentences(who, what)
		if t.beyond != "" {
			texts = frames[t.beyond].frame(who, whose)
		}
		sentences = append(sentences, say.Each(texts, say.Language(language))...)
	}
	return sentences
}

type shift struct{ before, after Access }

func (s shift) sentences(who, what say.Text) (all []say.Text) {
	if lost := beyond(s.before, s.after); lost != nil {
		text := say.Both("%s will no longer be able to %s %s.", "%[1]sは、%[3]sを%[2]sできなくなります。", who, listOf(lost, "・"), what)
		if s.before.Read == s.after.Read && s.after.Read != denied {
			text = say.Both("%s They can still read them.", "%s閲覧は引き続きできます。", text)
		} else if s.after.Read == masked && s.after.Mask != "" {
			text = say.Both("%s They can still read them with the marked parts hidden.", "%s一部非表示では引き続き閲覧できます。", text)
		}
		all = append(all, text)
	}
	if gained := beyond(s.after, s.before); gained != nil {
		text := say.Both("%s will be able to %s %s.", "%[1]sは、%[3]sを%[2]sできるようになります。", who, listOf(gained, "・"), what)
		if s.before.Read == denied && s.after.Mask != "" {
			text = say.Both("%s The marked parts stay hidden.", "%s一部は非表示になります。", text)
		}
		all = append(all, text)
	}
	if s.before.Read == masked && s.after.Read == masked && (s.before.Mask != s.after.Mask || s.before.Parts.Read != s.after.Parts.Read) {
		all = append(all, say.Both("%s will see other parts of %s.", "%sは、%sの見える部分が変わります。", who, what))
	} else if all == nil && s.before.Parts != s.after.Parts {
		all = append(all, say.Both("%s will be able to change other parts of %s.", "%sは、%sの編集できる部分が変わります。", who, what))
	}
	if last := len(all) - 1; s.after.Parts != (Parts{}) && last >= 0 {
		all[last] = say.Both("%s (From then on: %s.)", "%s（変更後の%s）", all[last], s.after.Parts.text())
	}
	return all
}

// beyond returns, as verbs, what a allows and b does not.
func beyond(a, b Access) (verbs []say.Text) {
	switch {
	case a.Read != denied && b.Read == denied:
		verbs = append(verbs, say.Both("read", "閲覧"))
	case a.Read == full && b.Read == masked:
		verbs = append(verbs, say.Both("read in full", "非表示の部分まで閲覧"))
	}
	if a.Write && !b.Write {
		verbs = append(verbs, say.Both("change", "編集"))
	}
	if a.Delete && !b.Delete {
		verbs = append(verbs, say.Both("delete", "削除"))
	}
	if a.Share && !b.Share {
		verbs = append(verbs, say.Both("share", "共有"))
	}
	return verbs
}

// foldersByShift speaks of a whole folder only if its new files change as all of its changed files do.
func foldersByShift(files []FileChange) (order []shift, folders map[shift][]say.Text) {
	ofNew, mixed := map[say.Text]shift{}, map[say.Text]bool{}
	var inner []FileChange // the stand-ins for less than a shelf
	for _, file := range files {
		if file.isStandIn() {
			if ofNew[placeOf(file)] = (shift{file.Before, file.After}); !isShelfStandIn(file.Path) {
				inner = append(inner, file)
			}
		}
	}
	folderOf := func(file FileChange) say.Text {
		for _, standIn := range slices.Backward(inner) {
			if start, end, _ := strings.Cut(standIn.Path, anything); !file.isStandIn() && standIn.isLike(file) && standIn.Root+standIn.Role == "" &&
				strings.HasPrefix(file.Path, start) && strings.HasSuffix(file.Path, end) {
				return placeOf(standIn)
			}
		}
		return placeOf(file)
	}
	for _, file := range files {
		if folder := folderOf(file); ofNew[folder] != (shift{file.Before, file.After}) {
			mixed[folder] = true
		}
	}
	folders = map[shift][]say.Text{}
	for _, file := range files {
		s, folder := shift{file.Before, file.After}, folderOf(file)
		switch {
		case !mixed[folder]:
		case file.isStandIn():
			folder = say.Both("new files in %s", "%sの新しいファイル", folder)
		default:
			folder = say.Both("saved files in %s", "%sの保存済みのファイル", folder)
		}
		if folders[s] == nil {
			order = append(order, s)
		}
		if !slices.Contains(folders[s], folder) {
			folders[s] = append(folders[s], folder)
		}
	}
	for _, list := range folders {
		slices.SortFunc(list, func(a, b say.Text) int { return cmp.Compare(a.English, b.English) })
	}
	return order, folders
}

// placeOf names the shelf of a saved file, and what a stand-in stands for.
func placeOf(file FileChange) say.Text {
	switch folder, isFolder := strings.CutSuffix(file.Path, "/*"); {
	case file.Root != "":
		return say.Both("<%s> documents in %s", "%[2]sにある<%[1]s>の文書", file.Root, placeOf(FileChange{Path: strings.TrimSuffix(file.Path, ".xml")}))
	case file.Role != "":
		return say.Both("the files %s (where they are the %s)", "ファイル %s（本人が %s のもの）", file.Path, file.Role)
	case !file.isStandIn() || isShelfStandIn(file.Path):
		return shelfText(file.Path)
	case folder == "Personal/health" && isFolder:
		return say.Both("the health records (Personal/health)", "健康記録")
	case isFolder:
		return say.Both("the folder %s", "フォルダー %s", folder)
	default:
		return say.Both("the files %s", "ファイル %s", file.Path)
	}
}

func shelfText(path string) say.Text {
	switch parts := strings.Split(path, "/"); {
	case parts[0] == "Personal":
		return say.Both("the personal files", "個人情報")
	case parts[0] == "ePortfolio":
		return say.Both("the ePortfolio", "eポートフォリオ")
	case len(parts) < 4:
		return say.Both("the records", "成績・指導記録")
	case parts[2] == anything:
		return say.Both("the %s records in any subject", "%s年度の各教科の成績・指導記録", parts[1])
	default:
		return say.Both("the %s %s records", "%s年度の%sの成績・指導記録", parts[1], parts[2])
	}
}

func listOf(items []say.Text, japaneseJoint string) say.Text {
	english, last := say.Each(items, say.English), len(items)-1
	if last > 0 {
		english = []string{strings.Join(english[:last], ", "), english[last]}
	}
	return say.Text{English: strings.Join(english, " and "), Japanese: strings.Join(say.Each(items, say.Japanese), japaneseJoint)}
}

func someOf(students []say.Text, inFull bool) say.Text {
	if inFull || len(students) <= studentsNamed+1 {
		return listOf(students, "、")
	}
	return say.Both("%s and %d more students", "%sほか%d人", say.Join(students[:studentsNamed]), len(students)-studentsNamed)
}
