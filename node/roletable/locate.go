package roletable

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/policies/roles"
)

const (
	maxTitleRows = 10
	maxColumns   = roles.MaxPermissions + 24 // with names, remarks and margins
	shape        = "it needs a header that names the permissions, and below it a row for each role: its name, and ○ or × for each permission"
)

// grid is a table whose header has been found.
type grid struct {
	sheet  string
	header table.Record
	rows   []table.Record
	// These are positions of columns: the roles' names, the permissions, and any that may be filled.
	names       int
	permissions []int
	known       map[int]bool
	report      *table.Report
}

// locate takes for the header the fullest row above the first that has marks. It need not
// be the last of them: a role may have no marks, or only wrong ones.
func locate(sheet string, rows []table.Record, report *table.Report) (*grid, error) {
	if len(rows) < 2 {
		return nil, fmt.Errorf("%s has no roles; %s", sheet, shape)
	}
	first := slices.IndexFunc(rows, isData)
	if first < 0 {
		first = len(rows) - 1
	}
	g, left := &grid{sheet: sheet, report: report}, firstFilled(rows[first])
	for _, row := range rows[first:] {
		if isData(row) {
			left = min(left, firstFilled(row))
		}
	}
	at, fullest := -1, 0
	for i, row := range rows[:min(first, maxTitleRows)] {
		isLabel := strings.HasSuffix(width.Fold.String(row.Text(firstFilled(row))), ":") // as "Printed:"
		if count := filledFrom(row, left+1); count > fullest && !isLabel {
			at, fullest = i, count
		}
	}
	if at < 0 {
		return nil, fmt.Errorf("%s, row %d: there is no header above it; %s", sheet, rows[first].Line, shape)
	}
	for _, title := range rows[:at] {
		if filledFrom(title, 0) > 1 {
			report.Note(say.Both("%s, row %d: it is taken for a title, and row %d for the header", "%s、%d行目: この行を表題、%d行目を見出しとして読み込みます", sheet, title.Line, rows[at].Line))
		}
	}
	g.header = rows[at]
	g.rows = slices.DeleteFunc(rows[at+1:], func(row table.Record) bool { return slices.Equal(row.Cells, g.header.Cells) }) // repeated for printing
	for g.header.Text(len(g.header.Cells)-1) == "" {
		g.header.Cells = g.header.Cells[:len(g.header.Cells)-1]
	}
	if len(g.rows) == 0 {
		return nil, fmt.Errorf("%s has no roles; %s", sheet, shape)
	}
	if len(g.rows) > roles.MaxRoles || len(g.header.Cells) > maxColumns {
		return nil, fmt.Errorf("%s has %d roles and %d columns; the limits are %d roles and %d permissions", sheet, len(g.rows), len(g.header.Cells), roles.MaxRoles, roles.MaxPermissions)
	}
	return g, g.assignColumns(left)
}
