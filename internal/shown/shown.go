// Package shown is what a node tells a page about a file, for the page to show it. It is plain data with
// no markup, address or style in it, so that whatever a file holds stays text.
package shown

import "strings"

// Kind says how a file is shown.
type Kind string

// A file with none of these has a Cause.
const (
	Text    Kind = "text"
	Picture Kind = "picture"
	PDF     Kind = "pdf"
	Word    Kind = "word"
	Excel   Kind = "excel"
	Sound   Kind = "sound"
	Video   Kind = "video"
)

// Cause is why a file, or a picture of it, cannot be shown.
type Cause string

// The pages word each as "unshown-" and the cause.
const (
	OtherFormat Cause = "format"
	TooLarge    Cause = "too-large"
	TooSlow     Cause = "too-slow"
	Damaged     Cause = "damaged"
	Locked      Cause = "locked"
	NoFont      Cause = "font"
	NoSuchPart  Cause = "no-part"
)

func (c Cause) Error() string { return "it cannot be shown: " + string(c) }

// MaxText is the most bytes of plain text that are shown.
const MaxText = 512 << 10

// File is one reader's view of a file.
type File struct {
	Kind  Kind  `json:"kind,omitempty"`
	Cause Cause `json:"cause,omitempty"`
	// Format names one that cannot be shown, if it is known.
	Format string `json:"format,omitempty"`
	Masked bool   `json:"masked"`
	ETag   string `json:"etag"`

	// Bytes are those of a small file of no known format. They are text if they can be decoded.
	Bytes []byte `json:"bytes,omitempty"`
	// Pages counts a PDF's. Width and Height are its first page's, in pixels.
	Pages  int `json:"pages,omitempty"`
	Width  int `json:"width,omitempty"`
	Height int `json:"height,omitempty"`
	// Blocks are a document's, or what is drawn over a sheet.
	Blocks []Block `json:"blocks,omitempty"`
	// Sheets are the names of a workbook's. Sheet counts from 1, and says which Table is.
	Sheets [][]Run `json:"sheets,omitempty"`
	Sheet  int     `json:"sheet,omitempty"`
	Table  *Table  `json:"table,omitempty"`
	// Cut says that there is more than is shown.
	Cut bool `json:"cut,omitempty"`
}

// Block is a table, a box of blocks, a list of paragraphs, or else a paragraph.
type Block struct {
	Table *Table  `json:"table,omitempty"`
	Box   []Block `json:"box,omitempty"`
	List  []Block `json:"list,omitempty"`
	Runs  []Run   `json:"runs,omitempty"`
	// Heading is its level, from 1.
	Heading int `json:"heading,omitempty"`
	// Level is that of a list's item, from 1, and Marker its number or bullet.
	Level  int    `json:"level,omitempty"`
	Marker string `json:"marker,omitempty"`
	Align  Align  `json:"align,omitempty"`
}

// Align is empty for the left.
type Align string

// The others.
const (
	Center Align = "center"
	Right  Align = "right"
)

// Run is a masked part, a picture, something left out, or else text.
type Run struct {
	Text string `json:"text,omitempty"`
	Ruby string `json:"ruby,omitempty"`
	Look
	Masked bool `json:"masked,omitempty"`
	// Picture names one for ?shown&picture. Text then describes it.
	Picture string `json:"picture,omitempty"`
	Width   int    `json:"width,omitempty"`
	Height  int    `json:"height,omitempty"`
	// Omitted stands for a chart or the like.
	Omitted bool `json:"omitted,omitempty"`
}

// Look is a run's emphasis.
type Look struct {
	Bold      bool `json:"bold,omitempty"`
	Italic    bool `json:"italic,omitempty"`
	Underline bool `json:"underline,omitempty"`
	Struck    bool `json:"struck,omitempty"`
	Dotted    bool `json:"dotted,omitempty"`
	Marker    bool `json:"marker,omitempty"`
	Raised    bool `json:"raised,omitempty"`
	Lowered   bool `json:"lowered,omitempty"`
}

// Table is a document's, or a sheet, which has its columns' letters and its rows' numbers.
type Table struct {
	Columns []string `json:"columns,omitempty"`
	Rows    []Row    `json:"rows"`
}

// Row lacks the cells that a merged one covers.
type Row struct {
	Number int    `json:"number,omitempty"`
	Cells  []Cell `json:"cells"`
}

// Cell spans one column and row unless it says more.
type Cell struct {
	Blocks  []Block `json:"blocks,omitempty"`
	Columns int     `json:"columns,omitempty"`
	Rows    int     `json:"rows,omitempty"`
}

// Split returns the runs with each placeholder in their text as a masked run. One can straddle no two runs.
func Split(runs []Run, placeholder string) (split []Run) {
	for _, run := range runs {
		if run.Picture != "" || !strings.Contains(run.Text, placeholder) {
			split = append(split, run)
			continue
		}
		for i, text := range strings.Split(run.Text, placeholder) {
			if i > 0 {
				split = append(split, Run{Masked: true})
			}
			if text != "" {
				split = append(split, Run{Text: text, Look: run.Look})
			}
		}
	}
	return split
}

// Walk visits the blocks and all that are within them, in the order in which they are read.
func Walk(blocks []Block, visit func(*Block)) {
	for i := range blocks {
		b := &blocks[i]
		visit(b)
		Walk(b.Box, visit)
		Walk(b.List, visit)
		if b.Table != nil {
			for _, row := range b.Table.Rows {
				for _, cell := range row.Cells {
					Walk(cell.Blocks, visit)
				}
			}
		}
	}
}
