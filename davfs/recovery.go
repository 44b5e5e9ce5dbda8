package davfs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"kaban/davfs/internal/store"
	"kaban/enforce/mask"
	"kaban/internal/dav"
)

// These are for administration: no decision applies, and none gives any content.

// Kept is a content in a repository's history, as an administrator sees it.
type Kept struct {
	Version
	// State is "replaced", "deleted", "withdrawn", "moved" (its file has, to other readers) or
	// "moved-to-student". By is who did that and At when, if it was not only replaced.
	State   string    `json:"state"`
	By      string    `json:"by,omitempty"`
	At      time.Time `json:"at"`
	SavedBy string    `json:"savedBy,omitempty"`
	// OpenedBy is filled in from Trace, by whoever has the audit log.
	OpenedBy []Opening `json:"openedBy"`
	Trace    Trace     `json:"-"`
}

// Kept returns the history at and below a path, by name and then newest first.
func (r *Repository) Kept(path string) (kept []Kept, err error) {
	p, err := dav.SplitPath(path)
	if err != nil {
		return nil, err
	}
	var histories [][]store.Version
	err = r.store.View(func(tree store.Tree) error {
		histories, err = tree.Histories()
		return err
	})
	for _, version := range slices.Concat(histories...) {
		if version.Draft || !version.Path.Within(p) {
			continue
		}
		one := Kept{State: "replaced", At: version.Retired, SavedBy: version.SavedBy, Trace: traceOf(version), Version: Version{
			Path: version.Path.String(), ID: version.ID, Size: version.Size, Modified: version.Modified, Retired: version.Retired, Deleted: version.Last,
		}}
		if w := version.Withdrawal; w != nil {
			one.State, one.By, one.At = "withdrawn", w.By, w.At
		} else if removal := version.Removal; removal != nil {
			one.State, one.By, one.At = string(removal.How), removal.By, removal.At
		}
		kept = append(kept, one)
	}
	slices.SortStableFunc(kept, func(a, b Kept) int { return strings.Compare(a.Path, b.Path) })
	return kept, err
}

// PutBack makes a version the file's content again, and what is there an earlier version. One that was
// withdrawn as an earlier version becomes that again, and no file comes back. With no id it brings back
// the latest deletion at and below the path, but nothing withdrawn. record is told first, and can stop it.
func (r *Repository) PutBack(path, id string, record func(...Event) error) (answer Restored, err error) {
	p, err := dav.SplitPath(path)
	if err != nil {
		return answer, err
	}
	err = r.store.Update("", func(tx *store.Tx) error {
		var coming []trashed
		if id == "" {
			coming, answer, err = latestDeletionOfAnyone(tx, p)
		} else {
			coming, answer, err = versionToPutBack(tx, p, id)
		}
		if err != nil {
			return err
		}
		events := make([]Event, len(coming))
		for i, t := range coming {
			events[i] = Event{Action: "restore", Path: t.to.String(), Detail: t.kept.ID}
		}
		if err := record(events...); err != nil {
			return err
		}
		if w := coming[0].kept.Withdrawal; w != nil && !w.WasCurrent && coming[0].taken {
			answer.Files = []string{}
			return tx.Reinstate(coming[0].kept)
		}
		return revive(tx, coming)
	})
	if errors.Is(err, dav.ErrAbsent) {
		err = fmt.Errorf("nothing of %s is kept that could be put back; `kaban repo trash` lists what is", strings.TrimSpace(path+" "+id))
	}
	return answer, err
}

// unseen wraps a history for latestRemoved, less what only an explicit id brings back.
func unseen(history []store.Version) (versions []seenVersion) {
	for _, version := range history {
		if !version.Draft && version.Withdrawal == nil {
			versions = append(versions, seenVersion{kept: version})
		}
	}
	return versions
}

func versionToPutBack(tx *store.Tx, p dav.Path, id string) ([]trashed, Restored, error) {
	history, err := tx.Versions(p)
	i := slices.IndexFunc(history, func(version store.Version) bool { return version.ID == id && !version.Draft })
	if err != nil || i < 0 {
		return nil, Restored{}, cmp.Or(err, dav.ErrAbsent)
	}
	t := trashed{seenVersion: seenVersion{kept: history[i]}, to: p}
	if removal := history[i].Removal; removal != nil && history[i].Withdrawal == nil {
		t, _ = latestRemoved(unseen(history[i:]), removal.How)
	}
	there, err := tx.Stat(p)
	if err != nil {
		return nil, Restored{}, err
	}
	t.taken = there.Kind == store.File && t.kept.Removal == nil
	return sortOut([]trashed{t}, func(trashed) error {
		if there.Kind != store.File && there.Kind != store.Absent {
			return errNameTaken
		}
		return nil
	})
}

func latestDeletionOfAnyone(tx *store.Tx, p dav.Path) ([]trashed, Restored, error) {
	histories, historiesErr := tx.Histories()
	folders, err := tx.DeletedFolders()
	if err = errors.Join(err, historiesErr); err != nil {
		return nil, Restored{}, err
	}
	for _, folder := range folders {
		histories = append(histories, []store.Version{folder})
	}
	var bin []trashed
	for _, history := range histories {
		if latest, found := latestRemoved(unseen(history), store.Deleted, store.Transferred); found {
			bin = append(bin, latest)
		}
	}
	find := func(p dav.Path) (item, error) {
		entry, err := tx.Stat(p)
		return item{stored: entry, file: entry.Kind == store.File || entry.Kind == store.Foreign, folder: entry.Kind == store.Folder}, err
	}
	if bin, err = placeAt(p, bin, find); err != nil {
		return nil, Restored{}, err
	}
	return sortOut(latestDeletion(p, bin), func(t trashed) error {
		there, err := find(t.to)
		if err == nil && (there.file || (there.folder && t.kept.Kind == store.File)) {
			err = errNameTaken
		}
		return err
	})
}

// Purged is what a purge destroys.
type Purged struct {
	// Files are current ones. Versions counts the earlier, deleted and withdrawn contents, of the names in Histories.
	Files     []string `json:"files"`
	Versions  int      `json:"versions"`
	Histories []string `json:"histories"`
	Bytes     int64    `json:"bytes"`
	// These stay: other names in the repository that hold or held the same bytes, and names that
	// kept the earlier versions when the file was moved from them.
	Copies     []string `json:"copies"`
	LeftBehind []string `json:"leftBehind"`
	// OpenedBy is filled in from Traces, as in Kept.
	OpenedBy []Opening `json:"openedBy"`
	Traces   []Trace   `json:"-"`
}

// Purge destroys a file or folder with its versions and trash, and all that was made from them.
// confirm is told first what would go, and can stop it.
func (r *Repository) Purge(path string, confirm func(Purged) error) error {
	p, err := dav.SplitPath(path)
	if err != nil {
		return err
	}
	if len(p) == 0 {
		return errors.New("name a file or folder, such as ePortfolio/note.txt")
	}
	return r.store.Update("", func(tx *store.Tx) error {
		doomed, err := tx.Doomed(p)
		if err != nil {
			return err
		}
		if doomed.Current == nil && doomed.Versions == nil {
			return fmt.Errorf("there is no file, version or trash at %s; names are case-sensitive, and `kaban repo trash` lists what is kept", p)
		}
		if err := confirm(purgedOf(doomed, r.options.Now())); err != nil {
			return err
		}
		defer r.forgetViews()
		return tx.Purge(doomed)
	})
}

func purgedOf(doomed store.Doomed, now time.Time) Purged {
	purged := Purged{Files: []string{}, Histories: []string{}, Copies: []string{}, LeftBehind: []string{}}
	for _, entry := range doomed.Current {
		if purged.Bytes += entry.Size; entry.Kind == store.File {
			entry.Origin, entry.Until = entry.Path, now
			purged.Files, purged.Traces = append(purged.Files, entry.Path.String()), append(purged.Traces, traceOf(entry))
		}
	}
	for _, version := range doomed.Versions {
		if version.Kind == store.File {
			purged.Versions, purged.Bytes, purged.Histories = purged.Versions+1, purged.Bytes+version.Size, append(purged.Histories, version.Path.String())
			purged.Traces = append(purged.Traces, traceOf(version))
		}
	}
	for _, p := range doomed.Copies {
		purged.Copies = append(purged.Copies, p.String())
	}
	for _, p := range doomed.LeftBehind {
		purged.LeftBehind = append(purged.LeftBehind, p.String())
	}
	slices.Sort(purged.Histories)
	purged.Histories = slices.Compact(purged.Histories)
	return purged
}

// forgetViews drops the masked views in memory. Their bytes are found by content, so those of every repository go.
func (r *Repository) forgetViews() {
	for _, key := range inspections.Keys() {
		if key.repository == r.store.Dir() {
			inspections.Remove(key)
		}
	}
	viewChecksums.Purge()
	thumbnails.Purge()
	shownPictures.Purge()
	searched.Empty()
	mask.EmptyCache()
}
