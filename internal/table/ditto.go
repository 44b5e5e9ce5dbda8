package table

import (
	"slices"
	"strings"

	"kaban/internal/say"
)

var (
	dittoWords     = []string{"同上", "同", "同じ", "同前", "上に同じ", "上と同じ", "上記に同じ", "上記と同じ", "ditto", "do.", "same", "sameasabove"}
	leftDittoWords = []string{"同左", "左に同じ", "左と同じ", "←"}
)

const dittoMarks = "〃″‶′\"'“”„’‘〝〞〟゛\u3099々仝ゝヽ↑⇧"

// IsDitto reports whether a cell says "as above", as 〃 and 同上 do.
func IsDitto(cell string) bool {
	if cell == "" || len(cell) > 32 {
		return false
	}
	key := strings.Trim(Key(cell), "()")
	return key != "" && (strings.Trim(key, dittoMarks) == "" || slices.Contains(dittoWords, key))
}

// IsLeftDitto reports whether a cell says "as to the left".
func IsLeftDitto(cell string) bool { return slices.Contains(leftDittoWords, Key(cell)) }

// NothingToRepeat is said of a ditto that has no cell to stand for.
func NothingToRepeat(cell string) error {
	return say.Error("%q repeats another cell, but there is nothing to repeat; write it out", "「%s」が何と同じなのか分かりません。省略せずに書いてください", cell)
}

// FillDittos gives each ditto in these columns the cell above it.
func FillDittos(rows []Row, report *Report, columns ...string) {
	for _, column := range columns {
		above := ""
		for _, row := range rows {
			if position, found := row.header.positions[column]; found && IsDitto(row.Text(column)) {
				if above == "" {
					report.Add(row.Wrong(column, NothingToRepeat(row.Text(column))))
					continue
				}
				row.record.Cells[position] = above
			}
			above = Trim(row.Raw(column))
		}
	}
}
