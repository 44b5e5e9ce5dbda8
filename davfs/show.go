package davfs

import (
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"kaban/enforce/mask/show"
	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/internal/shown"
)

// thumbnailDetail tells a glance in a list from an opening. Both are readings: a thumbnail shows content.
const thumbnailDetail = "thumbnail"

// showing is the bytes that a GET gives this user, whose reading has been recorded.
type showing struct {
	show.Source
	body io.ReadSeekCloser
	key  drawingKey
}

// openToShow opens the file itself, or with ?version or ?preview what those give.
func (q *request) openToShow(detail string) (s showing, err error) {
	err = q.look(func(v *view) (err error) {
		var it item
		switch {
		case q.query.Has("version"):
			var version seenVersion
			version, err = v.findVersion(q.path, q.query.Get("version"))
			it, detail = version.item, version.ID
		case q.query.Has("preview"):
			it, err = v.findAsWriter(q.path)
			detail = "preview"
		default:
			it, err = v.find(q.path)
		}
		switch {
		case err != nil:
			return err
		case it.folder:
			return errUnshown(shown.OtherFormat)
		case !it.file:
			return dav.ErrAbsent
		}
		given := it
		if detail == "preview" {
			given = fullyMasked(it)
		}
		body, described, err := q.repo.open(given)
		if err != nil {
			return err
		}
		if err := q.recordWith(v, it, detail); err != nil {
			return errors.Join(err, body.Close())
		}
		s = showing{show.Source{ReaderAt: seekingReader{body}, Size: described.size, Masked: given.read.Masked}, body, drawingKey{q.repo.store.Dir(), it.stored.ContentID(), described.etag, ""}}
		return nil
	})
	// The parts of one page must all be of one content.
	if match := q.Header.Get("If-Match"); err == nil && match != "" && match != s.key.etag {
		return showing{}, errors.Join(errPrecondition, s.body.Close())
	}
	return s, err
}

// seekingReader reads a view at any place, for one goroutine.
type seekingReader struct{ view io.ReadSeeker }

func (r seekingReader) ReadAt(p []byte, offset int64) (int, error) {
	if _, err := r.view.Seek(offset, io.SeekStart); err != nil {
		return 0, err
	}
	n, err := io.ReadFull(r.view, p)
	if err == io.ErrUnexpectedEOF { // only ReadFull's own: a wrapped one is the disk's
		err = io.EOF
	}
	return n, err
}

func errUnshown(err error) error {
	if cause, ok := errors.AsType[shown.Cause](err); ok {
		return dav.RefuseInBoth(http.StatusUnsupportedMediaType, say.Text{
			English: "This cannot be shown in a page (" + string(cause) + "). Download the file.", Japanese: "画面には表示できません。ダウンロードして開いてください。",
		})
	}
	return err
}

// describeShown answers GET ?shown. A file that cannot be shown is described too, by its cause.
func (q *request) describeShown() error {
	s, err := q.openToShow("")
	if err != nil {
		return err
	}
	defer s.body.Close()
	sheet, _ := strconv.Atoi(q.query.Get("sheet"))
	file, err := show.Describe(q.Context(), s.Source, sheet)
	if err == nil && file.Kind == shown.PDF {
		var first show.Drawing
		first, err = s.draw(q.Context(), "1")
		file.Pages, file.Width, file.Height = first.Pages, first.Size.X, first.Size.Y
	}
	if cause, ok := errors.AsType[shown.Cause](err); ok {
		file = shown.File{Cause: cause, Format: file.Format, Sheets: file.Sheets, Sheet: file.Sheet}
	} else if err != nil {
		return err
	}
	file.Masked, file.ETag = s.Masked, s.key.etag
	dav.WriteJSON(q.w, file)
	return nil
}

func (q *request) getShownPicture() error {
	return q.sendDrawing("", func(s showing) (show.Drawing, error) { return s.draw(q.Context(), q.query.Get("picture")) })
}

func (q *request) getThumbnail() error {
	return q.sendDrawing(thumbnailDetail, func(s showing) (show.Drawing, error) { return s.thumbnail(q.Context()) })
}

func (q *request) sendDrawing(detail string, draw func(showing) (show.Drawing, error)) error {
	s, err := q.openToShow(detail)
	if err != nil {
		return err
	}
	defer s.body.Close()
	d, err := draw(s)
	if err != nil {
		return errUnshown(err)
	}
	q.w.Header().Set("Content-Type", d.MediaType)
	_, _ = q.w.Write(d.Bytes) // a client that has gone needs no answer
	return nil
}

// getMedia is a GET of a picture, sound or video, whose type goes by the view's content.
func (q *request) getMedia() error {
	s, err := q.openToShow("")
	if err != nil {
		return err
	}
	defer s.body.Close()
	mediaType, err := show.MediaType(s.Source)
	if err != nil {
		return errUnshown(err)
	}
	if strings.Contains(q.Header.Get("Range"), ",") { // no player asks for several
		q.Header.Del("Range")
	}
	q.w.Header().Set("Content-Type", mediaType)
	q.w.Header().Set("ETag", s.key.etag)
	http.ServeContent(q.w, q.Request, "", time.Time{}, s.body)
	return nil
}
