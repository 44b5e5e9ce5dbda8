// Package roster reads a school's tables of people, places and relations, plans the changes that they
// make to the graph, and writes them out again. It never opens the graph: its caller applies the plan.
package roster

import (
	"io/fs"
	"maps"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

// Installation is what a roster is read against and planned for.
type Installation struct {
	Known    graph.Roster
	Calendar calendar.Calendar
	Today    calendar.Date
	// Nodes can take new students.
	Nodes []string
	// School is the id of the school that a class list or a teachers' grid is of. If set, Import replaces only there.
	School string
	// Year is the school year that they are for, or 0 for this one.
	Year int
	// Language is "ja" for a plan's lines and notes in Japanese.
	Language string
	// Reassign lets Import give a known id to what seems another person, class or school.
	Reassign bool
}

// Input is a roster as it was read. No student has a node yet.
type Input struct {
	rows  graph.Roster
	notes []say.Text
	// unreplaced are the notes that are true only if nothing is replaced.
	unreplaced []say.Text
	// terms are the titles that it gives.
	terms map[appointment][]term
	// ended are known relations that the input says are over.
	ended []graph.Relation
	// A OneRoster set has nothing to say of relations to a school, and a delta only of what changed.
	classesOnly, delta bool
	// A class list or a teachers' grid is of one school and one school year. Other inputs leave these empty.
	school string
	year   int
	// kinds, if not nil, are the only kinds of relation that the input speaks for: a class list says nothing of teachers.
	kinds map[personKind]bool
	// kanaGiven holds the students whose kana the input states. The others' is only kept, and is no evidence of who they are.
	kanaGiven map[string]bool
}

// personKind tells a pupil's belong from a homeroom teacher's.
type personKind struct {
	kind    graph.Kind
	teacher bool
}

// speaksFor reports whether leaving out a relation of this kind, a teacher's or else a pupil's, says that it is over.
func (input Input) speaksFor(kind graph.Kind, teacher bool) bool {
	return (input.kinds == nil || input.kinds[personKind{kind, teacher}]) && (kind.ToClass() || !input.classesOnly)
}

// Read returns the rows of those of the five tables that the folder files holds, or all
// that is wrong with them. Rows may refer to what is known. No student has a node yet.
func Read(files fs.FS, known graph.Roster, cal calendar.Calendar) (graph.Roster, error) {
	var report table.Report
	input, err := Installation{Known: known, Calendar: cal}.readTables(byName(sourcesIn(files, &report), &report), nil, &report)
	return input.rows, err
}

var errNoTables = say.Error("there is no table named schools, classes, teachers, students or relations (学校, 学級, 教員, 生徒, 関係), "+
	"nor a class list, a teachers' grid or a OneRoster manifest.csv; `kaban roster template` writes empty ones",
	"学級名簿、担当表、5つの表（学校、学級、教員、生徒、関係）、OneRoster の manifest.csv のどれも見つかりません。`kaban roster template` でひな形を作れます")

func (in Installation) readTables(sources map[*layout]source, lists []list, report *table.Report) (Input, error) {
	if len(sources)+len(lists) == 0 && report.Err() == nil {
		return Input{}, errNoTables
	}
	r := in.newReader(report)
	for _, l := range withSubjects(layouts) {
		source, present := sources[l]
		if !present {
			continue
		}
		sheet, err := source.load(report)
		rows, readable := []table.Row(nil), false
		if report.Add(err); err == nil {
			rows, readable = sheet.Read(l.columns, report)
		}
		if !readable && (l.defines == ids.Teacher || l.defines == ids.Student) {
			r.unreadable[ids.Person] = true
		}
		r.unreadable[l.defines] = !readable
		table.FillDittos(rows, report, "school", "grade", "type", "roles", "family name", "family kana", "person", "relation", "target", "from", "to")
		for _, row := range rows {
			l.read(r, row)
			r.hasRows = true
		}
	}
	r.readLists(in, lists)
	if err := report.Err(); err != nil {
		return Input{}, err
	}
	r.settleTitles()
	if in.School != "" && len(r.roster.Students) > 0 && len(r.roster.Relations) == 0 {
		report.Note(say.Both("the pupils are put in no class; a class list does that with the columns 学年 and 組",
			"学級への在籍は登録しません。登録するには、名簿に「学年」と「組」の列を加えてください"))
	}
	r.keepOrderOfRoles()
	r.noteNewSubjects()
	noteLostCharacters(r.roster, in.Known, report)
	input := Input{rows: r.roster, notes: report.Notes, ended: r.withdrawn, kanaGiven: r.kanaGiven, unreplaced: r.unreplaced, terms: r.terms}
	// Titles in the teachers' table do not make a whole table of relations one year's.
	if r.lists.year != 0 && (len(r.tabled) == 0 || len(r.lists.titles) > 0) {
		input.school, input.year, input.kinds = r.lists.school, r.lists.year, r.lists.kinds
		maps.Copy(input.kinds, r.tabled)
	}
	return input, nil
}
