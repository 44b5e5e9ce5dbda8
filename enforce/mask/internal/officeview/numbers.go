package officeview

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// Excel's own limits are about these.
const (
	maxFormats    = 250
	maxFormatCode = 255
)

// japanese finds weekdays and eras, for which Excel in Japan names no language.
var japanese = regexp.MustCompile(`aaa|^g+e`)

// numberFormat is a built-in one unless it has a code.
type numberFormat struct {
	id   int
	code string
}

// numbers words numbers as Excel does in Japan. The library does that only for a cell, so it is lent one in
// an empty workbook, and never sees the user's file.
type numbers struct {
	scratch *excelize.File
	styles  map[numberFormat]int
}

func newNumbers(from1904 bool) *numbers {
	scratch := excelize.NewFile(excelize.Options{CultureInfo: excelize.CultureNameJaJP, ShortDatePattern: "yyyy/m/d"})
	_ = scratch.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}) // a new workbook takes it
	return &numbers{scratch, map[numberFormat]int{}}
}

func (n *numbers) close() { _ = n.scratch.Close() } // it only releases

// format falls back on the plain number.
func (n *numbers) format(stored string, f numberFormat) (text string) {
	value, err := strconv.ParseFloat(strings.TrimSpace(stored), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return stored
	}
	general := generalOf(value)
	style, known := n.styles[f]
	if f == (numberFormat{}) || strings.EqualFold(f.code, "General") || len(f.code) > maxFormatCode || math.Abs(value) >= 1e15 || !known && len(n.styles) == maxFormats {
		return general
	}
	defer func() {
		if recover() != nil { // one odd format is no reason to lose the sheet
			text = general
		}
	}()
	if !known {
		wanted := &excelize.Style{NumFmt: f.id}
		if f.code != "" {
			code := f.code
			if japanese.MatchString(code) && !strings.Contains(code, "[$-") {
				code = "[$-411]" + code
			}
			wanted = &excelize.Style{CustomNumFmt: &code}
		}
		style, _ = n.scratch.NewStyle(wanted) // which leaves the general one
		n.styles[f] = style
	}
	const sheet, cell = "Sheet1", "A1"
	if n.scratch.SetCellFloat(sheet, cell, value, -1, 64) != nil || n.scratch.SetCellStyle(sheet, cell, cell, style) != nil {
		return general
	}
	if text, err = n.scratch.GetCellValue(sheet, cell); err != nil {
		return general
	}
	return strings.TrimSpace(text)
}

// generalOf drops the binary fraction's noise: 0.1+0.2 is stored as 0.30000000000000004.
func generalOf(value float64) string {
	if size := math.Abs(value); size >= 1e15 || size != 0 && size < 1e-9 {
		return strconv.FormatFloat(value, 'E', 5, 64)
	} else if value != math.Trunc(value) && size < 1e10 {
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 10, 64), 64)
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}
