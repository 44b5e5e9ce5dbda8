package davfs

import (
	"bytes"
	"errors"
	"io"
	"net/http"

	"kaban/enforce/mask"
	"kaban/internal/dav"
)

// getPreview gives a writer the view of a reader from whom every region is hidden.
func (q *request) getPreview() error {
	var it item
	var body io.ReadSeekCloser
	var described content
	err := q.look(func(v *view) (err error) {
		if it, err = v.findAsWriter(q.path); err != nil {
			return err
		}
		if body, described, err = q.repo.open(fullyMasked(it)); err != nil {
			return err
		}
		if err := q.recordWith(v, it, "preview"); err != nil {
			return errors.Join(err, body.Close())
		}
		return nil
	})
	if err != nil {
		return err
	}
	if !q.query.Has("page") {
		q.sendFile(it, body, described)
		return nil
	}
	defer body.Close()
	return q.sendPreviewPage(body)
}

func fullyMasked(it item) item {
	masked := item{path: it.path, file: true, stored: it.stored}
	masked.read.Masked = true
	return masked
}

var errNoPages = dav.Refuse(http.StatusUnsupportedMediaType, "Only pictures and PDF files have pages.")

// sendPreviewPage draws the view itself, so that it shows nothing that a masked reader does not get.
func (q *request) sendPreviewPage(view io.Reader) error {
	var built bytes.Buffer
	if _, err := built.ReadFrom(io.LimitReader(view, 512)); err != nil {
		return err
	}
	if drawable, _ := mask.TakesMarks(bytes.NewReader(built.Bytes()), int64(built.Len())); !drawable { // memory cannot fail
		return errNoPages
	}
	if _, err := built.ReadFrom(view); err != nil {
		return err
	}
	return q.sendPage(func(number int) ([]byte, int, error) {
		return mask.Page(bytes.NewReader(built.Bytes()), int64(built.Len()), number)
	})
}
