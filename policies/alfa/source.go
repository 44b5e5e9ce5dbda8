package alfa

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/width"

	"kaban/policies/internal/textfile"
	"kaban/policies/xacml"
)

type file struct {
	name, text string
	breaks     []int // the offset of each line's end, once it is needed
	// guessed says that the bytes were not Unicode and were read as Shift_JIS.
	// A wrong guess is harmless in a comment, but not in a name or a string.
	guessed bool
	garbled bool // the guess was plainly wrong, so comments describe nothing
}

const maxSourceSize = 4 << 20

func newFile(source xacml.Source) *file {
	if len(source.Text) > maxSourceSize {
		panic(&sourceError{fmt.Sprintf("%s: the file is larger than the limit of %d MiB", source.Name, maxSourceSize>>20)})
	}
	text, _, err := textfile.Decode(source.Text)
	f := &file{name: source.Name, text: text, guessed: !utf8.ValidString(text)}
	if f.guessed {
		f.text, err = japanese.ShiftJIS.NewDecoder().String(text)
		f.garbled = strings.ContainsRune(f.text, utf8.RuneError)
	}
	if err != nil {
		panic(&sourceError{source.Name + ": " + err.Error()})
	}
	return f
}

// sourceError travels as a panic to Compile, which spares every step of a
// recursive descent from passing the first error up by hand.
type sourceError struct{ message string }

func (e *sourceError) Error() string { return e.message }

// errorOf takes what was recovered, and lets any other panic go on.
func errorOf(recovered any) error {
	switch cause := recovered.(type) {
	case nil:
		return nil
	case *sourceError:
		return cause
	default:
		panic(cause)
	}
}

type position struct {
	file   *file
	offset int
}

func (p position) lineNumber() int {
	if f := p.file; f.breaks == nil {
		for i, c := range []byte(f.text + "\n") {
			if c == '\n' {
				f.breaks = append(f.breaks, i)
			}
		}
	}
	before, _ := slices.BinarySearch(p.file.breaks, p.offset)
	return before + 1
}

func (p position) line() (number int, before, after []rune) {
	head := p.file.text[:p.offset]
	tail, _, _ := strings.Cut(p.file.text[p.offset:], "\n")
	return p.lineNumber(), []rune(head[strings.LastIndexByte(head, '\n')+1:]), []rune(tail)
}

func (p position) place() string {
	number, before, _ := p.line()
	return fmt.Sprintf("%s:%d:%d", p.file.name, number, len(before)+1)
}

// fail stops the compilation with an error that quotes the line and points at this position.
func (p position) fail(format string, args ...any) {
	const context = 80
	_, before, after := p.line()
	shown := strings.TrimLeft(printable(before[max(0, len(before)-context):]), " ")
	columns := 0
	for _, r := range shown {
		columns++
		if breadth := width.LookupRune(r).Kind(); breadth == width.EastAsianWide || breadth == width.EastAsianFullwidth {
			columns++
		}
	}
	panic(&sourceError{fmt.Sprintf("%s: %s\n    %s%s\n    %*s^",
		p.place(), fmt.Sprintf(format, args...), shown, printable(after[:min(len(after), context)]), columns, "")})
}

func printable(text []rune) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, string(text))
}
