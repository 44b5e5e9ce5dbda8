// Package plain reads the words of a Word, Excel or PowerPoint file, for searching. It hides nothing,
// so it must be given a reader's view.
package plain

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"kaban/internal/textsearch"
)

const (
	maxXML   = 64 << 20 // of all parts, inflated
	maxDepth = 256
)

var errBound = errors.New("there is more than is read")

// worded are the parts that have words, in the order of reading.
var worded = []*regexp.Regexp{
	regexp.MustCompile(`(?i)^xl/sharedStrings\.xml$`),
	regexp.MustCompile(`(?i)^(word/document|xl/worksheets/[^/]+|xl/sheet|ppt/slides/slide)\d*\.xml$`),
	regexp.MustCompile(`(?i)^(word/(header|footer|footnotes|endnotes|comments)|xl/(comments|drawings/drawing))\d*\.xml$`),
}

// unspoken are the elements whose text would repeat or interrupt the words: readings above kanji, and stand-ins for shapes.
var unspoken = map[string]bool{"rt": true, "rPh": true, "Fallback": true, "moveFrom": true}

type reader struct {
	text    []byte
	shared  []string
	room    int // for shared strings
	limit   int
	xmlLeft int64
}

// Office returns about limit bytes at most. Any other zip has no words.
func Office(file []byte, limit int) (text string, whole bool) {
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return "", false
	}
	slices.SortStableFunc(archive.File, func(a, b *zip.File) int { // sheet2 before sheet10
		return cmp.Or(cmp.Compare(len(a.Name), len(b.Name)), strings.Compare(a.Name, b.Name))
	})
	r := &reader{limit: limit, room: 2 * limit, xmlLeft: maxXML}
	for _, kind := range worded {
		for _, part := range archive.File {
			if kind.MatchString(part.Name) && r.read(part) != nil {
				return string(r.text), false
			}
		}
	}
	return string(r.text), true
}

func (r *reader) read(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	limited := &io.LimitedReader{R: content, N: r.xmlLeft}
	err = r.parse(xml.NewDecoder(limited))
	if r.xmlLeft = limited.N; r.xmlLeft == 0 {
		return errBound
	}
	return err
}

func (r *reader) parse(decoder *xml.Decoder) error {
	var depth, skipFrom, start int
	var inText, isShared bool
	for len(r.text) <= r.limit && depth < maxDepth && r.room > 0 {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			name := token.Name.Local
			if depth++; skipFrom == 0 && unspoken[name] {
				skipFrom = depth
			}
			if inText = skipFrom == 0 && (name == "t" || name == "v"); name == "c" || name == "si" {
				start = len(r.text)
				isShared = slices.Contains(token.Attr, xml.Attr{Name: xml.Name{Local: "t"}, Value: "s"})
			}
		case xml.CharData:
			if inText {
				r.text = append(r.text, bytes.ReplaceAll(token, []byte("_x000D_"), nil)...)
			}
		case xml.EndElement:
			switch skipFrom {
			case 0:
				r.end(token.Name.Local, min(start, len(r.text)), isShared)
			case depth:
				skipFrom = 0
			}
			inText, depth = false, depth-1
		}
	}
	return errBound
}

// end follows an element. The text of the last cell or shared string began at start.
func (r *reader) end(name string, start int, isShared bool) {
	const stringCost = 16
	switch name {
	case "tab", "br", "cr":
		r.text = append(r.text, ' ')
	case "noBreakHyphen":
		r.text = append(r.text, '-')
	case "si":
		r.room -= len(r.text) - start + stringCost
		r.shared, r.text = append(r.shared, string(r.text[start:])), r.text[:start]
	case "c":
		if n, err := strconv.Atoi(string(r.text[start:])); isShared && err == nil && 0 <= n && n < len(r.shared) {
			r.text = append(r.text[:start], r.shared[n]...)
		}
		fallthrough
	case "p", "comment":
		if apart := string(textsearch.Apart); len(r.text) > 0 && !bytes.HasSuffix(r.text, []byte(apart)) {
			r.text = append(r.text, apart...)
		}
	}
}
