package roster

import (
	"reflect"
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
)

// draft is a plan in the making, with the names and the language in which to word it.
type draft struct {
	Plan
	directory
	language say.Language
	noted    map[say.Text]bool
	// settled are the relations that an import's input has, or that it has ended.
	settled map[relationKey]graph.Relation
}

// newDraft knows the people and places of added too, by the names that they have there.
func (in Installation) newDraft(added graph.Roster) *draft {
	known := in.Known
	return &draft{Plan{Lines: []string{}}, directoryOf(graph.Roster{
		Schools: slices.Concat(known.Schools, added.Schools), Classes: slices.Concat(known.Classes, added.Classes),
		Teachers: slices.Concat(known.Teachers, added.Teachers), Students: slices.Concat(known.Students, added.Students),
	}), say.Language(in.Language), map[say.Text]bool{}, nil}
}

func (p *draft) line(text say.Text) { p.Lines = append(p.Lines, text.In(p.language)) }

func (p *draft) note(text say.Text) {
	if !p.noted[text] {
		p.noted[text], p.Notes = true, append(p.Notes, text.In(p.language))
	}
}

// end makes sure that a known relation does not hold on day or after it.
func (p *draft) end(r graph.Relation, day calendar.Date) {
	switch {
	case r.To < day:
	case r.From >= day:
		p.Changes.Withdrawn = append(p.Changes.Withdrawn, r)
		p.line(say.Both("Withdraw %s.", "%sを取りやめます。", p.dated(r)))
	default:
		p.line(say.Both("End %s on %s.", "%sを%sで終了します。", p.relation(r), say.Day(day-1)))
		r.To = day - 1
		p.Changes.Relations = append(p.Changes.Relations, r)
	}
}

func differing[Row any, Key comparable](p *draft, read, known []Row, key func(Row) Key, describe func(Row) description) (changed []Row) {
	before := index(known, key)
	for _, row := range read {
		if old, found := before[key(row)]; !found {
			changed = append(changed, row)
			p.line(describe(row).added())
		} else if !reflect.DeepEqual(old, row) {
			if text, differs := describe(old).changedTo(describe(row)); differs { // no roles may be nil or empty
				changed = append(changed, row)
				p.line(text)
			}
		}
	}
	return changed
}
