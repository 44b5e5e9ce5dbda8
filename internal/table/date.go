package table

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"kaban/internal/say"
)

var (
	// A spreadsheet may add midnight or the weekday. Any other time could mean another day.
	harmlessEnd = regexp.MustCompile(`(?i)([ T]0?0:00(:00(\.0+)?)?| 12:00(:00)? AM| ?\([日月火水木金土]\))$`)
	yearFirst   = regexp.MustCompile(`^(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?日?$|^(\d{4})(\d\d)(\d\d)$`)
	withEra     = regexp.MustCompile(`(?i)^(令和|平成|昭和|令|平|昭|R|H|S) ?(元|\d\d?) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?日?$`)
	yearLast    = regexp.MustCompile(`^(\d\d?)[-/.](\d\d?)[-/.](\d{4})$`)
	excelSerial = regexp.MustCompile(`^([2-7]\d{4})(\.0+)?$`)

	yearBeforeEra = map[rune]int{'令': 2018, 'R': 2018, '平': 1988, 'H': 1988, '昭': 1925, 'S': 1925}
	namedMonths   = []string{"2 Jan 2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006", "2-Jan-2006"}
)

// ParseDate reads a day in any spelling that can mean only one, and returns its midnight in UTC.
func ParseDate(cell string) (time.Time, error) {
	if date, err := time.Parse(time.DateOnly, cell); err == nil && date.Year() >= 1900 { // the usual case, without the patterns' cost
		return date, nil
	}
	text := harmlessEnd.ReplaceAllString(norm.NFKC.String(Trim(cell)), "")
	var year, month, day int
	if m := yearFirst.FindStringSubmatch(text); m != nil {
		year, month, day = number(m[1]+m[4]), number(m[2]+m[5]), number(m[3]+m[6])
	} else if m := withEra.FindStringSubmatch(text); m != nil {
		if year = number(strings.Replace(m[2], "元", "1", 1)); year > 0 {
			year += yearBeforeEra[[]rune(strings.ToUpper(m[1]))[0]]
		}
		month, day = number(m[3]), number(m[4])
	} else if m := yearLast.FindStringSubmatch(text); m != nil {
		a, b := number(m[1]), number(m[2])
		if a != b && max(a, b) <= 12 {
			return time.Time{}, say.Error("%q could be day first or month first; write the year first, as 2025-04-01", "「%s」は月と日のどちらが先か分かりません。2025-04-01 のように年から書いてください", cell)
		}
		year, month, day = number(m[3]), min(a, b), max(a, b)
	} else if m := excelSerial.FindStringSubmatch(text); m != nil {
		return time.Date(1899, time.December, 30+number(m[1]), 0, 0, 0, 0, time.UTC), nil
	}
	if date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC); year >= 1900 && int(date.Month()) == month && date.Day() == day {
		return date, nil
	}
	for _, layout := range namedMonths {
		if date, err := time.Parse(layout, text); err == nil {
			return date, nil
		}
	}
	return time.Time{}, say.Error("%q is not a date; write it as 2025-04-01", "「%s」は日付として読めません。2025-04-01 のように書いてください", cell)
}

func number(digits string) int {
	n, _ := strconv.Atoi(digits) // the patterns admit only digits
	return n
}
