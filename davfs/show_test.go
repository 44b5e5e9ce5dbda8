package davfs

import (
	"testing"

	"kaban/enforce"
)

func TestACachedThumbnailIsStillDecidedAndRecorded(t *testing.T) {
	s := newSchool(t)
	c := s.as("s").In("ePortfolio")
	c.Put("photo", pngOf(1, 2)).Is(201)
	thumbnail := func(status int) string { return c.Raw("GET", c.URL("photo")+"?thumbnail", "").Is(status).Body }
	first := thumbnail(200)
	s.events = nil
	if thumbnail(200) != first || len(s.events) != 1 || s.events[0].Action != "read" || s.events[0].Detail != "thumbnail" || s.events[0].Content == "" {
		t.Errorf("the second time is recorded as %+v", s.events)
	}
	if c.Put("photo", pngOf(200, 100)).Is(204); thumbnail(200) == first {
		t.Error("new content has the old thumbnail")
	}
	s.auditFails.Store(true)
	thumbnail(503)
	s.auditFails.Store(false)
	s.permitOnly([]enforce.Action{enforce.Write})
	thumbnail(404)
}

func TestMediaGoesByContentAndHasRanges(t *testing.T) {
	c := newSchool(t).as("s").In("ePortfolio")
	etag := c.Put("voice.html", "RIFF\x00\x00\x00\x00WAVEsound").Is(201).Header.Get("ETag")
	media := c.URL("voice.html") + "?shown&media"
	if part := c.Raw("GET", media, "", "Range", "bytes=12-", "If-Match", etag).Is(206); part.Body != "sound" || part.Header.Get("Content-Type") != "audio/wav" {
		t.Errorf("got %q as %s", part.Body, part.Header.Get("Content-Type"))
	}
	c.Put("voice.html", "<script></script>").Is(204)
	c.Raw("GET", media, "", "If-Match", etag).Is(412)
	c.Raw("GET", media, "").Is(415)
}
