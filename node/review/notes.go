package review

import (
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/internal/say"
	"kaban/policies/nets"
	"kaban/policies/parts"
)

// Notes tells, in English or for "ja" in Japanese, what differs between two policies and is no one
// user's change: nets, schemas and what a share grants. It also says where Diff stops looking.
func Notes(before, after *World, day calendar.Date, language string) []string {
	d := newDiffer(before, after, day)
	notes := slices.Concat(notesOnNets(before.attached.Nets, after.attached.Nets), notesOnSchemas(before.attached.Parts, after.attached.Parts), d.notesOnCreators(), d.notesOnShares())
	_, cutShort := d.findStories()
	for _, name := range cutShort {
		notes = append(notes, say.Both(
			"The workflow %s has many states. Only the first %d were compared, and the passing of time in the first %d.",
			"手続き %s は状態が多いため、初めの%d通り（時間の経過は%d通り）だけを比べました。", name, maxStates, maxAgedStates))
	}
	return say.Each(notes, say.Language(language))
}

func notesOnNets(before, after *nets.Set) (notes []say.Text) {
	for _, net := range before.All() {
		if after.Find(net.Name) == nil {
			notes = append(notes, say.Both("The workflow %s is removed.", "手続き %s がなくなります。", net.Name))
		}
	}
	for _, net := range after.All() {
		old := before.Find(net.Name)
		if old == nil {
			notes = append(notes, say.Both("The workflow %s is new.", "手続き %s が加わります。", net.Name))
		} else if lines := linesOnlyIn(old, net, "-") + linesOnlyIn(net, old, "+"); lines != "" {
			notes = append(notes, say.Both("The workflow %s changes, for instances that start from now on:%s", "手続き %s が変わります（これから始めるものが対象です）：%s", net.Name, lines))
		}
	}
	return notes
}

func linesOnlyIn(net, other *nets.Net, sign string) (lines string) {
	text, _ := net.MarshalText() // it cannot fail
	otherText, _ := other.MarshalText()
	others := strings.Split(string(otherText), "\n")
	for line := range strings.SplitSeq(string(text), "\n") {
		if line != "" && !slices.Contains(others, line) {
			lines += "\n    " + sign + " " + line
		}
	}
	return lines
}

func notesOnSchemas(before, after *parts.Rules) (notes []say.Text) {
	find := func(in *parts.Rules, like *parts.Schema) *parts.Schema {
		for _, schema := range in.Schemas() {
			if slices.Equal(schema.Places(), like.Places()) {
				return schema
			}
		}
		return nil
	}
	for _, schema := range before.Schemas() {
		if find(after, schema) == nil {
			notes = append(notes, say.Both("The schema for %s is removed.", "%s のスキーマがなくなります。", strings.Join(schema.Places(), ", ")))
		}
	}
	for _, schema := range after.Schemas() {
		if old, place := find(before, schema), strings.Join(schema.Places(), ", "); old == nil {
			notes = append(notes, say.Both("The schema for %s is new.", "%s のスキーマが加わります。", place))
		} else if old.ID() != schema.ID() {
			notes = append(notes, say.Both("The schema for %s changes.", "%s のスキーマが変わります。", place))
		}
	}
	return notes
}

// notesOnShares imagines a share with one teacher of each crowd, since there may be none yet.
func (d *differ) notesOnShares() (notes []say.Text) {
	for _, crowd := range d.crowds {
		i := slices.IndexFunc(crowd, func(user string) bool { return !d.worlds[1].hasStudent(user) })
		if i < 0 {
			continue
		}
		var judges [2]*enforce.Judge
		for j, w := range d.worlds {
			judges[j] = w.judge(crowd[i], anything, nil, d.day)
		}
		for _, isMasked := range []bool{false, true} {
			file := d.savedToday("ePortfolio/*")
			file.plainer, file.Shares = []probe{file}, []davfs.Share{{Path: file.Path, Teacher: crowd[i], Masked: isMasked, Until: d.day}}
			what := say.Both("a file that is shared with them whole", "そのまま共有されたファイル")
			if isMasked {
				what = say.Both("a file that is shared with them masked", "一部非表示で共有されたファイル")
			}
			for _, change := range differing(tryAll([]probe{file}, judges, crowd[i])) {
				for _, note := range (shift{change.Before, change.After}).sentences(say.Both("Some or all teachers", "一部またはすべての先生"), what) {
					if !slices.Contains(notes, note) {
						notes = append(notes, note)
					}
				}
			}
		}
	}
	return notes
}
