package parts

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// fold is equal for names that people, or their computers, take for one. Windows drops the dots and spaces at a name's end.
func fold(name string) string {
	letters := foldLetters(name)
	return cmp.Or(strings.TrimRight(strings.TrimLeft(letters, " "), ". "), letters)
}

// foldLetters ignores letter case, width, composition, kinds of dash and of space, and characters that do not show.
func foldLetters(text string) string {
	if utf8.RuneCountInString(text) == len(text) {
		return strings.ToLower(text)
	}
	return norm.NFC.String(strings.Map(func(r rune) rune {
		const blankBraille, minus, dotOfI = '\u2800', '\u2212', '\u0307' // folding İ leaves its dot
		switch {
		case r == blankBraille || r == dotOfI || unicode.In(r, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point):
			return -1
		case r == minus || unicode.Is(unicode.Pd, r):
			return '-'
		case unicode.IsSpace(r):
			return ' '
		default:
			return unicode.ToLower(unicode.ToUpper(r))
		}
	}, cases.Fold().String(norm.NFKC.String(text))))
}
