package graph

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Entity is what an id names. Teachers and students share one space of ids.
type Entity string

// The entities.
const (
	AStudent Entity = "student"
	ATeacher Entity = "teacher"
	AClass   Entity = "class"
	ASchool  Entity = "school"
)

// IsPerson reports whether its ids are users.
func (e Entity) IsPerson() bool { return e == AStudent || e == ATeacher }

// Correction takes an id away from a person or place. The id is free afterwards, so whatever is stored
// with an id in it also says which corrections it has seen, and is read through the later ones.
type Correction struct {
	// Serial is higher for each one.
	Serial int64  `json:"serial,omitempty"`
	Of     Entity `json:"of"`
	From   string `json:"from"`
	// To is empty if they are retracted, with their relations.
	To string `json:"to,omitempty"`
	// Merge says that To is another entry for the same student, which gets the relations and files.
	Merge bool `json:"merge,omitempty"`
}

// Check says what is wrong with the correction in itself.
func (c Correction) Check() error {
	switch {
	case !c.Of.IsPerson() && c.Of != AClass && c.Of != ASchool:
		return fmt.Errorf("%q is not a student, teacher, class or school", c.Of)
	case c.Serial <= 0 || c.From == c.To || (c.Merge && (c.Of != AStudent || c.To == "")):
		return fmt.Errorf("%+v is no correction", c)
	case c.To == "":
		return CheckID(c.From)
	}
	return errors.Join(CheckID(c.From), CheckID(c.To))
}

// Takes reports whether it takes away the id of such an entity.
func (c Correction) Takes(of Entity, id string) bool {
	return c.From == id && (c.Of == of || (c.Of.IsPerson() && of.IsPerson()))
}

// Corrections are in the order of their serials.
type Corrections []Correction

// Corrector is a Source that gives its corrections without an Export. Both stores are.
type Corrector interface {
	Corrections(ctx context.Context) (Corrections, error)
}

// Last returns the highest serial, or 0.
func (all Corrections) Last() int64 {
	if len(all) == 0 {
		return 0
	}
	return all[len(all)-1].Serial
}

// Since returns those after a serial.
func (all Corrections) Since(serial int64) Corrections {
	first := len(all)
	for first > 0 && all[first-1].Serial > serial {
		first--
	}
	return all[first:]
}

// Take reports whether any of them takes away the id of such an entity.
func (all Corrections) Take(of Entity, id string) bool {
	return slices.ContainsFunc(all, func(c Correction) bool { return c.Takes(of, id) })
}

// retractedMark has a colon, which no id has.
const retractedMark = "retracted:"

// Follow returns the id after all of them. For what is retracted, that is a text that nobody can be given.
func (all Corrections) Follow(of Entity, id string) string {
	for _, c := range all {
		if c.Takes(of, id) {
			if id = c.To; id == "" {
				return retractedMark + c.From
			}
		}
	}
	return id
}

// Retracted returns the id that was retracted, if that is what Follow has returned.
func Retracted(followed string) (id string, is bool) {
	return strings.CutPrefix(followed, retractedMark)
}

// Corrected returns the rows as they are after a correction, and leaves r as it is.
func (r Roster) Corrected(c Correction) Roster {
	// follow corrects an id, and reports whether its row stays.
	follow := func(of Entity, id *string) bool {
		if !c.Takes(of, *id) {
			return true
		}
		*id = c.To
		return c.To != ""
	}
	r.Schools = rewritten(r.Schools, func(s *School) bool { return follow(ASchool, &s.ID) })
	r.Classes = rewritten(r.Classes, func(class *Class) bool { return follow(AClass, &class.ID) && follow(ASchool, &class.School) })
	r.Students = rewritten(r.Students, func(s *Student) bool { return (!c.Merge || s.ID != c.From) && follow(AStudent, &s.ID) })
	r.Teachers = rewritten(r.Teachers, func(t *Teacher) bool {
		t.Roles = rewritten(t.Roles, func(role *Role) bool { return follow(ASchool, &role.School) })
		return follow(ATeacher, &t.ID)
	})
	r.Relations = rewritten(r.Relations, func(relation *Relation) bool {
		target := ASchool
		if relation.Kind.ToClass() {
			target = AClass
		}
		return follow(AStudent, &relation.Person) && follow(target, &relation.Target)
	})
	if c.Merge {
		r.Relations = joinRepeats(r.Relations)
	}
	return r
}

func rewritten[Row any](rows []Row, stays func(*Row) bool) (kept []Row) {
	for _, row := range rows {
		if stays(&row) {
			kept = append(kept, row)
		}
	}
	return kept
}

// joinRepeats makes one relation, with all the days of both, of two that are known by the same.
func joinRepeats(relations []Relation) (joined []Relation) {
	at := map[Relation]int{}
	for _, r := range relations {
		key := Relation{Person: r.Person, Kind: r.Kind, Target: r.Target, Subject: r.Subject}
		key.From = r.From
		if i, repeated := at[key]; !repeated {
			at[key], joined = len(joined), append(joined, r)
		} else if joined[i].To = max(joined[i].To, r.To); joined[i].Number == 0 {
			joined[i].Number = r.Number
		}
	}
	return joined
}
