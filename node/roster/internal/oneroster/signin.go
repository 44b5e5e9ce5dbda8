package oneroster

import (
	"slices"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/internal/usernames"
)

// signInNameIn returns a user's username or address. A set without the column leaves the known one.
func (r *reader) signInNameIn(row table.Row, column, known string) string {
	if !row.Has(column) || row.Short(column) {
		return known
	}
	name := row.Code(column)
	if name != "" && !usernames.Fits(name) {
		r.note(row, column, say.Error("it is too long for a sign-in name, or has a colon, a backslash or a line break, and is left out",
			"長すぎるか、コロン・円記号・改行を含むため、サインイン名としては取り込みません"))
		return ""
	}
	return name
}

// settleSignInNames takes a name that the set gives to someone from whoever has left, and notes the names that will not work.
func (r *reader) settleSignInNames() {
	everyone, inSet, given := r.Roster.SignInNames(), map[string]bool{}, map[string]bool{}
	for _, person := range everyone {
		inSet[person.ID], given[usernames.Fold(person.Username)], given[usernames.Fold(person.Email)] = true, true, true
	}
	delete(given, "")
	gone := map[string]bool{}
	for _, row := range r.deleted[usersFile] {
		gone[idIn(row, "sourcedId")] = true
	}
	yields := func(id string, names ...*string) (changed bool) {
		for _, name := range names {
			if !inSet[id] && given[usernames.Fold(*name)] && (gone[foldID(id)] || r.isLeftOut(id)) {
				*name, changed = "", true
			}
		}
		if !inSet[id] {
			everyone = append(everyone, graph.SignInNames{ID: id, Username: *names[0], Email: *names[1]})
		}
		return changed
	}
	for _, teacher := range r.known.Teachers {
		if yields(teacher.ID, &teacher.Username, &teacher.Email) {
			r.Roster.Teachers = append(r.Roster.Teachers, teacher)
		}
	}
	for _, student := range r.known.Students {
		if yields(student.ID, &student.Username, &student.Email) {
			r.Roster.Students = append(r.Roster.Students, student)
		}
	}
	index := usernames.New(everyone)
	for _, person := range everyone {
		for _, name := range []string{person.Username, person.Email} {
			switch holder := index.Find(name); {
			case name == "" || holder == person.ID || !inSet[person.ID] && !inSet[holder]:
			case holder == "":
				r.report.Note(say.Both("several people have the sign-in name %q, so nobody can sign in with it; their ids still work",
					"サインイン名「%s」は複数の人に付いているため、だれもこの名前ではサインインできません。ID では今までどおりサインインできます", usernames.Fold(name)))
			default:
				r.report.Note(say.Both("%s cannot sign in as %q, which is the id of someone else", "%s は「%s」ではサインインできません。ほかの人の ID と同じためです", person.ID, name))
			}
		}
	}
}

// isLeftOut reports whether a bulk set would have had a known person, if they were still there.
// Someone at another school may have the same name by chance, and keeps it.
func (r *reader) isLeftOut(id string) (wasHere bool) {
	for _, relation := range r.ofPerson[id] {
		school := relation.Target
		if relation.Kind.ToClass() {
			school = r.schoolOf[relation.Target]
		}
		if slices.ContainsFunc(r.Roster.Schools, func(s graph.School) bool { return s.ID == school }) {
			wasHere = true
		} else if relation.To >= r.today {
			return false
		}
	}
	return wasHere && r.modes[usersFile] == bulk
}
