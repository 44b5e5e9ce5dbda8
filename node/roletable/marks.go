package roletable

import (
	"strings"

	"golang.org/x/text/width"

	"kaban/internal/table"
)

type mark int

const (
	unknown mark = iota
	blank
	yes
	no
	// cross is a letter x. It stands for × beside a mark for yes, and for a tick where it is the only mark.
	cross
)

// markOf takes a cell without the space around it.
func markOf(cell string) mark {
	switch strings.ToLower(width.Fold.String(strings.TrimRight(cell, "\uFE0E\uFE0F"))) { // those choose text or emoji
	case "":
		return blank
	case "○", "〇", "◯", "●", "⭕", "o", "✓", "✔", "☑", "✅", "1", "1.0", "1.00", "yes", "y", "true", "はい", "可", "有", "あり":
		return yes
	case "×", "✕", "✖", "✗", "✘", "╳", "❌", "☐", "-", "‐", "−", "–", "—", "―", "─", "ー", "0", "0.0", "0.00", "no", "n", "false", "いいえ", "不可", "無", "なし":
		return no
	case "x":
		return cross
	}
	return unknown
}

func isMark(cell string) bool { return markOf(cell) != unknown && cell != "" }

// isData reports whether most of what follows a row's first entry is marks.
func isData(row table.Record) bool {
	marks, others := 0, 0
	for i := firstFilled(row) + 1; i < len(row.Cells); i++ {
		if text := row.Text(i); isMark(text) {
			marks++
		} else if text != "" {
			others++
		}
	}
	return marks > others
}

func firstFilled(row table.Record) (position int) {
	for position < len(row.Cells) && row.Text(position) == "" {
		position++
	}
	return position
}

func filledFrom(row table.Record, first int) (count int) {
	for i := first; i < len(row.Cells); i++ {
		if row.Text(i) != "" {
			count++
		}
	}
	return count
}
