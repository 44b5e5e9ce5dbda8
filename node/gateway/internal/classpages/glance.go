package classpages

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/internal/natural"
	"kaban/node/gateway/internal/web"
)

// maxColumns keeps a table readable where every pupil has files of their own.
const maxColumns = 60

type glancePage struct {
	heading
	// Above leads to the folder that is shown, Below on from it, and Others to where the user saves.
	Above, Below, Others []option
	Columns              []column
	LeftOut, Unreached   int
	Rows                 []glanceRow
}

type column struct {
	Name string
	Have int
}

type glanceRow struct {
	Label, Place string
	Unreached    bool
	Cells        []cell
	files        map[string]davfs.Summary // by the key of the name
}

// cell has no Place if the user sees no such file.
type cell struct {
	Place    string
	Withheld bool
}

func (d *desk) glance(v *web.Visit) error {
	c, err := classOf(v)
	if err != nil {
		return err
	}
	folder, err := dav.SplitPath(v.Request.FormValue("folder"))
	if err != nil {
		return err
	}
	writable, _ := c.writable(v) // an outage shows in the rows
	if !v.Request.Form.Has("folder") && len(writable) > 0 {
		folder = writable[len(writable)-1]
	}
	page := glancePage{Rows: make([]glanceRow, len(c.Pupils))}
	if page.heading, err = d.headingOf(v, c, "class"); err != nil {
		return err
	}
	err = sideBySide(len(c.Pupils), func(i int) { page.Rows[i] = rowOf(v, c, c.Pupils[i], folder) })
	if err != nil {
		return err
	}
	page.Above = append(page.Above, option{Label: v.Say("class-top"), Chosen: len(folder) == 0})
	for depth := 1; depth <= len(folder); depth++ {
		page.Above = append(page.Above, option{folder[:depth].String(), lastWord(v, folder[:depth]), depth == len(folder)})
	}
	for _, other := range writable {
		if !folder.Within(other) && !other.Parent().Is(folder) {
			page.Others = append(page.Others, option{Value: other.String(), Label: v.SayPath(other)})
		}
	}
	page.tabulate(v, c, folder)
	return web.Render(v, http.StatusOK, "glance", v.Say("class-glance"), page)
}

func rowOf(v *web.Visit, c class, p web.Pupil, folder dav.Path) glanceRow {
	row := glanceRow{Label: c.label(v, p), files: map[string]davfs.Summary{}}
	about, _, err := v.Describe(p.Folder.Join(folder...))
	switch {
	case err == nil:
		row.Place = p.Folder.Join(folder...).String()
	case statusOf(err) != http.StatusNotFound:
		row.Unreached = true
	case !p.Empty:
		row.Place = p.Folder.String()
	}
	for _, child := range about.Children {
		if !isFinders(child) {
			row.files[dav.NameKey(child.Name)] = child
		}
	}
	return row
}

func (page *glancePage) tabulate(v *web.Visit, c class, folder dav.Path) {
	have, folders := map[string]int{}, map[string]bool{}
	for _, row := range page.Rows {
		if row.Unreached {
			page.Unreached++
		}
		for key, child := range row.files {
			if child.Folder {
				folders[key] = true
			} else {
				have[key]++
			}
		}
	}
	for _, name := range slices.SortedFunc(maps.Keys(folders), natural.Compare) {
		page.Below = append(page.Below, option{Value: folder.Join(name).String(), Label: lastWord(v, folder.Join(name))})
	}
	names := slices.SortedFunc(maps.Keys(have), natural.Compare)
	if len(names) > maxColumns {
		slices.SortStableFunc(names, func(a, b string) int { return have[b] - have[a] })
		names, page.LeftOut = names[:maxColumns], len(names)-maxColumns
		slices.SortFunc(names, natural.Compare)
	}
	for _, name := range names {
		page.Columns = append(page.Columns, column{name, have[name]})
		for i := range page.Rows {
			var shown cell
			if file, has := page.Rows[i].files[name]; has && !file.Folder {
				shown = cell{c.Pupils[i].Folder.Join(folder...).Join(file.Name).String(), file.Withheld != ""}
			}
			page.Rows[i].Cells = append(page.Rows[i].Cells, shown)
		}
	}
}

// lastWord words the name at the end of a path in a repository.
func lastWord(v *web.Visit, path dav.Path) string {
	if len(path) == 1 {
		return v.SayPath(path)
	}
	return strings.TrimPrefix(v.SayPath(path), v.SayPath(path.Parent())+" › ")
}
