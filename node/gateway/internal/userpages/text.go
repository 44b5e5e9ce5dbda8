package userpages

import (
	"bytes"
	"errors"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	jis "golang.org/x/text/encoding/japanese"
	utf "golang.org/x/text/encoding/unicode"

	"kaban/internal/shown"
)

const maxTextBytes = shown.MaxText

var smallRange = "bytes=0-" + strconv.Itoa(maxTextBytes) // one byte more, to tell a larger file

var errUnfitText = errors.New("the file's encoding cannot hold that text")

// encodings are named so that a form can carry one.
var encodings = map[string]encoding.Encoding{
	"UTF-8": utf.UTF8, "UTF-8 BOM": utf.UTF8BOM,
	"UTF-16LE": utf.UTF16(utf.LittleEndian, utf.ExpectBOM), "UTF-16BE": utf.UTF16(utf.BigEndian, utf.ExpectBOM),
	"Shift_JIS": jis.ShiftJIS, "EUC-JP": jis.EUCJP, "ISO-2022-JP": jis.ISO2022JP,
}

// form is how a file spells its text. The editor keeps it.
type form struct {
	Encoding string
	CRLF     bool
}

func candidatesFor(content []byte) []string {
	switch {
	case bytes.HasPrefix(content, []byte("\xEF\xBB\xBF")):
		return []string{"UTF-8 BOM"}
	case bytes.HasPrefix(content, []byte("\xFF\xFE")):
		return []string{"UTF-16LE"}
	case bytes.HasPrefix(content, []byte("\xFE\xFF")):
		return []string{"UTF-16BE"}
	case bytes.Contains(content, []byte("\x1B$")):
		return []string{"ISO-2022-JP"}
	case utf8.Valid(content):
		return []string{"UTF-8"}
	default: // EUC-JP is mostly valid Shift_JIS too, and the reverse is rare
		return []string{"EUC-JP", "Shift_JIS"}
	}
}

// decode returns a file as text with plain line ends, and false if it is none.
func decode(content []byte) (text string, f form, isText bool) {
	for _, name := range candidatesFor(content) {
		decoded, err := encodings[name].NewDecoder().Bytes(content)
		unreadable := bytes.ContainsFunc(decoded, func(r rune) bool {
			return (r == utf8.RuneError && name != "UTF-8") || (unicode.IsControl(r) && !unicode.IsSpace(r))
		})
		if err == nil && !unreadable && !bytes.HasPrefix(decoded, []byte("%PDF-")) {
			return plainLines(string(decoded)), form{name, bytes.Contains(decoded, []byte("\r\n"))}, true
		}
	}
	return "", form{}, false
}

// plainLines does what a browser's text box would.
func plainLines(text string) string {
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
}

func (f form) encode(text string) ([]byte, error) {
	if f.CRLF {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	if to := encodings[f.Encoding]; to != nil {
		if content, err := to.NewEncoder().Bytes([]byte(text)); err == nil {
			return content, nil
		}
	}
	return nil, errUnfitText
}

// editable reports whether saving the text unchanged would give the same bytes. It would not
// with mixed line ends, or with one of the codes that Shift_JIS has twice.
func editable(content []byte) (text string, f form, ok bool) {
	text, f, ok = decode(content)
	again, err := f.encode(text)
	return text, f, ok && err == nil && bytes.Equal(again, content)
}
