package review

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/policies/parts"
)

const (
	yearsBack  = 12 // all of a child's schooling
	stringType = "http://www.w3.org/2001/XMLSchema#string"
)

// probe is a file to ask about.
type probe struct {
	davfs.Listed
	document
	named bool
	// plainer are files that are like this one but for what the policy says of it. It is worth
	// showing only if it differs from each of them.
	plainer []probe
}

// try takes no judge for a user or student who is not in that world.
func (p probe) try(judges [2]*enforce.Judge, user string) FileChange {
	resource, placed := p.Resource(user)
	access := [2]Access{nothing, nothing}
	for i, judge := range judges {
		if placed && judge != nil {
			access[i] = foreseenAccess(judge, resource, p.document)
		}
	}
	return FileChange{Path: p.Path, Before: access[0], After: access[1], Named: p.named, Root: p.root, Role: p.role}
}

func (p probe) addsNothing(tried FileChange, judges [2]*enforce.Judge, user string) bool {
	return slices.ContainsFunc(p.plainer, func(plainer probe) bool { return plainer.try(judges, user).isLike(tried) })
}

func tryAll(probes []probe, judges [2]*enforce.Judge, user string) (all []FileChange) {
	for _, p := range probes {
		if tried := p.try(judges, user); !p.addsNothing(tried, judges, user) {
			all = append(all, tried)
		}
	}
	return all
}

// standIns are what either policy singles out, where no file may be saved yet.
type standIns struct {
	places, endings, roots, bound []string
	schemas                       []*parts.Schema
}

func (d *differ) findStandIns() (s standIns) {
	for _, w := range d.worlds {
		for _, text := range w.policy.Constants(stringType) {
			if strings.HasSuffix(text, "/") {
				text += anything
			}
			if davfs.CheckPlace(text) == nil {
				s.places = append(s.places, text)
			} else if strings.HasPrefix(text, ".") && davfs.CheckPlace("Personal/*"+text) == nil {
				s.endings = append(s.endings, text)
			}
		}
		for _, elements := range w.attached.Parts.Documents() {
			s.roots = append(s.roots, elements.Root())
		}
		s.bound = append(s.bound, w.attached.Parts.BoundPlaces()...)
		s.schemas = append(s.schemas, w.attached.Parts.Schemas()...)
	}
	s.places, s.endings, s.roots = distinct(s.places), distinct(s.endings), distinct(s.roots)
	return s
}

func distinct(texts []string) []string { return slices.Compact(slices.Sorted(slices.Values(texts))) }

func isStandIn(path string) bool { return strings.Contains(path, anything) }

func (c FileChange) isStandIn() bool { return c.Named || isStandIn(c.Path) }

// isShelfStandIn is for any new file in Personal, ePortfolio, or the Record of a year and subject.
func isShelfStandIn(path string) bool { return path == shelfOf(path)+anything }

func shelfOf(path string) string {
	names := strings.SplitAfter(path, "/")
	if names[0] == "Record/" {
		return strings.Join(names[:min(len(names), 3)], "")
	}
	return names[0]
}

func (d *differ) savedToday(path string) probe {
	return probe{Listed: davfs.Listed{Path: path, Modified: d.worlds[1].noon(d.day)}}
}

func subjectsOn(paths []graph.Path) (subjects []string) {
	for _, path := range paths {
		if subject := cmp.Or(path.Subject, anything); !slices.Contains(subjects, subject) {
			subjects = append(subjects, subject)
		}
	}
	return subjects
}

func otherNamesOn(paths []graph.Path) (names []string) {
	for _, path := range paths {
		names = append(names, path.OtherNames...)
	}
	return distinct(names)
}

// newFiles are on the shelves that a user's paths suggest for this year.
func (d *differ) newFiles(paths []graph.Path) []probe {
	files, subjects := []probe{d.savedToday("Personal/*"), d.savedToday("ePortfolio/*")}, subjectsOn(paths)
	if subjects == nil {
		subjects = []string{anything}
	}
	for _, subject := range subjects {
		files = append(files, d.savedToday(fmt.Sprintf("Record/%d/%s/*", d.worlds[1].calendar.YearOf(d.day), subject)))
	}
	return files
}

// otherRecords are of other subjects and earlier years, by subject and then from the latest year.
func (d *differ) otherRecords(paths []graph.Path) (files []probe) {
	w, own := d.worlds[1], slices.Concat(subjectsOn(paths), otherNamesOn(paths))
	current := w.calendar.YearOf(d.day)
	for _, subject := range distinct(slices.Concat([]string{anything}, own, d.names.subjects.values)) {
		for year := current; year >= current-yearsBack; year-- {
			in := func(subject string) probe {
				return probe{Listed: davfs.Listed{Path: fmt.Sprintf("Record/%d/%s/*", year, subject), Modified: w.noon(min(d.day, w.calendar.Year(year).To))}}
			}
			file := in(subject)
			if subject != anything && !slices.Contains(own, subject) {
				file.plainer = []probe{in(anything)}
			}
			files = append(files, file)
		}
	}
	return files
}

// namedFiles are in the places that the policies name, and the documents of their rules on parts.
func (d *differ) namedFiles(paths []graph.Path) (files []probe) {
	add := func(path string, doc document, plainer ...probe) {
		file := d.savedToday(path)
		if file.document, file.plainer = doc, plainer; plainer == nil {
			file.plainer = []probe{d.savedToday(shelfOf(path) + anything)}
		}
		if !slices.ContainsFunc(files, func(other probe) bool { return other.Path == path && other.document == doc }) {
			files = append(files, file)
		}
	}
	var folders []string
	for _, shelf := range d.newFiles(paths) {
		folders = append(folders, strings.TrimSuffix(shelf.Path, anything))
	}
	for _, place := range d.standIns.places {
		if add(place, document{}); strings.HasSuffix(place, "/*") {
			folders = append(folders, strings.TrimSuffix(place, anything))
		}
	}
	for _, folder := range folders {
		for _, ending := range d.standIns.endings {
			add(folder+anything+ending, document{}, d.savedToday(folder+anything))
		}
		for _, root := range d.standIns.roots {
			file := d.savedToday(folder + "*.xml")
			file.document, file.plainer = document{root: root}, []probe{d.savedToday(folder + anything)}
			if shelf := shelfOf(folder); shelf != folder {
				file.plainer = append(file.plainer, probe{Listed: d.savedToday(shelf + "*.xml").Listed, document: file.document})
			}
			files = append(files, file)
		}
	}
	for _, path := range filesIn(d.standIns.bound, anything, folders) {
		if d.worlds[0].attached.Parts.ElementsAt(path) != nil || d.worlds[1].attached.Parts.ElementsAt(path) != nil {
			add(path, document{})
		}
	}
	for _, schema := range d.standIns.schemas {
		for _, path := range filesIn(schema.Places(), "*.json", folders) {
			if d.worlds[0].attached.Parts.SchemaAt(path) == schema || d.worlds[1].attached.Parts.SchemaAt(path) == schema {
				add(path, document{})
				for _, role := range schema.RoleNames() {
					add(path, document{role: role}, d.savedToday(path))
				}
			}
		}
	}
	for i := range files {
		files[i].named = true
	}
	return files
}

// filesIn returns paths that may fit the patterns of a Place: each as it is, and each laid over the folders.
// One that ends in a slash stands for these files.
func filesIn(patterns []string, files string, folders []string) (paths []string) {
	for _, pattern := range patterns {
		if pattern = strings.TrimPrefix(strings.TrimSpace(pattern), "/"); strings.HasSuffix(pattern, "/") {
			pattern += "**/" + files
		}
		names := strings.Split(pattern, "/")
		paths = append(paths, strings.Join(names, "/"))
		for _, folder := range folders {
			over := strings.Split(strings.TrimSuffix(folder, "/"), "/")
			fixed := slices.Index(names, "**")
			if fixed < 0 {
				fixed = len(names) - 1
			}
			for i := 1; i < min(len(over), fixed); i++ {
				if !isStandIn(names[i]) {
					over[i] = names[i]
				}
			}
			paths = append(paths, strings.Join(append(over, names[min(len(over), fixed):]...), "/"))
		}
	}
	for i, path := range paths {
		paths[i] = strings.ReplaceAll(strings.ReplaceAll(path, "**/", ""), "**", anything)
	}
	return slices.DeleteFunc(distinct(paths), func(path string) bool { return davfs.CheckPlace(path) != nil })
}
