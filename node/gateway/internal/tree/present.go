package tree

import (
	"strings"

	"kaban/internal/dav"
)

// Current reports whether one of the relations behind a student's folder holds today.
func (f *Folder) Current() bool { return f.current }

// Seat is a student's folder, and its path from the root.
type Seat struct {
	*Folder
	Path dav.Path
}

// Seats returns one folder for each student, in order: a current one if there is any, or else the last that has begun.
func (f *Folder) Seats() (seats []Seat) {
	at := map[string]int{}
	for path, leaf := range f.Walk {
		if i, met := at[leaf.Student]; !met {
			at[leaf.Student], seats = len(seats), append(seats, Seat{leaf, path})
		} else if !seats[i].current && leaf.Begun {
			seats[i] = Seat{leaf, path}
		}
	}
	return seats
}

// SplitClass takes the name of a class's folder apart. The class is empty for a school's applicants.
func SplitClass(name string) (class, year string) {
	if i := strings.LastIndex(name, " ("); i >= 0 {
		name, year = name[:i], strings.TrimSuffix(name[i+len(" ("):], ")")
	}
	if name == applicants {
		return "", year
	}
	return name, year
}

// InClass reports whether a place in a teacher's tree is the folder of a class or of a school's applicants, or lies in one.
func InClass(place dav.Path) bool {
	return len(place) >= 2 && place[0] != SharedFolder && place[0] != IncomingFolder
}
