package roster

import (
	"slices"
	"strconv"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

// guardLastYearsList refuses a list that puts several pupils back, unless its year was given. One may be repeating a year.
func (r *reader) guardLastYearsList(yearIsGiven bool) {
	const mostNamed = 5
	var back []say.Text
	names := index(r.roster.Students, studentID)
	for _, pupil := range r.lists.pupils {
		for _, place := range r.lists.places[pupil] {
			if why, is := r.goesBack(pupil, place.class); is {
				back = append(back, say.Both("%s %s", "%sは%s", say.Named(names[pupil].Name, pupil), why))
			}
		}
	}
	count := len(back)
	if count > mostNamed {
		back = append(back[:mostNamed], say.Same("…"))
	}
	if count > 1 && !yearIsGiven {
		r.report.Add(say.Error("is this last year's list? It puts %d pupils back: %s. Say which school year it is for with --year: %d for last year, or %d if it is right",
			"昨年度の名簿ではありませんか。%d人が前の学年・学級に戻ります: %s。年度（--year）を指定してください。昨年度の名簿なら %d、このとおりでよければ %d です",
			count, say.Join(back), r.lists.year-1, r.lists.year))
	} else if count > 0 {
		r.report.Note(say.Both("%s. That is right only for one who repeats a year; check that the list is of the school year %d",
			"%s。原級留置でなければ、%d年度の名簿かどうか確かめてください", say.Join(back), r.lists.year))
	}
}

// goesBack reports whether a place is in a lower grade than the pupil's latest at the school, or in the class that they have finished.
func (r *reader) goesBack(pupil, class string) (why say.Text, is bool) {
	gradeOf := func(id string) int {
		grade, _ := strconv.Atoi(classNameOf(r.classes[id]).Grade) // a club or a support class has none
		return grade
	}
	places := slices.DeleteFunc(slices.Clone(r.lists.ofPerson[pupil]), func(k graph.Relation) bool {
		return k.Kind != graph.Belong || !r.isHere(k) || k.From > r.lists.period.To || gradeOf(k.Target) == 0
	})
	if len(places) == 0 || gradeOf(class) == 0 || slices.ContainsFunc(places, func(k graph.Relation) bool { return k.Target == class && k.To >= r.lists.period.From }) {
		return why, false
	}
	last := slices.MaxFunc(places, func(a, b graph.Relation) int { return int(a.From - b.From) })
	if gradeOf(class) < gradeOf(last.Target) {
		return say.Both("goes down from %s to %s", "%sから%sに下がります", r.classWord(last.Target), r.classWord(class)), true
	}
	return say.Both("returns to %s, which they left on %s", "%[2]sに在籍を終えた%[1]sに戻ります", r.classWord(class), say.Day(last.To)), last.Target == class
}
