package davfs

import (
	"context"
	"errors"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"kaban/enforce/mask/show"
	"kaban/internal/shown"
)

// drawingKey names a picture of one view. Only openToShow makes one, after the decision and the audit entry.
type drawingKey struct{ repository, content, etag, picture string }

// drawingCache keeps pictures in memory, and for a while refusals, so that a hostile file costs its time once.
type drawingCache struct {
	*lru.Cache[drawingKey, drawn]
	largest int
}

type drawn struct {
	show.Drawing
	refusal error
	at      time.Time
}

// refusalsLast is short, since a PDF may have been slow only because the machine was.
const refusalsLast = time.Minute

// Each holds at most 24 MiB in a process.
var thumbnails, shownPictures = newDrawingCache(768, 32<<10), newDrawingCache(24, 1<<20)

func newDrawingCache(entries, largest int) drawingCache {
	cache, _ := lru.New[drawingKey, drawn](entries) // fails only for a size below one
	return drawingCache{cache, largest}
}

func (c drawingCache) get(key drawingKey, draw func() (show.Drawing, error)) (show.Drawing, error) {
	if known, found := c.Get(key); found && (known.refusal == nil || time.Since(known.at) < refusalsLast) {
		return known.Drawing, known.refusal
	}
	d, err := draw()
	if _, refused := errors.AsType[shown.Cause](err); (refused || err == nil) && len(d.Bytes)+len(key.picture) <= c.largest {
		c.Add(key, drawn{d, err, time.Now()})
	}
	return d, err
}

func (s showing) draw(ctx context.Context, picture string) (show.Drawing, error) {
	s.key.picture = picture
	return shownPictures.get(s.key, func() (show.Drawing, error) { return show.Draw(ctx, s.Source, picture) })
}

func (s showing) thumbnail(ctx context.Context) (show.Drawing, error) {
	return thumbnails.get(s.key, func() (show.Drawing, error) { return show.Thumbnail(ctx, s.Source) })
}
