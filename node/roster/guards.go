package roster

import (
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/names"
)

// guardIDs refuses to give a known id to another school, class or person, who would take over all that hangs on it.
// With Reassign it only notes that.
func (in Installation) guardIDs(p *draft, input Input, after graph.Roster) error {
	var report table.Report
	was, changes := directoryOf(in.Known), p.Changes
	report.Add(sharedProviderIDs(changes, after)...)
	doubt := func(what, harm say.Text) {
		if in.Reassign {
			p.note(say.Both("Reassigned: %s. %s", "IDを付け替えます: %s。%s", what, harm))
		} else {
			report.Add(say.Error("%s. %s", "%s。%s", what, harm))
		}
	}
	for _, school := range changes.Schools {
		if old, known := was.schools[school.ID]; known && !isPlaceholder(old.Name, old.ID) && !names.SameSchool(old.Name, school.Name) {
			doubt(say.Both("the id %s is that of the school %s, but is given to %s", "ID %s は学校「%s」のものですが、「%s」に使われています", school.ID, old.Name, school.Name),
				say.Both("Its classes and applicants would go with it.", "学級や志願者も引き継がれることになります。"))
		}
	}
	for _, class := range changes.Classes {
		if old, known := was.classes[class.ID]; known && old.School != class.School {
			doubt(say.Both("the id %s is that of the class %s of %s, but is given to a class of %s", "ID %[1]s は%[3]sの学級「%[2]s」のものですが、%[4]sの学級に使われています",
				class.ID, old.Name, was.school(old.School), p.school(class.School)),
				say.Both("That school's teachers would get the records of its students.", "その学校の先生が、この学級の生徒の記録を見られることになります。"))
		}
	}
	atTwoSchools := p.atTwoSchools(after)
	person := func(id string, old, now names.Person, harm say.Text) {
		switch likeness := names.Compare(old, now); {
		case likeness == names.Respelt || isPlaceholder(old.Name, id):
		case likeness == names.NewFamilyName && !atTwoSchools[id]:
			p.note(say.Both("%s is taken to be %s with a new family name.", "%sは、%sの姓が変わったものとして扱います。", p.person(id), old.Name))
		default:
			doubt(say.Both("the id %s is that of %s, but is given to %s, who seems to be someone else", "ID %s は「%s」のものですが、別人と思われる「%s」に使われています", id, old.Name, now.Name), harm)
		}
	}
	for _, teacher := range changes.Teachers {
		if old, known := was.teachers[teacher.ID]; known && old.Name != teacher.Name {
			person(teacher.ID, names.Person{Name: old.Name}, names.Person{Name: teacher.Name},
				say.Both("One account would hold the classes of both.", "アカウントと、これまでの担当が引き継がれることになります。"))
		}
	}
	for _, student := range changes.Students {
		if old, known := was.students[student.ID]; known && old.Name != student.Name {
			if student.Kana == old.Kana && !input.kanaGiven[student.ID] { // it was only kept, and says nothing of the new name
				student.Kana = ""
			}
			person(student.ID, names.Person{Name: old.Name, Kana: old.Kana}, names.Person{Name: student.Name, Kana: student.Kana},
				say.Both("One repository would hold the records of both.", "アカウントと、これまでの記録が引き継がれることになります。"))
		}
	}
	if report.Err() == nil {
		return nil
	}
	return say.Error("%v\nGive each an id of its own; or, if it is the same one after all, reassign it (--reassign).",
		"%v\n別のIDを付けてください。同じ人・学級・学校で間違いなければ、「IDの付け替えを認める」（--reassign）を指定してください。", report.Err())
}

// isPlaceholder is true of a name that only repeats the id, and so names nobody yet.
func isPlaceholder(name, id string) bool { return strings.EqualFold(name, id) }

// atTwoSchools returns the students whom the plan puts in a second school's class. Where the family name
// differs too, two schools have more likely given one number to two children with a popular given name.
func (p *draft) atTwoSchools(after graph.Roster) map[string]bool {
	places, found := p.placesIn(after), map[string]bool{}
	for _, r := range p.Changes.Relations {
		for _, other := range places[r.Person] {
			if _, overlaps := r.Overlap(other.Period); overlaps && r.Kind == graph.Belong && p.schoolOf(r) != p.schoolOf(other) {
				found[r.Person] = true
			}
		}
	}
	return found
}

// placesIn returns each student's relations to classes.
func (d directory) placesIn(roster graph.Roster) map[string][]graph.Relation {
	places := map[string][]graph.Relation{}
	for _, r := range roster.Relations {
		if d.isPlace(r) {
			places[r.Person] = append(places[r.Person], r)
		}
	}
	return places
}

func (d directory) isPlace(r graph.Relation) bool {
	return r.Kind == graph.Belong && d.isStudent(r.Person)
}

// noteDuplicates tells of a new id whose name or kana is that of a known one.
func (p *draft) noteDuplicates(known graph.Roster) {
	const mostNamed = 5
	type key struct {
		student bool
		text    string
	}
	isKnown, holders := map[string]bool{}, map[key][]string{}
	each := func(roster graph.Roster, do func(id string, student bool, spellings []string)) {
		for _, t := range roster.Teachers {
			do(t.ID, false, names.Keys(t.Name))
		}
		for _, s := range roster.Students {
			do(s.ID, true, slices.Concat(names.Keys(s.Name), names.Keys(s.Kana)))
		}
	}
	if len(p.Changes.Teachers)+len(p.Changes.Students) == 0 || len(known.Teachers)+len(known.Students) == 0 {
		return
	}
	each(known, func(id string, student bool, spellings []string) {
		isKnown[id] = true
		for _, text := range spellings {
			holders[key{student, text}] = append(holders[key{student, text}], id)
		}
	})
	each(p.Changes, func(id string, student bool, spellings []string) {
		var like []say.Text
		kept := "KNOWN-ID"
		for _, text := range spellings {
			for _, other := range holders[key{student, text}] {
				if len(like) == mostNamed {
					break
				} else if !slices.Contains(like, p.person(other)) {
					if like, kept = append(like, p.person(other)), other; len(like) > 1 {
						kept = "KNOWN-ID"
					}
				}
			}
		}
		if isKnown[id] || like == nil {
			return
		}
		text := say.Both("%s is new, and may be a duplicate: the name or its kana is that of %s. If they are one person, use the known id.",
			"新しく追加する%sは、登録済みの%sと氏名かふりがなが同じで、二重登録かもしれません。同じ人なら、登録済みのIDを使ってください。", p.person(id), say.Join(like))
		if student {
			text = say.Both("%s Afterwards, `kaban roster merge %s %s` joins the two.", "%s反映したあとでも、`kaban roster merge %s %s` で1人にまとめられます。", text, id, kept)
		}
		p.note(text)
	})
}
