package davfs

import (
	"slices"
	"strings"
	"time"

	"kaban/davfs/internal/store"
	"kaban/enforce"
	"kaban/internal/dav"
)

// view is a repository as one user sees it, while no name changes.
type view struct {
	repo  *Repository
	tree  store.Tree
	judge *enforce.Judge
	// observe is told of each decision. One that failed refuses, like any other that is no permit.
	observe func(dav.Path, enforce.Decision)
	// firstPermit is the ground on which a folder shows.
	firstPermit enforce.Decision
	// inHistory leaves shares out: what was offered is the file, not its drafts.
	inHistory bool
	judgeKey  []byte // once it is needed
	readOnly  string // as in Access
}

// item is a name in a view. One that is neither file nor folder is absent, whatever is stored.
type item struct {
	path         dav.Path
	file, folder bool
	stored       store.Entry
	read         enforce.Decision // of a file
	// described is set for a file that children has listed.
	described *content
	// document is set if rules on parts are about the file.
	document *document
	// A draft is a temporary file that may hold a document's text. Only its author sees it.
	draft, othersDraft bool
	// movedFormat is that of a document which is being moved here from another repository.
	movedFormat string
}

func (it item) exists() bool { return it.file || it.folder }

// format is "" for a file that is no document.
func (it item) format() string {
	if it.document == nil {
		return ""
	}
	return it.document.Format
}

// resourceAt has no Type if the layout has no place for it.
func (v *view) resourceAt(p dav.Path, folder bool, modified time.Time) enforce.Resource {
	resource, _ := classify(p, folder)
	resource.Modified = modified
	if !v.inHistory {
		resource.Offer = offerTo(v.judge.User(), resource.Path, v.tree.Shares())
	}
	return resource
}

func (v *view) decide(action enforce.Action, p dav.Path, folder bool, modified time.Time) enforce.Decision {
	resource := v.resourceAt(p, folder, modified)
	if resource.Type == "" {
		return enforce.Decision{}
	}
	decision := v.judge.Decide(action, resource)
	if v.observe(p, decision); decision.Permit && !v.firstPermit.Permit {
		v.firstPermit = decision
	}
	return decision
}

// permitsNow decides on something new, or on a folder, which has no date of its own.
func (v *view) permitsNow(action enforce.Action, p dav.Path, folder bool) bool {
	return v.decide(action, p, folder, v.judge.Now()).Permit
}

func (v *view) find(p dav.Path) (item, error) {
	entry, err := v.tree.Stat(p)
	if err != nil {
		return item{}, err
	}
	return v.see(entry)
}

func (v *view) see(entry store.Entry) (it item, err error) {
	it = item{path: entry.Path, stored: entry}
	switch entry.Kind {
	case store.File:
		it.read = v.decide(enforce.Read, entry.Path, false, entry.Modified)
		it.file = it.read.Permit && (!isFinderFile(entry.Path.Name()) || v.permitsNow(enforce.Write, entry.Path, false))
		if it.file {
			err = v.seeParts(&it)
		}
	case store.Folder, store.Absent:
		it.folder, err = v.folderIsVisible(entry)
	}
	return it, err
}

// folderIsVisible reports whether the user may write in a folder or sees something below it.
func (v *view) folderIsVisible(entry store.Entry) (bool, error) {
	_, shelved := shelfOf(entry.Path)
	if !leadsToShelves(entry.Path) {
		if !shelved || (entry.Kind == store.Absent && !stands(entry.Path)) {
			return false, nil
		}
		if v.permitsNow(enforce.Write, entry.Path, true) {
			return true, nil
		}
	}
	entries, err := v.entriesIn(entry)
	if err != nil {
		return false, err
	}
	for _, child := range entries {
		if it, err := v.see(child); err != nil || it.exists() {
			return err == nil, err
		}
	}
	return false, nil
}

// entriesIn returns what is stored in a folder, and the folders that may stand there unmade.
func (v *view) entriesIn(folder store.Entry) ([]store.Entry, error) {
	entries, err := v.tree.List(folder)
	for _, name := range standingNames(folder.Path, v.judge) {
		stored := slices.ContainsFunc(entries, func(e store.Entry) bool { return dav.NameKey(e.Path.Name()) == name })
		if !stored && dav.CheckName(name) == nil {
			entries = append(entries, store.Entry{Path: folder.Path.Join(name)})
		}
	}
	return entries, err
}

// children returns, by name, what a folder's listing holds. Withheld files are left out.
func (v *view) children(folder item) (listed []item, err error) {
	children, err := v.childrenAndWithheld(folder)
	listed, described := children[:0], make([]content, len(children))
	for i := range children {
		if it := &children[i]; it.file {
			var err error
			if described[i], err = v.repo.contentOf(*it); isWithheld(err) {
				continue
			} else if err != nil {
				return nil, err
			}
			it.described = &described[i]
		}
		listed = append(listed, children[i])
	}
	return listed, err
}

func (v *view) childrenAndWithheld(folder item) ([]item, error) {
	entries, err := v.entriesIn(folder.stored)
	if err != nil {
		return nil, err
	}
	children := make([]item, 0, len(entries)+1) // PROPFIND adds the folder
	for _, entry := range entries {
		it, err := v.see(entry)
		if err != nil {
			return nil, err
		}
		if it.exists() {
			children = append(children, it)
		}
	}
	// The order must not tell a folder that is stored from one that only stands.
	if holdsStanding(folder.path) {
		slices.SortFunc(children, func(a, b item) int { return strings.Compare(a.path.Name(), b.path.Name()) })
	}
	return children, nil
}

// subtree returns it and all that the user sees below it, each folder before its contents.
func (v *view) subtree(it item) ([]item, error) {
	items := []item{it}
	if !it.folder {
		return items, nil
	}
	children, err := v.children(it)
	if err != nil {
		return nil, err
	}
	for _, child := range children {
		below, err := v.subtree(child)
		if err != nil {
			return nil, err
		}
		items = append(items, below...)
	}
	return items, nil
}

// properties returns the dead properties that the user sees. They cannot be masked, so a
// masked reader gets none; and each counts as changed on the day it was set.
func (v *view) properties(it item) ([]store.Property, error) {
	if it.read.Masked {
		return nil, nil
	}
	properties, err := v.tree.Properties(it.path)
	return slices.DeleteFunc(properties, func(property store.Property) bool {
		read := v.decide(enforce.Read, it.path, it.folder, property.Set)
		return !read.Permit || read.Masked
	}), err
}
