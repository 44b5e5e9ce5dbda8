package table

import (
	"slices"

	"kaban/internal/say"
)

// Section is a header and all the rows down to the next one. A sheet that is laid out for printing
// has several, with captions and totals among the rows, which only its reader can tell apart.
type Section struct {
	Header Row
	// Above are the rows above the sheet's first header.
	Above, Rows []Row
}

// Sections cuts the sheet at each row that isHeader accepts when it is taken as one. It returns none
// if the sheet does not start with a header, titles aside. Whether a column is optional plays no part.
func (s Sheet) Sections(columns []Column, isHeader func(Row) bool) (sections []Section, err error) {
	unplaced := newHeader(s.Name, columns)
	asHeader := func(record Record) (Row, bool) {
		if !slices.ContainsFunc(record.Cells, unplaced.names) {
			return Row{}, false
		}
		h := *unplaced
		h.Record = record
		h.positions, _ = h.match(record.Cells)
		return Row{&h, record}, isHeader(Row{&h, record})
	}
	records, first := s.records, 0
	s.eachStart(func(separator rune, candidate Record) bool {
		if _, is := asHeader(candidate); is {
			if first = candidate.Line; s.text != "" {
				records, err = split(s.text, separator)
			}
		}
		return first > 0
	})
	if err != nil {
		return nil, say.Error("%s, %v", "%s、%v", s.Name, err)
	} else if first == 0 {
		return nil, nil
	}
	for i, record := range records {
		if record.Line < first {
			continue
		}
		if header, is := asHeader(record); is {
			sections = append(sections, Section{Header: header})
		} else {
			last := &sections[len(sections)-1]
			last.Rows = append(last.Rows, Row{last.Header.header, record})
		}
		if record.Line == first {
			for _, title := range records[:i] {
				sections[0].Above = append(sections[0].Above, Row{sections[0].Header.header, title})
			}
		}
	}
	return sections, nil
}

// CheckHeader refuses a column that is there twice, and notes those that rows fill but nobody reads.
func (s Section) CheckHeader(rows []Row, report *Report) {
	s.Header.header.check(report)
	s.Header.header.noteUnread(rows, report)
}

// Cells returns all of the row's cells as Text does.
func (r Row) Cells() []string {
	cells := make([]string, len(r.record.Cells))
	for i := range cells {
		cells[i] = r.record.Text(i)
	}
	return cells
}

// Record returns the row by position.
func (r Row) Record() Record { return r.record }

// ColumnAt returns the name of the column at a position, or "" if it is not a wanted one.
func (r Row) ColumnAt(position int) string {
	for name, at := range r.header.positions {
		if at == position {
			return name
		}
	}
	return ""
}

// WrongAt is Wrong for a column that is known by its position.
func (r Row) WrongAt(position int, err error) error {
	if err == nil {
		return nil
	}
	name := say.Same(r.header.Text(position))
	if name.English == "" {
		name = say.Both("%d", "左から%d番目", position+1)
	}
	return r.wrongIn(name, err)
}

// Place is how a message refers to the row.
func (r Row) Place() say.Text {
	return say.Both("%s, row %d", "%s、%d行目", r.header.sheet, r.Line())
}
