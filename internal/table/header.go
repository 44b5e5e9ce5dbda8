package table

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"kaban/internal/say"
)

const maxTitleLines = 10

type header struct {
	Record
	sheet     say.Text
	separator rune
	columns   []Column
	keys      map[string]string // a header's Key → the column's name
	otherwise map[string]string // likewise
	positions map[string]int
}

// has reports whether a column is there, whole or in its parts.
func (h *header) has(column string) bool {
	_, found := h.positions[column]
	return found || h.partsOf(column, h.positions) != nil
}

// partsOf returns a column's parts, if they are all there.
func (h *header) partsOf(column string, positions map[string]int) []string {
	for _, c := range h.columns {
		if c.Name == column && !slices.ContainsFunc(c.Parts, func(part string) bool { _, found := positions[part]; return !found }) {
			return c.Parts
		}
	}
	return nil
}

// word is how a message calls a column that is not there.
func (c Column) word() say.Text {
	if len(c.Also) == 0 {
		return say.Same(c.Name)
	}
	return say.Text{English: c.Name, Japanese: c.Also[0]}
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

func newHeader(sheet say.Text, columns []Column) *header {
	h := &header{sheet: sheet, columns: columns, keys: map[string]string{}, otherwise: map[string]string{}}
	for _, column := range columns {
		for _, name := range column.names() {
			h.keys[Key(name)] = column.Name
		}
		for _, name := range column.Otherwise {
			h.otherwise[Key(name)] = column.Name
		}
	}
	return h
}

// match takes cells as a header, and returns where the columns are and which required ones are not there.
func (h *header) match(cells []string) (positions map[string]int, missing []say.Text) {
	positions = map[string]int{}
	others := map[string]int{} // by Key
	for i, cell := range slices.Backward(cells) {
		key := Key(cell)
		if name, known := h.keys[key]; known {
			positions[name] = i
		} else if _, known := h.otherwise[key]; known {
			others[key] = i
		}
	}
	for _, column := range h.columns {
		_, found := positions[column.Name]
		for _, name := range column.Otherwise {
			if found || len(others) == 0 {
				break
			}
			if i, there := others[Key(name)]; there {
				positions[column.Name], found = i, true
			}
		}
	}
	for _, column := range h.columns {
		if _, found := positions[column.Name]; !found && !column.Optional && h.partsOf(column.Name, positions) == nil {
			missing = append(missing, column.word())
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
	err := say.Error("%s: none of its first %d rows is a header with the columns %s", "%s: 最初の%d行に、見出し（%s）の行がありません", s.Name, maxTitleLines, say.Join(fewest))
	s.eachStart(func(_ rune, candidate Record) bool {
		if _, missing := h.match(candidate.Cells); len(missing) < len(fewest) {
			fewest, err = missing, say.Error("%s, row %d: the header has no column %s", "%s、%d行目: 見出しに「%s」の列がありません", s.Name, candidate.Line, say.Join(missing))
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
				report.Add(h.twice(name, cell))
			}
			continue
		}
		// Two lists side by side.
		if name, known := h.otherwise[Key(cell)]; known && h.has(name) && h.positions[name] < i && Key(h.Cells[h.positions[name]]) == Key(cell) && !h.isRare(name) {
			report.Add(h.twice(name, cell))
		}
		for _, column := range h.columns {
			if !h.has(column.Name) && !column.Rare && !h.reads(i) && Resembles(cell, column.names()) {
				report.Add(say.Error("%s, row %d, column %q: it looks like %s; name it so, or remove it", "%s、%d行目、「%s」の列: 「%s」の列のようです。見出しをその名前にするか、列を削除してください", h.sheet, h.Line, Trim(cell), column.word()))
			}
		}
	}
}

func (h *header) isRare(column string) bool {
	return slices.ContainsFunc(h.columns, func(c Column) bool { return c.Name == column && c.Rare })
}

func (h *header) twice(column, cell string) error {
	return say.Error("%s, row %d: two columns are %s; keep one", "%s、%d行目: 「%s」の列が2つあります。1つにしてください", h.sheet, h.Line, say.Text{English: column, Japanese: Trim(cell)})
}

func (h *header) reads(position int) bool {
	_, known := h.keys[Key(h.Cells[position])]
	return known || slices.Contains(slices.Collect(maps.Values(h.positions)), position)
}

func (h *header) noteUnread(rows []Row, report *Report) {
	var unread []string
	for i, cell := range h.Cells {
		if !h.reads(i) && slices.ContainsFunc(rows, func(r Row) bool { return i < len(r.record.Cells) && Trim(r.record.Cells[i]) != "" }) {
			unread = append(unread, fmt.Sprintf("%d %q", i+1, Trim(cell)))
		}
	}
	if len(unread) > 0 {
		report.Note(say.Both("%s: these columns are not read: %s", "%s: 次の列は読み込みません: %s", h.sheet, strings.Join(unread, ", ")))
	}
}
