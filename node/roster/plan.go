package roster

import (
	"errors"
	"slices"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

// Plan is what an import or a transfer would change.
type Plan struct {
	// Changes holds only the rows that are new, differ or are withdrawn.
	Changes graph.Roster `json:"changes"`
	// Lines say the same for people, one change each.
	Lines []string `json:"lines"`
	// Notes say what was left out or had to be interpreted.
	Notes []string `json:"notes,omitempty"`
	// Leavers will have no relation left, by this plan or by the new year that it brings.
	Leavers []Leaver `json:"leavers,omitempty"`
}

// Import compares input with what is known. With replace, the relations that it covers and leaves out end.
func (in Installation) Import(input Input, replace bool) (Plan, error) {
	read, known := input.rows, in.Known
	school, err := in.schoolFor(input)
	if err != nil {
		return Plan{}, err
	}
	students, err := in.place(read.Students)
	if err != nil {
		return Plan{}, err
	}
	p := in.newDraft(read)
	p.Notes, p.settled = say.Each(input.notes, p.language), index(read.Relations, keyOf)
	if !replace {
		for _, text := range input.unreplaced {
			p.note(text)
		}
	}
	// Endings come first, where a long list that is cut short still shows them.
	for _, r := range input.ended {
		p.settle(r, in.Today)
	}
	var staying []graph.Relation
	if input.year != 0 {
		staying = in.closeEarlierYears(p, input)
	}
	if replace {
		if err := in.replace(p, input, school); err != nil {
			return Plan{}, err
		}
	}
	p.Changes.Schools = differing(p, read.Schools, known.Schools, schoolID, p.describeSchool)
	p.Changes.Classes = differing(p, read.Classes, known.Classes, classID, p.describeClass)
	p.planSubjects(read.Subjects, known.Subjects)
	p.Changes.Teachers = differing(p, read.Teachers, known.Teachers, teacherID, p.describeTeacher)
	p.Changes.Students = differing(p, students, known.Students, studentID, p.describeStudent)
	p.Changes.Relations = append(p.Changes.Relations, differing(p, read.Relations, known.Relations, keyOf, p.describeRelation)...)

	after := p.After(known)
	if err := errors.Join(in.guardFormerIDs(p), in.guardIDs(p, input, after)); err != nil {
		return Plan{}, err
	}
	in.noteLeavers(p, input, after)
	in.notePosts(p, input, after)
	p.noteDuplicates(known)
	in.noteTwoHomerooms(p, input, after)
	p.noteStaying(staying)
	p.noteOverlaps(read.Relations, known.Relations)
	return p.Plan, nil
}

// noteOverlaps tells of a row that was probably meant to correct a known relation, but has another start.
func (p *draft) noteOverlaps(read, known []graph.Relation) {
	undated := func(r graph.Relation) relationKey {
		r.From = 0
		return keyOf(r)
	}
	leftOut := map[relationKey][]graph.Relation{}
	for _, r := range known {
		if _, isSettled := p.settled[keyOf(r)]; !isSettled {
			leftOut[undated(r)] = append(leftOut[undated(r)], r)
		}
	}
	for _, r := range read {
		for _, old := range leftOut[undated(r)] {
			if _, overlaps := old.Overlap(r.Period); overlaps {
				p.note(say.Both("Beside the row that starts on %s stays %s. To end that, give its own start.",
					"%sから始まる行とは別に、%sが残ります。終了するには、その開始日を書いた行を取り込んでください。", say.Day(r.From), p.dated(old)))
			}
		}
	}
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
			return nil, say.Error("no running node can take the new students; see `kaban status`",
				"新しい生徒を受け入れられるノードが動いていません。`kaban status` で確認してください")
		}
		students[i].Node = slices.MinFunc(in.Nodes, func(a, b string) int { return held[a] - held[b] })
		held[students[i].Node]++
	}
	return students, nil
}
