package review

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
)

// largestNamedGroup bounds how many unrelated users a change names one by one.
const largestNamedGroup = 200

// Change is what one user gains or loses in one student's repository.
type Change struct {
	User    string       `json:"user"`
	Student string       `json:"student"`
	Files   []FileChange `json:"files"`
}

// FileChange is about one file. A path that ends in * stands for a file that is not saved yet.
type FileChange struct {
	Path   string `json:"path"`
	Before Access `json:"before"`
	After  Access `json:"after"`
}

type differ struct {
	worlds [2]*World
	day    calendar.Date
	// knowsNames says that people with equal roles and paths may still be treated differently.
	knowsNames bool
	strangers  [][]string      // users who are alike when they have no path
	offeredTo  map[string]bool // users with whom the student at hand has shared a file
	// memo holds results by situation, while the files stay the same. Classmates share most of theirs.
	memo      map[string][]FileChange
	memoFiles string
	// elsewhere holds, by situation, the changes that do not depend on the files.
	elsewhere map[string][]FileChange
}

// Diff returns, by user and student, all that changes on a day from one world to the other.
// after has everyone who is in before. files are the students' files, as far as they are known.
func Diff(before, after *World, files map[string][]davfs.Listed, day calendar.Date) []Change {
	d := &differ{worlds: [2]*World{before, after}, day: day, knowsNames: enforce.KnowsNames(before.policy) || enforce.KnowsNames(after.policy)}
	groups := map[string][]string{}
	for _, user := range after.users {
		key := d.situation(user, "", [2][]graph.Path{})
		groups[key] = append(groups[key], user)
	}
	d.strangers = slices.Collect(maps.Values(groups))

	changes := []Change{}
	for _, student := range slices.Sorted(maps.Keys(after.students)) {
		changes = append(changes, d.ofStudent(student, files[student])...)
	}
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(a.User, b.User) })
	return changes
}

func (d *differ) ofStudent(student string, files []davfs.Listed) (changes []Change) {
	paths := [2]map[string][]graph.Path{d.worlds[0].paths(student), d.worlds[1].paths(student)}
	related := map[string]bool{student: true}
	for _, byTeacher := range paths {
		for teacher := range byTeacher {
			related[teacher] = true
		}
	}
	d.offeredTo = map[string]bool{}
	for _, file := range files {
		for _, share := range file.Shares {
			related[share.Teacher], d.offeredTo[share.Teacher] = true, true
		}
	}
	if d.elsewhere == nil || d.knowsNames {
		d.elsewhere = map[string][]FileChange{}
	}
	if key := fmt.Sprint(files, d.worlds[0].hasStudent(student)); key != d.memoFiles || d.knowsNames {
		d.memo, d.memoFiles = map[string][]FileChange{}, key
	}
	for user := range related {
		if changed := d.compare(user, student, [2][]graph.Path{paths[0][user], paths[1][user]}, files); changed != nil {
			changes = append(changes, Change{user, student, changed})
		}
	}
	for _, group := range d.strangers {
		first := slices.IndexFunc(group, func(user string) bool { return !related[user] })
		if first < 0 {
			continue
		}
		switch changed := d.compare(group[first], student, [2][]graph.Path{}, files); {
		case changed == nil:
		case len(group) > largestNamedGroup:
			changes = append(changes, Change{fmt.Sprintf("%s and up to %d others with no relation", group[0], len(group)-1), student, changed})
		default:
			for _, user := range group {
				if !related[user] {
					changes = append(changes, Change{user, student, changed})
				}
			}
		}
	}
	return changes
}

// situation is equal for two users only if both policies must treat them alike.
func (d *differ) situation(user, student string, paths [2][]graph.Path) string {
	key := strconv.AppendBool(nil, user == student)
	if d.knowsNames || d.offeredTo[user] {
		key = strconv.AppendQuote(key, user)
	}
	for i, w := range d.worlds {
		key = strconv.AppendBool(append(key, '|'), w.hasUser(user))
		for _, role := range w.teachers[user].Roles {
			key = strconv.AppendQuote(strconv.AppendQuote(append(key, role.Group...), role.Name), role.School)
			for _, path := range paths[i] {
				key = strconv.AppendBool(key, role.HeldAt(path.School.ID))
			}
		}
		for _, path := range paths[i] {
			key = strconv.AppendQuote(append(append(key, ';'), path.Kind...), path.Subject)
			key = strconv.AppendQuote(key, strings.Join(path.OtherNames, "/"))
			for _, day := range []calendar.Date{path.TeacherPeriod.From, path.TeacherPeriod.To, path.StudentPeriod.From, path.StudentPeriod.To} {
				key = strconv.AppendInt(append(key, ','), int64(day), 36)
			}
		}
	}
	return string(key)
}

func (d *differ) compare(user, student string, paths [2][]graph.Path, files []davfs.Listed) (changed []FileChange) {
	key := d.situation(user, student, paths)
	if known, found := d.memo[key]; found {
		return known
	}
	var judges [2]*enforce.Judge
	for i, w := range d.worlds {
		if w.hasUser(user) && w.hasStudent(student) {
			judges[i] = w.judge(user, student, paths[i], d.day)
		}
	}
	all := slices.Concat(paths[:]...)
	changed = changesOf(judges, user, slices.Concat(files, d.newFiles(all)))
	if d.worlds[0].policy != d.worlds[1].policy {
		key := fmt.Sprint(judges[0] != nil, key)
		if _, found := d.elsewhere[key]; !found {
			d.elsewhere[key] = d.changesElsewhere(judges, user, all)
		}
		for _, change := range d.elsewhere[key] {
			sameShelf := func(other FileChange) bool {
				return strings.HasPrefix(other.Path, strings.TrimSuffix(change.Path, "*"))
			}
			if !slices.ContainsFunc(changed, sameShelf) {
				changed = append(changed, change)
			}
		}
	}
	d.memo[key] = changed
	return changed
}

// changesElsewhere tries other subjects and earlier years, whose records may only come later. Of a
// subject's years that change alike, it gives the latest.
func (d *differ) changesElsewhere(judges [2]*enforce.Judge, user string, paths []graph.Path) (changed []FileChange) {
	const yearsBack = 12 // all of a child's schooling
	w, subjects := d.worlds[1], []string{"*"}
	for _, path := range paths {
		for _, subject := range append([]string{path.Subject}, path.OtherNames...) {
			if subject != "" && !slices.Contains(subjects, subject) {
				subjects = append(subjects, subject)
			}
		}
	}
	current := w.calendar.YearOf(d.day)
	for _, subject := range subjects {
		files := make([]davfs.Listed, yearsBack+1)
		for back := range files {
			saved := min(d.day, w.calendar.Year(current-back).To)
			files[back] = davfs.Listed{Path: fmt.Sprintf("Record/%d/%s/*", current-back, subject), Modified: w.noon(saved)}
		}
		found := changesOf(judges, user, files)
		changed = append(changed, slices.CompactFunc(found, func(a, b FileChange) bool { return a.Before == b.Before && a.After == b.After })...)
	}
	return changed
}

// changesOf takes no judge for a user or student who is not in that world.
func changesOf(judges [2]*enforce.Judge, user string, files []davfs.Listed) (changed []FileChange) {
	for _, file := range files {
		resource, placed := file.Resource(user)
		access := [2]Access{nothing, nothing}
		for i, judge := range judges {
			if placed && judge != nil {
				access[i] = accessOf(judge, resource)
			}
		}
		if access[0] != access[1] {
			changed = append(changed, FileChange{file.Path, access[0], access[1]})
		}
	}
	return changed
}

// newFiles stands for what is not saved yet, so that an empty repository shows changes too.
func (d *differ) newFiles(paths []graph.Path) (files []davfs.Listed) {
	w, places := d.worlds[1], []string{"Personal/*", "ePortfolio/*"}
	for _, path := range paths {
		if place := fmt.Sprintf("Record/%d/%s/*", w.calendar.YearOf(d.day), cmp.Or(path.Subject, "*")); !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	if len(paths) == 0 {
		places = append(places, fmt.Sprintf("Record/%d/*/*", w.calendar.YearOf(d.day)))
	}
	for _, place := range places {
		files = append(files, davfs.Listed{Path: place, Modified: w.noon(d.day)})
	}
	return files
}
