package userpages

import (
	"encoding/xml"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

// What can have happened to a file while it was being edited. Each has a message.
const (
	changed = "changed"
	renamed = "renamed"
	gone    = "gone"
	locked  = "locked"
	unfit   = "unfit"
)

// conflict is why a text cannot simply be saved, and what the user can choose from.
type conflict struct {
	Kind string
	// Theirs is the file as it is now, line by line, if it is still text.
	Theirs []line
	// Folder and CopyName are where the typed text can become a file of its own.
	Folder, FolderName, CopyName string
}

type line struct {
	Text string
	// New says that the typed text has no such line.
	New bool
}

func compared(theirs, mine string) []line {
	known := map[string]bool{}
	for text := range strings.SplitSeq(mine, "\n") {
		known[text] = true
	}
	var lines []line
	for text := range strings.SplitSeq(theirs, "\n") {
		lines = append(lines, line{text, !known[text] && text != ""})
	}
	return lines
}

// renamedTo finds a file in its folder by its ETag, which a new name leaves as it is. It reads none.
func renamedTo(v *web.Visit, place dav.Path, etag string) (dav.Path, bool) {
	var listing struct {
		Entries []struct {
			Href string `xml:"href"`
			ETag string `xml:"propstat>prop>getetag"`
		} `xml:"response"`
	}
	body, _, err := v.Fetch(web.CallTo("PROPFIND", place.Parent()).With("Depth", "1"))
	if err != nil || xml.Unmarshal(body, &listing) != nil {
		return nil, false
	}
	var found []dav.Path
	for _, entry := range listing.Entries {
		if name, err := url.PathUnescape(path.Base(entry.Href)); err == nil && entry.ETag == etag {
			found = append(found, place.Parent().Join(name))
		}
	}
	if len(found) != 1 {
		return nil, false
	}
	return found[0], true
}

// placeCopy proposes a free name, in the nearest folder above the file that is still there.
func (c *conflict) placeCopy(v *web.Visit, place dav.Path) {
	for folder := place.Parent(); len(folder) > 0; folder = folder.Parent() {
		about, root, err := v.Describe(folder)
		if err != nil || !about.Folder {
			continue
		}
		if !about.MayWrite {
			return
		}
		extension := path.Ext(place.Name())
		c.Folder, c.FolderName, c.CopyName = folder.String(), nameAt(v, folder, root), place.Name()
		for n := 2; slices.ContainsFunc(about.Children, func(child davfs.Summary) bool { return dav.NameKey(child.Name) == dav.NameKey(c.CopyName) }); n++ {
			c.CopyName = v.Say("conflict-copy", strings.TrimSuffix(place.Name(), extension), strconv.Itoa(n), extension)
		}
		return
	}
}
