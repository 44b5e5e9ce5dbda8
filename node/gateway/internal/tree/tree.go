// Package tree arranges a teacher's students as school → class and year → student. It holds every folder
// that the graph suggests; nodes decide which of them show. It is given the paths, and asks neither the
// graph nor a node.
package tree

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/node/internal/api"
)

// maxYears bounds the folders of one path: all of a child's schooling.
const maxYears = 12

// Folder is a folder of the tree. It does not change once built.
type Folder struct {
	Name string
	// These say whose folder it is, if anyone's. A class's name ends in year.
	of       graph.Entity
	id, year string

	children  map[string]*Folder // by the key of the name
	sorting   sync.Once
	inOrder   []*Folder
	gathering sync.Once
	below     []*Folder
	// currentStudents is the root's: those who have a current folder.
	currentStudents map[string]bool

	// The rest is set for a student's folder, which leads into the repository.
	api.Question
	Person graph.Student
	// Number is the student's 出席番号 in the class and year, or 0. It is that of the relation which began on numbered.
	Number   int
	numbered calendar.Date
	// Begun says that the user and the student have met by today.
	Begun bool
	// These say that one of its relations holds today, and that one has ended or is of an earlier year.
	current, ended bool
}

func (f *Folder) child(name string) *Folder {
	key := dav.NameKey(name)
	if f.children == nil {
		f.children = map[string]*Folder{}
	}
	if f.children[key] == nil {
		f.children[key] = &Folder{Name: name}
	}
	return f.children[key]
}

func (f *Folder) leadTo(student graph.Student) {
	f.Student, f.Person, f.of, f.id = student.ID, student, graph.AStudent, student.ID
}

// OfStudent returns a student's tree, which holds their own repository.
func OfStudent(student graph.Student) *Folder {
	root := &Folder{}
	own := root.child(studentName(student))
	own.leadTo(student)
	own.Begun = true
	return root
}

// OfTeacher returns the tree of a teacher's paths. A class has a folder for each school
// year, so ending a relation early renames nothing.
func OfTeacher(paths []graph.Path, cal calendar.Calendar, today calendar.Date) *Folder {
	schools, classes := names{}, map[string]names{}
	for _, path := range paths {
		schools.add(path.School.ID, path.School.Name)
		if classes[path.School.ID] == nil {
			classes[path.School.ID] = names{}
		}
		classes[path.School.ID].add(path.Class.ID, cmp.Or(path.Class.Name, path.Class.ID, applicants))
	}
	root := &Folder{currentStudents: map[string]bool{}}
	for _, path := range paths {
		shared, _ := path.Shared()
		first := cal.YearOf(shared.From)
		last := max(first, cal.YearOf(min(shared.To, today)))
		school := root.child(schools.of(path.School.ID, path.School.Name))
		school.of, school.id = graph.ASchool, path.School.ID
		class := classes[path.School.ID].of(path.Class.ID, cmp.Or(path.Class.Name, path.Class.ID, applicants))
		for year := max(first, last-maxYears+1); year <= last; year++ {
			suffix := fmt.Sprintf(" (%d)", year)
			room := school.child(class + suffix)
			room.of, room.id, room.year = graph.AClass, path.Class.ID, suffix
			leaf := room.child(studentName(path.Student))
			ended := min(shared.To, cal.Year(year).To) < today
			if leaf.ended = leaf.ended || ended; !ended && shared.From <= today {
				leaf.current, root.currentStudents[path.Student.ID] = true, true
			}
			leaf.leadTo(path.Student)
			leaf.seat(path)
			leaf.Via, leaf.Begun = append(leaf.Via, api.ViaOf(path)), leaf.Begun || shared.From <= today
		}
	}
	return root
}

// ReadOnly says why nothing is changed through a student's folder of this tree, if that is so. All of
// a student's folders are one repository, so tidying up an old one would delete today's records.
func (f *Folder) ReadOnly(leaf *Folder) dav.ReadOnly {
	switch {
	case leaf.current:
		return ""
	case leaf.ended:
		return dav.RelationEnded
	case f.currentStudents[leaf.Student]:
		return dav.SecondFolder
	default:
		return ""
	}
}

// AddSharer adds, while the tree is being built, a student who has shared a file with its teacher.
func (f *Folder) AddSharer(student graph.Student) {
	leaf := f.child(SharedFolder).child(studentName(student))
	leaf.leadTo(student)
	leaf.Begun = true
}

// AddIncoming adds, while the tree is being built, a student whose workflow names the teacher's school.
func (f *Folder) AddIncoming(student graph.Student, begun bool) {
	leaf := f.child(IncomingFolder).child(studentName(student))
	leaf.leadTo(student)
	leaf.Begun = leaf.Begun || begun
}

// Walk yields each student's folder with its path below f, in order.
func (f *Folder) Walk(yield func(dav.Path, *Folder) bool) {
	if f.Student != "" {
		yield(nil, f)
	}
	for _, child := range f.sorted() {
		for path, leaf := range child.Walk {
			if !yield(dav.Path{child.Name}.Join(path...), leaf) {
				return
			}
		}
	}
}

// ByStudent returns the same students in one folder, named by id.
func (f *Folder) ByStudent() *Folder {
	root := &Folder{}
	for _, leaf := range f.leaves() {
		merged := root.child(leaf.Student)
		merged.leadTo(leaf.Person)
		merged.Via, merged.Begun = append(merged.Via, leaf.Via...), merged.Begun || leaf.Begun
	}
	return root
}

// Follow goes down path as far as the tree does, and returns how many names that took.
func (f *Folder) Follow(path dav.Path) (reached *Folder, depth int) {
	for reached = f; depth < len(path); depth++ {
		next := reached.children[dav.NameKey(path[depth])]
		if next == nil {
			break
		}
		reached = next
	}
	return reached, depth
}

// leaves returns the students' folders in and below f, in order. The caller must not change the list.
func (f *Folder) leaves() []*Folder {
	f.gathering.Do(func() {
		if f.Student != "" {
			f.below = []*Folder{f}
		}
		for _, child := range f.sorted() {
			f.below = append(f.below, child.leaves()...)
		}
	})
	return f.below
}

// Visible returns the names of the children that hold a student's folder which shows. It
// asks about one student of each first, as that settles most. Unless all are wanted, it may stop there.
func (f *Folder) Visible(all bool, areVisible func(leaves []*Folder) []bool) (names []string) {
	children := f.sorted()
	visible := make([]bool, len(children))
	for _, firstRound := range []bool{true, false} {
		if !all && slices.Contains(visible, true) {
			break
		}
		var asked []*Folder
		var owners []int
		for i, child := range children {
			if visible[i] {
				continue
			}
			leaves := child.leaves()
			some := leaves[:len(leaves)-1]
			if firstRound {
				some = leaves[len(leaves)-1:] // the latest year's
			}
			asked, owners = append(asked, some...), append(owners, slices.Repeat([]int{i}, len(some))...)
		}
		for n, seen := range areVisible(asked) {
			visible[owners[n]] = visible[owners[n]] || seen
		}
	}
	for i, child := range children {
		if visible[i] {
			names = append(names, child.Name)
		}
	}
	return names
}
