package tree

import (
	"cmp"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/dav"
)

// Naming is a name that the folder of a student, class or school can have. A class's is without its year.
type Naming struct {
	Of       graph.Entity
	Name, ID string
}

// NamingsIn returns the names that these rows give folders, in any tree.
func NamingsIn(roster graph.Roster) (all []Naming) {
	place := func(of graph.Entity, id, name string) {
		if id != "" {
			all = append(all, Naming{of, label(cmp.Or(name, id), maxLabel), id}, Naming{of, labelWithID(cmp.Or(name, id), id), id})
		}
	}
	for _, school := range roster.Schools {
		place(graph.ASchool, school.ID, school.Name)
	}
	for _, class := range roster.Classes {
		place(graph.AClass, class.ID, class.Name)
	}
	for _, student := range roster.Students {
		all = append(all, Naming{graph.AStudent, studentName(student), student.ID})
	}
	return all
}

// Namings returns the names of the folders below f.
func (f *Folder) Namings() (all []Naming) {
	for _, child := range f.children {
		if child.id != "" {
			all = append(all, Naming{child.of, strings.TrimSuffix(child.Name, child.year), child.id})
		}
		all = append(all, child.Namings()...)
	}
	return all
}

// Bearers returns the ids of all whose folder has ever had a name.
type Bearers func(of graph.Entity, name string) ([]string, error)

// Trace is Follow, but also takes the names that folders had earlier. It returns the present names of the way that it took.
// A present name goes first, and an earlier one that leads to two folders leads to neither.
func (f *Folder) Trace(path dav.Path, bearers Bearers) (reached *Folder, present dav.Path, err error) {
	if len(path) == 0 || f.Student != "" {
		return f, nil, nil
	}
	reached = f
	if next := f.children[dav.NameKey(path[0])]; next != nil {
		reached, present, err = next.Trace(path[1:], bearers)
		if present = (dav.Path{next.Name}).Join(present...); err != nil || reached.Student != "" || len(present) == len(path) {
			return reached, present, err
		}
	}
	renamed, err := f.onceNamed(path[0], bearers)
	if err != nil {
		return nil, nil, err
	}
	found := 0
	for _, next := range renamed {
		end, below, err := next.Trace(path[1:], bearers)
		if err != nil {
			return nil, nil, err
		}
		if end.Student == "" && len(below) < len(path)-1 {
			continue
		}
		if found++; found > 1 {
			return f, nil, nil
		}
		reached, present = end, dav.Path{next.Name}.Join(below...)
	}
	return reached, present, nil
}

func (f *Folder) onceNamed(name string, bearers Bearers) (children []*Folder, err error) {
	name = dav.NameKey(name)
	known := map[Naming]bool{}
	for _, child := range f.sorted() {
		bare, ofYear := strings.CutSuffix(name, child.year)
		if child.id == "" || !ofYear {
			continue
		}
		if asked := (Naming{Of: child.of, Name: bare}); !known[asked] {
			ids, err := bearers(child.of, bare)
			if err != nil {
				return nil, err
			}
			known[asked] = true
			for _, id := range ids {
				known[Naming{child.of, bare, id}] = true
			}
		}
		if known[Naming{child.of, bare, child.id}] {
			children = append(children, child)
		}
	}
	return children, nil
}
