package davfs

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strconv"

	"kaban/davfs/internal/store"
	"kaban/enforce"
	"kaban/enforce/mask"
	"kaban/internal/dav"
	"kaban/internal/say"
)

const maxMarksBytes = 48 << 10 // within the limit on a file's properties

var (
	errNoRectangles = dav.RefuseInBoth(http.StatusUnsupportedMediaType, say.Both("Only PNG, JPEG, GIF, WebP and PDF files can be marked with rectangles. Release any other with no regions.", "伏せる部分を囲めるのは、PNG、JPEG、GIF、WebP の画像と PDF だけです。"))
	errNoFile       = dav.RefuseInBoth(http.StatusUnsupportedMediaType, say.Both("Only a file can be marked, released or previewed.", "この操作は、フォルダーにはできません。ファイルを選んでください。"))
)

// Marking is a file's marks, as someone who may write it gets them from GET ?marks.
type Marking struct {
	// State is "marked", "unmarked", or "void" if the marks were for other bytes.
	State string `json:"state"`
	mask.Marks
	// Drawable says that it takes rectangles. Any other file takes only a release, which is marks with no regions.
	Drawable bool `json:"drawable,omitempty"`
	// Pages is counted only for ?marks&pages, since that takes drawing one.
	Pages int `json:"pages,omitempty"`
}

// markable is an open file that the user may mark.
type markable struct {
	*os.File
	item
	digest   string
	marking  store.Marking
	drawable bool
}

func (q *request) getMarks() error {
	file, err := q.openMarkable()
	if err != nil {
		return err
	}
	defer file.Close()
	answer := Marking{State: "unmarked", Marks: mask.Marks{Regions: []mask.Mark{}}, Drawable: file.drawable}
	if marks := file.marking.Marks(); marks != nil {
		answer.State, answer.Regions = "marked", append(answer.Regions, marks.Regions...)
	} else if file.marking.Void && file.drawable {
		answer.State = "void"
	}
	if q.query.Has("pages") && file.drawable {
		if _, answer.Pages, err = file.page(1); err != nil {
			return err
		}
	}
	dav.WriteJSON(q.w, answer)
	return nil
}

// findAsWriter also asks that the user reads the file whole: marks say where the secrets are.
func (v *view) findAsWriter(p dav.Path) (item, error) {
	it, err := v.findToChange(enforce.Write, p)
	switch {
	case err != nil:
		return it, err
	case it.read.Masked:
		return it, errMasked
	case !it.file:
		return it, errNoFile
	}
	return it, nil
}

func (q *request) findToMark(v *view) (item, error) {
	it, err := v.findAsWriter(q.path)
	if err != nil {
		return it, err
	}
	return it, q.checkConditions(v, it)
}

// openMarkable records a reading. A change is recorded when it is made.
func (q *request) openMarkable() (file markable, err error) {
	err = q.look(func(v *view) error {
		if file.item, err = q.findToMark(v); err != nil {
			return err
		}
		if file.File, err = q.repo.store.Open(file.stored); err != nil || q.op.is(changes) {
			return err
		}
		return q.record(v, file.item)
	})
	if err == nil {
		file.digest, file.marking, err = q.repo.markingOf(file.stored, file.File)
	}
	if err == nil {
		file.drawable, err = mask.TakesMarks(file, file.stored.Size)
	}
	if err != nil && file.File != nil {
		err = errors.Join(err, file.Close())
	}
	if err == nil {
		q.w.Header().Set("ETag", wholeContent(file.stored).etag)
	}
	return file, err
}

func (file markable) page(number int) (jpeg []byte, pages int, err error) {
	if !file.drawable {
		return nil, 0, errNoRectangles
	}
	jpeg, pages, err = mask.Page(file, file.stored.Size, number)
	if withheld, ok := errors.AsType[*mask.WithheldError](err); ok {
		err = dav.Refuse(http.StatusUnprocessableEntity, "This file cannot be marked: "+withheld.Cause)
	}
	return jpeg, pages, err
}

// check refuses marks that do not fit the file. It refuses a release that would leave the file
// withheld too, unless that is a PDF or picture, whose marks are worth keeping.
func (file markable) check(marks mask.Marks) error {
	if !file.drawable && len(marks.Regions) == 0 {
		_, err := mask.InspectMarked(file, file.stored.Size, mask.Rule{}, &marks)
		if withheld, ok := errors.AsType[*mask.WithheldError](err); ok {
			return dav.Refuse(http.StatusUnprocessableEntity, "This file cannot be released: "+withheld.Cause)
		}
		return err
	}
	_, pages, err := file.page(1)
	if err != nil {
		return err
	}
	if err := marks.Check(pages); err != nil {
		return dav.RefuseInBoth(http.StatusBadRequest, say.Both("The marks were not saved: %v.", "保存していません。%v。", err))
	}
	return nil
}

func (q *request) getPage() error {
	file, err := q.openMarkable()
	if err != nil {
		return err
	}
	defer file.Close()
	return q.sendPage(file.page)
}

func (q *request) sendPage(draw func(number int) (jpeg []byte, pages int, err error)) error {
	number, err := strconv.Atoi(q.query.Get("page"))
	if err != nil || number < 1 {
		return dav.Refuse(http.StatusBadRequest, "Pages count from 1.")
	}
	jpeg, pages, err := draw(number)
	if pages > 0 && number > pages {
		return dav.Refuse(http.StatusBadRequest, fmt.Sprintf("The last page is %d.", pages))
	} else if err != nil {
		return err
	}
	q.w.Header().Set("Content-Type", "image/jpeg")
	_, _ = q.w.Write(jpeg) // a client that has gone needs no answer
	return nil
}

func (q *request) setMarks() error {
	file, err := q.openMarkable()
	if err != nil {
		return err
	}
	defer file.Close()
	if match := q.Header.Get("If-Match"); match == "" || match == "*" {
		return dav.Refuse(http.StatusPreconditionRequired, "Marks are for one content: send its ETag in If-Match.")
	}
	var marks mask.Marks
	decoder := json.NewDecoder(io.LimitReader(q.Body, maxMarksBytes))
	decoder.DisallowUnknownFields()
	// A missing list is a mistake, not a statement that there is nothing to hide.
	if err := decoder.Decode(&marks); err != nil || marks.Regions == nil || decoder.More() {
		return dav.Refuse(http.StatusBadRequest, `Marks are at most 48 KiB of JSON, as {"regions": [{"page", "left", "top", "right", "bottom", "tag"}]}.`)
	}
	if err := file.check(marks); err != nil {
		return err
	}
	detail := fmt.Sprintf("%d marks", len(marks.Regions))
	if len(marks.Regions) == 0 {
		detail += ": released"
	}
	err = q.change(func(v *view, tx *store.Tx) error {
		now, err := q.findToMark(v)
		if err != nil {
			return err
		}
		if now.stored.Stamp() != file.stored.Stamp() {
			return errPrecondition
		}
		if err := q.checkUnlocked(v, q.path); err != nil {
			return err
		}
		if err := q.recordWith(v, now, detail); err != nil {
			return err
		}
		return tx.SetMarks(now.path, file.digest, marks, v.judge.Now())
	})
	if err == nil {
		q.w.WriteHeader(http.StatusNoContent)
	}
	return err
}
