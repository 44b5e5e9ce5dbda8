package userpages

import (
	"cmp"
	"net/http"
	"slices"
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

// labelled are the folders of a repository that the pages name in the reader's language.
var labelled = []string{"Personal", "Personal/health", "Record", "ePortfolio"}

// nameAt words the name at the end of place, which lies inside a repository from depth root on.
func nameAt(v *web.Visit, place dav.Path, root int) string {
	switch name := place.Name(); {
	case len(place) == 0 && v.IsStudent():
		return v.Say("my-records")
	case len(place) == 0:
		return v.Say("my-students")
	case len(place) > root && slices.Contains(labelled, place[root:].String()):
		return v.Say(place[root:].String())
	default:
		return name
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
	// These are for a repository's top folder.
	HasWorkflows bool
	Workflows    []instanceCard
}

type row struct {
	davfs.Summary
	Label, Path string
	Number      int
}

func browse(v *web.Visit) error {
	place, err := v.Place()
	if err != nil {
		return err
	}
	about, root, err := v.Describe(place)
	if err != nil {
		return err
	}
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
	for _, child := range about.Children {
		if !strings.HasPrefix(child.Name, "._") && child.Name != ".DS_Store" { // Finder's own
			shown := row{Summary: child, Label: nameAt(v, place.Join(child.Name), root), Path: place.Join(child.Name).String()}
			if len(place) < root {
				if shown.Number, err = v.Gateway.Number(v.Request.Context(), v.Caller().User, place.Join(child.Name)); err != nil {
					return err
				}
			}
			page.Rows = append(page.Rows, shown)
		}
	}
	slices.SortStableFunc(page.Rows, func(a, b row) int { return cmp.Compare(rank(a), rank(b)) })
	return web.Render(v, http.StatusOK, "folder", nameAt(v, place, root), page)
}

func rank(r row) int {
	if r.Folder {
		return 0
	}
	return 1
}
