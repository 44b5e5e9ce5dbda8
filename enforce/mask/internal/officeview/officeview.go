// Package officeview reads a Word document or an Excel sheet into blocks of plain text, for a page. It hides
// nothing, follows no link out of the file, and calculates no formula.
package officeview

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"kaban/enforce/mask/internal/markup"
	"kaban/enforce/mask/internal/opc"
	"kaban/enforce/mask/internal/picture"
	"kaban/enforce/mask/internal/rebuild"
	"kaban/internal/shown"
)

// What one page may hold. Text is counted as it is shown, since a sheet can repeat one string in every cell.
const (
	maxItems    = 60_000 // blocks, cells and runs
	maxText     = 2 << 20
	maxPictures = 100
)

// reader is what documents and workbooks share. It keeps its first error.
type reader struct {
	*opc.Package
	masked                bool
	err                   error
	items, text, pictures int
	cut                   bool
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// read returns nil, which reads as empty, for a part that is not there.
func (r *reader) read(part, root string) *markup.Node {
	if r.err != nil || !r.Has(part) {
		return nil
	}
	tree, err := r.Read(part, root)
	r.fail(err)
	return tree
}

func (r *reader) links(part string) opc.Links {
	links, err := r.Links(part)
	r.fail(err)
	return links
}

// afford counts one item with its text, and is false once the page is full.
func (r *reader) afford(text int) bool {
	r.items, r.text = r.items+1, r.text+text
	full := r.items > maxItems || r.text > maxText
	r.cut = r.cut || full
	return !full
}

// finish joins neighbours that look alike, and then finds the masked parts.
func (r *reader) finish(runs []shown.Run) (joined []shown.Run) {
	isText := func(run shown.Run) bool { return run == shown.Run{Text: run.Text, Look: run.Look} }
	for len(runs) > 0 {
		run, text, n := runs[0], []string{runs[0].Text}, 1
		for ; isText(run) && n < len(runs) && isText(runs[n]) && runs[n].Look == run.Look; n++ {
			text = append(text, runs[n].Text)
		}
		run.Text, runs = strings.Join(text, ""), runs[n:]
		joined = append(joined, run)
	}
	if r.masked {
		return shown.Split(joined, rebuild.Placeholder)
	}
	return joined
}

const (
	emuToPixel = 9525
	// whole is 100%, as DrawingML writes it.
	whole = 100_000
)

// picture returns the run for a relationship's picture. One outside the file has no link, and is left out.
func (r *reader) picture(links opc.Links, id string, crop, extent *markup.Node, description string) shown.Run {
	part := links.ByID[id].Part
	if r.pictures++; r.pictures > maxPictures || len(part) > 200 || !r.Has(part) || slices.Contains([]string{".emf", ".wmf", ".svg", ".tif", ".tiff", ".bmp"}, path.Ext(part)) {
		return shown.Run{Omitted: true}
	}
	pixels := func(name string) int { return min(max(extent.Int(name)/emuToPixel, 0), 4000) }
	name := fmt.Sprintf("%d,%d,%d,%d,%s", crop.Int("l"), crop.Int("t"), crop.Int("r"), crop.Int("b"), part)
	return shown.Run{Picture: name, Text: description, Width: pixels("cx"), Height: pixels("cy")}
}

// PictureNamed reads a run's name for its picture. The part is empty if it is no such name.
func PictureNamed(name string) (part string, crop picture.Crop) {
	fields := strings.SplitN(name, ",", 5)
	if len(fields) < 5 {
		return "", crop
	}
	for i, side := range []*float64{&crop.Left, &crop.Top, &crop.Right, &crop.Bottom} {
		cut, _ := strconv.Atoi(fields[i])
		*side = float64(min(max(cut, 0), whole)) / whole
	}
	return fields[4], crop
}

func alignOf(name string) shown.Align {
	switch name {
	case "center", "centerContinuous":
		return shown.Center
	case "right", "end":
		return shown.Right
	}
	return ""
}
