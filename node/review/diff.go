package review

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
)

const (
	// largestNamedGroup bounds how many unrelated users a change names one by one.
	largestNamedGroup = 200
	// filesRemembered bounds the memory of the judges that are reused.
	filesRemembered = 50_000
)

// Change is what one user gains or loses in one student's repository.
type Change struct {
	User    string `json:"user"`
	Student string `json:"student"`
	// Files are about the time when no workflow runs.
	Files []FileChange `json:"files"`
	Beyond
}

// FileChange is about one file. A path with * stands for a file that is not saved yet.
type FileChange struct {
	Path   string `json:"path"`
	Before Access `json:"before"`
	After  Access `json:"after"`
	// Named says that the policy singles the file out, whether or not it is saved.
	Named bool `json:"named,omitempty"`
	// Root says that the file is XML with that root element, and Role that it is JSON which gives the user that role.
	Root string `json:"root,omitempty"`
	Role string `json:"role,omitempty"`
	// State is the first that was found of those in which the change holds.
	State State `json:"state,omitzero"`
}

type differ struct {
	worlds [2]*World
	day    calendar.Date
	// samePolicy says that only the roster differs.
	samePolicy bool
	names      names
	standIns   standIns
	stories    []*story

	// crowds are users who are alike when they have no path, and crowdKeys their situations, by a student's standing.
	crowds    [][]string
	crowdKeys map[string][]situation
	// ofFiles holds changes by situation, while the files stay the same. Classmates share most of theirs.
	ofFiles map[string][]FileChange
	files   []davfs.Listed
	// sitting are judges by situation, and asked counts the files that they have been asked about.
	sitting map[string][2]*enforce.Judge
	asked   int
	// unsaved holds, by situation, what does not depend on the files; alike has one of each, by its text.
	unsaved, alike map[string]*unsaved
}

// unsaved is what changes for files that may come later, and beyond files.
type unsaved struct {
	elsewhere, named []FileChange
	Beyond
}

// Diff returns, by user and student, all that changes on a day from one world to the other.
// after has everyone who is in before. files are the students' files, as far as they are known.
func Diff(before, after *World, files map[string][]davfs.Listed, day calendar.Date) []Change {
	d := newDiffer(before, after, day)
	changes := []Change{}
	for _, student := range slices.Sorted(maps.Keys(after.students)) {
		changes = append(changes, d.ofStudent(student, files[student])...)
	}
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(a.User, b.User) })
	return changes
}

func newDiffer(before, after *World, day calendar.Date) *differ {
	d := &differ{
		worlds: [2]*World{before, after}, day: day, samePolicy: before.policy == after.policy && before.attached == after.attached,
		crowdKeys: map[string][]situation{}, unsaved: map[string]*unsaved{}, alike: map[string]*unsaved{},
	}
	for i, w := range d.worlds {
		remembering := *w
		remembering.memory, d.worlds[i] = &enforce.Memory{}, &remembering
	}
	d.names, d.standIns = namesIn(before.policy, after.policy), d.findStandIns()
	d.stories, _ = d.findStories()
	d.crowds = d.findCrowds()
	return d
}

func (d *differ) ofStudent(student string, files []davfs.Listed) (changes []Change) {
	paths := [2]map[string][]graph.Path{d.worlds[0].paths(student), d.worlds[1].paths(student)}
	related := map[string]bool{student: true}
	for _, byTeacher := range paths {
		for teacher := range byTeacher {
			related[teacher] = true
		}
	}
	offeredTo := map[string]bool{}
	for _, file := range files {
		for _, share := range file.Shares {
			related[share.Teacher], offeredTo[share.Teacher] = true, true
		}
	}
	sameFile := func(a, b davfs.Listed) bool {
		return a.Path == b.Path && a.Modified.Equal(b.Modified) && slices.Equal(a.Shares, b.Shares)
	}
	if d.ofFiles == nil || d.names.students.all || !slices.EqualFunc(files, d.files, sameFile) {
		d.ofFiles, d.files = map[string][]FileChange{}, files
	}
	if d.names.students.all { // nothing would be found again
		clear(d.unsaved)
		clear(d.crowdKeys)
	}
	for user := range related {
		p := pair{user, student, [2][]graph.Path{paths[0][user], paths[1][user]}}
		if s := d.situationOf(p, user == student, offeredTo[user]); !s.unchanged {
			if change, changed := d.compare(p, s); changed {
				changes = append(changes, change)
			}
		}
	}
	return append(changes, d.ofStrangers(student, related)...)
}

func (d *differ) ofStrangers(student string, related map[string]bool) (changes []Change) {
	type outcome struct {
		files string
		rest  *unsaved
	}
	var order []outcome
	crowds, found := map[outcome][][]string{}, map[outcome]Change{}
	for i, s := range d.situationsOfCrowds(student) {
		if s.unchanged {
			continue
		}
		first := slices.IndexFunc(d.crowds[i], func(user string) bool { return !related[user] })
		if first < 0 {
			continue
		}
		if change, changed := d.compare(pair{user: d.crowds[i][first], student: student}, s); changed {
			o := outcome{s.files, d.unsaved[s.all]}
			if crowds[o] == nil {
				order, found[o] = append(order, o), change
			}
			crowds[o] = append(crowds[o], d.crowds[i])
		}
	}
	for _, o := range order {
		change, count := found[o], 0
		for _, crowd := range crowds[o] {
			count += len(crowd)
		}
		if count > largestNamedGroup {
			change.User = fmt.Sprintf("%s and up to %d others with no relation", crowds[o][0][0], count-1)
			changes = append(changes, change)
			continue
		}
		for _, user := range slices.Concat(crowds[o]...) {
			if change.User = user; !related[user] {
				changes = append(changes, change)
			}
		}
	}
	return changes
}

// pair is a user and a student, with their paths in each world.
type pair struct {
	user, student string
	paths         [2][]graph.Path
}

func (p pair) allPaths() []graph.Path { return slices.Concat(p.paths[:]...) }

// judges has none for a world that lacks the user or the student.
func (d *differ) judges(p pair) (judges [2]*enforce.Judge) {
	for i, w := range d.worlds {
		if w.hasUser(p.user) && w.hasStudent(p.student) {
			judges[i] = w.judge(p.user, p.student, p.paths[i], d.day)
		}
	}
	return judges
}

// judgesIn reuses those of an earlier pair in the same situation, who remember what they have said of like files.
func (d *differ) judgesIn(s situation, p pair) [2]*enforce.Judge {
	if d.asked += len(d.files) + 1; d.sitting == nil || d.asked > filesRemembered {
		d.sitting, d.asked = map[string][2]*enforce.Judge{}, 0
	}
	if _, found := d.sitting[s.files]; !found {
		d.sitting[s.files] = d.judges(p)
	}
	return d.sitting[s.files]
}

func (d *differ) compare(p pair, s situation) (_ Change, changed bool) {
	files, known := d.ofFiles[s.files]
	if !known {
		files = d.changesOfFiles(p, d.judgesIn(s, p), d.files)
		d.ofFiles[s.files] = files
	}
	rest := d.unsaved[s.all]
	if rest == nil {
		found := d.changesOfUnsaved(p)
		text := fmt.Sprintf("%#v", *found)
		rest = cmp.Or(d.alike[text], found)
		d.unsaved[s.all], d.alike[text] = rest, rest
	}
	return changeOf(p, files, rest)
}

func changeOf(p pair, files []FileChange, rest *unsaved) (_ Change, changed bool) {
	files = slices.Clip(files)
	for _, change := range rest.elsewhere {
		shelf := strings.TrimSuffix(change.Path, anything)
		if !slices.ContainsFunc(files, func(other FileChange) bool { return strings.HasPrefix(other.Path, shelf) }) {
			files = append(files, change)
		}
	}
	for _, change := range rest.named {
		saved := change
		if saved.Named = false; !slices.Contains(files, saved) {
			files = append(files, change)
		}
	}
	change := Change{p.user, p.student, files, rest.Beyond}
	if files == nil {
		change.Files = []FileChange{}
	}
	shutOut := func(file FileChange) bool { return file.Before.Read != denied && file.After.Read == denied }
	if rest.Loses == nil && !slices.ContainsFunc(files, shutOut) {
		change.Keeps = nil
	}
	return change, files != nil || rest.InWorkflows != nil || rest.Gains != nil || rest.Loses != nil
}

// changesOfFiles adds new files on this year's shelves, so that an empty repository shows changes too.
func (d *differ) changesOfFiles(p pair, judges [2]*enforce.Judge, files []davfs.Listed) (changed []FileChange) {
	for _, file := range files {
		if change := (probe{Listed: file}).try(judges, p.user); change.differs() {
			changed = append(changed, change)
		}
	}
	return append(changed, differing(tryAll(d.newFiles(p.allPaths()), judges, p.user))...)
}

func (d *differ) changesOfUnsaved(p pair) *unsaved {
	judges, paths := d.judges(p), p.allPaths()
	found := &unsaved{named: differing(tryAll(d.namedFiles(paths), judges, p.user)), Beyond: d.beyondFiles(p, judges)}
	renamed := p.paths[0] != nil && p.paths[1] != nil && !slices.Equal(otherNamesOn(p.paths[0]), otherNamesOn(p.paths[1]))
	if !d.samePolicy || renamed {
		found.elsewhere = latestOfAlike(differing(tryAll(d.otherRecords(paths), judges, p.user)))
	}
	return found
}

func (c FileChange) differs() bool { return c.Before != c.After }

func (c FileChange) isLike(other FileChange) bool {
	return c.Before == other.Before && c.After == other.After
}

func differing(tried []FileChange) []FileChange {
	return slices.DeleteFunc(tried, func(change FileChange) bool { return !change.differs() })
}

// latestOfAlike gives, of a subject's years that change alike, the first.
func latestOfAlike(changes []FileChange) []FileChange {
	subjectOf := func(change FileChange) string {
		resource, _ := davfs.Classify(change.Path, time.Time{})
		return resource.Area
	}
	return slices.CompactFunc(changes, func(a, b FileChange) bool {
		return a.isLike(b) && isShelfStandIn(a.Path) && isShelfStandIn(b.Path) && subjectOf(a) != "" && subjectOf(a) == subjectOf(b) && a.Root == b.Root
	})
}
