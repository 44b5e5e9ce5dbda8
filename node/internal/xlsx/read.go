// Package xlsx reads and writes Excel workbooks as tables. It is for rosters and role tables. Masking
// may not use it, since its library keeps overwritten text.
package xlsx

import (
	"archive/zip"
	"bytes"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"kaban/internal/say"
	"kaban/internal/table"
)

// Workbook is an open workbook.
type Workbook struct {
	name     string
	file     *excelize.File
	is1904   bool
	unsaved  map[string]bool // see survey
	showsDay map[int]bool    // by style
}

// Open takes a workbook's bytes, and the same as zipfile.Open has returned them.
func Open(name string, data []byte, parts *zip.Reader) (*Workbook, error) {
	found, err := surveyParts(parts)
	if err != nil {
		return nil, err
	}
	// Above this size the library would unpack a sheet, with children's names, into a temporary file.
	const inMemory = 1 << 30
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: inMemory, UnzipXMLSizeLimit: inMemory})
	if err != nil {
		return nil, say.Error("it is damaged (%v); save it again as .xlsx", "ファイルが壊れています（%v）。.xlsx で保存し直してください", err)
	}
	properties, err := file.GetWorkbookProps()
	return &Workbook{name, file, properties.Date1904 != nil && *properties.Date1904, found.unsaved, map[int]bool{}}, err
}

// Close releases the workbook.
func (w *Workbook) Close() error { return w.file.Close() }

// Sheets returns the names of the sheets that have anything in them, hidden ones too.
func (w *Workbook) Sheets() []string {
	return slices.DeleteFunc(w.file.GetSheetList(), w.isEmpty)
}

func (w *Workbook) isEmpty(sheet string) bool {
	rows, err := w.file.Rows(sheet)
	if err != nil {
		return false // Read will say why
	}
	defer rows.Close()
	for rows.Next() {
		if cells, err := rows.Columns(); err != nil || len(cells) > 0 {
			return false
		}
	}
	return true
}

// Label is how messages refer to a sheet.
func (w *Workbook) Label(sheet string) say.Text {
	return say.Both("%s, sheet %s", "%s のシート「%s」", w.name, sheet)
}

// Read returns all of a sheet. A filter hides rows that still count, so those are read too, with a note.
func (w *Workbook) Read(sheet string, report *table.Report) (table.Sheet, error) {
	records, hidden, err := w.records(sheet)
	if err == nil {
		err = w.spreadMerged(sheet, records)
	}
	if err != nil {
		return table.Sheet{}, say.Error("%s: %v", "%s: %v", w.Label(sheet), err)
	}
	if visible, err := w.file.GetSheetVisible(sheet); err == nil && !visible {
		report.Note(say.Both("%s: it is hidden, and read like any other", "%s: 非表示のシートですが、読み込みます", w.Label(sheet)))
	}
	if len(hidden) > 0 {
		report.Note(say.Both("%s: hidden rows are read like any other (%d, from row %d)", "%s: 非表示の行も読み込みます（%d行、最初は%d行目）", w.Label(sheet), len(hidden), hidden[0]))
	}
	return table.NewSheet(w.Label(sheet), records), nil
}

func (w *Workbook) records(sheet string) (records []table.Record, hidden []int, err error) {
	rows, err := w.file.GetRows(sheet, excelize.Options{RawCellValue: true})
	if err != nil {
		return nil, nil, err
	}
	width := 0
	for _, cells := range rows {
		width = max(width, len(cells))
	}
	for i, cells := range rows {
		if len(cells) == 0 {
			continue
		}
		if (len(records)+1)*width > maxCells {
			return nil, nil, errTooManyCells
		}
		record := table.Record{Line: i + 1, Cells: make([]string, width)}
		copy(record.Cells, cells)
		for column := range record.Cells {
			if err := w.interpret(sheet, &record, column); err != nil {
				return nil, nil, err
			}
		}
		if table.Trim(strings.Join(record.Cells, "")) == "" && record.Doubts == nil {
			continue
		}
		if visible, err := w.file.GetRowVisible(sheet, record.Line); err == nil && !visible {
			hidden = append(hidden, record.Line)
		}
		records = append(records, record)
	}
	return records, hidden, nil
}

var errMerged = say.Error("it is merged with the cell to its left; unmerge them", "左のセルと結合されています。結合を解除してください")

// spreadMerged gives each row of a merged cell its value: read as empty, an end date would mean "for ever".
func (w *Workbook) spreadMerged(sheet string, records []table.Record) error {
	merged, err := w.file.GetMergeCells(sheet, true)
	for _, area := range merged {
		left, top, right, bottom, err := corners(area.GetStartAxis() + ":" + area.GetEndAxis())
		if err != nil {
			return err
		}
		first, found := slices.BinarySearchFunc(records, top, func(r table.Record, line int) int { return r.Line - line })
		for i := first; found && i < len(records) && records[i].Line <= bottom && left <= len(records[i].Cells); i++ {
			records[i].Cells[left-1] = records[first].Cells[left-1]
			doubt(&records[i], left-1, records[first].Doubts[left-1])
			for column := left; column < min(right, len(records[i].Cells)); column++ {
				records[i].Cells[column] = ""
				doubt(&records[i], column, table.Doubt{AsText: errMerged, AsDate: errMerged, Merged: true})
			}
		}
	}
	return err
}
