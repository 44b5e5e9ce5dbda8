// Package natural orders names as people count: 第2回 before 第10回, whichever way the numbers are written.
package natural

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Compare orders two names. It is zero only for equal ones.
func Compare(a, b string) int { return cmp.Or(strings.Compare(Key(a), Key(b)), strings.Compare(a, b)) }

var (
	numerals = regexp.MustCompile(`[0-9]+|[〇一二三四五六七八九十百千]+`)
	// Kanji are a number only beside a word that counts, or alone: 三浦 and 千葉 are names.
	countsBefore = regexp.MustCompile(`(第|その|其の|令和|平成|昭和)$`)
	countsAfter  = regexp.MustCompile(`^(回|学期|学年|年|月|日|週|組|班|番|号|章|節|課|話|期|限|校時|時間|級|枚|巻|\P{L}|$)`)
)

// Key returns a text whose plain order is the natural one. Width, case and the kind of kana make no difference to it.
func Key(name string) string {
	name = strings.Map(func(r rune) rune {
		switch {
		case 'ァ' <= r && r <= 'ヶ':
			return r - 'ァ' + 'ぁ'
		case r == '.': // "essay.txt" comes before "essay 2.txt"
			return 1
		}
		return r
	}, strings.ToLower(norm.NFKC.String(name)))
	var key strings.Builder
	done := 0
	for _, at := range numerals.FindAllStringIndex(name, -1) {
		digits := name[at[0]:at[1]]
		if digits[0] > '9' {
			if !countsBefore.MatchString(name[:at[0]]) && !countsAfter.MatchString(name[at[1]:]) {
				continue
			}
			digits = fromKanji(digits)
		}
		digits = strings.TrimLeft(digits, "0")
		fmt.Fprintf(&key, "%s0%04d%s", name[done:at[0]], len(digits), digits)
		done = at[1]
	}
	return key.String() + name[done:]
}

var (
	places = map[rune]int{'十': 10, '百': 100, '千': 1000}
	plain  = strings.NewReplacer("〇", "0", "一", "1", "二", "2", "三", "3", "四", "4", "五", "5", "六", "6", "七", "7", "八", "8", "九", "9")
)

// fromKanji reads both 二十一 and 二一.
func fromKanji(numeral string) string {
	if numeral = plain.Replace(numeral); !strings.ContainsAny(numeral, "十百千") {
		return numeral
	}
	total, digit := 0, 0
	for _, r := range numeral {
		if place, found := places[r]; found {
			total, digit = total+max(digit, 1)*place, 0
		} else {
			digit = int(r - '0')
		}
	}
	return strconv.Itoa(total + digit)
}
