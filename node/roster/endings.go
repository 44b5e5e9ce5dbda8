package roster

import (
	"cmp"
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/roster/internal/ids"
)

// schoolFor returns the id of the only school that an import is about, or "" if it is about all.
func (in Installation) schoolFor(input Input) (string, error) {
	id := cmp.Or(input.school, in.School)
	school, found := ids.New(graph.Roster{Schools: slices.Concat(in.Known.Schools, input.rows.Schools)}).Find(ids.School, id)
	if id != "" && !found {
		return "", say.Error("there is no school with the id %q", "IDが %q の学校はありません", id)
	}
	return school.ID, nil
}

// covers reports whether an input says anything of such a relation by leaving it out.
func (p *draft) covers(input Input, school string, r graph.Relation) bool {
	return input.speaksFor(r.Kind, !p.isStudent(r.Person)) && (school == "" || p.schoolOf(r) == school)
}

// replace ends what the input leaves out, on the day before it begins but not before yesterday.
func (in Installation) replace(p *draft, input Input, school string) error {
	if input.delta {
		return say.Error("--replace needs a bulk set; a delta leaves out all that did not change",
			"差分（delta）のファイルには変更のない行が含まれないため、置き換え（--replace）には使えません。全件（bulk）のファイルを使ってください")
	}
	rows := slices.DeleteFunc(slices.Clone(input.rows.Relations), func(r graph.Relation) bool { return school != "" && p.schoolOf(r) != school })
	switch {
	case len(input.rows.Relations) == 0:
		return say.Error("--replace would end every relation, since this roster has none",
			"このファイルには在籍や担当の行がないため、置き換え（--replace）をするとすべて終了してしまいます")
	case len(rows) == 0:
		return say.Error("--replace would end every relation at %s, since this roster has none there",
			"このファイルには%sの在籍や担当の行がないため、置き換え（--replace）をするとすべて終了してしまいます", p.school(school))
	case len(rows) < len(input.rows.Relations):
		p.note(say.Both("Only relations at %s are replaced. The rows for other schools are added, and end nothing.",
			"置き換えるのは%sの在籍・担当だけです。ほかの学校の行は追加するだけで、何も終了しません。", p.school(school)))
	}
	day, spoken, lines := in.beginning(p, rows), calendar.Period{To: calendar.Forever}, len(p.Lines)
	if input.year != 0 {
		spoken = in.Calendar.Year(input.year)
	}
	for _, r := range in.Known.Relations {
		if r.From <= spoken.To && day <= spoken.To && p.covers(input, school, r) {
			p.settle(r, day)
		}
	}
	if day == in.Today && len(p.Lines) > lines && slices.ContainsFunc(rows, in.isOfLaterYear) {
		p.note(say.Both("Some rows are for a later year, but others have begun, so what is left out ends yesterday. To change nothing until then, import only the later year's rows.",
			"次の年度の行のほかに、すでに始まっている行もあるため、ファイルにない在籍・担当は昨日で終了します。新年度まで何も変えないためには、新年度の行だけを取り込んでください。"))
	}
	return nil
}

func (in Installation) isOfLaterYear(r graph.Relation) bool {
	return r.From > in.Today && in.Calendar.YearOf(r.From) > in.Calendar.YearOf(in.Today)
}

// beginning is the first day of rows, or today if that is later. Where they place every student in a later year,
// they are that year's, and a post that merely goes on from earlier, such as the nurse's, does not count.
func (in Installation) beginning(p *draft, rows []graph.Relation) calendar.Date {
	ofLaterYear := slices.ContainsFunc(rows, p.isPlace) && !slices.ContainsFunc(rows, func(r graph.Relation) bool { return p.isPlace(r) && !in.isOfLaterYear(r) })
	first := calendar.Forever
	for _, r := range rows {
		if !ofLaterYear || in.isOfLaterYear(r) {
			first = min(first, r.From)
		}
	}
	return max(first, in.Today)
}

// closeEarlierYears is for a class list or a teachers' grid. A class is a room, so whoever stayed in it from
// an earlier year would be connected with this year's students and teachers.
func (in Installation) closeEarlierYears(p *draft, input Input) (staying []graph.Relation) {
	type post struct {
		class, subject string
		kind           graph.Kind
	}
	placed, filled, listed := map[string]calendar.Date{}, map[post]calendar.Date{}, map[string]bool{}
	for _, r := range input.rows.Relations {
		if listed[r.Target] = true; p.isPlace(r) {
			placed[r.Person] = r.From
		} else {
			filled[post{r.Target, r.Subject, r.Kind}] = r.From
		}
	}
	year, groups := in.Calendar.Year(input.year), p.subjectGroups(slices.Concat(in.Known.Relations, input.rows.Relations))
	for _, r := range in.Known.Relations {
		if r.From >= year.From || r.To < year.From || !r.Kind.ToClass() {
			continue
		}
		day, succeeded := filled[post{r.Target, r.Subject, r.Kind}]
		if p.isPlace(r) {
			day, succeeded = placed[r.Person]
		}
		if succeeded && (!groups[r.Target] || !p.isPlace(r)) {
			p.settle(r, day)
		} else if listed[r.Target] {
			staying = append(staying, r)
		}
	}
	return staying
}

// noteStaying tells of those relations of earlier years that nothing has ended.
func (p *draft) noteStaying(relations []graph.Relation) {
	for _, r := range relations {
		if _, ended := p.settled[keyOf(r)]; !ended {
			p.note(say.Both("Still running from an earlier year, and so connected with the class's new members: %s. If it is over, give it a last day.",
				"前の年度からの%sが続いているため、新しい年度の学級にもつながります。終わっていれば、終了日を入れてください。", p.dated(r)))
		}
	}
}

// settle ends a known relation, unless the input has it or it has been dealt with.
func (p *draft) settle(r graph.Relation, day calendar.Date) {
	if _, done := p.settled[keyOf(r)]; !done {
		p.settled[keyOf(r)] = r
		p.end(r, day)
	}
}
