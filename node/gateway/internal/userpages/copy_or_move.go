package userpages

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/internal/natural"
	"kaban/node/gateway/internal/web"
)

// copyOrMovePage is a folder in which the user looks for where to put something.
type copyOrMovePage struct {
	located
	Source, Name string
	// Items, if there are any, are what is selected in the folder Source.
	Items            []string
	Folders          []crumb
	MayPut, MayMove  bool
	ToAnotherStudent bool
}

// Into is the address of this page at another folder.
func (p copyOrMovePage) Into(folder string) string {
	return "/web/carry?" + url.Values{"path": {p.Source}, "to": {folder}, "item": p.Items}.Encode()
}

func copyOrMoveForm(v *web.Visit) error {
	source, err := v.Place()
	if err != nil {
		return err
	}
	items, err := selected(v)
	if err != nil {
		return err
	}
	to, title := source.Parent(), v.Say("copy-or-move-what", source.Name())
	if len(items) > 0 {
		to, title = source, v.Say("copy-or-move-several", strconv.Itoa(len(items)))
	}
	if v.Request.URL.Query().Has("to") {
		if to, err = dav.SplitPath(v.Request.FormValue("to")); err != nil {
			return err
		}
	}
	moved, _, sourceErr := v.Describe(source)
	folder, root, err := v.Describe(to)
	if err = cmp.Or(sourceErr, err); err != nil || moved.Student == "" || !folder.Folder {
		return cmp.Or(err, dav.ErrAbsent)
	}
	page := copyOrMovePage{
		located: locate(v, to.Join(""), root), Source: source.String(), Name: source.Name(),
		MayPut: folder.MayWrite, MayMove: moved.MayDelete, ToAnotherStudent: folder.Student != moved.Student,
	}
	page.Place = to.String()
	carried := []dav.Path{source}
	if page.Items = items; len(items) > 0 {
		page.MayPut, page.MayMove, carried = page.MayPut && !to.Is(source), moved.MayWrite, nil
		for _, name := range items {
			carried = append(carried, source.Join(name))
		}
	}
	slices.SortStableFunc(folder.Children, func(a, b davfs.Summary) int {
		if len(to) <= root {
			return 0
		}
		return natural.Compare(a.Name, b.Name)
	})
	for _, child := range folder.Children {
		if below := to.Join(child.Name); child.Folder && !slices.ContainsFunc(carried, below.Is) {
			page.Folders = append(page.Folders, crumb{nameAt(v, below, root), below.String()})
		}
	}
	return web.Render(v, http.StatusOK, "copy-or-move", title, page)
}

// copyOrMove replaces nothing.
func copyOrMove(v *web.Visit) error {
	to, err := dav.SplitPath(v.Request.PostFormValue("to"))
	if err != nil {
		return err
	}
	source, err := v.Place()
	items, itemsErr := selected(v)
	if err = cmp.Or(err, itemsErr); err != nil {
		return err
	}
	method, notice, target := "COPY", "copied", to.Join(newName(v))
	if v.Request.PostFormValue("do") == "move" {
		method, notice = "MOVE", "moved"
	}
	carry := func(from, to dav.Path) web.Call {
		return web.CallTo(method, from).With("Destination", web.HrefOf(to)).With("Overwrite", "F").With("Accept", "application/json")
	}
	if len(items) > 0 {
		return forEach(v, items, notice, to, func(name string) web.Call { return carry(source.Join(name), to.Join(name)) })
	}
	if err := dav.CheckName(newName(v)); err != nil {
		return err
	}
	answer, _, err := v.Fetch(carry(source, target))
	if err != nil {
		return err
	}
	var left davfs.Withdrawn
	if json.Unmarshal(answer, &left) != nil || len(left.OpenedBy) == 0 { // only a move to another student has an answer
		return v.Done(notice, target)
	}
	return showReaders(v, target, target.Name(), readersPage{Withdrawn: left, Done: "moved-to-student"})
}
