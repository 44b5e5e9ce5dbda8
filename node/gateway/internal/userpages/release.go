package userpages

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

type releasePage struct {
	located
	Outlook davfs.Outlook
	Marking davfs.Marking
	ETag    string
	// Pages are those of a picture or PDF: of its view, or of the file itself while that is withheld.
	Pages []int
	// Viewer is the view of any other file.
	Viewer  *viewer
	Problem web.Problem
}

// Refused says that a release has just been refused, which outdates the outlook's advice.
func (p releasePage) Refused() bool { return p.Problem.Status == http.StatusUnprocessableEntity }

// MayRelease is false of a file with rectangles, which a release would drop, and of one that a release would not change.
func (p releasePage) MayRelease() bool {
	return !p.Refused() && p.Marking.State == "unmarked" && (p.Marking.Drawable || p.Outlook.AsItIs || p.Outlook.State == "served" && p.Outlook.Format != "plain text")
}

// MayTakeBack is true of a release, and not of rectangles.
func (p releasePage) MayTakeBack() bool {
	return p.Marking.State == "marked" && len(p.Marking.Regions) == 0 && p.Outlook.Format != "plain text"
}

func previewCall(place dav.Path) web.Call {
	return web.CallTo(http.MethodGet, place).Asking("preview", "")
}

// maskedView shows a writer what masked readers get, or sends one page of that.
func maskedView(v *web.Visit) error {
	place, err := v.Place()
	if err != nil {
		return err
	}
	if number := v.Request.FormValue("picture"); number != "" {
		return sendPicture(v, previewCall(place).Asking("page", number))
	}
	return showRelease(v, place, web.Problem{Status: http.StatusOK})
}

func sendPicture(v *web.Visit, c web.Call) error {
	return v.Stream(c, func(int, http.Header) io.Writer {
		v.Response.Header().Set("Content-Type", "image/jpeg")
		return v.Response
	})
}

func showRelease(v *web.Visit, place dav.Path, problem web.Problem) error {
	page := releasePage{Problem: problem, Outlook: davfs.Outlook{State: "pending"}}
	// The ETag comes first: a release is then never for newer bytes than were shown.
	body, header, err := v.Fetch(marksOf(place, http.MethodGet))
	if err == nil {
		page.ETag, err = header.Get("ETag"), json.Unmarshal(body, &page.Marking)
	}
	if err != nil {
		return err
	}
	about, root, err := v.Describe(place)
	if err != nil {
		return err
	}
	if page.located = locate(v, place, root); about.MaskedReaders != nil {
		page.Outlook = *about.MaskedReaders
	}
	switch {
	case page.Marking.Drawable && page.Outlook.State != "pending":
		counted, err := web.FetchJSON[davfs.Marking](v, marksOf(place, http.MethodGet).Asking("pages", ""))
		if err != nil && page.Outlook.State == "served" {
			return err
		} else if err != nil { // it cannot be drawn, as its outlook says
			page.Marking.Drawable = false
		}
		for number := range counted.Pages {
			page.Pages = append(page.Pages, number+1)
		}
	case page.Outlook.State == "served":
		view, err := viewerOf(v, viewed{place, []string{"preview", "1"}}, "preview")
		if err != nil {
			return err
		}
		page.Viewer = &view
	}
	return web.Render(v, problem.Status, "release", place.Name(), page)
}

const (
	noRegions   = `{"regions": []}`
	removeMarks = `<propertyupdate xmlns="DAV:"><remove><prop><marks xmlns="urn:kaban:"/></prop></remove></propertyupdate>`
)

// release releases a file, or takes that back.
func release(v *web.Visit) error {
	place, err := v.Place()
	if err != nil {
		return err
	}
	c, body := marksOf(place, http.MethodPut), noRegions
	if v.Request.PostFormValue("do") == "take-back" {
		c, body = web.CallTo("PROPPATCH", place), removeMarks
	} else if marking, err := web.FetchJSON[davfs.Marking](v, marksOf(place, http.MethodGet)); err != nil {
		return err
	} else if len(marking.Regions) > 0 {
		return showRelease(v, place, web.Problem{Status: http.StatusConflict, Meaning: v.Say("marked-meanwhile")})
	}
	if err = v.Send(c.With("If-Match", v.Request.PostFormValue("etag")).Sending(strings.NewReader(body), int64(len(body)))); err == nil {
		v.Notify("saved")
		http.Redirect(v.Response, v.Request, web.PageURL("preview", "path", place.String()), http.StatusSeeOther)
		return nil
	}
	return showRelease(v, place, markingProblem(v, err))
}
