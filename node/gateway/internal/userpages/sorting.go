package userpages

import (
	"cmp"
	"slices"
	"strings"

	"kaban/internal/natural"
	"kaban/node/gateway/internal/web"
)

// sorting is the order of a folder's page.
type sorting struct {
	by       string
	backward bool
}

var sortColumns = []string{"name", "date", "size"}

func sortingOf(v *web.Visit) sorting {
	if by := v.Request.FormValue("sort"); slices.Contains(sortColumns, by) {
		return sorting{by, v.Request.FormValue("order") == "desc"}
	}
	return sorting{by: "name"}
}

// arrange puts folders first. They have no date or size, and so stay in the order of their names.
func (s sorting) arrange(rows []row) {
	keys := make(map[string]string, len(rows))
	for _, r := range rows {
		keys[r.Name] = natural.Key(r.Name)
	}
	slices.SortFunc(rows, func(a, b row) int {
		byName := cmp.Or(strings.Compare(keys[a.Name], keys[b.Name]), strings.Compare(a.Name, b.Name))
		order := byName
		switch s.by {
		case "date":
			order = a.Modified.Compare(b.Modified)
		case "size":
			order = cmp.Compare(a.Size, b.Size)
		}
		if s.backward {
			order = -order
		}
		return cmp.Or(cmp.Compare(rank(a), rank(b)), order, byName)
	})
}

func rank(r row) int {
	if r.Folder {
		return 0
	}
	return 1
}

// column is a heading that sorts. Order is "asc" or "desc" for the one in use.
type column struct{ Name, Link, Order string }

// columns begin with the newest and the largest, which is what people look for.
func (s sorting) columns(place string) (all []column) {
	order := map[bool]string{false: "asc", true: "desc"}
	for _, name := range sortColumns {
		c, backward := column{Name: name}, name != "name"
		if name == s.by {
			c.Order, backward = order[s.backward], !s.backward
		}
		c.Link = web.PageURL("browse", "path", place, "sort", name, "order", order[backward])
		all = append(all, c)
	}
	return all
}
