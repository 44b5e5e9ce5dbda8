package roster

import (
	"maps"
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
)

// Leaver is someone whose relations have all ended. Someone who has never had one is new, and no leaver.
type Leaver struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	// Kind is "student" or "teacher".
	Kind string `json:"kind"`
	// School is the id of the one that they were at last.
	School  string        `json:"school"`
	LastDay calendar.Date `json:"lastDay"`
}

// Leavers returns, by id, those with no relation on day or after it: of School only, if that is set.
func (in Installation) Leavers(day calendar.Date) ([]Leaver, error) {
	school, err := in.schoolFor(Input{})
	leavers := []Leaver{}
	for _, l := range directoryOf(in.Known).departures(in.Known.Relations) {
		if l.LastDay < day && (school == "" || l.School == school) {
			leavers = append(leavers, l)
		}
	}
	return leavers, err
}

// departures returns, by id, everyone who has a relation, as the leaver that they will be if none is added.
func (d directory) departures(relations []graph.Relation) []Leaver {
	lastDay, lastPost := map[string]calendar.Date{}, map[string]graph.Relation{}
	// An applicant has not left the school that they applied to, but the one that they went to.
	rank := func(r graph.Relation) int64 {
		if r.Kind == graph.Choice {
			return int64(r.To) - int64(calendar.Forever)
		}
		return int64(r.To)
	}
	for _, r := range relations {
		lastDay[r.Person] = max(lastDay[r.Person], r.To)
		if last, found := lastPost[r.Person]; !found || rank(r) > rank(last) {
			lastPost[r.Person] = r
		}
	}
	var all []Leaver
	for _, id := range slices.Sorted(maps.Keys(lastDay)) {
		l := Leaver{id, d.teachers[id].Name, "teacher", d.schoolOf(lastPost[id]), lastDay[id]}
		if d.isStudent(id) {
			l.Name, l.Kind = d.students[id].Name, "student"
		}
		all = append(all, l)
	}
	return all
}

// noteLeavers names those whose stay the plan shortens, and those whom its new year leaves behind.
func (in Installation) noteLeavers(p *draft, input Input, after graph.Roster) {
	newYear, schools := calendar.Forever, map[string]bool{}
	known, renewed := index(in.Known.Relations, keyOf), map[string]bool{}
	for _, r := range p.Changes.Relations {
		if _, isOld := known[keyOf(r)]; !isOld && r.To >= in.Today {
			renewed[r.Person] = true
		}
		// One row for next year says nothing of everyone else.
		if in.isOfLaterYear(r) && (len(input.rows.Relations) > 1 || input.year != 0) {
			newYear, schools[p.schoolOf(r)] = min(newYear, r.From), true
		}
	}
	before := index(p.departures(in.Known.Relations), func(l Leaver) string { return l.ID })
	byDay := map[calendar.Date][]say.Text{}
	for _, l := range p.departures(after.Relations) {
		old, teacher := before[l.ID].LastDay, l.Kind == "teacher"
		leftBehind := schools[l.School] && l.LastDay < newYear && (input.speaksFor(graph.Belong, teacher) || teacher && input.speaksFor(graph.Teach, true))
		if old >= in.Today && (l.LastDay < old && !renewed[l.ID] || leftBehind) {
			p.Leavers, byDay[l.LastDay] = append(p.Leavers, l), append(byDay[l.LastDay], p.person(l.ID))
		}
	}
	for _, day := range slices.Sorted(maps.Keys(byDay)) {
		p.note(say.Both("These will leave, as they have no class or post after %s: %s. `kaban account disable --leavers` then stops their accounts.",
			"次の人は、%sより後の在籍・担当がなく、卒業・転出・離任となります: %s。その後、アカウントはまとめて停止できます（`kaban account disable --leavers`）。", say.Day(day), say.Join(byDay[day])))
	}
}
