package davfs

import (
	"net/http"
	"slices"

	"kaban/davfs/internal/store"
	"kaban/enforce"
	"kaban/internal/dav"
)

func (q *request) mkcol() error {
	hasBody := q.ContentLength > 0
	if q.ContentLength < 0 {
		n, _ := q.Body.Read(make([]byte, 1))
		hasBody = n > 0
	}
	err := q.change(func(v *view, tx *store.Tx) error {
		target, err := v.find(q.path)
		if err != nil {
			return err
		}
		taken, err := v.isTaken(target)
		if err != nil {
			return err
		}
		// Clients make each folder above a file before they save it, and go on only after a 405.
		if taken && (leadsToShelves(q.path) || v.writesIn(q.path)) {
			return dav.NotAllowed(q.w, "This name is taken.", methodsOn(target)...)
		}
		if err := v.mayCreate(target, true); err != nil {
			return err
		}
		if hasBody {
			return dav.Refuse(http.StatusUnsupportedMediaType, "MKCOL takes no body.")
		}
		if err := q.checkConditions(v, target); err != nil {
			return err
		}
		if err := q.checkUnlocked(v, q.path, q.path.Parent()); err != nil {
			return err
		}
		if err := q.record(v, item{path: target.path, folder: true}); err != nil {
			return err
		}
		return tx.Mkdir(target.path)
	})
	if err == nil {
		q.answerStored(false)
	}
	return err
}

// isTaken is exists, except for a health folder that looks empty: programs written for the first release make
// that one, and expect 201. Whether it is stored would tell of hidden files.
func (v *view) isTaken(it item) (bool, error) {
	if !it.folder || !isHealth(it.path) {
		return it.exists(), nil
	}
	children, err := v.childrenAndWithheld(it)
	return len(children) > 0, err
}

// writesIn reports whether the user may write in a folder, or in one that stands there.
func (v *view) writesIn(folder dav.Path) bool {
	return v.permitsNow(enforce.Write, folder, true) || slices.ContainsFunc(standingNames(folder, v.judge), func(name string) bool {
		return v.permitsNow(enforce.Write, folder.Join(name), true)
	})
}

// methodsOn returns those that fit something which exists.
func methodsOn(it item) []string {
	if it.folder {
		return methodsFor("", "MKCOL", http.MethodPut)
	}
	return methodsFor("", "MKCOL")
}
