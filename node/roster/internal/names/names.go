// Package names judges whether two names can be one person's or one school's. It has only the names to go by,
// so where they leave a doubt it says no, and someone who knows decides.
package names

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"kaban/internal/textsearch"
)

// lost stands for a character that did not survive saving, or that only one computer can show.
const lost = '?'

// wordsOf leaves out what is only spelling: widths, case, accents, the kind of kana and a kanji's older form.
func wordsOf(name string) []string {
	folded := strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Variation_Selector, r) || '\u0300' <= r && r <= '\u036f' || r == '\'' || r == '’':
			return -1
		case unicode.Is(unicode.Co, r) || strings.ContainsRune("?\uFFFD〓■□", r):
			return lost
		case 'ァ' <= r && r <= 'ヶ':
			return r - 'ァ' + 'ぁ'
		case unicode.IsSpace(r) || unicode.IsPunct(r) && r != '-' || r == '=':
			return ' '
		default:
			return unicode.ToLower(r)
		}
	}, norm.NFKD.String(name))
	return strings.Fields(strings.Map(func(r rune) rune {
		if r == '-' {
			return -1
		}
		return textsearch.Everyday(r)
	}, norm.NFC.String(folded)))
}

// Keys returns what a name shares with its other spellings and word orders. A name with lost characters has none.
func Keys(name string) []string {
	words := wordsOf(name)
	joined := strings.Join(words, "")
	if joined == "" || strings.ContainsRune(joined, lost) {
		return nil
	}
	slices.Sort(words)
	return slices.Compact([]string{joined, strings.Join(words, "")})
}

// alike lets a lost character be any one. Two in a row may be one too: a rare kanji is often lost as ??.
func alike(a, b string) bool {
	if !strings.ContainsRune(a+b, lost) {
		return a == b
	}
	x, y := []rune(a), []rune(b)
	reached := map[[2]int]bool{{0, 0}: true}
	for i := range x {
		for j := range y {
			if !reached[[2]int{i, j}] || x[i] != y[j] && x[i] != lost && y[j] != lost {
				continue
			}
			reached[[2]int{i + 1, j + 1}] = true
			if x[i] == lost && i+1 < len(x) && x[i+1] == lost {
				reached[[2]int{i + 2, j + 1}] = true
			}
			if y[j] == lost && j+1 < len(y) && y[j+1] == lost {
				reached[[2]int{i + 1, j + 2}] = true
			}
		}
	}
	return reached[[2]int{len(x), len(y)}]
}

// within reports whether each of some has a like word among all.
func within(some, all []string) bool {
	all = slices.Clone(all)
	for _, word := range some {
		i := slices.IndexFunc(all, func(other string) bool { return alike(word, other) })
		if i < 0 {
			return false
		}
		all = slices.Delete(all, i, i+1)
	}
	return true
}

func has(text string, script *unicode.RangeTable) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(script, r) })
}
