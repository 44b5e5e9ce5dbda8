package roster

import (
	"fmt"
	"slices"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

// subjectGroups returns the classes that only have subject teachers and no number, such as a school system's
// courses. A student is in many of those at once, and any other class counts as a homeroom.
func (d directory) subjectGroups(relations []graph.Relation) map[string]bool {
	groups := map[string]bool{}
	for _, r := range relations {
		if r.Kind == graph.Teach && d.classes[r.Target].Number == "" {
			groups[r.Target] = true
		}
	}
	for _, r := range relations {
		if r.Kind == graph.Belong && (!d.isStudent(r.Person) || r.Number != 0) {
			delete(groups, r.Target)
		}
	}
	return groups
}

// noteTwoHomerooms tells of each student whom the plan puts in a second homeroom.
func (in Installation) noteTwoHomerooms(p *draft, input Input, after graph.Roster) {
	places, groups, known := p.placesIn(after), p.subjectGroups(after.Relations), index(in.Known.Relations, keyOf)
	told, listed := map[[2]relationKey]bool{}, map[relationKey]graph.Relation{}
	if input.year != 0 { // a class list has a student twice only for a support class, which is no slip
		listed = index(input.rows.Relations, keyOf)
	}
	for _, r := range p.Changes.Relations {
		if old, found := known[keyOf(r)]; found && r.To <= old.To || !p.isPlace(r) || groups[r.Target] {
			continue
		}
		for _, other := range places[r.Person] {
			both, overlaps := r.Overlap(other.Period)
			if !overlaps || other.Target == r.Target || groups[other.Target] || told[[2]relationKey{keyOf(other), keyOf(r)}] {
				continue
			}
			if listed[keyOf(r)] == r && listed[keyOf(other)] == other {
				continue
			}
			told[[2]relationKey{keyOf(r), keyOf(other)}] = true
			earlier := slices.MinFunc([]graph.Relation{other, r}, func(a, b graph.Relation) int { return int(a.From - b.From) })
			text := say.Both("%s is in two homerooms at once from %s: %s and %s. If the first was entered by mistake, take it back with `%s`; if the second, with `%s`.",
				"%sは、%sから%sと%sの両方に在籍することになります。前者が誤りなら `%s`、後者が誤りなら `%s` で取り消せます。",
				p.person(r.Person), say.Day(both.From), p.class(other.Target), p.class(r.Target), retractCommand(other), retractCommand(r))
			if earlier.From < both.From {
				text = say.Both("%s If the student has moved, end the place in %s on %s instead.", "%s学級が変わったのであれば、取り消さずに、%sへの在籍を%sで終了してください。",
					text, p.class(earlier.Target), say.Day(both.From-1))
			}
			p.note(text)
		}
	}
}

func retractCommand(r graph.Relation) string {
	return fmt.Sprintf("kaban roster retract %s %s %s --from %v", r.Person, r.Kind, r.Target, r.From)
}
