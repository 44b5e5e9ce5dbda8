package roletable

import (
	"fmt"
	"slices"
	"strings"

	"kaban/internal/say"
	"kaban/internal/table"
)

// Columns under these headers say nothing of permissions, unless marks show that they do.
var (
	remarkHeaders = []string{"備考", "メモ", "説明", "remarks", "note", "notes", "description"}
	numberHeaders = []string{"番号", "項番", "no", "no.", "№", "#"}
)

func isNumber(cell string) bool {
	return cell != "" && strings.Trim(table.Key(cell), "0123456789") == ""
}

func (g *grid) count(column int, is func(cell string) bool) (count int) {
	for _, row := range g.rows {
		if is(row.Text(column)) {
			count++
		}
	}
	return count
}

// assignColumns takes for the roles' names the first column that is mostly words, or else the first of all.
func (g *grid) assignColumns(left int) error {
	isWord := func(cell string) bool { return markOf(cell) == unknown && !isNumber(cell) }
	g.names = -1
	for i := left; i < len(g.header.Cells) && g.names < 0; i++ {
		if !slices.Contains(remarkHeaders, table.Key(g.header.Text(i))) && 2*g.count(i, isWord) > len(g.rows) {
			g.names = i
		}
	}
	if g.names < 0 {
		if g.names = left; len(g.rows) > 2 && g.count(left, isMark) == len(g.rows) {
			return fmt.Errorf("%s: no column names the roles; %s", g.sheet, shape)
		}
	}
	g.known = map[int]bool{g.names: true}
	for i := left; i < len(g.header.Cells); i++ {
		name := g.header.Text(i)
		if i == g.names || name == "" {
			continue
		}
		g.known[i] = true
		if slices.Contains(remarkHeaders, table.Key(name)) && g.count(i, isMark) == 0 || slices.Contains(numberHeaders, table.Key(name)) && i < g.names {
			g.report.Note(say.Both("%s: column %d %q is not read", "%s: %d列目「%s」は読み込みません", g.sheet, i+1, name))
		} else {
			g.permissions = append(g.permissions, i)
		}
	}
	if g.permissions == nil {
		return fmt.Errorf("%s has no permissions; %s", g.sheet, shape)
	}
	return nil
}
