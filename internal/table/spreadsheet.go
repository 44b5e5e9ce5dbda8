package table

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"kaban/internal/say"
)

// retyped matches text that a spreadsheet would open as a formula, number, date, time or truth value.
var retyped = regexp.MustCompile(`(?i)^[=+\-@'#\s]|^(true|false)$|^(令和|平成|昭和|[令平昭]|[rhstm]\d+[-./年])?` +
	`([\d\s\pP\pS年月日時分秒元]|\d[et]|\d ?[ap]m?|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-./ ]?\d|\d[-./ ]?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)+$`)

// AsText returns a CSV cell that a spreadsheet opens as exactly this text: where need be, ="007".
func AsText(text string) string {
	if !retyped.MatchString(width.Fold.String(text)) {
		return text
	}
	return `="` + strings.ReplaceAll(text, `"`, `""`) + `"`
}

func fromFormula(cell string) string {
	inner, opens := strings.CutPrefix(cell, `="`)
	inner, closes := strings.CutSuffix(inner, `"`)
	if !opens || !closes || strings.Contains(strings.ReplaceAll(inner, `""`, ""), `"`) {
		return cell
	}
	return strings.ReplaceAll(inner, `""`, `"`)
}

var errorValues = []string{"#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"}

func spreadsheetError(cell string) error {
	if slices.Contains(errorValues, cell) {
		return say.Error("%s is a formula's error; correct the formula", "%s は数式のエラーです。数式を直してください", cell)
	}
	return nil
}
