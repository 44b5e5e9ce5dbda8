package davfs

import (
	"cmp"
	"errors"
	"io"
	"mime"
	"net/http"
	"time"

	"kaban/davfs/internal/store"
	"kaban/davfs/internal/zipped"
	"kaban/internal/dav"
	"kaban/internal/say"
)

var errNoFolder = dav.RefuseInBoth(http.StatusBadRequest, say.Both("?zip is for a folder. Download a file as it is.", "ZIPにまとめられるのはフォルダーです。ファイルはそのままダウンロードしてください。"))

// zip sends what the user's listings of a folder hold, or with only=a/b, of its children a and b.
func (q *request) zip() error {
	var items []item
	var now time.Time
	err := q.look(func(v *view) error {
		folder, err := v.find(q.path)
		switch {
		case err != nil:
			return err
		case !folder.exists():
			return dav.ErrAbsent
		case folder.file:
			return errNoFolder
		}
		if items, err = v.chosenBelow(folder, q.query.Get("only")); err != nil {
			return err
		}
		now = v.judge.Now()
		return q.record(v, folder)
	})
	if err = cmp.Or(err, q.checkSound(items)); err != nil {
		return err
	}
	name := dav.Path(q.access.Mount).Join(q.path...).Name() + ".zip"
	q.w.Header().Set("Content-Type", "application/zip")
	q.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	if q.Method == http.MethodHead {
		return nil
	}
	paths := make([]dav.Path, len(items))
	for i, it := range items {
		paths[i] = it.path[len(q.path):]
	}
	out := &begun{Writer: q.w}
	archive := zipped.New(out, paths)
	for i, it := range items {
		switch {
		case err != nil:
		case it.file:
			err = q.zipFile(archive, it.path, now.Location())
		case i+1 == len(items) || !items[i+1].path.Within(it.path):
			err = archive.Folder(paths[i], dayOf(now))
		}
	}
	if err == nil {
		err = archive.Finish()
	}
	if err != nil && out.sent { // too late for a status
		q.access.Log.Warn("a zip broke off", "cause", q.noteError(err))
		archive.Spoil()
		panic(http.ErrAbortHandler)
	} else if err != nil {
		q.w.Header().Del("Content-Disposition")
	}
	return err
}

// chosenBelow returns the subtrees of a folder's children: those that only names, or else all.
func (v *view) chosenBelow(folder item, only string) (items []item, err error) {
	names, err := dav.SplitPath(only)
	if err != nil {
		return nil, err
	}
	children, err := v.children(folder)
	if err != nil {
		return nil, err
	}
	missing := map[string]bool{}
	for _, name := range names {
		missing[dav.NameKey(name)] = true
	}
	for _, child := range children {
		if key := dav.NameKey(child.path.Name()); len(names) == 0 || missing[key] {
			below, err := v.subtree(child)
			if err != nil {
				return nil, err
			}
			items = append(items, below...)
			delete(missing, key)
		}
	}
	if len(missing) > 0 {
		return nil, dav.ErrAbsent
	}
	return items, nil
}

// checkSound finds a damaged file while the answer can still say so.
func (q *request) checkSound(items []item) error {
	for _, it := range items {
		if !it.file {
			continue
		}
		file, err := q.repo.store.Open(it.stored)
		if err == nil {
			err = cmp.Or(file.Close(), q.Context().Err())
		}
		if err != nil && !errors.Is(err, store.ErrChanged) { // it is looked up again in its turn
			return err
		}
	}
	return nil
}

// zipFile decides anew, since a download can outlast a relation.
func (q *request) zipFile(archive *zipped.Writer, p dav.Path, zone *time.Location) error {
	var it item
	var body io.ReadSeekCloser
	var described content
	err := q.look(func(v *view) (err error) {
		if it, err = v.find(p); err != nil {
			return err
		}
		if !it.file {
			return store.ErrChanged
		}
		body, described, err = q.openRecorded(v, it)
		return err
	})
	if err != nil {
		return err
	}
	defer body.Close()
	return archive.File(p[len(q.path):], dayOf(it.stored.Modified.In(zone)), body, described.size)
}

// dayOf is noon, which is the same day in most zones. With no time of day, the same view gives the same zip.
func dayOf(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), 12, 0, 0, 0, t.Location())
}

// begun notes whether an answer has.
type begun struct {
	io.Writer
	sent bool
}

func (b *begun) Write(p []byte) (int, error) {
	b.sent = true
	return b.Writer.Write(p)
}
