package table

import (
	"fmt"
	"slices"
	"strings"

	"kaban/internal/say"
)

const maxTitleLines = 10

type header struct {
	Record
	sheet     string
	separator rune
	columns   []Column
	keys      map[string]string // a header's Key → the column's name
	positions map[string]int
}

func (c Column) names() []string { return append([]string{c.Name}, c.Also...) }

// eachStart visits the rows that could be the header, under each separator.
func (s Sheet) eachStart(visit func(separator rune, candidate Record) (stop bool)) {
	for _, separator := range separators {
		records := s.records
		if s.text != "" {
			records, _ = split(s.text[:min(len(s.text), headBytes)], separator) // Read reports what is wrong further down
		}
		for _, record := range records[:min(len(records), maxTitleLines)] {
			if visit(separator, record) {
				return
			}
		}
	}
}

func newHeader(sheet string, columns []Column) *header {
	h := &header{sheet: sheet, columns: columns, keys: map[string]string{}}
	for _, column := range columns {
		for _, name := range column.names() {
			h.keys[Key(name)] = column.Name
		}
	}
	return h
}

// match takes cells as a header, and returns where the columns are and which required ones are not there.
func (h *header) match(cells []string) (positions map[string]int, missing []string) {
	positions = map[string]int{}
	for i, cell := range slices.Backward(cells) {
		if name, known := h.keys[Key(cell)]; known {
			positions[name] = i
		}
	}
	for _, column := range h.columns {
		if _, found := positions[column.Name]; !found && !column.Optional {
			missing = append(missing, column.Name)
		}
	}
	return positions, missing
}

func (s Sheet) findHeader(columns []Column) (h *header, found bool) {
	h = newHeader(s.Name, columns)
	s.eachStart(func(separator rune, candidate Record) bool {
		positions, missing := h.match(candidate.Cells)
		h.Record, h.separator, h.positions, found = candidate, separator, positions, len(missing) == 0
		return found
	})
	for found && Trim(h.Cells[len(h.Cells)-1]) == "" {
		h.Cells = h.Cells[:len(h.Cells)-1]
	}
	return h, found
}

// noHeader names the row that comes closest to being one.
func (s Sheet) noHeader(columns []Column) error {
	h := newHeader(s.Name, columns)
	_, fewest := h.match(nil)
	err := fmt.Errorf("%s: none of its first %d rows is a header with the columns %s", s.Name, maxTitleLines, strings.Join(fewest, ", "))
	s.eachStart(func(_ rune, candidate Record) bool {
		if _, missing := h.match(candidate.Cells); len(missing) < len(fewest) {
			fewest, err = missing, fmt.Errorf("%s, row %d: the header has no column %s", s.Name, candidate.Line, strings.Join(missing, ", "))
		}
		return false
	})
	return err
}

// check refuses a column that is there twice, and a header that nearly names a column that is missing.
func (h *header) check(report *Report) {
	for i, cell := range h.Cells {
		if name, known := h.keys[Key(cell)]; known {
			if h.positions[name] != i {
				report.Add(fmt.Errorf("%s, row %d: two columns are %s; keep one", h.sheet, h.Line, name))
			}
			continue
		}
		for _, column := range h.columns {
			if _, found := h.positions[column.Name]; !found && Resembles(cell, column.names()) {
				report.Add(fmt.Errorf("%s, row %d, column %q: it looks like %s; name it so, or remove it", h.sheet, h.Line, Trim(cell), column.Name))
			}
		}
	}
}

func (h *header) noteUnread(rows []Row, report *Report) {
	var unread []string
	for i, cell := range h.Cells {
		_, known := h.keys[Key(cell)]
		if !known && slices.ContainsFunc(rows, func(r Row) bool { return i < len(r.record.Cells) && Trim(r.record.Cells[i]) != "" }) {
			unread = append(unread, fmt.Sprintf("%d %q", i+1, Trim(cell)))
		}
	}
	if len(unread) > 0 {
		report.Note(say.Both("%s: these columns are not read: %s", "%s: 次の列は読み込みません: %s", h.sheet, strings.Join(unread, ", ")))
	}
}
