package review

import (
	"cmp"
	"slices"
	"time"

	"kaban/enforce"
	"kaban/internal/say"
)

// wording words, for a number of students, what is the same for each of them.
type wording struct {
	// frame takes who, and whose repository.
	frame func(who, whose say.Text) []say.Text
	key   string
}

// identity is equal for changes that share their lists, as those of classmates do.
type identity struct {
	inWorkflows         *FileChange
	gains, loses, keeps *Right
}

func (b Beyond) identity() identity {
	return identity{firstOf(b.InWorkflows), firstOf(b.Gains), firstOf(b.Loses), firstOf(b.Keeps)}
}

func firstOf[T any](list []T) *T {
	if len(list) == 0 {
		return nil
	}
	return &list[0]
}

// wordings has the sentences about all in a change that is not a plain file.
func (b Beyond) wordings() (all []wording) {
	add := func(frame func(who, whose say.Text) []say.Text) {
		all = append(all, wording{frame, joined(frame(say.Text{}, say.Text{}), "", "").English})
	}
	var states []State
	for _, file := range b.InWorkflows {
		if !slices.Contains(states, file.State) {
			states = append(states, file.State)
		}
	}
	for _, state := range states {
		shifts, folders := foldersByShift(slices.DeleteFunc(slices.Clone(b.InWorkflows), func(file FileChange) bool { return file.State != state }))
		for _, s := range shifts {
			add(func(who, whose say.Text) []say.Text {
				sentences := s.sentences(who, say.Both("%s of %s", "%[2]sの%[1]s", listOf(folders[s], "と"), whose))
				for i, sentence := range sentences {
					sentences[i] = say.Both("In %s: %s", "%sの場合：%s", state.text(), sentence)
				}
				return sentences
			})
		}
	}
	for _, kind := range []struct {
		rights            []Right
		english, japanese string
	}{
		{b.Loses, "%s will no longer be able to do this for %s: %s.", "%sは、%sについて、次のことができなくなります：%s。"},
		{b.Gains, "%s will be able to do this for %s: %s.", "%sは、%sについて、次のことができるようになります：%s。"},
		{b.Keeps, "%s can still do this for %s: %s.", "%sは、%sについて、次のことは引き続きできます：%s。"},
	} {
		if kind.rights != nil {
			list := rightsText(kind.rights)
			add(func(who, whose say.Text) []say.Text {
				return []say.Text{say.Both(kind.english, kind.japanese, who, whose, list)}
			})
		}
	}
	return all
}

// rightsText lists together what is about one state of one workflow.
func rightsText(rights []Right) say.Text {
	var states []State
	deeds := map[State][]say.Text{}
	for _, right := range rights {
		if deeds[right.State] == nil {
			states = append(states, right.State)
		}
		deeds[right.State] = append(deeds[right.State], right.deed())
	}
	groups := make([]say.Text, len(states))
	for i, state := range states {
		if groups[i] = listOf(deeds[state], "・"); state.Workflow != "" {
			groups[i] = say.Both("in %[2]s, %[1]s", "%[2]sでの%[1]s", groups[i], state.text())
		}
	}
	return joined(groups, "; ", "、")
}

func (r Right) deed() say.Text {
	switch transition := cmp.Or(r.label, say.Same(r.Transition)); {
	case r.Action == enforce.Audit:
		return say.Both("see who has opened the records", "閲覧履歴の確認")
	case r.Action == enforce.Watch:
		return say.Both("watch its progress", "状況の確認")
	case r.Action == enforce.Read:
		return say.Both("read %s", "%sの閲覧", placeOf(FileChange{Path: r.Path, Named: true}))
	case r.Locked:
		return say.Both("take the step %s while a record is being edited", "記録の編集中の%sの実行", transition)
	default:
		return say.Both("take the step %s", "%sの実行", transition)
	}
}

func (s State) text() say.Text {
	return s.detailed(say.Both(`the workflow "%s"`, "手続き「%s」", cmp.Or(s.label, say.Same(s.Workflow))))
}

func (s State) detailed(name say.Text) say.Text {
	var details []say.Text
	add := func(holds bool, english, japanese string, values ...any) {
		if holds {
			details = append(details, say.Both(english, japanese, values...))
		}
	}
	steps := cmp.Or(s.steps, say.Same(s.Fired))
	add(s.Unstarted, "before it starts", "開始前")
	add(s.Fired != "" && s.Waited == 0, "after %s", "%sのあと", steps)
	add(s.Waited > 0, "%s after %s", "%[2]sの%[1]s後", durationText(s.Waited), steps)
	add(s.ByUser, "started by them", "本人が開始")
	add(s.Starter != "", "started by %s", "%sが開始", s.Starter)
	add(s.Fired != "" && !s.ByUser && s.Starter == "", "started by someone else", "ほかの人が開始")
	add(s.ToTheirSchool, "for their school", "本人の勤務校あて")
	add(s.School != "", "for %s", "%sあて", s.School)
	if details == nil {
		return name
	}
	return say.Both("%s (%s)", "%s（%s）", name, say.Join(details))
}

func durationText(d time.Duration) say.Text {
	count, english, japanese := d/time.Second, "second", "秒"
	switch {
	case d%oneDay == 0:
		count, english, japanese = d/oneDay, "day", "日"
	case d%time.Hour == 0:
		count, english, japanese = d/time.Hour, "hour", "時間"
	case d%time.Minute == 0:
		count, english, japanese = d/time.Minute, "minute", "分"
	}
	if count != 1 {
		english += "s"
	}
	return say.Both("%d %s", "%d%s", int64(count), say.Text{English: english, Japanese: japanese})
}
