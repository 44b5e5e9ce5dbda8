package davfs

import (
	"cmp"
	"slices"
	"time"

	"kaban/davfs/internal/store"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/internal/dav"
)

// changesNamed bounds the files that News names, of one repository.
const changesNamed = 5

// News is what a user's home page tells of one repository. Of a file it has no more than a listing gives them.
type News struct {
	// Changed are the latest files that someone else has saved, by path. More counts the others.
	Changed []Change `json:"changed,omitempty"`
	More    int      `json:"more,omitempty"`
	// Shares are the standing ones that the user has made or been offered. Their paths are spelt as stored.
	Shares []Share `json:"shares,omitempty"`
}

// Change is a file, and when it was last saved.
type Change struct {
	Path     string    `json:"path"`
	Modified time.Time `json:"modified"`
}

// NewsFor returns what has been saved after since, in the view of the judge's user. Each file that it names is recorded first.
func (r *Repository) NewsFor(judge *enforce.Judge, since time.Time, record func(...Event) error) (news News, err error) {
	err = r.store.View(func(tree store.Tree) error {
		v := r.quietView(tree, judge)
		changed, err := v.savedByOthers(since)
		if err != nil {
			return err
		}
		named := changed[:min(len(changed), changesNamed)]
		slices.SortFunc(named, func(a, b item) int { return slices.Compare(a.path, b.path) })
		for _, it := range named {
			news.Changed = append(news.Changed, Change{it.path.String(), it.stored.Modified})
		}
		news.More = len(changed) - len(named)

		var shared []item
		if news.Shares, shared, err = v.ownShares(); err != nil || len(named)+len(shared) == 0 {
			return err
		}
		return record(v.events(listAction, slices.Concat(named, shared), "")...)
	})
	if err != nil {
		return News{}, err
	}
	return news, nil
}

// savedByOthers returns the latest first. It looks at dates before it asks for decisions, which cost more.
func (v *view) savedByOthers(since time.Time) (changed []item, err error) {
	if !since.Before(v.judge.Now()) {
		return nil, nil
	}
	root, err := v.tree.Stat(nil)
	if err != nil {
		return nil, err
	}
	files, err := v.tree.Files(root)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		if !file.Modified.After(since) || file.About().SavedBy == v.judge.User() || isFinderFile(file.Path.Name()) || store.CanBeDraft(file.Path) {
			continue
		}
		it, err := v.see(file)
		if err != nil {
			return nil, err
		}
		if it.file {
			changed = append(changed, it)
		}
	}
	slices.SortFunc(changed, func(a, b item) int {
		return cmp.Or(b.stored.Modified.Compare(a.stored.Modified), slices.Compare(a.path, b.path))
	})
	return changed, nil
}

func (v *view) ownShares() (shares []Share, files []item, err error) {
	user, today := v.judge.User(), calendar.NewDate(v.judge.Now().Date())
	for _, share := range v.tree.Shares() {
		if share.Until < today || (share.By != user && share.Teacher != user) {
			continue
		}
		path, err := dav.SplitPath(share.Path)
		if err != nil {
			return nil, nil, err
		}
		it, err := v.find(path)
		if err != nil {
			return nil, nil, err
		}
		if it.file {
			share.Path = it.path.String()
			shares, files = append(shares, share), append(files, it)
		}
	}
	return shares, files, nil
}
