package userpages

import (
	"io"
	"mime"
	"net/http"
	"strings"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

func newName(v *web.Visit) string { return strings.TrimSpace(v.Request.PostFormValue("name")) }

func makeFolder(v *web.Visit) error {
	return v.Change("folder-made", func(place dav.Path) (web.Call, dav.Path) {
		return web.CallTo("MKCOL", place.Join(newName(v))), place.Join(newName(v))
	})
}

func rename(v *web.Visit) error {
	return v.Change("renamed", func(place dav.Path) (web.Call, dav.Path) {
		renamed := place.Parent().Join(newName(v))
		return web.CallTo("MOVE", place).With("Destination", web.HrefOf(renamed)).With("Overwrite", "F"), renamed
	})
}

func deletePlace(v *web.Visit) error {
	return v.Change("deleted", func(place dav.Path) (web.Call, dav.Path) { return web.CallTo(http.MethodDelete, place), place.Parent() })
}

// upload is called by the page's script, which asks before it replaces a file.
func upload(v *web.Visit) error {
	place, err := dav.SplitPath(v.Request.URL.Query().Get("path"))
	if err != nil {
		return err
	}
	c := web.CallTo(http.MethodPut, place).Sending(v.Request.Body, v.Request.ContentLength)
	if !v.Request.URL.Query().Has("replace") {
		c = c.With("If-None-Match", "*")
	}
	if v.Request.URL.Query().Has("folder") {
		err = ensureFolder(v, place)
	} else {
		err = v.Send(c)
	}
	if err != nil {
		return err
	}
	if !v.Request.URL.Query().Has("quietly") { // the folder's page gives each result itself
		v.Notify("uploaded")
	}
	v.Response.WriteHeader(http.StatusNoContent)
	return nil
}

// ensureFolder lets a dropped folder join one of the same name.
func ensureFolder(v *web.Visit, place dav.Path) error {
	err := v.Send(web.CallTo("MKCOL", place))
	if err != nil {
		if about, _, absent := v.Describe(place); absent == nil && about.Folder {
			return nil
		}
	}
	return err
}

func download(v *web.Visit) error {
	place, err := v.Place()
	if err != nil {
		return err
	}
	c := web.CallTo(v.Request.Method, place)
	if version := v.Request.FormValue("version"); version != "" {
		c = c.Asking("version", version)
	} else if v.Request.FormValue("preview") != "" {
		c = c.Asking("preview", "")
	}
	return attach(v, c, place.Name())
}

// attach sends a download in a sandbox, so that an uploaded page or drawing never runs as Kaban's own.
func attach(v *web.Visit, c web.Call, name string) error {
	return v.Stream(c, func(status int, answered http.Header) io.Writer {
		header := v.Response.Header()
		header["Content-Type"], header["Content-Length"] = answered["Content-Type"], answered["Content-Length"]
		header.Set("Content-Security-Policy", "default-src 'none'; sandbox")
		header.Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
		v.Response.WriteHeader(status)
		return v.Response
	})
}
