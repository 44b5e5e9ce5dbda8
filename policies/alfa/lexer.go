package alfa

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"kaban/policies/internal/textfile"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	wordToken
	stringToken
	numberToken
	operatorToken
	punctuationToken
)

type token struct {
	position
	kind    tokenKind
	text    string // of a string, without its quotes and escapes
	comment string // directly above it
	gap     int    // the offset at which the token before it ends
}

func (t token) String() string {
	switch t.kind {
	case endToken:
		return "the end of the file"
	case stringToken:
		return "the string " + strconv.Quote(textfile.Excerpt(t.text))
	default:
		return strconv.Quote(textfile.Excerpt(t.text))
	}
}

const (
	operatorCharacters = "*/%+@^=<>&$|!"
	maxWordLength      = 200
)

var numberPattern = regexp.MustCompile(`^\d+(\.\d+)?([eE][+-]?\d+)?`)

type lexer struct{ position }

func (l *lexer) rest() string { return l.file.text[l.offset:] }

func (l *lexer) next() token {
	gap := l.offset
	comment := l.skipSpace()
	t := token{position: l.position, comment: comment, gap: gap}
	rest := l.rest()
	first, length := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return t
	case first == '"' || first == '\'':
		t.kind, t.text = stringToken, l.quoted(first)
		return l.checkEncoding(t)
	case unicode.IsLetter(first) || first == '_':
		t.kind = wordToken
		length = len(rest) - len(strings.TrimLeftFunc(rest, func(r rune) bool {
			return unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) || r == '_'
		}))
	case '0' <= first && first <= '9':
		t.kind, length = numberToken, len(numberPattern.FindString(rest))
	case first == '-' || strings.ContainsRune(operatorCharacters, first):
		t.kind = operatorToken
		for length < len(rest) && strings.IndexByte(operatorCharacters, rest[length]) >= 0 && !startsComment(rest[length:]) {
			length++
		}
	case strings.ContainsRune("{}()[].,:", first):
		t.kind = punctuationToken
	default:
		l.offset += length
		l.checkEncoding(t).fail("unexpected character %q%s", first, characterHint(first))
	}
	if length > maxWordLength {
		t.fail("a name, number or operator is longer than the limit of %d bytes", maxWordLength)
	}
	l.offset += length
	t.text = norm.NFC.String(rest[:length])
	return l.checkEncoding(t)
}

func (l *lexer) checkEncoding(t token) token {
	if l.file.guessed && strings.ContainsFunc(l.file.text[t.offset:l.offset], func(r rune) bool { return r > unicode.MaxASCII }) {
		t.fail("the file is not UTF-8 (Shift_JIS, perhaps), which only comments may be: save it as UTF-8")
	}
	return t
}

func characterHint(r rune) string {
	switch narrow := width.LookupRune(r).Narrow(); {
	case strings.ContainsRune("“”‘’「」", r):
		return `; write strings between straight quotes, "like this"`
	case narrow != 0 && narrow < utf8.RuneSelf:
		return "; write it half-width, as " + string(narrow)
	case r == ';':
		return "; ALFA has no semicolons"
	default:
		return ""
	}
}

func startsComment(text string) bool {
	return strings.HasPrefix(text, "//") || strings.HasPrefix(text, "/*")
}

// skipSpace returns the comments that stand on lines of their own directly above the next token.
func (l *lexer) skipSpace() string {
	var lines []string
	ownLine := l.offset == 0
	for {
		space := l.rest()[:len(l.rest())-len(strings.TrimLeftFunc(l.rest(), unicode.IsSpace))]
		l.offset += len(space)
		breaks := strings.Count(space, "\n")
		if ownLine = ownLine || breaks > 0; breaks > 1 {
			lines = nil
		}
		if !startsComment(l.rest()) {
			return strings.Join(strings.Fields(printable([]rune(strings.Join(lines, " ")))), " ")
		}
		for line := range strings.Lines(l.comment()) {
			if ownLine && !l.file.garbled {
				lines = append(lines, strings.TrimLeft(line, " \t*/"))
			}
		}
	}
}

func (l *lexer) comment() string {
	if strings.HasPrefix(l.rest(), "//") {
		text, _, _ := strings.Cut(l.rest(), "\n")
		l.offset += len(text)
		return text
	}
	text, _, closed := strings.Cut(l.rest()[len("/*"):], "*/")
	if !closed {
		l.fail("the comment is never closed")
	}
	l.offset += len("/**/") + len(text)
	return strings.TrimRight(text, "*")
}

func (l *lexer) quoted(quote rune) string {
	start := l.position
	var text strings.Builder
	for l.offset++; ; {
		rest := l.rest()
		r, size := utf8.DecodeRuneInString(rest)
		switch {
		case rest == "" || r == '\n':
			start.fail("the string is not closed on its line")
		case r == quote:
			l.offset++
			return text.String()
		case strings.HasPrefix(rest, `\'`) || strings.HasPrefix(rest, `\"`):
			r, size = rune(rest[1]), 2
		case r == '\\':
			escaped, _, tail, err := strconv.UnquoteChar(rest, 0)
			if err != nil || !strings.ContainsRune(`\nrtu`, rune(rest[1])) {
				l.fail(`unknown escape; write a backslash as \\`)
			}
			r, size = escaped, len(rest)-len(tail)
		}
		if r < ' ' && !strings.ContainsRune("\n\r\t", r) || r == 0xFFFE || r == 0xFFFF {
			l.fail("XML cannot hold the character %U", r)
		}
		text.WriteRune(r)
		l.offset += size
	}
}
