package table

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"kaban/internal/say"
)

// ErrAboveHeader is said of a row that sorting has moved above the header.
var ErrAboveHeader = say.Error("it looks like data, but is above the header; move the header up, or keep a title in one cell",
	"データのようですが、見出しより上にあります。見出しを上に移すか、表題なら1つのセルにまとめてください")

// Row is one row below the header.
type Row struct {
	header *header
	record Record
}

// Raw returns a cell exactly as it was saved, or "" if the table has no such column.
func (r Row) Raw(column string) string {
	if i, found := r.header.positions[column]; found && i < len(r.record.Cells) {
		return r.record.Cells[i]
	} else if found {
		return ""
	}
	var parts []string
	for _, part := range r.header.partsOf(column, r.header.positions) {
		parts = append(parts, r.Text(part))
	}
	return strings.Join(parts, " ")
}

// Has reports whether the table has an optional column.
func (r Row) Has(column string) bool { return r.header.has(column) }

// Short reports whether the row ends before a column, as the last row of a cut-off file does.
func (r Row) Short(column string) bool { return r.header.positions[column] >= len(r.record.Cells) }

// Text returns a cell without the space around it, and undoes AsText.
func (r Row) Text(column string) string { return textOf(r.Raw(column)) }

// Code is Text for ids and keywords: full-width letters and digits become plain ones.
func (r Row) Code(column string) string { return width.Fold.String(r.Text(column)) }

// Line returns the line or row on which the row starts.
func (r Row) Line() int { return r.record.Line }

// Wrong returns err with the file, row and column, or nil for nil.
func (r Row) Wrong(column string, err error) error {
	if err == nil {
		return nil
	}
	name := say.Same(column)
	if i, found := r.header.positions[column]; found && Key(r.header.Cells[i]) != Key(column) {
		name = say.Text{English: column + " (" + Trim(r.header.Cells[i]) + ")", Japanese: Trim(r.header.Cells[i])}
	} else if i := slices.IndexFunc(r.header.columns, func(c Column) bool { return c.Name == column }); !found && i >= 0 {
		name = r.header.columns[i].word()
	}
	return r.wrongIn(name, err)
}

func (r Row) wrongIn(column say.Text, err error) error {
	return say.Error("%s, row %d, column %s: %v", "%s、%d行目、「%s」の列: %v", r.header.sheet, r.Line(), column, err)
}

// Refused returns err with the file and row.
func (r Row) Refused(cause error) error {
	return say.Error("%s, row %d: %v", "%s、%d行目: %v", r.header.sheet, r.Line(), cause)
}

// isData tells data from titles and headers, and reports what is wrong with the row's shape.
func (r Row) isData(report *Report) bool {
	h, cells := r.header, r.record.Cells
	if r.Line() <= h.Line {
		if r.Line() < h.Line && r.fillsColumns() {
			report.Add(r.Refused(ErrAboveHeader))
		}
		return false
	}
	if r.isHeader() { // two exports, one after the other
		if positions, _ := h.match(cells); !maps.Equal(positions, h.positions) {
			report.Add(r.Refused(say.Error("it is a second header, with other columns; keep one table in a file or sheet",
				"列の違う見出しがもう1つあります。1つのファイルやシートには表を1つだけ入れてください")))
		}
		return false
	}
	r.Check(report)
	return true
}

// Check reports cells beyond the header, and those that a spreadsheet has mangled.
func (r Row) Check(report *Report) {
	h, cells := r.header, r.record.Cells
	if !blank(cells[min(len(cells), len(h.Cells)):]) {
		report.Add(r.Refused(say.Error("it has more cells than the header; give each column a header, and put a cell with a separator in quotes",
			"見出しよりセルが多くなっています。すべての列に見出しを付け、カンマなどを含むセルは引用符で囲んでください")))
	}
	for _, column := range h.columns {
		if i, found := h.positions[column.Name]; found && column.Date {
			report.Add(r.Wrong(column.Name, r.record.Doubts[i].AsDate))
		} else if found {
			report.Add(r.Wrong(column.Name, errors.Join(r.record.Doubts[i].AsText, spreadsheetError(r.Raw(column.Name)))))
		}
	}
}

func (h *header) names(cell string) bool {
	if len(cell) >= 64 {
		return false
	}
	key := Key(cell)
	return h.keys[key] != "" || h.otherwise[key] != ""
}

func (r Row) isHeader() bool {
	if !slices.ContainsFunc(r.record.Cells, r.header.names) {
		return false
	}
	_, missing := r.header.match(r.record.Cells)
	return len(missing) == 0
}

// fillsColumns catches rows that sorting has moved above the header. "Printed:" and its value is a title.
func (r Row) fillsColumns() bool {
	required, present := 0, 0
	for _, column := range r.header.columns {
		if strings.HasSuffix(r.Code(column.Name), ":") {
			return false
		}
		if !column.Optional {
			required++
			present += filled([]string{r.Raw(column.Name)})
		}
	}
	return present >= max(2, required-1)
}
