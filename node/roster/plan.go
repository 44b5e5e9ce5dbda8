package roster

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
)

// Plan is what an import or a transfer would change.
type Plan struct {
	// Changes holds only the rows that are new, differ or are withdrawn.
	Changes graph.Roster `json:"changes"`
	// Lines say the same for people, one change each.
	Lines []string `json:"lines"`
	// Notes say what was left out or had to be interpreted.
	Notes []string `json:"notes,omitempty"`
}

// Import compares input with what is known. With replace, relations that it leaves out end.
func (in Installation) Import(input Input, replace bool) (Plan, error) {
	read, known, ended := input.rows, in.Known, input.ended
	if replace && input.delta {
		return Plan{}, errors.New("--replace needs a bulk set; a delta leaves out all that did not change")
	}
	if replace && len(read.Relations) == 0 {
		return Plan{}, errors.New("--replace would end every relation, since this roster has none")
	}
	if replace {
		teachers := index(known.Teachers, teacherID)
		ended = slices.DeleteFunc(slices.Clone(known.Relations), func(r graph.Relation) bool {
			_, isTeacher := teachers[r.Person]
			return !input.speaksFor(r.Kind, isTeacher)
		})
		ended = append(ended, input.ended...)
	}
	students, err := in.place(read.Students)
	if err != nil {
		return Plan{}, err
	}
	p := Plan{Lines: []string{}, Notes: say.Each(input.notes, say.Language(in.Language))}
	// Endings come first, where a long list that is cut short still shows them.
	settled := index(read.Relations, keyOf)
	for _, r := range ended {
		if _, done := settled[keyOf(r)]; !done {
			settled[keyOf(r)] = r
			p.end(r, in.Today)
		}
	}
	p.noteOverlaps(read.Relations, known.Relations, settled)
	p.Changes.Schools = differing(&p, read.Schools, known.Schools, schoolID, describeSchool)
	p.Changes.Classes = differing(&p, read.Classes, known.Classes, classID, describeClass)
	p.Changes.Teachers = differing(&p, read.Teachers, known.Teachers, teacherID, describeTeacher)
	p.Changes.Students = differing(&p, students, known.Students, studentID, describeStudent)
	p.Changes.Relations = append(p.Changes.Relations, differing(&p, read.Relations, known.Relations, keyOf, describeRelation)...)
	return p, nil
}

// noteOverlaps tells of a row that was probably meant to correct a known relation, but has another start.
func (p *Plan) noteOverlaps(read, known []graph.Relation, settled map[relationKey]graph.Relation) {
	undated := func(r graph.Relation) relationKey {
		r.From = 0
		return keyOf(r)
	}
	leftOut := map[relationKey][]graph.Relation{}
	for _, r := range known {
		if _, isSettled := settled[keyOf(r)]; !isSettled {
			leftOut[undated(r)] = append(leftOut[undated(r)], r)
		}
	}
	var report table.Report
	for _, r := range read {
		for _, old := range leftOut[undated(r)] {
			if _, overlaps := old.Overlap(r.Period); overlaps {
				report.Note(say.Same(fmt.Sprintf("%s stays beside the row that starts on %v; to end it, give its own start", describeRelation(old), r.From)))
			}
		}
	}
	p.Notes = append(p.Notes, say.Each(report.Notes, say.English)...)
}

// place gives each new student to whichever node holds the fewest.
func (in Installation) place(read []graph.Student) ([]graph.Student, error) {
	held, known := map[string]int{}, index(in.Known.Students, studentID)
	for _, student := range known {
		held[student.Node]++
	}
	students := slices.Clone(read)
	for i := range students {
		if students[i].Node = known[students[i].ID].Node; students[i].Node != "" {
			continue
		}
		if len(in.Nodes) == 0 {
			return nil, errors.New("no running node can take the new students; see `kaban status`")
		}
		students[i].Node = slices.MinFunc(in.Nodes, func(a, b string) int { return held[a] - held[b] })
		held[students[i].Node]++
	}
	return students, nil
}

// end makes sure that a known relation does not hold on day or after it.
func (p *Plan) end(r graph.Relation, day calendar.Date) {
	switch {
	case r.To < day:
	case r.From >= day:
		p.Changes.Withdrawn, p.Lines = append(p.Changes.Withdrawn, r), append(p.Lines, "withdraw "+describeRelation(r))
	default:
		p.Lines = append(p.Lines, fmt.Sprintf("end on %v: %s", day-1, describeRelation(r)))
		r.To = day - 1
		p.Changes.Relations = append(p.Changes.Relations, r)
	}
}

func differing[Row any, Key comparable](p *Plan, read, known []Row, key func(Row) Key, describe func(Row) string) (changed []Row) {
	before := index(known, key)
	for _, row := range read {
		if old, found := before[key(row)]; !found {
			changed, p.Lines = append(changed, row), append(p.Lines, "add "+describe(row))
		} else if !reflect.DeepEqual(old, row) && describe(old) != describe(row) { // no roles may be nil or empty
			changed, p.Lines = append(changed, row), append(p.Lines, "change "+describe(old)+" into "+describe(row))
		}
	}
	return changed
}
