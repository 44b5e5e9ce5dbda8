package web

import (
	"encoding/json"
	"net/http"
	"strings"

	"kaban/davfs"
	"kaban/internal/dav"
)

// Place is the one that the request names.
func (v *Visit) Place() (dav.Path, error) { return dav.SplitPath(v.Request.FormValue("path")) }

// RootOf returns the depth in place at which its repository begins.
func RootOf(place dav.Path, about davfs.About) int {
	return len(place) - len(strings.FieldsFunc(about.Path, func(r rune) bool { return r == '/' }))
}

// Describe asks about a place. Above the repositories, the answer is only a list of folders.
func (v *Visit) Describe(place dav.Path) (about davfs.About, root int, err error) {
	return v.describe(place, CallTo(http.MethodGet, place).Asking("about", ""))
}

// DescribeBelow also has the withheld files counted at any depth, which takes looking at each.
func (v *Visit) DescribeBelow(place dav.Path) (about davfs.About, root int, err error) {
	return v.describe(place, CallTo(http.MethodGet, place).Asking("about", "").Asking("below", ""))
}

func (v *Visit) describe(place dav.Path, c Call) (about davfs.About, root int, err error) {
	body, header, err := v.Fetch(c)
	if err != nil {
		return about, 0, err
	}
	if header.Get("Content-Type") == "application/json" {
		err = json.Unmarshal(body, &about)
		return about, RootOf(place, about), err
	}
	about.Folder = true
	for line := range strings.Lines(string(body)) {
		about.Children = append(about.Children, davfs.Summary{Name: strings.TrimSuffix(line, "/\n"), Folder: true})
	}
	return about, len(place) + 1, nil
}

// Done shows a place, with a notice of what has been done.
func (v *Visit) Done(notice string, place dav.Path) error {
	v.Notify(notice)
	http.Redirect(v.Response, v.Request, PageURL("browse", "path", place.String()), http.StatusSeeOther)
	return nil
}

// Change sends the request that plan makes of the form's place, and then shows the place that plan names.
func (v *Visit) Change(notice string, plan func(place dav.Path) (c Call, then dav.Path)) error {
	place, err := v.Place()
	if err != nil {
		return err
	}
	c, then := plan(place)
	for _, name := range then {
		if err := dav.CheckName(name); err != nil {
			return err
		}
	}
	if err := v.Send(c); err != nil {
		return err
	}
	return v.Done(notice, then)
}
