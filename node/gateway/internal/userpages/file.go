package userpages

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/internal/shown"
	"kaban/node/gateway/internal/web"
)

type filePage struct {
	located
	davfs.About
	Why        string
	Viewer     viewer
	Neighbours neighbours
	Marking    davfs.Marking // has no state unless the user can draw on the file
	Versions   []davfs.Version
	Teachers   []graph.Teacher
	Today      calendar.Date
}

func showFile(v *web.Visit, place dav.Path, about davfs.About) error {
	page := filePage{located: locate(v, place, web.RootOf(place, about)), About: about, Why: why(v, about), Today: v.Today()}
	var err error
	if page.Neighbours, err = neighboursOf(v, place, about.Withheld != ""); err != nil {
		return err
	}
	if about.Withheld == "" {
		if page.Viewer, err = viewerOf(v, viewed{place: place}, "browse"); err != nil {
			return err
		}
		// A picture that is too large to show can still be marked.
		if kind := page.Viewer.Kind; about.MayWrite && (kind == shown.Picture || kind == shown.PDF || kind == "") {
			if marking, _ := web.FetchJSON[davfs.Marking](v, marksOf(place, http.MethodGet)); marking.Drawable { // a masked reader is refused
				page.Marking = marking
			}
		}
		if page.Versions, err = web.FetchJSON[[]davfs.Version](v, web.CallTo(http.MethodGet, place).Asking("versions", "")); err != nil {
			return err
		}
	}
	if about.MayShare {
		person, err := v.Gateway.Person(v.Request.Context(), about.Student)
		if err != nil {
			return err
		}
		page.Teachers = person.Teachers
	}
	page.Shares = slices.DeleteFunc(page.Shares, func(share davfs.Share) bool { return share.Until < page.Today })
	return web.Render(v, http.StatusOK, "file", about.Name, page)
}

// readSmall returns a file and its ETag, and refuses one that has grown too large for a page.
func readSmall(v *web.Visit, place dav.Path) (content []byte, etag string, err error) {
	content, header, err := v.Fetch(web.CallTo(http.MethodGet, place).With("Range", smallRange))
	if refusal, ok := errors.AsType[*dav.Refusal](err); ok && refusal.Status == http.StatusRequestedRangeNotSatisfiable {
		content, header, err = v.Fetch(web.CallTo(http.MethodHead, place)) // it is empty
	}
	if err == nil && len(content) > maxTextBytes {
		err = dav.Refuse(http.StatusRequestEntityTooLarge, "A page shows text of up to 512 KiB; download this file instead.")
	}
	return content, header.Get("ETag"), err
}

func partsOf(text string, masked bool) []string {
	if !masked {
		return []string{text}
	}
	return strings.Split(strings.ReplaceAll(text, "<masked/>", "<masked>"), "<masked>")
}

// why is the one sentence on why the user may see a file, and until when.
func why(v *web.Visit, about davfs.About) string {
	until := v.Say("until-further-notice")
	if about.Until != calendar.Forever {
		until = v.Say("until", v.SayDate(about.Until))
	}
	return v.Say("why-"+about.Ground.Kind, until, about.Ground.Place, v.SaySubject(about.Ground.Subject))
}
