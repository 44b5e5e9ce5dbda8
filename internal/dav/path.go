package dav

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const (
	maxNameBytes = 255 // what file systems hold
	maxURLBytes  = 16 << 10

	// MaxPathBytes bounds a path within a repository.
	MaxPathBytes = 2048
)

// Path is a list of names, each of which passed CheckName. The root is empty.
type Path []string

// ParsePath is the one place where a URL's path becomes names. It refuses whatever could
// be read in two ways, and does not tidy it.
func ParsePath(u *url.URL) (Path, error) {
	// RawPath is set if the client's escapes were not the usual ones, as for an encoded slash.
	// EscapedPath would drop one that it dislikes.
	text, escaped := cmp.Or(u.RawPath, u.Path), u.RawPath != ""
	if len(text) > maxURLBytes || (!escaped && 3*len(text) > maxURLBytes && len(u.EscapedPath()) > maxURLBytes) {
		return nil, Refuse(http.StatusRequestURITooLong, fmt.Sprintf("The address is longer than %d bytes.", maxURLBytes))
	}
	path := make(Path, 0, strings.Count(text, "/"))
	for name := range strings.SplitSeq(text, "/") {
		if name == "" {
			continue
		}
		if escaped {
			var err error
			if name, err = url.PathUnescape(name); err != nil {
				return nil, Refuse(http.StatusBadRequest, "The address has a broken % escape.")
			}
		}
		if err := CheckName(name); err != nil {
			return nil, err
		}
		path = append(path, name)
	}
	return slices.Clip(path), nil
}

// SplitPath reads a path that people wrote, such as Record/2019/math/a.txt.
func SplitPath(text string) (Path, error) {
	path := Path(strings.FieldsFunc(text, func(r rune) bool { return r == '/' }))
	for _, name := range path {
		if err := CheckName(name); err != nil {
			return nil, err
		}
	}
	return path, nil
}

// CheckName says why a file or folder cannot have this name.
func CheckName(name string) error {
	reason := ""
	switch {
	case name == "" || name == "." || name == "..":
		reason = `A name cannot be empty, "." or "..".`
	case len(name) > maxNameBytes && len(Composed(name)) > maxNameBytes:
		reason = fmt.Sprintf("A name can have at most %d bytes, about 85 Japanese characters.", maxNameBytes)
	case isPlainASCII(name):
		return nil
	case !utf8.ValidString(name):
		reason = "A name must be in UTF-8."
	case strings.ContainsFunc(name, func(r rune) bool { return r == '/' || r == '\\' || unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF }):
		reason = "A name cannot hold a slash, a backslash or a control character."
	default:
		return nil
	}
	return Refuse(http.StatusBadRequest, reason)
}

func isPlainASCII(name string) bool {
	for i := range len(name) {
		if c := name[i]; c < ' ' || c > '~' || c == '/' || c == '\\' {
			return false
		}
	}
	return true
}

// Query is u.Query, but costs nothing for the usual address that has none. The caller must not change it.
func Query(u *url.URL) url.Values {
	if u.RawQuery == "" {
		return nil
	}
	return u.Query()
}

// NameKey is equal for names that differ only in Unicode composition. It is for looking
// up, never for storing: NFC rewrites kanji that occur in people's names.
func NameKey(name string) string {
	for i := range len(name) {
		if name[i] >= utf8.RuneSelf {
			return norm.NFC.String(name)
		}
	}
	return name
}

// Composed joins letters to their marks, as NFC does, but rewrites no kanji.
func Composed(name string) string {
	var joined strings.Builder
	for name != "" {
		letter := name[:norm.NFC.NextBoundaryInString(name, true)]
		name = name[len(letter):]
		if first, _ := utf8.DecodeRuneInString(letter); !unicode.Is(unicode.Han, first) {
			letter = norm.NFC.String(letter)
		}
		joined.WriteString(letter)
	}
	return joined.String()
}

// Storable returns p as a disk can hold it. Limits apply to the composed spelling, so what is too
// long as a Mac spells it is composed. All else stays as it was written.
func (p Path) Storable() Path {
	size := len(p) - 1
	for _, name := range p {
		size += len(name)
	}
	tooLong := func(name string) bool { return size > MaxPathBytes || len(name) > maxNameBytes }
	if !slices.ContainsFunc(p, tooLong) {
		return p
	}
	stored := slices.Clone(p)
	for i, name := range p {
		if short := Composed(name); tooLong(name) && len(short) < len(name) {
			stored[i] = short
		}
	}
	return stored
}

// Key is the NameKey of the whole path.
func (p Path) Key() string { return NameKey(p.String()) }

func (p Path) String() string { return strings.Join(p, "/") }

// Name returns the last name, or "" for the root.
func (p Path) Name() string {
	if len(p) == 0 {
		return ""
	}
	return p[len(p)-1]
}

// Parent returns the folder that holds p; the root holds itself.
func (p Path) Parent() Path { return p[:max(0, len(p)-1)] }

// Join returns p followed by names.
func (p Path) Join(names ...string) Path { return slices.Concat(p, names) }

// Within reports whether p is folder or lies below it.
func (p Path) Within(folder Path) bool {
	return len(p) >= len(folder) && slices.EqualFunc(p[:len(folder)], folder, func(a, b string) bool {
		return a == b || NameKey(a) == NameKey(b)
	})
}

// Is reports whether both paths name one thing.
func (p Path) Is(other Path) bool { return len(p) == len(other) && p.Within(other) }

// Href returns the absolute path of p's URL.
func (p Path) Href(folder bool) string {
	var href strings.Builder
	for _, name := range p {
		href.WriteByte('/')
		href.WriteString(url.PathEscape(name))
	}
	if folder || len(p) == 0 {
		href.WriteByte('/')
	}
	return href.String()
}
