package mask

import (
	"bytes"
	"io"
	"strings"
	"unicode/utf8"

	"kaban/enforce/mask/internal/charset"
	"kaban/enforce/mask/internal/pdf"
	"kaban/enforce/mask/internal/plain"
	"kaban/internal/textsearch"
)

const (
	maxWords    = 8 << 20  // bytes of text from one file
	maxDocument = 32 << 20 // bytes of a Word, Excel or PDF file
	sampleSize  = 4 << 10  // enough to see that a file is not text
)

// wordReaders bounds the files that are in memory at once. It is not slots, since reading a view may take one of those.
var wordReaders = make(chan struct{}, 4)

// Words returns the words of a text, Word, Excel, PowerPoint or PDF file, for searching. Any other
// has none. It hides nothing: give it a reader's view. whole is false if the file is too large
// or too damaged to be read to its end. U+2029 ends a paragraph or cell, and U+2028 a PDF's line.
func Words(view io.Reader, size int64) (words string, whole bool, err error) {
	wordReaders <- struct{}{}
	defer func() { <-wordReaders }()
	var file []byte
	readUpTo := func(limit int64) error {
		have := len(file)
		file = append(file, make([]byte, min(size, limit)-int64(have))...)
		_, err := io.ReadFull(view, file[have:])
		return err
	}
	if err := readUpTo(sampleSize); err != nil {
		return "", false, err
	}
	isPDF, isZip := bytes.HasPrefix(file, []byte("%PDF-")), bytes.HasPrefix(file, []byte("PK\x03\x04"))
	if !isPDF && !isZip {
		if words = decodeText(file); words != "" && size > sampleSize {
			err = readUpTo(maxWords)
			words = decodeText(file)
			return words, words != "" && size <= maxWords, err
		}
		return words, true, nil
	}
	if size > maxDocument {
		return "", false, nil
	}
	if err := readUpTo(maxDocument); err != nil {
		return "", false, err
	}
	err = contained(nil, func(io.ReaderAt) (err error) {
		if isPDF {
			words, whole, err = pdf.Words(file, maxWords)
		} else {
			words, whole = plain.Office(file, maxWords)
		}
		return err
	})
	return words, whole, err
}

// decodeText returns "" for what is not text. Where Shift_JIS and EUC-JP fit alike, it gives both readings.
func decodeText(file []byte) string {
	src := source{bytes.NewReader(file), int64(len(file))}
	if f, _ := formatOf(src); f != nil { // reading from memory cannot fail
		return ""
	}
	tiers, _ := candidates(src)
	best, fewest := "", len(file)/50+1 // a few bad bytes do not keep a text from being found
	for _, tier := range tiers {
		for i, c := range tier {
			if c.evidence != nil {
				if likely, _ := c.evidence(src, c.encoding); !likely {
					continue
				}
			}
			text, faults := decodeAs(file, c.encoding, fewest)
			if faults < fewest {
				best, fewest = text, faults
			} else if faults == 0 && i > 0 && c.encoding == charset.EUCJP {
				if certain, _ := isEUCJPNotShiftJIS(src); !certain {
					text += string(textsearch.Apart) + best
				}
				best = text
			}
		}
		if fewest == 0 {
			break
		}
	}
	return strings.TrimPrefix(best, "\uFEFF")
}

// decodeAs counts the bytes that do not fit, and gives up when there are more than most.
func decodeAs(file []byte, encoding *charset.Encoding, most int) (text string, faults int) {
	const longest = 4 // a sample may end inside a character
	decoded, isSample := make([]byte, 0, len(file)), len(file) == sampleSize || len(file) == maxWords
	for shift := charset.ASCII; len(file) > 0 && faults <= most; {
		r, size, next := encoding.Decode(file, shift)
		if r == charset.Invalid && (!isSample || len(file) >= longest) {
			faults++
		}
		if r != charset.Switch {
			decoded = utf8.AppendRune(decoded, r)
		}
		file, shift = file[size:], next
	}
	return string(decoded), faults
}
