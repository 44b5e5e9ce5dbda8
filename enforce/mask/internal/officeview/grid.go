package officeview

import (
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"kaban/enforce/mask/internal/markup"
	"kaban/internal/shown"
)

// What is shown of a sheet, from its top left. A wide one gets fewer rows.
const (
	maxRows    = 1000
	maxColumns = 100
	maxCells   = 20_000
)

// address counts from 1.
type address struct{ row, column int }

// addressOf is zero if the name is none.
func addressOf(name string) address {
	column, row, err := excelize.CellNameToCoordinates(name)
	if err != nil {
		return address{}
	}
	return address{row, column}
}

// grid is the cells within the bounds that hold anything.
type grid struct {
	cells                     map[address]*markup.Node
	hiddenRows, hiddenColumns map[int]bool
	last                      address
	cut                       bool
}

func gridOf(sheet *markup.Node) grid {
	g := grid{cells: map[address]*markup.Node{}, hiddenRows: map[int]bool{}, hiddenColumns: map[int]bool{}}
	for n := range sheet.Child("cols").Each("col") {
		if n.Is("hidden") {
			for column, last := max(n.Int("min"), 1), min(n.Int("max"), maxColumns); column <= last; column++ {
				g.hiddenColumns[column] = true
			}
		}
	}
	var here address
	for row := range sheet.Child("sheetData").Each("row") {
		if here = (address{here.row + 1, 0}); row.Int("r") > 0 {
			here.row = min(row.Int("r"), excelize.TotalRows)
		}
		g.hiddenRows[here.row] = row.Is("hidden")
		for c := range row.Each("c") {
			here.column++
			if named := addressOf(c.Get("r")); named.column > 0 {
				here.column = named.column
			}
			if len(c.Elements()) == 0 {
				continue
			} else if here.row > maxRows || here.column > maxColumns {
				g.cut = true
				continue
			}
			g.cells[here], g.last = c, address{max(g.last.row, here.row), max(g.last.column, here.column)}
		}
	}
	return g
}

func unhidden(last int, hidden map[int]bool) (numbers []int) {
	for n := 1; n <= last; n++ {
		if !hidden[n] {
			numbers = append(numbers, n)
		}
	}
	return numbers
}

// merged is an area as it is shown. Its value is that of its first cell, even if that is hidden.
type merged struct {
	source        address
	rows, columns int
}

// mergedOf returns areas by their first cell on show, and all the cells that they cover.
func mergedOf(sheet *markup.Node, rows, columns []int) (areas map[address]merged, covered map[address]bool) {
	areas, covered = map[address]merged{}, map[address]bool{}
	between := func(all []int, first, last int) []int {
		from, _ := slices.BinarySearch(all, first)
		to, _ := slices.BinarySearch(all, last+1)
		return all[from:max(from, to)]
	}
	work := 0
	for n := range sheet.Child("mergeCells").Each("mergeCell") {
		start, end, _ := strings.Cut(n.Get("ref"), ":")
		first, last := addressOf(start), addressOf(end)
		down, across := between(rows, first.row, last.row), between(columns, first.column, last.column)
		if work += len(down) * len(across); work > 2*maxCells { // they overlap, which Excel never lets them
			break
		} else if first.row == 0 || len(down)*len(across) == 0 {
			continue
		}
		var cells []address
		for _, row := range down {
			for _, column := range across {
				cells = append(cells, address{row, column})
			}
		}
		if !slices.ContainsFunc(cells, func(a address) bool { return covered[a] }) {
			areas[cells[0]] = merged{first, len(down), len(across)}
			for _, a := range cells {
				covered[a] = true
			}
		}
	}
	return areas, covered
}

// table is nil for an empty sheet. Hidden rows and columns are left out, as their numbers and letters show.
func (w *workbook) table(sheet *markup.Node) *shown.Table {
	g := gridOf(sheet)
	rows, columns := unhidden(g.last.row, g.hiddenRows), unhidden(g.last.column, g.hiddenColumns)
	if w.cut = w.cut || g.cut || len(rows)*len(columns) > maxCells; len(rows)*len(columns) == 0 {
		return nil
	}
	rows = rows[:min(len(rows), maxCells/len(columns))]
	areas, covered := mergedOf(sheet, rows, columns)
	table := &shown.Table{}
	for _, column := range columns {
		letters, _ := excelize.ColumnNumberToName(column) // it is in range
		table.Columns = append(table.Columns, letters)
	}
	for _, number := range rows {
		row := shown.Row{Number: number}
		for _, column := range columns {
			here := address{number, column}
			area, begins := areas[here]
			if begins {
				here = area.source
			} else if covered[here] {
				continue
			}
			cell := shown.Cell{Rows: area.rows, Columns: area.columns}
			if c := g.cells[here]; c != nil {
				cell.Blocks = []shown.Block{w.value(c)}
			}
			row.Cells = append(row.Cells, cell)
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}
