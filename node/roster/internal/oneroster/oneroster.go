// Package oneroster reads OneRoster CSV 1.1 and 1.2, bulk and delta, with the Japan Profile, and its offshoot,
// School Data Sync v2.1. It never writes to the graph, and calls no service.
//
// Nothing of a set is stored but the graph itself. So every id is a sourcedId, and what a
// delta leaves out about a class is taken from that class's known relations, or refused.
package oneroster

import (
	"cmp"
	"io/fs"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

// Set is what a set says.
type Set struct {
	Roster graph.Roster
	// Ended are known relations that are over, unless Roster has them too.
	Ended []graph.Relation
	// Delta is set if the enrollments are only those that changed.
	Delta bool
	// KanaGiven holds the students whose kana is the set's own, and not just kept.
	KanaGiven map[string]bool
}

type reader struct {
	Set
	*files
	calendar calendar.Calendar
	today    calendar.Date
	// year is that of a School Data Sync class with no session.
	year       int
	monthFirst bool
	tenures    map[string][]tenure // by folded user
	teachersOf map[string][]string // by folded class
	ids        *ids.Registry
	known      graph.Roster
	// The known relations, by their two ends.
	ofPerson, atClass map[string][]graph.Relation

	terms    map[string]calendar.Period
	courses  map[string]table.Row
	classes  map[string]*class
	schoolOf map[string]string // by class
	// People and classes that get no relations, by folded id.
	absentUsers, absentClasses map[string]bool
	enrolled                   map[[2]string]bool      // person, class
	numbered                   map[[2]string]table.Row // users who have a number, by folded id and home class
	ends                       map[graph.Relation]calendar.Date
}

// Read adds all that is wrong with the set to report. A year of 0 is today's.
func Read(folder fs.FS, known graph.Roster, cal calendar.Calendar, today calendar.Date, year int, report *table.Report) Set {
	r := &reader{
		files: readFiles(folder, report), calendar: cal, today: today, year: cmp.Or(year, cal.YearOf(today)), ids: ids.New(known), known: known,
		numbered: map[[2]string]table.Row{}, tenures: map[string][]tenure{}, teachersOf: map[string][]string{},
		ofPerson: map[string][]graph.Relation{}, atClass: map[string][]graph.Relation{},
		terms: map[string]calendar.Period{}, courses: map[string]table.Row{}, classes: map[string]*class{}, schoolOf: map[string]string{},
		absentUsers: map[string]bool{}, absentClasses: map[string]bool{}, enrolled: map[[2]string]bool{}, ends: map[graph.Relation]calendar.Date{},
	}
	if !r.whole {
		return Set{} // every reference to the missing file would be reported too
	}
	r.KanaGiven = map[string]bool{}
	r.Delta = !r.sds && r.modes[enrollmentsFile] != bulk
	for _, relation := range known.Relations {
		r.ofPerson[relation.Person] = append(r.ofPerson[relation.Person], relation)
		if relation.Kind.ToClass() {
			r.atClass[relation.Target] = append(r.atClass[relation.Target], relation)
		}
	}
	if r.sds {
		r.monthFirst = r.provesMonthFirst()
		r.readTenures()
		r.countTeachers()
	}
	r.readTerms()
	r.readPlaces()
	r.readUsers()
	r.readEnrollments()
	r.readHomeClasses()
	r.checkChangedClasses()
	r.settleSignInNames()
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
