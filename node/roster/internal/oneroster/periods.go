package oneroster

import (
	"errors"
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
)

func (r *reader) dateIn(row table.Row, column string) (calendar.Date, error) {
	text := row.Text(column)
	if r.monthFirst {
		text = slashedDate.ReplaceAllString(row.Code(column), "$3-$1-$2")
	}
	date, err := table.ParseDate(text)
	return calendar.NewDate(date.Date()), row.Wrong(column, err)
}

// lastDay reads endDate. The standard makes it the day after the last, but Japanese
// systems write the last day itself, as 03-31, and so does School Data Sync.
func (r *reader) lastDay(row table.Row) (calendar.Date, error) {
	end, err := r.dateIn(row, "endDate")
	_, _, nextDay := (end + 1).Split()
	if r.sds || end == calendar.Forever || end == r.calendar.Year(r.calendar.YearOf(end)).To || r.japan && nextDay == 1 {
		return end, err
	}
	return end - 1, err
}

// readTerms goes by the dates alone: systems disagree on which year schoolYear names.
func (r *reader) readTerms() {
	for _, row := range r.active[sessionsFile] {
		from, fromErr := r.dateIn(row, "startDate")
		to, toErr := r.lastDay(row)
		if fromErr == nil && toErr == nil && to < from {
			toErr = row.Wrong("endDate", say.Error("it is not after the start, %v", "開始日（%v）より後の日付になっていません", from))
		}
		r.report.Add(fromErr, toErr)
		r.terms[idIn(row, "sourcedId")] = calendar.Period{From: from, To: to}
	}
	if r.Delta && len(r.active[sessionsFile])+len(r.deleted[sessionsFile]) > 0 {
		r.report.Note(say.Both("academicSessions.csv: its dates apply only to the enrollments in this set; a bulk set applies them to all",
			"academicSessions.csv: この日付は、今回のファイルにある在籍・担当にだけ使います。すべてに反映するには、全件（bulk）のファイルを取り込んでください"))
	}
}

func span(periods []calendar.Period) calendar.Period {
	whole := periods[0]
	for _, p := range periods {
		whole = calendar.Period{From: min(whole.From, p.From), To: max(whole.To, p.To)}
	}
	return whole
}

var errNoTerm = say.Error("it is empty, and the class's term is not known; add the date, or the class and its terms to the set",
	"空欄で、クラスの期間も分かりません。日付を入れるか、クラスとその学期も一緒に出力してください")

// termOf returns the period of the class in row, or why it cannot.
func (r *reader) termOf(row table.Row, id string) (calendar.Period, error) {
	column := "termSourcedIds"
	if r.sds {
		column = "sessionSourcedIds"
	}
	var periods []calendar.Period
	for _, term := range listIn(row, column) {
		period, found := r.terms[foldID(term)]
		if !found && (r.sds || r.modes[sessionsFile] == bulk) {
			r.report.Add(row.Wrong(column, say.Error("there is no academic session %q", "academicSessions.csv に「%s」がありません", term)))
		}
		if !found && !r.sds {
			return r.knownTerm(id)
		}
		periods = append(periods, period)
	}
	if len(periods) == 0 && r.sds {
		r.report.Note(say.Both("classes.csv: classes with no session are read as lasting for the school year %d; --year names another",
			"classes.csv: 期間の指定がないクラスは、%d年度の1年間として取り込みます。別の年度は --year で指定できます", r.year))
		return r.calendar.Year(r.year), nil
	}
	if len(periods) == 0 {
		return calendar.Period{}, errNoTerm
	}
	return span(periods), nil
}

// knownTerm is the period that most of a class's running relations have, if it covers the others.
func (r *reader) knownTerm(class string) (calendar.Period, error) {
	var periods []calendar.Period
	for _, relation := range r.running(class) {
		periods = append(periods, relation.Period)
	}
	if len(periods) == 0 {
		return calendar.Period{}, errNoTerm
	}
	whole := span(periods)
	if others := slices.DeleteFunc(slices.Clone(periods), func(p calendar.Period) bool { return p == whole }); 2*len(others) > len(periods) {
		return calendar.Period{}, errNoTerm
	}
	return whole, nil
}

// running returns the known relations to a class that are not over.
func (r *reader) running(class string) []graph.Relation {
	return slices.DeleteFunc(slices.Clone(r.atClass[class]), func(relation graph.Relation) bool { return relation.To < r.today })
}

// periodOf returns an enrollment's dates, with those of term where it has none.
func (r *reader) periodOf(row table.Row, term calendar.Period, termErr error) (calendar.Period, error) {
	fromErr, toErr := row.Wrong("beginDate", termErr), row.Wrong("endDate", termErr)
	if row.Text("beginDate") != "" {
		term.From, fromErr = r.dateIn(row, "beginDate")
	}
	if row.Text("endDate") != "" {
		term.To, toErr = r.lastDay(row)
	}
	if fromErr == nil && toErr == nil && term.To < term.From-1 {
		toErr = row.Wrong("endDate", say.Error("the enrollment ends on %v, before it starts on %v",
			"終了日（%v）が開始日（%v）より前です", term.To, term.From))
	}
	return term, errors.Join(fromErr, toErr)
}
