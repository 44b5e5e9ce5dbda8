package web

import (
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"

	"kaban/internal/dav"
	"kaban/internal/say"
)

const (
	draftLasts      = 24 * time.Hour
	maxOwnDrafts    = 32
	maxOwnDraftSize = 2 * maxFormBytes
	maxDraftSize    = 256 << 20
)

var errNoRoomForDraft = dav.RefuseInBoth(http.StatusInsufficientStorage, say.Both("There is no room to keep what you typed. Save it, or copy it elsewhere.", "入力中の内容を預かれません。保存するか、ほかの場所に写してください。"))

// Draft is what someone has typed into a form and not yet saved.
type Draft struct {
	// Form is the form's action, and after a "#" which of the page's forms it is. Fields are encoded as a query.
	Form, Fields string

	page string
	once bool // it only has to outlast a change of language
	at   time.Time
}

func (d Draft) size() int { return len(d.page) + len(d.Form) + len(d.Fields) }

// Values are the form's fields.
func (d Draft) Values() url.Values {
	values, _ := url.ParseQuery(d.Fields) // what can be read of them
	return values
}

// drafts are in the gateway's memory: a browser may be shared, and on a disk they would be records that no node decides on.
type drafts struct {
	mu      sync.Mutex
	byOwner map[string][]Draft // oldest first
}

// keep replaces the draft of a form. One with no fields only removes it.
func (ds *drafts) keep(owner string, d Draft) error {
	ds.mu.Lock()
	defer ds.mu.Unlock()
	own := slices.DeleteFunc(slices.Clone(ds.byOwner[owner]), func(old Draft) bool { return old.page == d.page && old.Form == d.Form })
	if d.at = time.Now(); d.Fields != "" {
		own = append(own, d)
		for len(own) > maxOwnDrafts || (len(own) > 1 && sizeOf(own) > maxOwnDraftSize) {
			own = slices.Delete(own, 0, 1)
		}
		if ds.sweep()-sizeOf(ds.byOwner[owner])+sizeOf(own) > maxDraftSize {
			return errNoRoomForDraft
		}
	}
	ds.set(owner, own)
	return nil
}

func (ds *drafts) set(owner string, own []Draft) {
	if ds.byOwner == nil {
		ds.byOwner = map[string][]Draft{}
	}
	if ds.byOwner[owner] = own; len(own) == 0 {
		delete(ds.byOwner, owner)
	}
}

// sweep drops what is too old, and returns the size of the rest.
func (ds *drafts) sweep() (size int) {
	for owner, own := range ds.byOwner {
		own = slices.DeleteFunc(own, func(d Draft) bool { return time.Since(d.at) > draftLasts })
		ds.set(owner, own)
		size += sizeOf(own)
	}
	return size
}

func sizeOf(own []Draft) (size int) {
	for _, d := range own {
		size += d.size()
	}
	return size
}

// on returns an owner's drafts for a page. Those that were kept for once are gone after they are shown.
func (ds *drafts) on(owner, page string, shown bool) []Draft {
	ds.mu.Lock()
	defer ds.mu.Unlock()
	ds.sweep()
	found := slices.DeleteFunc(slices.Clone(ds.byOwner[owner]), func(d Draft) bool { return d.page != page })
	ds.set(owner, slices.DeleteFunc(ds.byOwner[owner], func(d Draft) bool { return shown && d.once && d.page == page }))
	return found
}
