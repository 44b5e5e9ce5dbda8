// Package oneroster reads OneRoster CSV 1.1 and 1.2, bulk and delta, with the Japan Profile. It never
// writes to the graph, and calls no OneRoster service.
//
// Nothing of a set is stored but the graph itself. So every id is a sourcedId, and what a
// delta leaves out about a class is taken from that class's known relations, or refused.
package oneroster

import (
	"io/fs"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

// Set is what a OneRoster set says.
type Set struct {
	Roster graph.Roster
	// Ended are known relations that are over, unless Roster has them too.
	Ended []graph.Relation
	// Delta is set if the enrollments are only those that changed.
	Delta bool
}

type reader struct {
	Set
	*files
	calendar calendar.Calendar
	today    calendar.Date
	ids      *ids.Registry
	known    graph.Roster
	// The known relations, by their two ends.
	ofPerson, atClass map[string][]graph.Relation

	terms    map[string]calendar.Period
	courses  map[string]table.Row
	classes  map[string]*class
	schoolOf map[string]string // by class
	// People and classes that get no relations, by folded id.
	absentUsers, absentClasses map[string]bool
	enrolled                   map[[2]string]bool // person, class
	ends                       map[graph.Relation]calendar.Date
}

// Read adds all that is wrong with the set to report.
func Read(folder fs.FS, known graph.Roster, cal calendar.Calendar, today calendar.Date, report *table.Report) Set {
	r := &reader{
		files: readFiles(folder, report), calendar: cal, today: today, ids: ids.New(known), known: known,
		ofPerson: map[string][]graph.Relation{}, atClass: map[string][]graph.Relation{},
		terms: map[string]calendar.Period{}, courses: map[string]table.Row{}, classes: map[string]*class{}, schoolOf: map[string]string{},
		absentUsers: map[string]bool{}, absentClasses: map[string]bool{}, enrolled: map[[2]string]bool{}, ends: map[graph.Relation]calendar.Date{},
	}
	if !r.whole {
		return Set{} // every reference to the missing file would be reported too
	}
	r.Delta = r.modes[enrollmentsFile] != bulk
	for _, relation := range known.Relations {
		r.ofPerson[relation.Person] = append(r.ofPerson[relation.Person], relation)
		if relation.Kind.ToClass() {
			r.atClass[relation.Target] = append(r.atClass[relation.Target], relation)
		}
	}
	r.readTerms()
	r.readPlaces()
	r.readUsers()
	r.readEnrollments()
	r.readHomeClasses()
	r.checkChangedClasses()
	return r.Set
}

func (r *reader) endWhere(relations []graph.Relation, over func(graph.Relation) bool) {
	for _, relation := range relations {
		if over(relation) {
			r.Ended = append(r.Ended, relation)
		}
	}
}

// note is for what is said of one row.
func (r *reader) note(row table.Row, column string, cause error) {
	r.report.Note(say.Of(row.Wrong(column, cause)))
}
