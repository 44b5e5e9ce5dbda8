package table

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"kaban/internal/say"
)

var errEncoding = say.Error("it is not text in UTF-8, UTF-16 or Shift_JIS (CP932); save it as CSV UTF-8", "UTF-8、UTF-16、Shift_JIS (CP932) のどれとしても読めません。「CSV UTF-8」で保存し直してください")

// decode tells the encodings apart in which spreadsheets save text.
func decode(data []byte) (string, error) {
	var from encoding.Encoding
	firstZero := bytes.IndexByte(data, 0)
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")):
		return "", say.Error("it is a workbook or a zip, not text; give it its own extension, or save it as CSV UTF-8", "中身がブックか zip です。元の拡張子に戻すか、「CSV UTF-8」で保存し直してください")
	case bytes.HasPrefix(data, []byte("\xFF\xFE")), bytes.HasPrefix(data, []byte("\xFE\xFF")):
		from = unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)
	case firstZero < 0 && utf8.Valid(data):
		return strings.TrimLeft(string(data), "\uFEFF"), nil
	case utf8.Valid(data) && bytes.Count(data, []byte{0})*16 < len(data): // too few for UTF-16
		return "", say.Error("line %d has a zero byte, so the file is damaged; save it again", "%d行目が壊れています。保存し直してください", 1+bytes.Count(data[:firstZero], []byte("\n")))
	case firstZero < 0:
		return decodeLegacy(data)
	case bytes.Contains(data, []byte("\n\x00")) && bytes.Index(data, []byte("\n\x00"))%2 == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	default:
		from = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	decoded, err := from.NewDecoder().Bytes(data)
	text := string(decoded)
	if err != nil || strings.Contains(text, "\x00") {
		return "", errEncoding
	}
	// A U+FFFD that was saved as such is a lost character, of which a reader may tell. The decoder's own is damage.
	if saved := max(bytes.Count(data, []byte("\xFD\xFF")), bytes.Count(data, []byte("\xFF\xFD"))); strings.Count(text, "\uFFFD") > saved {
		return "", undecodable(text)
	}
	return text, nil
}

func decodeLegacy(data []byte) (string, error) {
	text := decodeCP932(data)
	switch {
	case isMostlyUTF8(data):
		return "", damagedUTF8(data)
	case strings.Contains(text, "\uFFFD"):
		return "", undecodable(text)
	case looksMisread(data, text):
		return "", errEncoding
	}
	return text, nil
}

// decodeCP932 adds to the library's decoder the user-defined characters (外字) F040 to F9FC,
// which Windows reads as U+E000 onwards.
func decodeCP932(data []byte) string {
	const perLead = 188 // trail bytes are 40 to 7E and 80 to FC
	var text []byte
	decoder, start := japanese.ShiftJIS.NewDecoder(), 0
	flush := func(end int) {
		decoded, _ := decoder.Bytes(data[start:end]) // it replaces what it cannot read
		text = append(text, decoded...)
	}
	for i := 0; i+1 < len(data); i++ {
		lead, trail := rune(data[i]), rune(data[i+1])
		if lead < 0x81 || 0x9F < lead && lead < 0xE0 || lead > 0xFC || trail < 0x40 || trail == 0x7F || trail > 0xFC {
			continue
		}
		if 0xF0 <= lead && lead <= 0xF9 {
			if trail > 0x7F {
				trail--
			}
			flush(i)
			text, start = utf8.AppendRune(text, 0xE000+(lead-0xF0)*perLead+trail-0x40), i+2
		}
		i++
	}
	flush(len(data))
	return string(text)
}

func undecodable(text string) error {
	before, _, _ := strings.Cut(text, "\uFFFD")
	return say.Error("%v. The first byte that cannot be read is in row %d", "%v。最初に読めなかった文字は%d行目にあります",
		errEncoding, 1+max(strings.Count(before, "\n"), strings.Count(before, "\r")))
}

// looksMisread catches text in another encoding whose bytes happen to be Shift_JIS too:
// EUC-JP and damaged UTF-8 turn into half-width kana, and Western accents into a lone kanji.
func looksMisread(data []byte, text string) bool {
	if bytes.HasPrefix(data, []byte("\xEF\xBB\xBF")) {
		return true
	}
	common, rare, encoder := 0, 0, japanese.ShiftJIS.NewEncoder()
	for _, r := range text {
		if r < utf8.RuneSelf {
			continue
		}
		// Lead bytes up to 0x98 are kana, symbols and the everyday kanji.
		if code, err := encoder.String(string(r)); err == nil && len(code) == 2 && code[0] <= 0x98 {
			common++
		} else {
			rare++
		}
	}
	return common*4 < rare
}

func isMostlyUTF8(data []byte) bool {
	valid := bytes.ToValidUTF8(data, nil)
	return len(valid)-utf8.RuneCount(valid) > 2*(len(data)-len(valid))
}

func damagedUTF8(data []byte) error {
	line := 1 + slices.IndexFunc(bytes.Split(data, []byte("\n")), func(line []byte) bool { return !utf8.Valid(line) })
	return say.Error("line %d is not UTF-8 like the rest; type it again and save the file as CSV UTF-8", "%d行目だけ文字コードが違います。その行を入力し直し、「CSV UTF-8」で保存してください", line)
}
