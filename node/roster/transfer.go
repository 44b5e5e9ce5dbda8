package roster

import (
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/classname"
	"kaban/node/roster/internal/ids"
)

// Transfer plans a student's move to a class, from day to the end of that school year:
// a class is a room, and next year it has other teachers.
func (in Installation) Transfer(studentID, classID string, day calendar.Date) (Plan, error) {
	known := ids.New(in.Known)
	student, found := known.Find(ids.Person, in.meant(studentID))
	if !found || student.Kind != ids.Student {
		return Plan{}, say.Error("there is no student with the id %q", "IDが %q の生徒はいません", studentID)
	}
	in.School = in.meant(in.School)
	class, found := known.Find(ids.Class, in.meant(classID))
	if !found {
		var err error
		if class.ID, err = in.classByName(classID, student.ID, day); err != nil {
			return Plan{}, err
		}
	}
	joined := graph.Relation{Person: student.ID, Kind: graph.Belong, Target: class.ID, Year: in.Calendar.YearOf(day)}
	joined.Period = calendar.Period{From: day, To: in.Calendar.Year(joined.Year).To}

	p, isNew := in.newDraft(graph.Roster{}), true
	if school, _ := known.Find(ids.School, in.School); in.School != "" && school.ID != p.schoolOf(joined) {
		return Plan{}, say.Error("%s is a class of %s, not of %s", "%sは%sの学級で、%sの学級ではありません", p.class(class.ID), p.school(p.schoolOf(joined)), in.School)
	}
	joined, resumed := in.resuming(joined)
	for _, r := range in.Known.Relations {
		switch {
		case resumed && keyOf(r) == keyOf(joined):
			isNew, p.Changes.Relations = false, append(p.Changes.Relations, joined)
			p.line(say.Both("Extend %s, so that it lasts until %s.", "%sを%sまで延長します。", p.dated(r), say.Day(joined.To)))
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

// resuming gives a student who returns to a class within the year their number there. If they
// left it only the day before, it returns that place, made to go on.
func (in Installation) resuming(joined graph.Relation) (place graph.Relation, resumed bool) {
	var last graph.Relation
	for _, r := range in.Known.Relations {
		if r.Person == joined.Person && r.Kind == graph.Belong && r.Target == joined.Target &&
			r.From <= joined.From && r.To >= in.Calendar.Year(joined.Year).From && r.From >= last.From {
			last = r
		}
	}
	if last.Person != "" && last.To == joined.From-1 {
		last.To = joined.To
		return last, true
	}
	joined.Number = last.Number
	return joined, false
}

// classByName takes a name only at the school that was given, or else at the student's own: every school has a 1年2組.
func (in Installation) classByName(text, student string, day calendar.Date) (string, error) {
	const mostNamed = 10
	d, school, latest := directoryOf(in.Known), in.School, calendar.Date(0)
	for _, r := range in.Known.Relations {
		if in.School == "" && r.Person == student && r.Kind == graph.Belong && r.From <= day && r.From >= latest {
			school, latest = d.schoolOf(r), r.From
		}
	}
	name, _ := classname.OfClass(text) // what cannot be read is no whole name
	var own []string
	var all []say.Text
	for _, c := range in.Known.Classes {
		if table.Key(c.Name) == table.Key(text) || name.IsWhole() && classNameOf(c) == name {
			if all = append(all, say.Both("%s of %s", "%[2]sの%[1]s", d.class(c.ID), d.schools[c.School].Name)); sameID(c.School, school) {
				own = append(own, c.ID)
			}
		}
	}
	switch {
	case len(own) == 1:
		return own[0], nil
	case all == nil:
		return "", say.Error("there is no class with the id %q, or of that name", "IDや名前が %q の学級はありません", text)
	case len(all) > mostNamed:
		all = slices.Concat(all[:mostNamed], []say.Text{say.Same("…")})
	}
	return "", say.Error("there is no class with the id %q; write the id of the one that is meant: %s", "IDが %q の学級はありません。次の学級のことなら、IDで指定してください: %s", text, say.Join(all))
}
