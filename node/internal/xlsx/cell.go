package xlsx

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"kaban/internal/say"
	"kaban/internal/table"
)

var retype = say.Both("format the column as text and type it again", "列の書式を「文字列」にして入力し直してください")

var (
	errUnsaved = say.Error("its formula has no saved value; open the workbook in a spreadsheet and save it", "数式の結果が保存されていません。表計算ソフトで開いて保存し直してください")
	errDate    = say.Error("the spreadsheet has made it a date; %s", "表計算ソフトが日付に変えています。%s", retype)
	errSerial  = say.Error("a bare number could count days from 1900 or from 1904; format the cell as a date", "数値のままでは、1900年と1904年のどちらから数えた日付か分かりません。セルの書式を「日付」にしてください")

	serial = regexp.MustCompile(`^\d{5}(\.0+)?$`)
	// What is left of a number format without these has a letter only if it shows a date or time.
	notDateCodes = regexp.MustCompile(`(?i)"[^"]*"|\[[^\]]*\]|[\\_*].|general|G/標準|E[+-]`)
)

func doubt(record *table.Record, column int, d table.Doubt) {
	if d.AsText == nil && d.AsDate == nil {
		return
	}
	if record.Doubts == nil {
		record.Doubts = map[int]table.Doubt{}
	}
	record.Doubts[column] = d
}

// interpret turns a cell's stored value into the text that it stands for.
func (w *Workbook) interpret(sheet string, record *table.Record, column int) error {
	address, err := excelize.CoordinatesToCellName(column+1, record.Line)
	if err != nil {
		return err
	}
	kind, err := w.file.GetCellType(sheet, address)
	if err != nil {
		return err
	}
	text, d := record.Cells[column], table.Doubt{}
	isNumber := kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber
	switch {
	case text == "" && kind == excelize.CellTypeSharedString:
		_, err = w.file.GetCellValue(sheet, address) // only this call tells of a string that is missing
	case text == "" && (isNumber || w.unsaved[address]):
		var formula string
		if formula, err = w.file.GetCellFormula(sheet, address); formula != "" {
			d = table.Doubt{AsText: errUnsaved, AsDate: errUnsaved}
		}
	case kind == excelize.CellTypeBool:
		text = strings.ToUpper(strconv.FormatBool(text == "1"))
	case kind == excelize.CellTypeDate:
		text, d.AsText = strings.TrimSuffix(text, "Z"), errDate
	case isNumber:
		text, d, err = w.number(sheet, address, text)
	}
	if w.is1904 && serial.MatchString(table.Key(text)) {
		d.AsDate = errSerial
	}
	record.Cells[column] = text
	doubt(record, column, d)
	return err
}

func (w *Workbook) number(sheet, address, stored string) (text string, d table.Doubt, err error) {
	value, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return "", d, say.Error("cell %s is damaged: %q is not a number", "セル %s が壊れています。「%s」は数値ではありません", address, stored)
	}
	style, err := w.file.GetCellStyle(sheet, address)
	if err != nil {
		return "", d, err
	}
	text = strconv.FormatFloat(value, 'f', -1, 64)
	if w.isDateStyle(style) {
		// An empty cell copied by a formula is day 0, and a bare year is a day in 1905.
		if moment, err := excelize.ExcelDateToTime(value, w.is1904); err == nil && value >= 10_000 {
			text = strings.TrimSuffix(moment.Format(time.DateTime), " 00:00:00")
		}
		return text, table.Doubt{AsText: errDate}, nil
	}
	if value != math.Trunc(value) || math.Abs(value) >= 1e15 { // a spreadsheet keeps 15 digits
		d.AsText = say.Error("as the number %s it may have lost digits; %s", "数値 %s になっていて、桁が失われたおそれがあります。%s", text, retype)
		return text, d, nil
	}
	shown, err := w.file.GetCellValue(sheet, address)
	if shown = table.Trim(shown); strings.TrimLeft(shown, "0") == text {
		return shown, d, err // a format such as 0000 is how people keep leading zeros
	}
	if shown != text && style != 0 && !strings.Contains(shown, "E+") {
		d.AsText = say.Error("it shows %q but holds %s; %s", "表示は「%s」ですが、中身は %s です。%s", shown, text, retype)
	}
	return text, d, err
}

func (w *Workbook) isDateStyle(id int) bool {
	is, seen := w.showsDay[id]
	if seen {
		return is
	}
	if style, err := w.file.GetStyle(id); err == nil && style.CustomNumFmt != nil {
		is = strings.ContainsAny(strings.ToLower(notDateCodes.ReplaceAllString(*style.CustomNumFmt, "")), "ymdeghs")
	} else if err == nil { // 27 to 36 and 50 to 58 are the East Asian dates
		n := style.NumFmt
		is = 14 <= n && n <= 22 || 27 <= n && n <= 36 || 45 <= n && n <= 47 || 50 <= n && n <= 58
	}
	w.showsDay[id] = is
	return is
}
