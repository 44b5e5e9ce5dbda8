package textsearch

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// What a reader of documents puts between pieces of text.
const (
	// Apart ends a paragraph or a cell. No match crosses it.
	Apart = '\u2029'
	// Wrap ends a line of a page, which may or may not be the end of a word.
	Wrap = '\u2028'
)

const (
	// placeholder stands where a reader's view hides something. No match crosses it, or is in it.
	placeholder = "<masked>"
	// barrier is in no phrase.
	barrier = '\n'
	// An excerpt has so many characters on each side of its match.
	before, after = 30, 60
	headSize      = 9
)

// spaced reports whether r is of a script in which a space parts words.
func spaced(r rune) bool { return r < '\u2E80' && (unicode.IsLetter(r) || unicode.IsDigit(r)) }

// eachFolded gives the characters that a valid text is compared by, each with the bytes that it
// comes from, until emit returns false. If joined, a Wrap and a hyphen before it are inside a word.
func eachFolded(text string, joined bool, emit func(r rune, from, to int) bool) {
	var segments norm.Iter
	var last rune
	gap, skipTo := false, 0
	for segments.InitString(norm.NFKC, text); !segments.Done(); {
		from := segments.Pos()
		segment := segments.Next()
		if from < skipTo || joined && (strings.HasPrefix(text[from:], string(Wrap)) || strings.HasPrefix(text[from:], "-"+string(Wrap))) {
			continue
		}
		if strings.HasPrefix(text[from:], placeholder) {
			segment, skipTo = []byte(string(Apart)), from+len(placeholder)
		}
		for _, r := range string(segment) {
			if r == Apart {
				r = barrier
			} else if unicode.IsSpace(r) {
				gap = true
				continue
			} else if r = fold(r); r < 0 {
				continue
			}
			if gap && spaced(last) && spaced(r) && !emit(' ', from, from) || !emit(r, from, segments.Pos()) {
				return
			}
			last, gap = r, false
		}
	}
}

// Index is a text that is ready to be searched, in one piece of memory: whether it is whole, two
// lengths, the text, its folded form, and the folded form with its lines joined if it has a Wrap.
type Index []byte

// NewIndex prepares a text. whole is false if it is only a part of what there was to read.
func NewIndex(text string, whole bool) Index {
	text = strings.ToValidUTF8(text, "\uFFFD")
	index := append(make(Index, headSize, headSize+2*len(text)), text...)
	add := func(joined bool) {
		limit := len(index) + 2*len(text) + 1024 // one character can unfold into eighteen
		eachFolded(text, joined, func(r rune, _, _ int) bool {
			index = utf8.AppendRune(index, r)
			return len(index) < limit
		})
		whole = whole && len(index) < limit
	}
	add(false)
	binary.BigEndian.PutUint32(index[1:], uint32(headSize+len(text)))
	binary.BigEndian.PutUint32(index[5:], uint32(len(index)))
	if strings.ContainsRune(text, Wrap) {
		add(true)
	}
	if whole {
		index[0] = 1
	}
	return index
}

// Whole is as NewIndex was told.
func (x Index) Whole() bool { return x[0] == 1 }

func (x Index) parts() (text, folded, joined []byte) {
	first, second := binary.BigEndian.Uint32(x[1:]), binary.BigEndian.Uint32(x[5:])
	return x[headSize:first], x[first:second], x[second:]
}

// Has reports whether the text has the phrase.
func (x Index) Has(p Phrase) bool {
	_, folded, joined := x.parts()
	return bytes.Contains(folded, p) || bytes.Contains(joined, p)
}

// Split cuts the text around the first match. With none, all of it is in front.
func (x Index) Split(p Phrase) (front, match, back string) {
	stored, folded, joined := x.parts()
	text, at := string(stored), bytes.Index(folded, p)
	inJoined := at < 0
	if inJoined {
		if at = bytes.Index(joined, p); at < 0 {
			return text, "", ""
		}
	}
	var start, end, passed int
	eachFolded(text, inJoined, func(r rune, from, to int) bool {
		if passed <= at {
			start = from
		}
		passed, end = passed+utf8.RuneLen(r), to
		return passed < at+len(p)
	})
	return text[:start], text[start:end], text[end:]
}

// Excerpt returns the first match with what surrounds it, on one line, or "" if there is none.
func (x Index) Excerpt(p Phrase) string {
	if !x.Has(p) {
		return ""
	}
	front, match, back := x.Split(p)
	start, end := len(front), 0
	for range before {
		_, size := utf8.DecodeLastRuneInString(front[:start])
		start -= size
	}
	for range after {
		_, size := utf8.DecodeRuneInString(back[end:])
		end += size
	}
	// A placeholder is shown whole.
	if i := strings.LastIndex(front[:min(len(front), start+len(placeholder)-1)], placeholder); i >= 0 && i+len(placeholder) > start {
		start = i
	}
	if from := max(0, end-len(placeholder)+1); strings.Contains(back[from:min(len(back), end+len(placeholder)-1)], placeholder) {
		end = from + strings.Index(back[from:], placeholder) + len(placeholder)
	}
	if runes := []rune(oneLine(match)); len(runes) > 2*MaxPhrase { // it is padded with what does not count
		match = string(runes[:2*MaxPhrase])
	}
	excerpt := oneLine(front[start:] + match + back[:end])
	if strings.TrimSpace(front[:start]) != "" {
		excerpt = "…" + excerpt
	}
	if strings.TrimSpace(back[end:]) != "" {
		excerpt += "…"
	}
	return excerpt
}

// oneLine makes each gap one space, but none of a Wrap in Japanese.
func oneLine(text string) string {
	var line []rune
	var gap rune
	for _, r := range text {
		if unicode.IsSpace(r) || unicode.IsControl(r) {
			if gap != Wrap {
				gap = r
			}
			continue
		}
		if n := len(line); n > 0 && gap != 0 && (gap != Wrap || line[n-1] < '\u2E80' || r < '\u2E80') {
			line = append(line, ' ')
		}
		line, gap = append(line, r), 0
	}
	return string(line)
}
