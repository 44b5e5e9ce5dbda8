package roster

import (
	"errors"
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

type rowEnd struct {
	line, index int
	to          calendar.Date
}

func (r *reader) relation(row table.Row) {
	person, personFound := r.refer(row, "person", ids.Person)
	kind, kindErr := kindOf(table.Key(row.Text("relation")), person.Kind)
	r.report.Add(row.Wrong("relation", kindErr))
	target, targetFound := ids.Named{}, false
	if kindErr == nil && kind.ToClass() {
		target, targetFound = r.refer(row, "target", ids.Class)
	} else if kindErr == nil {
		target, targetFound = r.refer(row, "target", ids.School)
	}
	period, periodErr := periodOf(row)
	relation := graph.Relation{Person: person.ID, Kind: kind, Target: target.ID, Period: period, Year: r.calendar.YearOf(period.From)}
	subjects, subjectErr := r.subjectsOf(row, keyOf(relation))
	number, numberErr := attendanceNumber(row.Code("number"))
	if number != 0 && personFound && (kind != graph.Belong || person.Kind != ids.Student) {
		numberErr = say.Error("only a student's belong has a number", "出席番号を書けるのは、児童生徒の在籍の行だけです")
	}
	r.report.Add(periodErr, row.Wrong("subject", subjectErr), row.Wrong("number", numberErr))
	if !personFound || !targetFound || periodErr != nil {
		return
	}
	r.tabled[personKind{kind, person.Kind == ids.Teacher}] = true
	if post := postOf(row.Text("relation")); post != "" {
		r.appoint(person.ID, target.ID, post, period)
	}
	for _, subject := range subjects {
		if relation.Subject, relation.Number = subject, number; !row.Has("number") || row.Short("number") {
			relation.Number = r.relations[keyOf(relation)].Number
		}
		r.report.Add(row.Wrong("subject", checkSubject(kind, subject)))
		if earlier, twice := r.ends[keyOf(relation)]; !twice {
			r.ends[keyOf(relation)] = rowEnd{row.Line(), len(r.roster.Relations), relation.To}
			r.roster.Relations = append(r.roster.Relations, relation)
		} else if earlier.to != relation.To {
			r.report.Add(row.Wrong("to", say.Error("row %d has the same relation with another end; keep one", "%d行目に、終了日だけが違う同じ行があります。どちらかにしてください", earlier.line)))
		}
	}
}

// checkSubject is the graph's own check, in both languages.
func checkSubject(kind graph.Kind, subject string) error {
	err := graph.Relation{Person: "a", Kind: kind, Target: "a", Subject: subject}.Check()
	if err == nil {
		return nil
	}
	japanese := "教科「" + subject + "」はフォルダーの名前に使えません"
	if subject == "" {
		japanese = "教科担当の行には教科が必要です"
	} else if kind != graph.Teach {
		japanese = "教科を書けるのは、教科担当の行だけです"
	}
	return say.Error("%s", "%s", say.Text{English: err.Error(), Japanese: japanese})
}

// kindOf reads a relation's word. person is empty if the row names nobody.
func kindOf(word string, person ids.Kind) (graph.Kind, error) {
	said := kindWord{word, graph.Kind(word), ids.Person}
	if i := slices.IndexFunc(kindWords, func(w kindWord) bool { return w.word == word }); i >= 0 {
		said = kindWords[i]
	} else if postOf(word) != "" {
		said = kindWord{word, graph.Staff, ids.Teacher}
	}
	if err := said.kind.Check(); err != nil {
		japanese := "「" + word + "」は関係として読めません。在籍、担任、副担任、教科担当、入試担当、勤務、志願のどれかにしてください"
		return said.kind, say.Error("%s", "%s", say.Text{English: err.Error(), Japanese: japanese})
	}
	if person == "" {
		return said.kind, nil
	}
	if !said.kind.Allows(person == ids.Teacher) || said.of != ids.Person && said.of != person {
		return said.kind, say.Error("a %s cannot have a %s relation", "%sに「%s」は使えません", person.Word(), word)
	}
	return said.kind, nil
}

func periodOf(row table.Row) (calendar.Period, error) {
	from, err := table.ParseDate(row.Text("from"))
	period, err := calendar.Period{From: calendar.NewDate(from.Date()), To: calendar.Forever}, row.Wrong("from", err)
	if row.Short("to") {
		return period, errors.Join(err, row.Wrong("to", say.Error("the row ends before it; for no end, leave the cell empty but keep its separator", "行がこの列の手前で終わっています。終了日がないときは、区切りを残して空欄にしてください")))
	}
	if row.Text("to") == "" {
		return period, err
	}
	to, toErr := table.ParseDate(row.Text("to"))
	if period.To = calendar.NewDate(to.Date()); err == nil && toErr == nil && period.To < period.From {
		toErr = say.Error("%v is before the start, %v", "%v は開始日（%v）より前です", period.To, period.From)
	}
	return period, errors.Join(err, row.Wrong("to", toErr))
}
