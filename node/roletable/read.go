// Package roletable reads a table of roles and permissions, saved in any form that a roster can be. It
// leaves the analysis to package roles, and touches neither the graph nor the policy.
package roletable

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/internal/xlsx"
	"kaban/node/internal/zipfile"
	"kaban/policies/roles"
)

const maxBytes = 16 << 20

// Read goes by a file's content, not its name, and returns all that is wrong at once.
// The notes stop nothing, but whoever chose the file should see them.
func Read(name string, file io.Reader) (t roles.Table, notes []string, err error) {
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return t, nil, err
	}
	if len(data) > maxBytes {
		return t, nil, say.Error("%s is over the limit of %d MiB",
			"%s は大きすぎます（%d MB まで）", name, maxBytes>>20)
	}
	var report table.Report
	sheet, err := sheetIn(name, data, &report)
	if err != nil {
		return t, nil, err
	}
	rows, err := sheet.Grid(isMark)
	if err != nil {
		return t, nil, err
	}
	g, err := locate(sheet.Name.String(), rows, &report)
	if err != nil {
		return t, nil, err
	}
	if t = g.read(); report.Err() != nil {
		return roles.Table{}, nil, report.Err()
	}
	return t, say.Each(report.Notes, say.English), nil
}

func sheetIn(name string, data []byte, report *table.Report) (table.Sheet, error) {
	if isZip, err := xlsx.IsZip(name, data); err != nil {
		return table.Sheet{}, err
	} else if !isZip {
		return table.Parse(name, data)
	}
	parts, err := zipfile.Open(data)
	if err != nil {
		return table.Sheet{}, fmt.Errorf("%s: %w", name, err)
	}
	if isWorkbook, err := xlsx.IsWorkbook(name, parts); err != nil {
		return table.Sheet{}, err
	} else if !isWorkbook {
		return table.Sheet{}, say.Error("%s is a zip of files; unpack it and give the table itself",
			"%s は zip です。展開して、中の表を選んでください", name)
	}
	book, err := xlsx.Open(name, data, parts)
	if err != nil {
		return table.Sheet{}, fmt.Errorf("%s: %w", name, err)
	}
	defer book.Close()
	return onlyTableIn(name, book, report)
}

func onlyTableIn(name string, book *xlsx.Workbook, report *table.Report) (found table.Sheet, err error) {
	sheets := slices.DeleteFunc(book.Sheets(), func(sheet string) bool { return strings.HasPrefix(sheet, "_") })
	var tables []string
	for _, sheet := range sheets {
		candidate, err := book.Read(sheet, report)
		if err != nil {
			return found, err
		}
		if rows, _ := candidate.Grid(isMark); len(sheets) == 1 || slices.ContainsFunc(rows, isData) { // only text can fail to split
			found, tables = candidate, append(tables, sheet)
		} else {
			report.Note(table.NotRead(book.Label(sheet)))
		}
	}
	switch len(tables) {
	case 0:
		return found, fmt.Errorf("%s: no sheet has a table of roles; %s", name, shape)
	case 1:
		return found, nil
	}
	return found, fmt.Errorf("%s: the sheets %s each look like a table of roles; put the roles in one, or start a name with _ to leave that sheet out", name, strings.Join(tables, ", "))
}
