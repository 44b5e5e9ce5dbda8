package roster

import (
	"cmp"
	"slices"
	"strings"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/classname"
	"kaban/node/roster/internal/ids"
)

// schoolYear gathers what class lists, grids and titles say of one school in one year.
type schoolYear struct {
	school string
	year   int
	period calendar.Period
	// day is when a change begins: today, or the first day of any other year.
	day   calendar.Date
	kinds map[personKind]bool

	// What is known, with the five tables' rows laid over it. atClass holds only this year's.
	ofPerson, atClass map[string][]graph.Relation
	classes           []graph.Class
	classIDs          map[classname.Name]string
	byName            map[string][]graph.Teacher
	elsewhere         map[string]bool

	titles    []heading
	stages    map[string]string // by grade
	pupils    []string
	places    map[string][]listed
	firstRows map[string]table.Row
	numbered  map[listed]string
	duties    []graph.Relation
	posts     []heldPost
}

type heading struct {
	label say.Text
	text  string
}

type heldPost struct{ teacher, post string }

// readLists comes after the five tables, whose schools, classes and teachers a list may name.
func (r *reader) readLists(in Installation, lists []list) {
	lists = slices.DeleteFunc(lists, func(l list) bool { return !r.canRead(l) })
	if len(lists) == 0 && len(r.lists.posts) == 0 || !r.begin(in, lists) {
		return
	}
	for _, l := range lists {
		_, err := l.load(r.report) // for its notes
		if r.report.Add(err); !l.isGrid {
			r.lists.kinds[personKind{graph.Belong, false}] = true
			r.classList(l)
		}
	}
	for _, l := range lists {
		if l.isGrid {
			r.grid(l)
		}
	}
	r.noteOtherSchools()
	if r.report.Err() == nil {
		r.guardLastYearsList(in.Year != 0)
		r.placePupils()
		r.assignDuties()
		r.assignPosts()
	}
}

func (r *reader) canRead(l list) bool {
	switch {
	case l.isEmpty(): // the template's, not filled in
	case r.givenSchool == "" && r.hasRows && !slices.ContainsFunc(slices.Concat(classListNames, gridNames), func(name string) bool { return table.Key(name) == table.Key(l.name) }):
		// The five tables stand without it.
		r.report.Note(say.Both("%s is not read; to read it as %s, give --school", "%s は読み込みません。%sとして読み込むには、学校（--school）を指定してください", l.label, l.kind()))
	case !l.isGrid && slices.ContainsFunc(l.sections, func(s table.Section) bool { return !s.Header.Has("id") && len(s.Rows) > 0 }):
		r.report.Add(errNoIDs(l))
	case r.givenSchool == "":
		r.report.Add(say.Error("%s is %s; say which school's with --school ID%s", "%s は%sです。どの学校のものかを --school ID で指定してください%s", l.label, l.kind(), r.schoolChoices()))
	default:
		return true
	}
	return false
}

func (r *reader) schoolChoices() say.Text {
	const most = 10
	var choices []say.Text
	for _, s := range updated(r.known.Schools, r.roster.Schools, schoolID) {
		choices = append(choices, say.Named(s.Name, s.ID))
	}
	if len(choices) == 0 {
		return say.Both(". There is no school yet: import the table schools first, or with it", "。学校がまだありません。先に（または一緒に）「学校」の表を取り込んでください")
	} else if len(choices) > most {
		choices = append(choices[:most], say.Same("…"))
	}
	return say.Both(". The schools are %s", "。登録されている学校: %s", say.Join(choices))
}

// begin settles the school and the year.
func (r *reader) begin(in Installation, lists []list) bool {
	school, found := r.ids.Find(ids.School, r.givenSchool)
	if !found {
		r.report.Add(say.Error("%v%s", "%v%s", errNoSchool(r.givenSchool), r.schoolChoices()))
		return false
	}
	year, err := in.yearOf(lists, r.report)
	if r.report.Add(err); err != nil {
		return false
	}
	period := in.Calendar.Year(year)
	r.lists = schoolYear{
		school: school.ID, year: year, period: period, day: period.From, posts: r.lists.posts, kinds: map[personKind]bool{},
		ofPerson: map[string][]graph.Relation{}, atClass: map[string][]graph.Relation{}, classIDs: map[classname.Name]string{},
		stages: map[string]string{}, places: map[string][]listed{}, firstRows: map[string]table.Row{}, numbered: map[listed]string{},
	}
	if year == in.Calendar.YearOf(in.Today) {
		r.lists.day = in.Today
	}
	for _, c := range r.roster.Classes {
		r.classes[c.ID] = c
	}
	for _, k := range updated(r.known.Relations, r.roster.Relations, keyOf) {
		r.lists.ofPerson[k.Person] = append(r.lists.ofPerson[k.Person], k)
		if _, inYear := k.Overlap(period); inYear && k.Kind.ToClass() {
			r.lists.atClass[k.Target] = append(r.lists.atClass[k.Target], k)
		}
	}
	return true
}

// yearOf lets a title speak where no year was given. Taken for this year's, next year's list would move every pupil today.
func (in Installation) yearOf(lists []list, report *table.Report) (int, error) {
	const yearsAhead, yearsBack = 5, 50
	now := in.Calendar.YearOf(in.Today)
	if in.Year != 0 && (in.Year > now+yearsAhead || in.Year < now-yearsBack) {
		return 0, say.Error("%d is not a school year near this one; write the year in which it starts, as %d", "%d は年度として使えません。%d のように西暦で指定してください", in.Year, now)
	}
	year := in.Year
	for _, l := range lists {
		titled := cmp.Or(classname.YearIn(titleOf(l.sections[0].Above...)), classname.YearIn(l.name), classname.YearIn(l.file))
		switch {
		case titled == 0 || titled == year:
		case in.Year != 0:
			report.Note(say.Both("%s says that it is for the school year %d, but is imported for %d", "%s には%d年度と書かれていますが、%d年度として取り込みます", l.label, titled, year))
		case year != 0 || titled != now && titled != now+1:
			return 0, say.Error("%s says that it is for the school year %d, not %d; say which is meant with --year", "%s には%d年度と書かれていて、%d年度と合いません。年度（--year）を指定してください", l.label, titled, cmp.Or(year, now))
		default:
			if year = titled; year != now {
				report.Note(say.Both("%s is imported for the school year %d, as it says", "%s は、書かれているとおり%d年度として取り込みます", l.label, year))
			}
		}
	}
	return cmp.Or(year, now), nil
}

func (r *reader) noteOtherSchools() {
	all := updated(r.known.Schools, r.roster.Schools, schoolID)
	own := index(all, schoolID)[r.lists.school]
	for _, title := range r.lists.titles {
		names := func(s graph.School) bool {
			return len(s.Name) > 3 && strings.Contains(table.Key(title.text), table.Key(s.Name))
		}
		if i := slices.IndexFunc(all, names); i >= 0 && !names(own) {
			r.report.Note(say.Both("%s names %s, but is imported for %s; check --school", "%s には「%s」と書かれていますが、%sのものとして取り込みます。学校の指定（--school）を確かめてください",
				title.label, all[i].Name, say.Named(own.Name, own.ID)))
		}
	}
}

func (r *reader) isHere(k graph.Relation) bool {
	if k.Kind.ToClass() {
		return r.classes[k.Target].School == r.lists.school
	}
	return k.Target == r.lists.school
}

// put adds a relation to what was read, or replaces it there.
func (r *reader) put(relation graph.Relation) {
	if end, has := r.ends[keyOf(relation)]; has {
		r.roster.Relations[end.index] = relation
		return
	}
	r.ends[keyOf(relation)] = rowEnd{index: len(r.roster.Relations), to: relation.To}
	r.roster.Relations = append(r.roster.Relations, relation)
}

// keep repeats a known relation of which a list says nothing, so that replacing does not end it.
func (r *reader) keep(relation graph.Relation) {
	if _, has := r.ends[keyOf(relation)]; !has {
		r.put(relation)
	}
}

// thisYear returns a person's relations of one kind that touch the year, the earliest first.
func (r *reader) thisYear(person string, kind graph.Kind) []graph.Relation {
	found := slices.DeleteFunc(slices.Clone(r.lists.ofPerson[person]), func(k graph.Relation) bool {
		_, inYear := k.Overlap(r.lists.period)
		return k.Kind != kind || !inYear
	})
	slices.SortFunc(found, func(a, b graph.Relation) int { return cmp.Compare(a.From, b.From) })
	return found
}

// standing returns the known relation that already is what a list asks for. One that runs on into a year
// that has not begun is not: that year gets its own.
func (r *reader) standing(wanted graph.Relation) (graph.Relation, bool) {
	for _, k := range r.thisYear(wanted.Person, wanted.Kind) {
		if k.Target == wanted.Target && k.Subject == wanted.Subject && k.To >= r.lists.day && (k.From >= wanted.From || wanted.From <= r.today || k.Kind == graph.Staff) {
			return k, true
		}
	}
	return graph.Relation{}, false
}

// ended returns the last such relation that is over.
func (r *reader) ended(wanted graph.Relation) (last graph.Relation, found bool) {
	for _, k := range r.thisYear(wanted.Person, wanted.Kind) {
		if k.Target == wanted.Target && k.Subject == wanted.Subject && k.To < r.lists.day {
			last, found = k, true
		}
	}
	return last, found
}

func (r *reader) classWord(id string) say.Text { return say.Named(r.classes[id].Name, id) }
