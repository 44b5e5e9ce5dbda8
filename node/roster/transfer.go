package roster

import (
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/roster/internal/ids"
)

// Transfer plans a student's move to a class, from day to the end of that school year:
// a class is a room, and next year it has other teachers.
func (in Installation) Transfer(studentID, classID string, day calendar.Date) (Plan, error) {
	known := ids.New(in.Known)
	student, found := known.Find(ids.Person, studentID)
	if !found || student.Kind != ids.Student {
		return Plan{}, say.Error("there is no student with the id %q", "IDが %q の生徒はいません", studentID)
	}
	class, found := known.Find(ids.Class, classID)
	if !found {
		return Plan{}, say.Error("there is no class with the id %q", "IDが %q の学級はありません", classID)
	}
	joined := graph.Relation{Person: student.ID, Kind: graph.Belong, Target: class.ID, Year: in.Calendar.YearOf(day)}
	joined.Period = calendar.Period{From: day, To: in.Calendar.Year(joined.Year).To}

	p, isNew := in.newDraft(graph.Roster{}), true
	if school, _ := known.Find(ids.School, in.School); in.School != "" && school.ID != p.schoolOf(joined) {
		return Plan{}, say.Error("%s is a class of %s, not of %s", "%sは%sの学級で、%sの学級ではありません", p.class(class.ID), p.school(p.schoolOf(joined)), in.School)
	}
	for _, r := range in.Known.Relations {
		switch {
		case r.Person != student.ID || r.Kind != graph.Belong || r.To < day:
		case keyOf(r) == keyOf(joined):
			if isNew = false; r.To < joined.To { // a later transfer had ended it
				joined.Number = r.Number
				p.Changes.Relations = append(p.Changes.Relations, joined)
				p.line(say.Both("Extend %s, so that it lasts until %s.", "%sを%sまで延長します。", p.dated(r), say.Day(joined.To)))
			}
		case r.From > joined.To:
			p.note(say.Both("A later year stays as it is: %s.", "次の年度以降の%sは、そのまま残ります。", p.dated(r)))
		case r.Target == class.ID && r.From < day:
			return Plan{}, say.Error("%s is already in %s on %s", "%[1]sは、%[3]sにはすでに%[2]sに在籍しています", p.person(student.ID), p.class(class.ID), say.Day(day))
		case r.From >= day && r.From < in.Today:
			return Plan{}, say.Error("a transfer on %s would erase history: %s; choose a day after %s",
				"%sに移すと、%sの履歴が消えてしまいます。%sより後の日を指定してください", say.Day(day), p.dated(r), say.Day(r.From))
		default:
			p.end(r, day)
		}
	}
	if isNew {
		p.Changes.Relations = append(p.Changes.Relations, joined)
		p.line(p.describeRelation(joined).added())
	}
	return p.Plan, nil
}
