package userpages

import (
	"io"
	"net/http"
	"slices"
	"strconv"

	"kaban/internal/dav"
	"kaban/internal/shown"
	"kaban/node/gateway/internal/web"
)

// viewed is a file, or with a query one of its versions or its masked view.
type viewed struct {
	place dav.Path
	// query has names and values in turn.
	query []string
}

func viewedBy(v *web.Visit) (viewed, error) {
	place, err := v.Place()
	for _, name := range []string{"version", "preview"} {
		if value := v.Request.FormValue(name); value != "" {
			return viewed{place, []string{name, value}}, err
		}
	}
	return viewed{place: place}, err
}

func (f viewed) call() web.Call {
	c := web.CallTo(http.MethodGet, f.place).Asking("shown", "")
	for pair := range slices.Chunk(f.query, 2) {
		c = c.Asking(pair[0], pair[1])
	}
	return c
}

func (f viewed) link(page string, query ...string) string {
	return web.PageURL(page, slices.Concat([]string{"path", f.place.String()}, f.query, query)...)
}

// viewer is what the template "viewer" shows. Its runs have their pictures' addresses in place of their names.
type viewer struct {
	shown.File
	Name string
	// Parts are a text's, between the masked regions.
	Parts []string
	// PageURLs are a PDF's, and Tabs a workbook's.
	PageURLs              []numbered
	Tabs                  []tab
	MediaURL, DownloadURL string
}

type numbered struct{ Number, URL string }

type tab struct {
	Name    []shown.Run
	URL     string
	Current bool
}

// viewerOf reads a file to show it on a page, which must take the parameter "sheet".
func viewerOf(v *web.Visit, f viewed, page string) (viewer, error) {
	file, err := web.FetchJSON[shown.File](v, f.call().Asking("sheet", v.Request.FormValue("sheet")))
	if err != nil {
		return viewer{}, err
	}
	w := viewer{File: file, Name: f.place.Name(), MediaURL: f.link("shown", "etag", file.ETag), DownloadURL: f.link("download")}
	if w.Kind == shown.Text {
		text, _, isText := decode(file.Bytes)
		if w.Parts = partsOf(text, file.Masked); !isText {
			w.Kind, w.Cause = "", shown.OtherFormat
		}
	}
	pictureURL := func(name string) string { return f.link("shown", "etag", file.ETag, "picture", name) }
	for i := range file.Pages {
		w.PageURLs = append(w.PageURLs, numbered{strconv.Itoa(i + 1), pictureURL(strconv.Itoa(i + 1))})
	}
	for i, name := range file.Sheets {
		w.Tabs = append(w.Tabs, tab{name, f.link(page, "sheet", strconv.Itoa(i+1)) + "#viewer", i+1 == file.Sheet})
	}
	var above []int // the headings that enclose a place, so that the page skips no level
	shown.Walk(w.Blocks, func(b *shown.Block) {
		for i, run := range b.Runs {
			if run.Picture != "" {
				b.Runs[i].Picture = pictureURL(run.Picture)
			}
		}
		if b.Heading > 0 {
			above = append(slices.DeleteFunc(above, func(level int) bool { return level >= b.Heading }), b.Heading)
			b.Heading = len(above)
		}
	})
	return w, nil
}

// sendShown sends a page's picture, or a picture, sound or video by ranges. The node names only types that do not run.
func sendShown(v *web.Visit) error {
	f, err := viewedBy(v)
	if err != nil {
		return err
	}
	c := f.call()
	if etag := v.Request.FormValue("etag"); etag != "" {
		c = c.With("If-Match", etag)
	}
	if picture := v.Request.FormValue("picture"); picture != "" {
		c = c.Asking("picture", picture)
	} else {
		c = c.Asking("media", "")
	}
	for _, name := range []string{"Range", "If-Range"} {
		if value := v.Request.Header.Get(name); value != "" {
			c = c.With(name, value)
		}
	}
	return v.Stream(c, func(status int, answered http.Header) io.Writer {
		header := v.Response.Header()
		for _, name := range []string{"Content-Type", "Content-Length", "Content-Range", "Accept-Ranges", "Etag"} {
			header[name] = answered[name]
		}
		header.Set("Content-Security-Policy", "default-src 'none'; sandbox")
		v.Response.WriteHeader(status)
		return v.Response
	})
}
