package mask_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"golang.org/x/crypto/blake2b"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"kaban/enforce/mask"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

type servedEncoding struct {
	name string
	encoding.Encoding
	isUnicode bool
}

var servedEncodings = []servedEncoding{
	{"UTF-8", unicode.UTF8, true},
	{"UTF-8 with BOM", unicode.UTF8BOM, true},
	{"UTF-16LE", utf16LE, true},
	{"UTF-16BE", utf16BE, true},
	{"UTF-16LE with BOM", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), true},
	{"UTF-16BE with BOM", unicode.UTF16(unicode.BigEndian, unicode.UseBOM), true},
	{"Shift_JIS", japanese.ShiftJIS, false},
	{"EUC-JP", japanese.EUCJP, false},
	{"ISO-2022-JP", japanese.ISO2022JP, false},
}

func encode(t testing.TB, as encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := as.NewEncoder().String(text)
	if err != nil {
		t.Fatalf("encoding %q: %v", text, err)
	}
	return encoded
}

// inEachEncoding runs check in every served encoding that can hold text.
func inEachEncoding(t *testing.T, text string, check func(t *testing.T, file string, as encoding.Encoding)) {
	t.Helper()
	for _, served := range servedEncodings {
		if file, err := served.NewEncoder().String(text); err == nil {
			t.Run(served.name, func(t *testing.T) { check(t, file, served) })
		}
	}
}

func inspect(file string, rule mask.Rule) (*mask.View, error) {
	return mask.Inspect(strings.NewReader(file), int64(len(file)), rule)
}

// readView reads a whole view, and checks that it is as the View describes it.
func readView(t testing.TB, view *mask.View, file string) string {
	t.Helper()
	var content bytes.Buffer
	if _, err := io.Copy(&content, view.Open(strings.NewReader(file))); err != nil {
		t.Fatalf("reading the view of %.200q: %v", file, err)
	}
	if view.Size() != int64(content.Len()) || view.Digest() != blake2b.Sum256(content.Bytes()) {
		t.Fatalf("size %d or digest is not that of the %d bytes read", view.Size(), content.Len())
	}
	if changed := content.String() != file; view.HidesAnything() != changed {
		t.Fatalf("HidesAnything is %t for %.200q", view.HidesAnything(), file)
	}
	return content.String()
}

func wantView(t testing.TB, file string, rule mask.Rule, want string) *mask.View {
	t.Helper()
	view, err := inspect(file, rule)
	if err != nil {
		t.Fatalf("%.400q under %s: %v", file, rule.Key(), err)
	}
	if got := readView(t, view, file); got != want {
		t.Fatalf("%.400q under %s:\n got %.400q\nwant %.400q", file, rule.Key(), got, want)
	}
	return view
}

func wantViewInEachEncoding(t *testing.T, text string, rule mask.Rule, want string) {
	t.Helper()
	inEachEncoding(t, text, func(t *testing.T, file string, as encoding.Encoding) {
		wantView(t, file, rule, encode(t, as, want))
	})
}

// wantWithheld uses the most permissive rule, since no rule lifts a doubt.
func wantWithheld(t testing.TB, file, cause string) {
	t.Helper()
	_, err := inspect(file, mask.Hide())
	if withheld, ok := errors.AsType[*mask.WithheldError](err); !ok || !strings.Contains(withheld.Cause, cause) {
		t.Fatalf("%.200q: got %v, want it withheld for %q", file, err, cause)
	}
}

func wantWithheldInEachEncoding(t *testing.T, text, cause string) {
	t.Helper()
	inEachEncoding(t, text, func(t *testing.T, file string, _ encoding.Encoding) { wantWithheld(t, file, cause) })
}
