package davfs

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"kaban/enforce"
	"kaban/internal/dav"
)

// A repository's top folders, which are also its types of resource.
const (
	personal  = "Personal"
	record    = "Record"
	portfolio = "ePortfolio"

	// health is in Personal. It has a fixed name so that rules can be about it.
	health = "health"

	recordDepth = 3 // Record/<year>/<subject>
	maxDepth    = 32
)

// Classify returns what a policy sees of the file at path, and false if the layout has
// no place for a file there. Such a file is never served.
func Classify(path string, modified time.Time) (enforce.Resource, bool) {
	p, err := dav.SplitPath(path)
	resource, placed := classify(p, false)
	resource.Modified = modified
	return resource, placed && err == nil
}

// CheckPlace says why a file cannot be served at path.
func CheckPlace(path string) error {
	p, err := dav.SplitPath(path)
	if err != nil {
		return err
	}
	if _, placed := classify(p, false); !placed {
		return fmt.Errorf("%q is no place for a file; files are in Personal, ePortfolio or Record/<year>/<subject>", path)
	}
	return checkLength(p)
}

// shelfOf returns the folder that gives p its type, year and subject; p may be that folder.
// Everything on one shelf is alike to a policy, but for its name and date.
func shelfOf(p dav.Path) (dav.Path, bool) {
	switch {
	case len(p) > 0 && (p[0] == personal || p[0] == portfolio):
		return p[:1], true
	case len(p) >= recordDepth && p[0] == record && isYear(p[1]):
		return p[:recordDepth], true
	default:
		return nil, false
	}
}

func isShelf(p dav.Path) bool {
	shelf, shelved := shelfOf(p)
	return shelved && len(shelf) == len(p)
}

// stands reports whether p is a folder that is there, unmade, for whoever may write in it.
func stands(p dav.Path) bool { return isShelf(p) || isHealth(p) }

func isHealth(p dav.Path) bool { return len(p) == 2 && p[0] == personal && p[1] == health }

// holdsStanding reports whether folders may stand in p.
func holdsStanding(p dav.Path) bool { return leadsToShelves(p) || (len(p) == 1 && p[0] == personal) }

// leadsToShelves reports whether p is the root, Record or a year in it.
func leadsToShelves(p dav.Path) bool {
	return len(p) == 0 || (p[0] == record && (len(p) == 1 || (len(p) == 2 && isYear(p[1]))))
}

func sameShelf(a, b dav.Path) bool {
	shelf, shelved := shelfOf(a)
	return shelved && b.Within(shelf)
}

// isYear accepts one spelling only, so that no two folders are the same year.
func isYear(name string) bool {
	return len(name) == 4 && name[0] != '0' && strings.Trim(name, "0123456789") == ""
}

func classify(p dav.Path, folder bool) (enforce.Resource, bool) {
	shelf, shelved := shelfOf(p)
	if !shelved || (!folder && len(p) == len(shelf)) {
		return enforce.Resource{}, false
	}
	resource := enforce.Resource{Path: p.Key(), Type: p[0]}
	if folder {
		resource.Path += "/"
	}
	if p[0] == record {
		resource.Year, _ = strconv.Atoi(p[1]) // isYear has checked it
		resource.Area = dav.NameKey(p[2])
	}
	return resource, true
}

// standingNames returns the folders that p may offer this user before anyone has made them.
func standingNames(p dav.Path, judge *enforce.Judge) []string {
	switch {
	case !holdsStanding(p):
		return nil
	case len(p) == 0:
		return []string{personal, record, portfolio}
	case p[0] == personal:
		return []string{health}
	}
	years, subjects := judge.Courses()
	if len(p) == 2 {
		return subjects
	}
	names := make([]string, len(years))
	for i, year := range years {
		names[i] = strconv.Itoa(year)
	}
	return names
}

// isFinderFile reports whether a name is one that macOS leaves beside files. They can
// hold the names of their neighbours.
func isFinderFile(name string) bool { return name == ".DS_Store" || strings.HasPrefix(name, "._") }
