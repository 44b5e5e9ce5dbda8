// Package table reads tables as people save them: in any of the usual encodings and separators, with a
// title above the header, empty rows, and columns in any order. It gives no column a meaning, and opens
// no file itself.
package table

import (
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"kaban/internal/say"
)

const (
	maxFileBytes = 256 << 20
	maxFileCells = 20_000_000
	// headBytes is how much of a file is searched for its header.
	headBytes  = 256 << 10
	separators = ",\t;|"
)

// Column is a column that a reader wants, known by Name or by one of Also.
type Column struct {
	Name     string
	Also     []string
	Optional bool
	// Date allows a workbook's date cells. Anywhere else one is text that a spreadsheet has mangled.
	Date bool
	// Otherwise are names that count only in a header that has none of the others.
	Otherwise []string
	// Parts name the columns that, joined by a space, stand in for this one: a family and a given name.
	Parts []string
	// Rare is for an optional column that most tables lack. A header fits exactly without it, and
	// one that only resembles it, as 保護者メール does メール, is another column.
	Rare bool
}

// Record is a row that is not empty, and the line on which it starts.
type Record struct {
	Line  int
	Cells []string
	// Doubts holds, by position, the cells of a workbook that cannot be taken as they are.
	Doubts map[int]Doubt
}

// Doubt says why a cell cannot be read as text, as a date, or as either.
type Doubt struct {
	AsText, AsDate error
	// Merged is set for a cell that is merged with the one to its left.
	Merged bool
}

// Sheet is a file of separated values or a sheet of a workbook, whose header is yet to be found.
type Sheet struct {
	// Name is how messages refer to it.
	Name    say.Text
	text    string
	records []Record
}

// NewSheet returns a sheet whose cells are already told apart.
func NewSheet(name say.Text, records []Record) Sheet { return Sheet{Name: name, records: records} }

// Load reads and decodes a file of separated values.
func Load(files fs.FS, name string) (Sheet, error) {
	file, err := files.Open(name)
	if err != nil {
		return Sheet{}, err
	}
	defer file.Close()
	data, err := readWithinLimits(file)
	if err != nil {
		return Sheet{}, fmt.Errorf("%s: %w", name, err)
	}
	return Parse(name, data)
}

// Parse decodes a file of separated values, whose size the caller has bounded.
func Parse(name string, data []byte) (Sheet, error) {
	text, err := decode(data)
	if err != nil {
		return Sheet{}, fmt.Errorf("%s: %w", name, err)
	}
	return Sheet{Name: say.Same(name), text: strings.TrimSuffix(text, "\x1A")}, nil // DOS's end-of-file mark
}

func readWithinLimits(file fs.File) ([]byte, error) {
	tooBig := say.Error("it is over the limit of %d MiB and %d million cells; split it", "上限（%d MiB、%d百万セル）を超えています。ファイルを分けてください", maxFileBytes>>20, maxFileCells/1_000_000)
	if info, err := file.Stat(); err == nil && info.Size() > maxFileBytes {
		return nil, tooBig
	}
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return nil, err
	}
	cells := 0
	for _, b := range data {
		if b == '\n' || b == '\r' || strings.IndexByte(separators, b) >= 0 {
			cells++
		}
	}
	if len(data) > maxFileBytes || cells > maxFileCells {
		return nil, tooBig
	}
	return data, nil
}

// ReadFile reads a file of separated values.
func ReadFile(files fs.FS, name string, columns []Column) ([]Row, error) {
	sheet, err := Load(files, name)
	if err != nil {
		return nil, err
	}
	var report Report
	rows, _ := sheet.Read(columns, &report)
	return rows, report.Err()
}

// Read returns the rows below the header, and whether the sheet could be read as that table at all.
func (s Sheet) Read(columns []Column, report *Report) (rows []Row, readable bool) {
	head, found := s.findHeader(columns)
	if !found {
		report.Add(s.noHeader(columns))
		return nil, false
	}
	records, err := s.records, error(nil)
	if s.text != "" {
		if records, err = split(s.text, head.separator); err != nil {
			report.Add(say.Error("%s, %v", "%s、%v", s.Name, err))
			return nil, false
		}
	}
	head.check(report)
	for _, record := range records {
		if row := (Row{head, record}); row.isData(report) {
			rows = append(rows, row)
		}
	}
	head.noteUnread(rows, report)
	return rows, true
}

// Fit is how well a header suits a table.
type Fit int

// From worst to best.
const (
	NoFit    Fit = iota
	Possible     // it has the required columns
	Exact        // it has the optional ones too, and no others
)

// Fit looks only at the header.
func (s Sheet) Fit(columns []Column) Fit {
	head, found := s.findHeader(columns)
	switch {
	case !found:
		return NoFit
	case filled(head.Cells) == len(head.positions) && !slices.ContainsFunc(columns, func(c Column) bool { return !c.Rare && !head.has(c.Name) }):
		return Exact
	}
	return Possible
}

func blank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return Trim(cell) != "" })
}

func filled(cells []string) (count int) {
	for _, cell := range cells {
		if Trim(cell) != "" {
			count++
		}
	}
	return count
}
