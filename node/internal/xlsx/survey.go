package xlsx

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"

	"kaban/internal/say"
)

const (
	maxCells  = 3_000_000
	maxMerged = 2000
)

var errTooManyCells = say.Error("it spans over %d million cells or %d merged ones, which is the limit; delete unused rows and columns, or save the tables as CSV", "上限（%d百万セル、結合セル%d個）を超えています。使っていない行や列を削除するか、CSV で保存してください", maxCells/1_000_000, maxMerged)

// survey is a pass over a workbook's XML before the library sees it. The library allocates
// every cell up to the last one of a row, stops silently at broken XML, and does not tell a
// formula that was never calculated from one whose result is empty.
type survey struct {
	// unsaved holds the address, in any sheet, of each formula that has no saved value.
	unsaved       map[string]bool
	cells, merged int
	column        int
	cell          string
	lacksValue    bool
}

func surveyParts(parts *zip.Reader) (*survey, error) {
	s := &survey{unsaved: map[string]bool{}}
	for _, part := range parts.File {
		if !strings.EqualFold(path.Ext(part.Name), ".xml") {
			continue
		}
		if err := s.read(part); errors.Is(err, errTooManyCells) {
			return nil, err
		} else if err != nil {
			return nil, say.Error("it is damaged (%s: %v); save it again as .xlsx", "ファイルが壊れています（%s: %v）。.xlsx で保存し直してください", part.Name, err)
		}
	}
	return s, nil
}

func (s *survey) read(part *zip.File) error {
	file, err := part.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	decoder := xml.NewDecoder(file)
	for root := ""; s.cells <= maxCells && s.merged <= maxMerged; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) || err != nil && root == "" && strings.HasPrefix(part.Name, "customXml/") { // often UTF-16
			return nil
		} else if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if root == "" {
				root = token.Name.Local
			}
			if root != "worksheet" && root != "sst" {
				return nil
			}
			if err := s.start(token); err != nil {
				return err
			}
		case xml.EndElement:
			if token.Name.Local == "c" && s.lacksValue {
				s.unsaved[s.cell] = true
			}
		}
	}
	return errTooManyCells
}

func (s *survey) start(element xml.StartElement) (err error) {
	switch element.Name.Local {
	case "row", "si":
		s.cells, s.column = s.cells+1, 0
	case "c":
		column := s.column + 1
		if s.cell, s.lacksValue = attribute(element, "r"), false; s.cell != "" {
			column, _, err = excelize.CellNameToCoordinates(s.cell)
		}
		s.cells, s.column = s.cells+max(1, column-s.column), column
	case "f":
		s.lacksValue = true
	case "v", "is":
		s.lacksValue = false
	case "mergeCell":
		var right, bottom int
		_, _, right, bottom, err = corners(attribute(element, "ref"))
		if s.merged++; right*bottom > maxCells {
			return errTooManyCells
		}
	}
	return err
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// corners reads a range such as A1:C2.
func corners(area string) (left, top, right, bottom int, err error) {
	start, end, isRange := strings.Cut(area, ":")
	if !isRange {
		end = start
	}
	x1, y1, startErr := excelize.CellNameToCoordinates(start)
	x2, y2, endErr := excelize.CellNameToCoordinates(end)
	return min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2), errors.Join(startErr, endErr)
}
