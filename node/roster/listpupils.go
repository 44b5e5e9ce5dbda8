package roster

import (
	"slices"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

// placePupils gives a list's lines their days. A list has none of its own, so what is known of the year stands,
// and a change in mid-year begins today.
func (r *reader) placePupils() {
	names := index(r.roster.Students, studentID)
	for _, pupil := range r.lists.pupils {
		places := r.lists.places[pupil]
		var others []graph.Relation
		for _, k := range r.thisYear(pupil, graph.Belong) {
			if slices.ContainsFunc(places, func(p listed) bool { return p.class == k.Target }) {
				continue
			}
			if name := classNameOf(r.classes[k.Target]); k.Number != 0 || name.Grade != "" && name.Number != "" && (!name.IsWord() || r.classes[k.Target].Number != "") {
				others = append(others, k)
			} else if r.isHere(k) && k.From >= r.lists.period.From { // a club or a course
				r.keep(k)
			}
		}
		for _, place := range places {
			r.placePupil(say.Named(names[pupil].Name, pupil), place, r.belongOf(pupil, place), others)
		}
	}
}

// placePupil takes the pupil's other homerooms of the year.
func (r *reader) placePupil(who say.Text, place listed, wanted graph.Relation, others []graph.Relation) {
	day, class := r.lists.day, r.classWord(place.class)
	running := slices.DeleteFunc(slices.Clone(others), func(k graph.Relation) bool { return k.To < day })
	known, stands := r.standing(wanted)
	over, hasLeft := r.ended(wanted)
	if !stands && hasLeft && over.To == day-1 && len(running) == 0 { // an import of today left them out
		known, known.To, stands = over, wanted.To, true
	}
	switch {
	case stands:
		if place.number != unnumbered {
			known.Number = place.number
		}
		r.put(known)
		for _, k := range running {
			if _, atOnce := k.Overlap(known.Period); !atOnce && r.isHere(k) { // a transfer that is planned
				r.keep(k)
			}
		}
	case hasLeft || len(running) > 0 && wanted.To < r.today:
		for _, k := range running {
			if r.isHere(k) {
				r.keep(k)
			}
		}
		if !hasLeft {
			r.report.Note(say.Both("%s is listed in %s, but was in %s that year, which stays", "%sは名簿では%sですが、その年度は%sに在籍しています。在籍は変えません", who, class, r.classWord(running[0].Target)))
			return
		}
		r.report.Note(say.Both("%s is listed in %s, but left it on %s, which stays. If they are back, use `kaban roster transfer`",
			"%sは名簿では%sですが、その在籍は%sで終わっているため、戻しません。戻ってきた場合は `kaban roster transfer` を使ってください", who, class, say.Day(over.To)))
	default:
		r.join(who, wanted, others)
	}
}

// join adds a place in a class, and ends those that it follows.
func (r *reader) join(who say.Text, wanted graph.Relation, others []graph.Relation) {
	first, day, class := wanted.From, r.lists.day, r.classWord(wanted.Target)
	isSetUp := slices.ContainsFunc(r.lists.atClass[wanted.Target], func(k graph.Relation) bool {
		_, isPupil := r.students[k.Person]
		return isPupil && k.From >= first
	})
	switch moved := slices.ContainsFunc(others, func(k graph.Relation) bool { return k.From >= first || isSetUp }); {
	case day == first:
	case moved:
		wanted.From = day
		r.report.Note(say.Both("%s was in %s this year, so joins %s today, %s. For another day, use `kaban roster transfer` before this import",
			"%sは今年度%sに在籍していたため、%sへの在籍は今日（%s）からとします。別の日にするには、取り込む前に `kaban roster transfer` を使ってください",
			who, r.classWord(others[len(others)-1].Target), class, say.Day(day)))
	case isSetUp || len(others) > 0:
		r.report.Note(say.Both("%s is new to %s, and counts as in it from the year's first day, %s. For a later arrival, give the day in the table relations",
			"%sは%sに新しく加わります。在籍は年度初め（%s）からとします。転入日からにするには、「関係」の表に開始日を書いてください", who, class, say.Day(first)))
	}
	for _, k := range others {
		switch {
		case k.To < wanted.From:
		case !r.isHere(k) && k.From >= first:
			r.report.Note(say.Both("%s is also in %s of another school, which this list does not end; `kaban roster transfer` does",
				"%sは他校の%sにも在籍しています。この名簿ではその在籍は終了しません。転校であれば `kaban roster transfer` を使ってください", who, r.classWord(k.Target)))
		case !r.isHere(k):
		case k.From < wanted.From:
			k.To = wanted.From - 1
			r.put(k)
		default:
			r.withdrawn = append(r.withdrawn, k)
		}
	}
	r.put(wanted)
}
