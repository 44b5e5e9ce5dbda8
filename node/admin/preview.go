package admin

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/node/review"
)

const daysPreviewed = 3

// AccessPreview says who gains or loses access if the roster changes.
type AccessPreview struct {
	Days []AccessOnDay
	// OtherDays are those on which changes begin too, and which a short preview leaves out.
	OtherDays []calendar.Date
	// Shortened says that some sentence counts students instead of naming them.
	Shortened bool
	// Unanswered counts the students whose files are left out, because their nodes do not answer.
	Unanswered int
}

// AccessOnDay does not repeat what was said of an earlier day.
type AccessOnDay struct {
	Day       calendar.Date
	Sentences []string
}

// PreviewAccess compares two rosters on the days on which their differences begin, and on none before today.
// Unless inFull, those are the first day and the busiest others.
func (c *Client) PreviewAccess(ctx context.Context, before, after graph.Roster, language string, inFull bool) (preview AccessPreview, err error) {
	now, err := c.InForce(ctx)
	if err != nil {
		return preview, err
	}
	students := make([]string, len(before.Students))
	for i, student := range before.Students {
		students[i] = student.ID
	}
	files, err := c.inventory(ctx, students)
	if err != nil {
		return preview, err
	}
	preview.Unanswered = len(students) - len(files)
	days := firstDays(before, after, now.Today)
	if !inFull && len(days) > daysPreviewed {
		days, preview.OtherDays = days[:daysPreviewed], slices.Sorted(slices.Values(days[daysPreviewed:]))
	}
	from, to, said := now.Over(before), now.Over(after), map[string]bool{}
	for _, day := range slices.Sorted(slices.Values(days)) {
		changes, on := review.Diff(from, to, files, day), AccessOnDay{Day: day}
		whole := review.Sentences(changes, after, language, true)
		for i, sentence := range review.Sentences(changes, after, language, inFull) {
			if !said[whole[i]] {
				said[whole[i]], on.Sentences = true, append(on.Sentences, sentence)
				preview.Shortened = preview.Shortened || sentence != whole[i]
			}
		}
		if len(preview.Days) == 0 || on.Sentences != nil {
			preview.Days = append(preview.Days, on)
		}
	}
	return preview, nil
}

// firstDays returns the days on which differences begin: the earliest, and then the others by how many do.
func firstDays(before, after graph.Roster, today calendar.Date) []calendar.Date {
	counts, ends := map[calendar.Date]int{}, map[graph.Relation]calendar.Date{}
	key := func(r graph.Relation) graph.Relation {
		r.To, r.Year, r.Number = 0, 0, 0
		return r
	}
	for _, r := range before.Relations {
		ends[key(r)] = r.To
	}
	for _, r := range after.Relations {
		if end, known := ends[key(r)]; !known {
			counts[max(today, r.From)]++
		} else if end != r.To {
			counts[max(today, min(end, r.To)+1)]++
		}
		delete(ends, key(r))
	}
	for r := range ends {
		counts[max(today, r.From)]++
	}
	if len(counts) == 0 || undatedDiffers(before, after) {
		counts[today]++
	}
	days := slices.Sorted(maps.Keys(counts))
	slices.SortStableFunc(days[1:], func(a, b calendar.Date) int { return cmp.Compare(counts[b], counts[a]) })
	return days
}

// undatedDiffers looks at what has no dates and so counts at once: a known teacher's roles and a known class's school.
func undatedDiffers(before, after graph.Roster) bool {
	roles, schools := map[string][]graph.Role{}, map[string]string{}
	for _, teacher := range before.Teachers {
		roles[teacher.ID] = teacher.Roles
	}
	for _, class := range before.Classes {
		schools[class.ID] = class.School
	}
	return slices.ContainsFunc(after.Teachers, func(t graph.Teacher) bool {
		old, known := roles[t.ID]
		return known && !slices.Equal(old, t.Roles)
	}) || slices.ContainsFunc(after.Classes, func(c graph.Class) bool { return cmp.Or(schools[c.ID], c.School) != c.School })
}
