package whose

import (
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"kaban/internal/textsearch"
)

// These may touch a name without being a part of it.
var (
	labels = []string{"氏名", "名前", "なまえ", "番"}
	titles = []string{"さん", "くん", "ちゃん", "君", "様", "殿"}
)

// spelling is a text as names are compared, and the offsets at which it had a space or punctuation.
type spelling struct {
	key    string
	breaks map[int]bool
}

func spell(text string) spelling {
	var key strings.Builder
	breaks := map[int]bool{0: true}
	isBreak := func(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) }
	for word := range strings.FieldsFuncSeq(norm.NFKC.String(text), isBreak) {
		key.WriteString(textsearch.NameKey(word))
		breaks[key.Len()] = true
	}
	return spelling{key.String(), breaks}
}

func scriptOf(r rune) int {
	return slices.IndexFunc([]*unicode.RangeTable{unicode.Han, unicode.Hiragana, unicode.Digit, unicode.Letter}, func(t *unicode.RangeTable) bool { return unicode.Is(t, r) })
}

func (s spelling) partsAt(offset int) bool {
	before, _ := utf8.DecodeLastRuneInString(s.key[:offset])
	after, _ := utf8.DecodeRuneInString(s.key[offset:])
	return s.breaks[offset] || scriptOf(before) != scriptOf(after)
}

// has looks for a whole name: 林 莉子 is not in 小林莉子.
func (s spelling) has(name string) bool {
	key := spell(name).key
	for from := 0; key != ""; {
		i := strings.Index(s.key[from:], key)
		if i < 0 {
			break
		}
		start, end := from+i, from+i+len(key)
		labelled := slices.ContainsFunc(labels, func(label string) bool { return strings.HasSuffix(s.key[:start], label) })
		titled := slices.ContainsFunc(titles, func(title string) bool { return strings.HasPrefix(s.key[end:], title) })
		if (labelled || s.partsAt(start)) && (titled || s.partsAt(end)) {
			return true
		}
		from = end
	}
	return false
}

func plain(text string) string { return strings.ToLower(norm.NFKC.String(text)) }

func isLatinOrDigit(r rune) bool { return 'a' <= r && r <= 'z' || '0' <= r && r <= '9' }

// cutID returns a plain text without an id, and whether it was there. An id that could be a count, a year or a date never is.
func cutID(text, id string) (rest string, found bool) {
	if id = plain(id); strings.Trim(id, "0123456789") == "" {
		_, notDate := time.Parse("20060102", id)
		_, notShortDate := time.Parse("060102", id)
		if len(id) < 5 || id[0] == '0' || notDate == nil || notShortDate == nil {
			return text, false
		}
	}
	for from := 0; ; {
		i := strings.Index(text[from:], id)
		if i < 0 {
			return text, false
		}
		start, end := from+i, from+i+len(id)
		before, _ := utf8.DecodeLastRuneInString(text[:start])
		after, _ := utf8.DecodeRuneInString(text[end:])
		if !isLatinOrDigit(before) && !isLatinOrDigit(after) {
			return text[:start] + " " + text[end:], true
		}
		from = end
	}
}

func those(class []Pupil, fits func(Pupil) bool) []Pupil {
	return slices.DeleteFunc(slices.Clone(class), func(p Pupil) bool { return !fits(p) })
}

// Named returns the pupils whose full name, its reading, or id is in a text.
func Named(text string, class []Pupil) []Pupil {
	spelt, text := spell(text), plain(text)
	return those(class, func(p Pupil) bool {
		_, hasID := cutID(text, p.ID)
		return hasID || spelt.has(p.Name) || spelt.has(p.Kana)
	})
}

// familyOf is empty for a name that is written without a space.
func familyOf(name string) string {
	if words := strings.Fields(name); len(words) > 1 {
		return words[0]
	}
	return ""
}
