package userpages

import (
	"net/http"
	"strconv"
	"strings"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

// crumb is a folder on the way to a page's place.
type crumb struct{ Name, Path string }

// located is where a page is.
type located struct {
	Place  string
	Crumbs []crumb
}

// nameAt words the name at the end of place, which lies inside a repository from depth root on.
func nameAt(v *web.Visit, place dav.Path, root int) string {
	switch {
	case len(place) == 0 && v.IsStudent():
		return v.Say("my-records")
	case len(place) == 0:
		return v.Say("my-students")
	case len(place) > root:
		return v.LabelsOf(place[root:])[len(place)-root-1]
	default:
		return v.SayFolder(place)
	}
}

func locate(v *web.Visit, place dav.Path, root int) located {
	at := located{Place: place.String()}
	for depth := range place {
		at.Crumbs = append(at.Crumbs, crumb{nameAt(v, place[:depth], root), place[:depth].String()})
	}
	return at
}

type folderPage struct {
	located
	davfs.About
	Rows []row
	// Columns are there if the rows can be sorted and selected.
	Columns []column
	// These are for a repository's top folder.
	HasWorkflows bool
	Workflows    []instanceCard
}

type row struct {
	davfs.Summary
	Label, Path string
	Number      int
	ThisYear    bool
}

func browse(v *web.Visit) error {
	place, err := v.Place()
	if err != nil {
		return err
	}
	about, root, err := v.DescribeBelow(place)
	if err != nil {
		return err
	}
	if present, err := v.Gateway.Present(v.Request.Context(), v.Caller().User, place); err != nil {
		return err
	} else if !present.Is(place) { // a link from before a change of name
		query := v.Request.URL.Query()
		query.Set("path", present.String())
		v.Redirect("/web/browse", query)
		return nil
	}
	v.NoteShown(place, about.Student)
	if !about.Folder {
		return showFile(v, place, about)
	}
	if len(place) == 0 && v.IsStudent() && len(about.Children) == 1 { // their own repository
		http.Redirect(v.Response, v.Request, web.PageURL("browse", "path", about.Children[0].Name), http.StatusSeeOther)
		return nil
	}
	page := folderPage{located: locate(v, place, root), About: about}
	if len(place) == root {
		if page.Workflows, page.HasWorkflows, err = latestWorkflows(v, about.Student); err != nil {
			return err
		}
	}
	year := strconv.Itoa(v.Calendar.YearOf(v.Today()))
	for _, child := range about.Children {
		if !strings.HasPrefix(child.Name, "._") && child.Name != ".DS_Store" { // Finder's own
			shown := row{Summary: child, Label: nameAt(v, place.Join(child.Name), root), Path: place.Join(child.Name).String()}
			shown.ThisYear = (about.Path == "Record" && child.Name == year) || (about.Student == "" && len(place) == 1 && strings.HasSuffix(child.Name, " ("+year+")"))
			if len(place) < root {
				if shown.Number, err = v.Gateway.Number(v.Request.Context(), v.Caller().User, place.Join(child.Name)); err != nil {
					return err
				}
			}
			page.Rows = append(page.Rows, shown)
		}
	}
	if len(place) > root { // above that, the order is the class list's or the layout's
		order := sortingOf(v)
		order.arrange(page.Rows)
		page.Columns = order.columns(page.Place)
	}
	return web.Render(v, http.StatusOK, "folder", nameAt(v, place, root), page)
}
