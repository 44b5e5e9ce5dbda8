package classpages

import (
	"io"
	"net/http"
	"regexp"
	"strconv"
	"sync/atomic"
	"time"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
	"kaban/node/gateway/internal/whose"
)

// pile is the files of one batch, from their upload until they are saved.
type pile struct {
	key    pileKey
	user   string
	wait   time.Duration
	expiry *time.Timer
	size   int64

	// uploads are touched only in the user's turn.
	uploads map[int]upload
	// plan is replaced whole, in the user's turn, and so can be read outside it. It is nil until the form is sent.
	plan atomic.Pointer[plan]
}

type upload struct {
	name    string
	content []byte
}

// plan says what is to be saved where.
type plan struct {
	class, folder dav.Path
	// newFolder says that the last name of folder may have to be made.
	newFolder bool
	name      string // without an extension
	// every is how many pages make a part, or 0 if the files are not split.
	every  int
	absent []string
	scans  []scan
	// edition changes with the scans, so that a form never speaks of others than it has shown.
	edition int
	// sent says that checking is over. What is left of the scans waits for another try.
	sent bool
}

// scan is a file for one pupil.
type scan struct {
	upload
	whose.Match
	// texts are those of a part's pages.
	texts []string
}

// The page's script names a batch, so that a form which is sent twice names the same one.
var batchName = regexp.MustCompile(`^[0-9a-z]{1,40}$`)

func batchOf(v *web.Visit) (string, error) {
	if batch := v.Request.FormValue("batch"); batchName.MatchString(batch) {
		return batch, nil
	}
	return "", refuse(http.StatusBadRequest, "class-no-files")
}

// pileOf returns nil unless this sign-in has the request's batch.
func (d *desk) pileOf(v *web.Visit) *pile {
	return d.find(pileKey{v.Pocket(), v.Request.FormValue("batch")})
}

// receive takes one file from the page's script.
func (d *desk) receive(v *web.Visit) error {
	v.Request.Form = v.Request.URL.Query() // the body is the file, whatever its type says
	batch, err := batchOf(v)
	if err != nil {
		return err
	}
	if _, err := classOf(v); err != nil {
		return err
	}
	name, size := v.Request.FormValue("name"), v.Request.ContentLength
	index, err := strconv.Atoi(v.Request.FormValue("index"))
	switch {
	case err != nil || index < 0 || index >= maxFiles:
		return refuse(http.StatusRequestEntityTooLarge, "class-too-many", strconv.Itoa(maxFiles))
	case size > maxFileBytes || size < 0:
		return refuse(http.StatusRequestEntityTooLarge, "class-too-large", inMegabytes(maxFileBytes))
	case size == 0:
		return refuse(http.StatusBadRequest, "class-empty-file")
	case dav.CheckName(name) != nil:
		return refuse(http.StatusBadRequest, "class-bad-name")
	}
	// A pile whose form was never sent has been given up.
	d.dropIf(func(key pileKey, p *pile) bool {
		return key.signIn == v.Pocket() && key.batch != batch && p.plan.Load() == nil
	})
	p, err := d.open(pileKey{v.Pocket(), batch}, v.Caller().User, min(longestWait, v.Settings.SessionIdle))
	if err != nil {
		return err
	}
	if err := d.grow(p, size); err != nil {
		return err
	}
	content := make([]byte, size)
	if _, err := io.ReadFull(v.Request.Body, content); err != nil {
		_ = d.grow(p, -size) // giving back cannot fail
		return dav.BodyError(err)
	}
	defer d.takeTurn(p.user)()
	now := p.plan.Load()
	reserved := p.bytesWith(now) + size
	if now == nil || !now.sent {
		p.uploads[index] = upload{name, content}
	}
	_ = d.grow(p, p.bytesWith(now)-reserved)
	v.Response.WriteHeader(http.StatusNoContent)
	return nil
}

// files returns the uploads, if all that the form speaks of have come.
func (p *pile) files(count int) (files []upload, whole bool) {
	if p == nil || count < 1 || count != len(p.uploads) {
		return nil, false
	}
	for i := range count {
		file, came := p.uploads[i]
		if files = append(files, file); !came {
			return nil, false
		}
	}
	return files, true
}

// adopt makes a plan the pile's, if there is room for what it holds.
func (d *desk) adopt(p *pile, next plan) error {
	old := p.plan.Load()
	if err := d.grow(p, p.bytesWith(&next)-p.bytesWith(old)); err != nil {
		return err
	}
	if next.sent {
		p.uploads = nil
	}
	p.plan.Store(&next)
	return nil
}

// bytesWith counts each content once, though a plan and the uploads may share it.
func (p *pile) bytesWith(plan *plan) (bytes int64) {
	counted := map[*byte]bool{}
	count := func(content []byte) {
		if len(content) > 0 && !counted[&content[0]] {
			counted[&content[0]], bytes = true, bytes+int64(len(content))
		}
	}
	if plan == nil || !plan.sent {
		for _, file := range p.uploads {
			count(file.content)
		}
	}
	if plan != nil {
		for _, s := range plan.scans {
			count(s.content)
		}
	}
	return bytes
}
