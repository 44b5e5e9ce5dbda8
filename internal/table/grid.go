package table

import (
	"errors"

	"kaban/internal/say"
)

// Grid returns every row, titles and header too, of a table whose columns are not known
// beforehand. The separator is the one that gives the most cells that are expected, or
// failing that the most cells.
func (s Sheet) Grid(expected func(cell string) bool) ([]Record, error) {
	if s.text == "" {
		return s.records, nil
	}
	best, mostExpected, mostCells := ',', 0, 0
	for _, separator := range separators {
		records, _ := split(s.text[:min(len(s.text), headBytes)], separator) // what is wrong is reported below
		found, cells := 0, 0
		for _, record := range records {
			cells += len(record.Cells) - 1
			for i := range record.Cells {
				if expected(record.Text(i)) {
					found++
				}
			}
		}
		if found > mostExpected || found == mostExpected && cells > mostCells {
			best, mostExpected, mostCells = separator, found, cells
		}
	}
	records, err := split(s.text, best)
	if err != nil {
		return nil, say.Error("%s, %v", "%s、%v", s.Name, err)
	}
	return records, nil
}

// Text returns a cell as Row.Text does, or "" past the end of the row.
func (r Record) Text(position int) string {
	if position >= len(r.Cells) {
		return ""
	}
	return textOf(r.Cells[position])
}

// Mangled says why a spreadsheet's cell cannot be taken as text, if it cannot.
func (r Record) Mangled(position int) error {
	return errors.Join(r.Doubts[position].AsText, spreadsheetError(r.Text(position)))
}

func textOf(cell string) string { return Trim(fromFormula(Trim(cell))) }
