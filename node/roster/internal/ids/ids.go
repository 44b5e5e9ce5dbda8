// Package ids knows what each id of a roster names, whichever format it is read from. It reads no file
// and no graph store.
package ids

import (
	"cmp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
)

// Kind is what an id can name.
type Kind string

// People share one space of ids, since each is a user. Person refers to either kind.
const (
	School  Kind = "school"
	Class   Kind = "class"
	Teacher Kind = "teacher"
	Student Kind = "student"
	Person  Kind = "person"
)

// Word is how a message calls the kind.
func (k Kind) Word() say.Text {
	japanese := map[Kind]string{School: "学校", Class: "学級", Teacher: "教職員", Student: "児童生徒", Person: "人"}
	return say.Text{English: string(k), Japanese: japanese[k]}
}

// Named is an id, spelt as it was first defined, and what it names.
type Named struct {
	ID   string
	Kind Kind
	line int // 0 if it was known before
}

// key is in lower case: ids become folder names, which some systems fold.
type key struct {
	space Kind
	id    string
}

func keyOf(kind Kind, id string) key {
	if kind == Teacher || kind == Student {
		kind = Person
	}
	return key{kind, strings.ToLower(norm.NFC.String(id))}
}

// Registry holds the ids that are known or have been read.
type Registry struct {
	named    map[key]Named
	asNumber map[key]string    // known ids, by what is left of them once taken for a number
	subjects map[string]string // each spelling, and each in lower case, to the one in use
	renamed  map[key]string    // what each former id has become
}

// New returns a registry of the ids in known.
func New(known graph.Roster) *Registry {
	r := &Registry{map[key]Named{}, map[key]string{}, map[string]string{}, map[key]string{}}
	add := func(kind Kind, id string) {
		r.named[keyOf(kind, id)] = Named{ID: id, Kind: kind}
		if m := wholeNumber.FindStringSubmatch(id); m != nil {
			r.asNumber[key{kind, m[1]}] = id
		}
	}
	for i, c := range known.Corrections {
		r.renamed[keyOf(Kind(c.Of), c.From)] = known.Corrections[i:].Follow(c.Of, c.From)
	}
	for _, school := range known.Schools {
		add(School, school.ID)
	}
	for _, class := range known.Classes {
		add(Class, class.ID)
	}
	for _, teacher := range known.Teachers {
		add(Teacher, teacher.ID)
	}
	for _, student := range known.Students {
		add(Student, student.ID)
	}
	for _, relation := range known.Relations {
		r.Subject(relation.Subject)
	}
	for _, subject := range known.Subjects {
		r.Subject(subject.Name)
	}
	for _, relation := range known.Relations {
		r.subjects[relation.Subject] = relation.Subject
	}
	return r
}

// Subject returns a subject in the letter case in which it was first seen. Otherwise a row
// that says Math would not end the relation that says math.
func (r *Registry) Subject(text string) string {
	text = norm.NFC.String(text)
	folded := strings.ToLower(text)
	spelling := cmp.Or(r.subjects[text], r.subjects[folded], text)
	r.subjects[folded] = cmp.Or(r.subjects[folded], spelling)
	return spelling
}

// Find looks an id up in any letter case.
func (r *Registry) Find(kind Kind, id string) (Named, bool) {
	found, known := r.named[keyOf(kind, id)]
	return found, known
}

// Refer looks up the id in a cell.
func (r *Registry) Refer(row table.Row, column string, kind Kind) (Named, error) {
	found, known := r.Find(kind, row.Code(column))
	if now, renamed := r.Find(kind, r.renamed[keyOf(kind, row.Code(column))]); !known && renamed && now.ID != "" {
		return found, row.Wrong(column, say.Error("%q is a former id; write %s instead", "「%s」は訂正前の ID です。%s に直してください", row.Code(column), now.ID))
	}
	if !known {
		return found, row.Wrong(column, say.Error("there is no %s with the id %q", "ID が「%[2]s」の%[1]sは登録されていません", kind.Word(), row.Code(column)))
	}
	return found, nil
}

// Add adds an id that no cell holds. It must be free.
func (r *Registry) Add(kind Kind, id string) { r.named[keyOf(kind, id)] = Named{ID: id, Kind: kind} }

// Define adds the id in a cell, and returns it as the graph spells it.
func (r *Registry) Define(row table.Row, column string, kind Kind) (string, error) {
	id := norm.NFC.String(row.Code(column))
	other, taken := r.Find(kind, id)
	var err error
	switch {
	case taken && other.Kind != kind:
		return id, row.Wrong(column, say.Error("%q is already a %s's id", "「%s」は、すでに%sの ID として使われています", id, other.Kind.Word()))
	case taken && other.line > 0:
		return id, row.Wrong(column, say.Error("%q is also in row %d", "「%s」は%d行目にもあります", id, other.line))
	case taken:
		id = other.ID
	default:
		err = r.checkNew(kind, id)
	}
	r.named[keyOf(kind, id)] = Named{id, kind, row.Line()} // a bad one too, or each reference would repeat the error
	return id, row.Wrong(column, err)
}
