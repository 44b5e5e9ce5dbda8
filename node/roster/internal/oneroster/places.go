package oneroster

import (
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

// class is what an enrollment needs to know of its class. Each error says why a part is not known.
type class struct {
	term    calendar.Period
	termErr error
	// subjects are what its teachers teach. A homeroom has the one subject "".
	subjects    []string
	subjectsErr error
}

func (r *reader) readPlaces() {
	r.readSchools()
	for _, row := range r.active[coursesFile] {
		r.courses[idIn(row, "sourcedId")] = row
	}
	known := map[string]graph.Class{}
	for _, c := range r.known.Classes {
		known[c.ID], r.schoolOf[c.ID] = c, c.School
	}
	for _, row := range r.active[classesFile] {
		id, idErr := r.ids.Define(row, "sourcedId", ids.Class)
		school, schoolErr := r.ids.Refer(row, r.schoolColumn(), ids.School)
		r.report.Add(idErr, schoolErr, row.Wrong("title", ids.CheckName(row.Text("title"))))
		grade := known[id].Grade
		if row.Has("grades") {
			grade = row.Code("grades")
		}
		r.Roster.Classes = append(r.Roster.Classes, graph.Class{ID: id, Name: row.Text("title"), School: school.ID, Grade: grade, Number: known[id].Number})
		c := &class{}
		c.term, c.termErr = r.termOf(row, id)
		c.subjects, c.subjectsErr = r.subjectsOf(row, id)
		r.classes[id], r.schoolOf[id] = c, school.ID
	}
	for _, row := range r.deleted[classesFile] {
		r.closeClass(row.Code("sourcedId"))
	}
	for _, row := range r.deleted[orgsFile] {
		if school, found := r.ids.Find(ids.School, row.Code("sourcedId")); found {
			r.closeSchool(school.ID)
		}
	}
}

func (r *reader) schoolColumn() string {
	if r.sds {
		return "orgSourcedId"
	}
	return "schoolSourcedId"
}

// readSchools leaves out districts and the like, unless a class is theirs.
func (r *reader) readSchools() {
	hasClasses, types := map[string]bool{}, map[string]string{}
	for _, row := range r.active[classesFile] {
		hasClasses[idIn(row, r.schoolColumn())] = true
	}
	for _, school := range r.known.Schools {
		types[school.ID] = school.Type
	}
	for _, row := range r.active[orgsFile] {
		if table.Key(row.Text("type")) == "school" || hasClasses[idIn(row, "sourcedId")] {
			id, err := r.ids.Define(row, "sourcedId", ids.School)
			r.report.Add(err, row.Wrong("name", ids.CheckName(row.Text("name"))))
			r.Roster.Schools = append(r.Roster.Schools, graph.School{ID: id, Name: row.Text("name"), Type: types[id]})
		}
	}
}

func (r *reader) closeClass(id string) {
	r.absentClasses[foldID(id)] = true
	if known, found := r.ids.Find(ids.Class, id); found {
		r.Ended = append(r.Ended, r.atClass[known.ID]...)
	}
}

func (r *reader) closeSchool(id string) {
	for _, c := range slices.Concat(r.known.Classes, r.Roster.Classes) {
		if r.schoolOf[c.ID] == id {
			r.closeClass(c.ID)
		}
	}
	r.endWhere(r.known.Relations, func(relation graph.Relation) bool { return !relation.Kind.ToClass() && relation.Target == id })
}

// classOf returns a class of the set, or else what the graph tells of it.
func (r *reader) classOf(id string) *class {
	if r.classes[id] == nil {
		c := &class{}
		c.term, c.termErr = r.knownTerm(id)
		c.subjects, c.subjectsErr = r.knownSubjects(id)
		r.classes[id] = c
	}
	return r.classes[id]
}
