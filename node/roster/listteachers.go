package roster

import (
	"slices"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

// assignDuties gives a grid's cells their days. Someone who takes over in mid-year starts today: from the
// year's first day they would read the records of pupils whom they never taught.
func (r *reader) assignDuties() {
	named := index(r.lists.duties, keyOf)
	teachers := index(updated(r.known.Teachers, r.roster.Teachers, teacherID), teacherID)
	word := func(id string) say.Text { return say.Named(teachers[id].Name, id) }
	for _, wanted := range r.lists.duties {
		if r.lists.kinds[personKind{wanted.Kind, true}] = true; r.continues(wanted) {
			continue
		}
		first, day, class := wanted.From, r.lists.day, r.classWord(wanted.Target)
		hasChanged, isSetUp := false, false
		for _, k := range r.lists.atClass[wanted.Target] {
			_, isTeacher := teachers[k.Person]
			holder := wanted
			holder.Person = k.Person
			_, stays := named[keyOf(holder)]
			samePost := isTeacher && k.Kind == wanted.Kind && k.Subject == wanted.Subject && k.From >= first
			hasChanged = hasChanged || k.To < day && (samePost || !isTeacher) || samePost && !stays
			isSetUp = isSetUp || isTeacher && k.From >= first
			if samePost && !stays && k.To >= day {
				r.unreplaced = append(r.unreplaced, say.Both("in %s the grid has %s where %s is now, who stays. Give that duty a last day, or use --replace with the whole school's grid: it ends every duty that the grid leaves out, in other classes too",
					"%sの担当表には%sとありますが、今は%sが担当していて、その担当は残ります。終了日を入れるか、全学級がそろった担当表を置き換え（--replace）で取り込んでください。一部の学級だけの担当表では、ほかの学級の担当もすべて終了してしまいます", class, word(wanted.Person), word(k.Person)))
			}
		}
		if day > first && hasChanged {
			wanted.From = day
			r.report.Note(say.Both("%s has changed during the year, so %s starts there today, %s. For another day, use the table relations",
				"%sは年度の途中で異動があったため、%sの担当は今日（%s）からとします。別の日にするには「関係」の表を使ってください", class, word(wanted.Person), say.Day(day)))
		} else if day > first && isSetUp {
			r.report.Note(say.Both("%s has a new duty in %s, which counts from the year's first day, %s. For a later start, use the table relations",
				"%sの%sでの新しい担当は、年度初め（%s）からとします。途中からにするには「関係」の表を使ってください", word(wanted.Person), class, say.Day(first)))
		}
		r.keep(wanted)
	}
}

// continues repeats the known relation that is the wanted one, or takes up again one that an import of today ended.
func (r *reader) continues(wanted graph.Relation) bool {
	if known, stands := r.standing(wanted); stands {
		r.keep(known)
		return true
	}
	over, found := r.ended(wanted)
	if found = found && over.To == r.lists.day-1; found {
		over.To = wanted.To
		r.keep(over)
	}
	return found
}

// assignPosts gives each title its role at the school, and its holder the year on the staff.
func (r *reader) assignPosts() {
	for _, held := range r.lists.posts {
		wanted := graph.Relation{Person: held.teacher, Kind: graph.Staff, Target: r.lists.school, Period: r.lists.period, Year: r.lists.year}
		// The staff may declare an emergency, which is not for a trainee.
		if r.appoint(held.teacher, r.lists.school, held.post, wanted.Period); held.post == traineePost {
			continue
		}
		if r.lists.kinds[personKind{graph.Staff, true}] = true; r.continues(wanted) {
			continue
		}
		if _, hasLeft := r.ended(wanted); hasLeft {
			wanted.From = r.lists.day
		}
		r.keep(wanted)
	}
	r.keepOtherStaff()
}

// keepOtherStaff is for a list that names the nurse, and so says nothing of the principal or the clerk.
func (r *reader) keepOtherStaff() {
	if !r.lists.kinds[personKind{graph.Staff, true}] || r.tabled[personKind{graph.Staff, true}] {
		return
	}
	for _, t := range r.known.Teachers {
		isSpokenOf := slices.ContainsFunc(t.Roles, func(role graph.Role) bool {
			return role.Group == postGroup && slices.ContainsFunc(r.lists.posts, func(held heldPost) bool { return held.post == role.Name })
		})
		for _, k := range r.thisYear(t.ID, graph.Staff) {
			if !isSpokenOf && r.isHere(k) {
				r.keep(k)
			}
		}
	}
}
