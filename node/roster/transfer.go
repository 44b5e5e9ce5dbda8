package roster

import (
	"fmt"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/node/roster/internal/ids"
)

// Transfer plans a student's move to a class, from day to the end of that school year:
// a class is a room, and next year it has other teachers.
func (in Installation) Transfer(studentID, classID string, day calendar.Date) (Plan, error) {
	known := ids.New(in.Known)
	student, found := known.Find(ids.Person, studentID)
	if !found || student.Kind != ids.Student {
		return Plan{}, fmt.Errorf("there is no student with the id %q", studentID)
	}
	class, found := known.Find(ids.Class, classID)
	if !found {
		return Plan{}, fmt.Errorf("there is no class with the id %q", classID)
	}
	joined := graph.Relation{Person: student.ID, Kind: graph.Belong, Target: class.ID, Year: in.Calendar.YearOf(day)}
	joined.Period = calendar.Period{From: day, To: in.Calendar.Year(joined.Year).To}

	p, isNew := Plan{Lines: []string{}}, true
	for _, r := range in.Known.Relations {
		switch {
		case r.Person != student.ID || r.Kind != graph.Belong || r.To < day:
		case keyOf(r) == keyOf(joined):
			if isNew = false; r.To < joined.To { // a later transfer had ended it
				p.Changes.Relations = append(p.Changes.Relations, joined)
				p.Lines = append(p.Lines, fmt.Sprintf("extend to %v: %s", joined.To, describeRelation(r)))
			}
		case r.From > joined.To:
			p.Notes = append(p.Notes, "a later year stays as it is: "+describeRelation(r))
		case r.Target == class.ID && r.From < day:
			return Plan{}, fmt.Errorf("%s is already in %s on %v: %s", student.ID, class.ID, day, describeRelation(r))
		case r.From >= day && r.From < in.Today:
			return Plan{}, fmt.Errorf("a transfer on %v would erase history: %s; choose a day after %v", day, describeRelation(r), r.From)
		default:
			p.end(r, day)
		}
	}
	if isNew {
		p.Changes.Relations, p.Lines = append(p.Changes.Relations, joined), append(p.Lines, "add "+describeRelation(joined))
	}
	return p, nil
}
