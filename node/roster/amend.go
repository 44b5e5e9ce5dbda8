package roster

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

// Amendment is what taking a mistake back would change. With no Lines there is nothing to do.
type Amendment struct {
	// Correction has no From if only relations are retracted, and no Serial.
	Correction graph.Correction `json:"correction,omitzero"`
	// Retracted are the relations that go as if they had never been.
	Retracted []graph.Relation `json:"retracted,omitempty"`
	Lines     []string         `json:"lines"`
	Notes     []string         `json:"notes,omitempty"`
}

// After returns the roster as it will be once the amendment is applied to known.
func (a Amendment) After(known graph.Roster) graph.Roster {
	if a.Correction.From != "" {
		return known.Corrected(a.Correction)
	}
	return Plan{Changes: graph.Roster{Withdrawn: a.Retracted}}.After(known)
}

// Compared returns the roster whose access a preview compares with that of known, or nil if nobody's changes.
// For a merge it keeps both entries, each with the relations of both, so that the duplicate's files are told of too.
func (a Amendment) Compared(known graph.Roster) *graph.Roster {
	if len(a.Lines) == 0 || a.Correction.To != "" && !a.Correction.Merge {
		return nil
	}
	after := a.After(known)
	if a.Correction.Merge {
		var copies []graph.Relation
		for _, r := range after.Relations {
			if r.Person == a.Correction.To {
				r.Person = a.Correction.From
				copies = append(copies, r)
			}
		}
		after.Students = known.Students
		after = Plan{Changes: graph.Roster{Relations: copies}}.After(after)
	}
	return &after
}

// asImported converts what was typed as an import converts a cell.
func asImported(typed string) string { return norm.NFC.String(width.Fold.String(table.Trim(typed))) }

// meant is asImported, unless something has the id just as it was typed: that could else never be corrected.
func (in Installation) meant(typed string) string {
	if plain := asImported(typed); plain == typed || in.named(typed, "") == nil {
		return plain
	}
	return typed
}

func (in Installation) word(english, japanese string, values ...any) string {
	return say.Both(english, japanese, values...).In(say.Language(in.Language))
}

// entry is a person or place of the roster.
type entry struct {
	of graph.Entity
	id string
}

var entityWords = map[graph.Entity]say.Text{
	graph.AStudent: say.Both("student", "生徒"), graph.ATeacher: say.Both("teacher", "教員"),
	graph.AClass: say.Both("class", "学級"), graph.ASchool: say.Both("school", "学校"),
}

// nameOf is empty for an id that is not in the roster.
func (d directory) nameOf(e entry) string {
	switch e.of {
	case graph.AClass:
		return d.classes[e.id].Name
	case graph.ASchool:
		return d.schools[e.id].Name
	default:
		return d.teachers[e.id].Name + d.students[e.id].Name
	}
}

func (d directory) entry(e entry) say.Text {
	return say.Both("the %s %s", "%s「%s」", entityWords[e.of], say.Named(d.nameOf(e), e.id))
}

// spelling is equal for names that differ only in spaces and width.
func spelling(name string) string { return strings.Join(strings.Fields(norm.NFKC.String(name)), "") }

// named returns whatever has an id in any letter case, or only what is of a kind if that is not empty.
func (in Installation) named(id string, of graph.Entity) (found []entry) {
	known := ids.New(in.Known)
	for _, space := range []ids.Kind{ids.Person, ids.Class, ids.School} {
		if named, is := known.Find(space, id); is && (of == "" || of == graph.Entity(named.Kind)) {
			found = append(found, entry{graph.Entity(named.Kind), named.ID})
		}
	}
	return found
}

// Has reports whether a person, class or school has an id, or had it until a correction.
func (in Installation) Has(id string) bool {
	id = in.meant(id)
	_, corrected := in.lastTaking(id, "")
	return corrected || in.named(id, "") != nil
}

func (in Installation) one(id string, of graph.Entity) (entry, error) {
	if _, known := entityWords[of]; !known && of != "" {
		return entry{}, say.Error("%q is not student, teacher, class or school", "種類 %q は使えません。student、teacher、class、school のどれかにしてください", of)
	}
	switch found, d := in.named(id, of), directoryOf(in.Known); {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return entry{}, say.Error("%s and %s both have the id %q; say which with --kind student, teacher, class or school",
			"%sと%sのIDがどちらも %q です。種類（--kind student、teacher、class、school）を指定してください", d.entry(found[0]), d.entry(found[1]), id)
	}
	if now, renamed := in.formerID(id, of); renamed {
		return entry{}, say.Error("%q is a former id, and is now %q", "ID %q は訂正済みで、今は %q です", id, now)
	}
	if of != "" {
		return entry{}, say.Error("there is no %s with the id %q", "ID %[2]q の%[1]sは名簿にありません", entityWords[of], id)
	}
	return entry{}, say.Error("no student, teacher, class or school has the id %q", "ID %q の生徒・教員・学級・学校は名簿にありません", id)
}

func sameID(a, b string) bool { return strings.EqualFold(norm.NFC.String(a), norm.NFC.String(b)) }

// lastTaking returns the corrections from the last that took an id away. Teachers and students are of one kind here.
func (in Installation) lastTaking(id string, of graph.Entity) (graph.Corrections, bool) {
	for i, c := range slices.Backward(in.Known.Corrections) {
		if sameID(c.From, id) && (of == "" || c.Takes(of, c.From)) {
			return in.Known.Corrections[i:], true
		}
	}
	return nil, false
}

// formerID returns the present id of whoever last had one that is now free, unless they are retracted.
func (in Installation) formerID(id string, of graph.Entity) (now string, is bool) {
	since, taken := in.lastTaking(id, of)
	if !taken {
		return "", false
	}
	now = since.Follow(since[0].Of, since[0].From)
	_, retracted := graph.Retracted(now)
	return now, !retracted
}

// isDone is for a command that is run again after an interruption.
func (in Installation) isDone(from, to string, of graph.Entity) (Amendment, bool) {
	since, taken := in.lastTaking(from, of)
	done := Amendment{Lines: []string{}, Notes: []string{in.word("That has been done already.", "この訂正はすでに反映されています。")}}
	return done, taken && sameID(since[0].To, to) && in.named(from, of) == nil
}

// Rename plans the correction of an id. of may be empty unless several things have that id.
func (in Installation) Rename(old, id string, of graph.Entity) (Amendment, error) {
	old, id = in.meant(old), asImported(id)
	if done, is := in.isDone(old, id, of); is {
		return done, nil
	}
	renamed, err := in.one(old, of)
	if err != nil {
		return Amendment{}, err
	}
	if graph.CheckID(id) != nil {
		return Amendment{}, say.Error("%q cannot be an id: use up to 64 letters, digits and _, with . @ + - only in between",
			"%q はIDに使えません。64文字までの文字・数字・_ にしてください（途中には . @ + - も使えます）", id)
	}
	d := directoryOf(in.Known)
	if id == renamed.id {
		return Amendment{Lines: []string{}, Notes: []string{in.word("That is already the id of %s.", "%sのIDは、すでにそのとおりです。", d.entry(renamed))}}, nil
	}
	for _, other := range in.named(id, "") {
		switch {
		case other == renamed || (other.of != renamed.of && (!other.of.IsPerson() || !renamed.of.IsPerson())):
		case other.of == graph.AStudent && renamed.of == graph.AStudent:
			return Amendment{}, say.Error("%s has that id; if both are one student, run `kaban roster merge %s %s`",
				"そのIDは%sが使っています。同じ生徒の二重登録なら、統合してください（`kaban roster merge %s %s`）", d.entry(other), renamed.id, other.id)
		default:
			return Amendment{}, say.Error("%s has that id; choose another", "そのIDは%sが使っています。別のIDにしてください", d.entry(other))
		}
	}
	a := Amendment{
		Correction: graph.Correction{Of: renamed.of, From: renamed.id, To: id},
		Lines:      []string{in.word("Change the id of %s to %s.", "%sのIDを %s に訂正します。", d.entry(renamed), id)},
	}
	if renamed.of.IsPerson() {
		a.Notes = append(a.Notes, in.word("They sign in as %s from now on, with the same passwords. An invitation that they have not used must be made again.",
			"これからは %s でログインします。パスワードは変わりません。まだ使っていない招待は、作り直してください。", id))
	}
	a.Notes = append(a.Notes, in.word("Correct the id in the school's own files too: a file that still has %s is refused.",
		"学校にある名簿ファイルのIDも直してください。%s のままのファイルは取り込めません。", renamed.id))
	return a, nil
}

// Merge plans the joining of two entries for one student.
func (in Installation) Merge(duplicateID, keptID string) (Amendment, error) {
	duplicateID, keptID = in.meant(duplicateID), in.meant(keptID)
	if done, is := in.isDone(duplicateID, keptID, graph.AStudent); is {
		return done, nil
	}
	duplicate, err := in.one(duplicateID, graph.AStudent)
	if err != nil {
		return Amendment{}, err
	}
	kept, err := in.one(keptID, graph.AStudent)
	if err != nil {
		return Amendment{}, err
	}
	if kept == duplicate {
		return Amendment{}, say.Error("both ids are of one entry; name the duplicate, and then the entry that is kept", "同じ登録が2回指定されています。なくすほうの登録と、残すほうの登録を指定してください")
	}
	d := directoryOf(in.Known)
	a := Amendment{
		Correction: graph.Correction{Of: graph.AStudent, From: duplicate.id, To: kept.id, Merge: true},
		Lines: []string{in.word("Join %s to %s, who gets its files, history, account and audit log.",
			"%sを%sに統合します。ファイル、履歴、アカウント、監査ログは引き継がれます。", d.entry(duplicate), d.person(kept.id))},
		Notes: []string{in.word("A merge cannot be undone, and the teachers of either entry get the records of both.", "統合は元に戻せません。どちらの登録の先生も、両方の記録を扱えるようになります。")},
	}
	if spelling(d.nameOf(duplicate)) != spelling(d.nameOf(kept)) {
		a.Notes = append(a.Notes, in.word("The two names differ. Make sure that they are one student.", "2つの登録で氏名が違います。同じ生徒であることを確かめてください。"))
	}
	for _, r := range in.Known.Relations {
		if r.Person != duplicate.id {
			continue
		}
		a.Lines = append(a.Lines, in.word("Give %s to %s.", "%sを %s に引き継ぎます。", d.dated(r), kept.id))
		for _, other := range in.Known.Relations {
			if _, overlaps := r.Overlap(other.Period); overlaps && other.Person == kept.id && r.Kind == graph.Belong && other.Kind == graph.Belong && other.Target != r.Target {
				a.Notes = append(a.Notes, in.word("The student will be in both %s and %s at once. If one is a mistake, retract it first.",
					"統合すると、同じ時期に%sと%sの両方に在籍することになります。どちらかが誤りなら、先に取り消してください。", d.class(r.Target), d.class(other.Target)))
			}
		}
	}
	return a, nil
}
