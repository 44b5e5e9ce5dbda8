package roster

import (
	"slices"
	"strings"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

// RelationWords name a relation as a row of the relations table does.
type RelationWords struct {
	Person, Relation, Target string
	// Subject and From may be left out where one relation fits without them.
	Subject string
	From    *calendar.Date
}

func (in Installation) retracting(relations []graph.Relation) Amendment {
	a, d := Amendment{Retracted: relations, Lines: []string{}}, directoryOf(in.Known)
	for _, r := range relations {
		a.Lines = append(a.Lines, in.word("Retract %s, as if it had never been.", "%sを、はじめからなかったものとして取り消します。", d.dated(r)))
	}
	a.Notes = in.leftWithoutClass(d, relations, a.After(in.Known))
	return a
}

// leftWithoutClass tells of each student whom a retraction leaves in no class: it does not undo the ending that a transfer made.
func (in Installation) leftWithoutClass(d directory, retracted []graph.Relation, after graph.Roster) (notes []string) {
	places, groups := d.placesIn(after), d.subjectGroups(in.Known.Relations)
	for _, r := range retracted {
		if !d.isPlace(r) {
			continue
		}
		placeOn := func(day calendar.Date) int {
			return slices.IndexFunc(places[r.Person], func(k graph.Relation) bool {
				return k.From <= day && day <= k.To && (!groups[k.Target] || groups[r.Target])
			})
		}
		switch before := placeOn(r.From - 1); {
		case placeOn(r.From) >= 0:
		case before >= 0 && in.Calendar.YearOf(r.From-1) == in.Calendar.YearOf(r.From):
			old := places[r.Person][before].Target
			notes = append(notes, in.word("%[1]s is then in no class from %[2]s. To put back the place in %[3]s, move them there from that day with `kaban roster transfer %[4]s %[5]s --on %[6]v`.",
				"%[1]sは、%[2]sからどの学級にも在籍しなくなります。元の在籍に戻すには、`kaban roster transfer %[4]s %[5]s --on %[6]v` で、その日から%[3]sに移してください。",
				d.person(r.Person), say.Day(r.From), d.class(old), r.Person, old, r.From))
		case r.To >= in.Today && placeOn(max(r.From, in.Today)) < 0:
			notes = append(notes, in.word("%[1]s is then in no class from %[2]s. Put them in the right one with `kaban roster transfer %[3]s CLASS --on %[4]v`.",
				"%[1]sは、%[2]sからどの学級にも在籍しなくなります。`kaban roster transfer %[3]s 学級 --on %[4]v` で、正しい学級に入れてください。", d.person(r.Person), say.Day(r.From), r.Person, r.From))
		}
	}
	return notes
}

// RetractRelation plans the removal of one relation, history and all.
func (in Installation) RetractRelation(words RelationWords) (Amendment, error) {
	known, d := ids.New(in.Known), directoryOf(in.Known)
	words.Person, words.Target = in.meant(words.Person), in.meant(words.Target)
	person, found := known.Find(ids.Person, words.Person)
	if !found {
		return Amendment{}, say.Error("no teacher or student has the id %q", "ID %q の教員・生徒は名簿にありません", words.Person)
	}
	kind, err := kindOf(table.Key(words.Relation), person.Kind)
	if err != nil {
		return Amendment{}, err
	}
	of := graph.ASchool
	if kind.ToClass() {
		of = graph.AClass
	}
	target, err := in.one(words.Target, of)
	if err != nil {
		return Amendment{}, err
	}
	var there, fitting []graph.Relation
	for _, r := range in.Known.Relations {
		if r.Person == person.ID && r.Kind == kind && r.Target == target.id {
			there = append(there, r)
			if (words.Subject == "" || r.Subject == known.Subject(words.Subject)) && (words.From == nil || r.From == *words.From) {
				fitting = append(fitting, r)
			}
		}
	}
	switch {
	case len(fitting) == 1:
		return in.retracting(fitting), nil
	case len(fitting) > 1:
		return Amendment{}, say.Error("several relations fit; choose one with --from, or with --subject:%s", "当てはまるものが複数あります。開始日（--from）や教科（--subject）で1つを選んでください:%s", d.choices(fitting))
	case len(there) > 0:
		return Amendment{}, say.Error("no relation has that subject and first day; these are in the roster:%s", "その教科・開始日のものはありません。名簿にあるのは次のとおりです:%s", d.choices(there))
	}
	return Amendment{}, say.Error("%s has no %s relation to %s", "%[1]sと%[3]sの間に「%[2]s」の登録はありません", d.person(person.ID), words.Relation, d.entry(target))
}

// choices lists relations, each with the flags that choose it.
func (d directory) choices(relations []graph.Relation) (list say.Text) {
	for _, r := range relations {
		flags := "--from " + r.From.String()
		if r.Subject != "" {
			flags = "--subject " + r.Subject + " " + flags
		}
		list = say.Both("%s\n  %s: %s", "%s\n  %s: %s", list, flags, d.dated(r))
	}
	return list
}

// RetractRows plans the removal of the relations that an input has. Each is known by its first day, whatever its last.
func (in Installation) RetractRows(input Input) (Amendment, error) {
	known, d := index(in.Known.Relations, keyOf), directoryOf(in.Known)
	var found []graph.Relation
	var notes []string
	for _, row := range input.rows.Relations {
		if r, is := known[keyOf(row)]; is {
			found = append(found, r)
		} else {
			notes = append(notes, in.word("The roster does not have %s.", "%sは名簿にありません。", d.dated(row)))
		}
	}
	if found == nil {
		return Amendment{}, say.Error("none of the file's relations is in the roster, with that first day%s", "ファイルにある在籍・担当は、どれも名簿にありません（開始日も同じである必要があります）%s",
			strings.Join(append([]string{""}, notes[:min(len(notes), 10)]...), "\n  "))
	}
	a := in.retracting(found)
	if a.Notes = append(a.Notes, notes...); len(input.rows.Students)+len(input.rows.Teachers)+len(input.rows.Classes)+len(input.rows.Schools) > 0 {
		a.Notes = append(a.Notes, in.word("Only relations are retracted from a file. Its people, classes and schools stay; retract each by its id.",
			"ファイルで取り消せるのは在籍・担当だけです。生徒・教員・学級・学校は残ります。IDを指定して1件ずつ取り消してください。"))
	}
	return a, nil
}

// Retract plans the removal of a person, a class or a school with no classes, and of their relations.
// of may be empty unless several things have that id.
func (in Installation) Retract(id string, of graph.Entity) (Amendment, error) {
	id = in.meant(id)
	if done, is := in.isDone(id, "", of); is {
		return done, nil
	}
	gone, err := in.one(id, of)
	if err != nil {
		return Amendment{}, err
	}
	d := directoryOf(in.Known)
	if gone.of == graph.ASchool && slices.ContainsFunc(in.Known.Classes, func(c graph.Class) bool { return c.School == gone.id }) {
		return Amendment{}, say.Error("%s has classes; retract those first", "%sには学級があります。先に学級を取り消してください", d.entry(gone))
	}
	correction := graph.Correction{Of: gone.of, From: gone.id}
	staying := index(in.Known.Corrected(correction).Relations, keyOf)
	a := in.retracting(slices.DeleteFunc(slices.Clone(in.Known.Relations), func(r graph.Relation) bool {
		_, stays := staying[keyOf(r)]
		return stays
	}))
	a.Correction = correction
	a.Lines = slices.Insert(a.Lines, 0, in.word("Retract %s, as if that had never been entered.", "%sを、はじめからなかったものとして取り消します。", d.entry(gone)))
	if gone.of.IsPerson() {
		a.Notes = []string{in.word("Their account is removed, and their shares end. What they saved for students stays.", "アカウントは削除され、共有は終了します。この人が生徒の記録に保存したファイルは残ります。")}
	}
	return a, nil
}
