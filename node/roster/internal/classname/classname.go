// Package classname reads the ways in which schools write a class and a school year, in a cell or
// in a title. It knows no school's classes.
package classname

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"kaban/internal/say"
)

// Name is a class's grade and its number within it, as 1 and 2, 1 and A, or no grade and ひまわり.
// Either is empty where it was not said.
type Name struct{ Grade, Number string }

const (
	grade  = `(?:(?:小学?|中学?|高校?)?第?|GRADE|YEAR)(\d\d?)`
	year   = `(?:学年|年生?)`
	number = `(\d\d?|[A-Z]|[\p{Hiragana}\p{Katakana}\p{Han}ー]{1,8}?)`
	suffix = `(?:組|学級|クラス)`
)

var (
	numerals   = regexp.MustCompile(`[一二三四五六七八九十]+(?:学?年|組|$)`)
	wholeFloat = regexp.MustCompile(`^(\d+)\.0+(E\+0+)?$`)
	dashes     = regexp.MustCompile(`(\d)[‐‑‒–—―−ー_の]([\dA-Z])`)
	gradeCell  = regexp.MustCompile(`^` + grade + year + `?$`)
	classCell  = regexp.MustCompile(`^` + grade + `(?:` + year + `-?|-)` + number + suffix + `?$|^` + grade + `([A-Z])` + suffix + `?$`)
	numberCell = regexp.MustCompile(`^(?:CLASS)?(\d\d?|\pL+?\d?)` + suffix + `?$`)
	madeADate  = regexp.MustCompile(`^\d\d?月\d\d?日$|^\d\d?-[A-Z]{3}$|^[A-Z]{3}-\d\d?$|^\d+[-/]\d+[-/]\d+|^\d{5}$`)

	schoolYear = regexp.MustCompile(`(?:(令和|平成|R|H)(元|\d\d?)|(\d{4}))(?:\([^)]*\))?年度`)
	dates      = regexp.MustCompile(`(?:(?:令和|平成|\bR|\bH)(?:元|\d\d?)|\d{4})(?:年度?(?:\d\d?月(?:\d\d?日)?)?|(?:[-/.]\d\d?){1,2})`)
	inTitle    = []*regexp.Regexp{
		regexp.MustCompile(`(?:^|\D)(\d\d?) ?` + year + ` ?(?:(\d\d?|[A-Z]) ?` + suffix + `|([\p{Hiragana}\p{Katakana}ー]{2,8}?|[松竹梅桜菊雪月花星空])(?:組|学級))`),
		regexp.MustCompile(`学年:? ?(\d\d?)年? ?` + suffix + `:? ?(\d\d?|[A-Z])\b`),
		regexp.MustCompile(`(?:^|[^\dA-Z-])(\d)-(\d\d?|[A-Z])(?:$|[^\dA-Z-])`),
		regexp.MustCompile(`^(\d)(?:年(\d\d?|[A-Z])|([A-Z]))$`),
	}
	gradeInTitle  = regexp.MustCompile(`(?:^|\D)(\d\d?) ?` + year + `|学年: ?(\d\d?)`)
	numberInTitle = regexp.MustCompile(`(?:^|[^\dA-Z])(\d\d?|[A-Z]) ?組|^([\p{Hiragana}\p{Katakana}ー]{1,8}) ?` + suffix + `(?:$| |名簿)`)
)

// plain leaves one spelling of widths, case, numerals and dashes, and single spaces.
func plain(text string) string {
	text = strings.Join(strings.Fields(strings.ToUpper(norm.NFKC.String(text))), " ")
	text = numerals.ReplaceAllStringFunc(text, func(found string) string {
		value, rest := 0, strings.TrimLeft(found, "一二三四五六七八九十")
		for _, r := range strings.TrimSuffix(found, rest) {
			if r == '十' {
				value = max(value, 1) * 10
			} else {
				value += strings.IndexRune("一二三四五六七八九", r)/len("一") + 1
			}
		}
		return strconv.Itoa(value) + rest
	})
	return dashes.ReplaceAllString(wholeFloat.ReplaceAllString(text, "$1"), "$1-$2")
}

func compact(text string) string { return strings.ReplaceAll(plain(text), " ", "") }

func named(grade, number string) Name {
	bare := func(text string) string {
		if n, err := strconv.Atoi(text); err == nil {
			return strconv.Itoa(n)
		}
		return text
	}
	return Name{bare(grade), bare(number)}
}

// OfGrade reads a cell of the column 学年.
func OfGrade(cell string) (Name, error) {
	if m := gradeCell.FindStringSubmatch(compact(cell)); m != nil {
		return named(m[1], ""), nil
	}
	return Name{}, say.Error("%q is not a grade; write it as 1 or 1年", "「%s」は学年として読めません。1 や 1年 のように書いてください", cell)
}

// Stage returns the 小, 中 or 高 with which a cell starts its grade, if it does.
func Stage(cell string) string {
	text := compact(cell)
	if first := text[:min(len(text), len("小"))]; strings.ContainsAny(first, "小中高") && strings.ContainsAny(text, "0123456789") {
		return first
	}
	return ""
}

// OfClass reads a cell of the column 組 or 学級, which may hold the grade too.
func OfClass(cell string) (Name, error) {
	text := compact(cell)
	if madeADate.MatchString(text) {
		return Name{}, say.Error("%q looks like a class such as 1-2 that a spreadsheet has made a date; write it as 1年2組",
			"「%s」は、1-2 のような学級名を表計算ソフトが日付に変えたもののようです。1年2組 のように書いてください", cell)
	}
	if gradeCell.MatchString(text) && strings.Contains(text, "年") {
		return OfGrade(cell)
	}
	if m := classCell.FindStringSubmatch(text); m != nil {
		return named(m[1]+m[3], m[2]+m[4]), nil
	}
	if m := numberCell.FindStringSubmatch(text); m != nil {
		return named("", m[1]), nil
	}
	return Name{}, say.Error("%q is not a class; write it as 1年2組 or 1-2", "「%s」は学級として読めません。1年2組 や 1-2 のように書いてください", cell)
}

// InTitle finds what a title, or the name of a sheet or file, says of a class. One that names several says nothing of them.
func InTitle(title string) Name {
	text := dates.ReplaceAllString(schoolYear.ReplaceAllString(plain(title), " "), " ")
	text = strings.TrimSpace(text)
	only := func(pattern *regexp.Regexp) []string {
		all := pattern.FindAllStringSubmatchIndex(text, 2)
		if len(all) != 1 || several.MatchString(text) {
			return nil
		}
		return append(pattern.FindStringSubmatch(text), "")
	}
	var name Name
	if m := only(gradeInTitle); m != nil {
		name.Grade = m[1] + m[2]
	}
	if len(numberInTitle.FindAllString(text, 2)) > 1 {
		return named(name.Grade, "")
	}
	for _, pattern := range inTitle {
		if m := only(pattern); m != nil {
			return named(m[1], m[2]+m[3])
		}
	}
	if m := only(numberInTitle); m != nil {
		name.Number = m[1] + m[2]
	}
	return named(name.Grade, name.Number)
}

var several = regexp.MustCompile(`[\dA-Z][・,、~〜][\dA-Z]+(?:学?年|組)|\d-\d+組[~〜]|\d-\d年`)

// YearIn finds the school year in a title, as 令和8年度 or 2026年度, or returns 0.
func YearIn(title string) int {
	m := schoolYear.FindStringSubmatch(compact(title))
	if m == nil {
		return 0
	}
	count, _ := strconv.Atoi(strings.Replace(m[2], "元", "1", 1) + m[3]) // the pattern admits only digits
	return count + map[string]int{"令和": 2018, "R": 2018, "平成": 1988, "H": 1988}[m[1]]
}

// Or fills in from other what n does not say.
func (n Name) Or(other Name) Name {
	return Name{cmp.Or(n.Grade, other.Grade), cmp.Or(n.Number, other.Number)}
}

// Contradicts reports whether the two cannot be said of one class.
func (n Name) Contradicts(other Name) bool { return n.Or(other) != other.Or(n) }

// IsWord reports whether the class goes by a word, as ひまわり does. Such a class may span grades.
func (n Name) IsWord() bool {
	_, err := strconv.Atoi(n.Number)
	return err != nil && len(n.Number) > 1
}

// IsWhole reports whether n can be only one class of a school.
func (n Name) IsWhole() bool { return n.Number != "" && (n.Grade != "" || n.IsWord()) }

func (n Name) String() (text string) {
	if n.Grade != "" {
		text = n.Grade + "年"
	}
	if n.Number != "" {
		text += n.Number + "組"
	}
	return text
}
