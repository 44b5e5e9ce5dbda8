package userpages

import (
	"bytes"
	"encoding/json"
	"math"
	"net/http"
	"strconv"
	"strings"

	"kaban/davfs"
	"kaban/enforce/mask"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

type marksPage struct {
	located
	ETag    string
	Pages   []int
	Rows    []markRow
	Blank   markRow
	Problem web.Problem
}

// markRow is a mark as the form holds it, with edges in per cent.
type markRow struct{ Page, Left, Top, Right, Bottom, Tag string }

func marksOf(place dav.Path, method string) web.Call {
	return web.CallTo(method, place).Asking("marks", "")
}

// markAreas shows a picture or PDF to draw on, sends one of its pages, or saves what was drawn.
func markAreas(v *web.Visit) error {
	place, err := v.Place()
	switch {
	case err != nil:
		return err
	case v.Request.Method == http.MethodPost:
		return saveMarks(v, place)
	case v.Request.FormValue("picture") != "":
		// The ETag keeps marks from being drawn on one content and saved for another.
		return sendPicture(v, marksOf(place, http.MethodGet).Asking("page", v.Request.FormValue("picture")).With("If-Match", v.Request.FormValue("etag")))
	}
	body, header, err := v.Fetch(marksOf(place, http.MethodGet))
	var marking davfs.Marking
	if err == nil {
		err = json.Unmarshal(body, &marking)
	}
	if err != nil {
		return err
	}
	page := marksPage{ETag: header.Get("ETag")}
	percent := func(edge float64) string { return strconv.FormatFloat(math.Round(edge*1e6)/1e4, 'f', -1, 64) }
	for _, m := range marking.Regions {
		page.Rows = append(page.Rows, markRow{strconv.Itoa(m.Page), percent(m.Left), percent(m.Top), percent(m.Right), percent(m.Bottom), m.Tag})
	}
	return showMarks(v, http.StatusOK, page, place)
}

func showMarks(v *web.Visit, status int, page marksPage, place dav.Path) error {
	_, root, err := v.Describe(place)
	if err != nil {
		return err
	}
	counted, err := web.FetchJSON[davfs.Marking](v, marksOf(place, http.MethodGet).Asking("pages", "").With("If-Match", page.ETag))
	if err != nil {
		return err
	}
	for number := range counted.Pages {
		page.Pages = append(page.Pages, number+1)
	}
	page.located = locate(v, place, root)
	return web.Render(v, status, "marks", place.Name(), page)
}

func saveMarks(v *web.Visit, place dav.Path) error {
	page := marksPage{ETag: v.Request.PostFormValue("etag")}
	marks := mask.Marks{Regions: []mask.Mark{}}
	for i := range v.Request.PostForm["page"] {
		field := func(name string) string {
			if values := v.Request.PostForm[name]; i < len(values) {
				return strings.TrimSpace(values[i])
			}
			return ""
		}
		row := markRow{field("page"), field("left"), field("top"), field("right"), field("bottom"), field("tag")}
		page.Rows, marks.Regions = append(page.Rows, row), append(marks.Regions, row.mark())
	}
	// No rectangles must be said in so many words: a script that failed would send none either.
	if nothing := v.Request.PostFormValue("do") == "nothing"; nothing != (len(marks.Regions) == 0) {
		page.Problem = web.Problem{Meaning: v.Say("marks-or-nothing")}
		return showMarks(v, http.StatusBadRequest, page, place)
	}
	body, err := json.Marshal(marks)
	if err == nil {
		err = v.Send(marksOf(place, http.MethodPut).With("If-Match", page.ETag).Sending(bytes.NewReader(body), int64(len(body))))
	}
	if err == nil {
		return v.Done("saved", place)
	}
	page.Problem = markingProblem(v, err)
	return showMarks(v, page.Problem.Status, page, place)
}

// mark makes what is no number into one that the node refuses.
func (row markRow) mark() mask.Mark {
	edge := func(text string) float64 {
		if percent, err := strconv.ParseFloat(text, 64); err == nil && percent <= 100 && percent >= 0 {
			return percent / 100
		}
		return -1
	}
	page, _ := strconv.Atoi(row.Page)
	return mask.Mark{Page: page, Left: edge(row.Left), Top: edge(row.Top), Right: edge(row.Right), Bottom: edge(row.Bottom), Tag: row.Tag}
}
