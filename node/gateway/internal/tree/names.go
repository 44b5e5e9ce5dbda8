package tree

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"kaban/enforce/graph"
	"kaban/internal/dav"
)

// The folders that stand beside the schools.
const (
	SharedFolder   = "共有 Shared"
	IncomingFolder = "受け入れ Incoming"
)

const (
	applicants   = "志願者 Applicants"
	maxNameBytes = 255 - len(" (2019)")
	maxLabel     = 120 // bytes; leaves Windows room for the rest of a path
)

// Full-width forms read the same, and Windows allows them.
var fullWidth = strings.NewReplacer(`<`, "＜", `>`, "＞", `:`, "：", `"`, "＂", `/`, "／", `\`, "＼", `|`, "｜", `?`, "？", `*`, "＊")

var deviceName = regexp.MustCompile(`(?i)^(CON|PRN|AUX|NUL|COM[0-9¹²³]|LPT[0-9¹²³]) *(\.|$)`)

// label makes text into a folder's name that is valid on Windows and not hidden on Unix.
func label(text string, room int) string {
	text = fullWidth.Replace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r >= 0xFFFD && r <= 0xFFFF {
			return ' '
		}
		return r
	}, text))
	if text = strings.Trim(text, ". "); deviceName.MatchString(text) {
		text = "_" + text
	}
	for len(text) > max(0, min(room, maxLabel)) {
		_, size := utf8.DecodeLastRuneInString(text)
		text = text[:len(text)-size]
	}
	return cmp.Or(strings.TrimRight(text, ". "), "_")
}

func labelWithID(text, id string) string {
	suffix := " (" + id + ")"
	return label(text, maxNameBytes-len(suffix)) + suffix
}

// studentName always has the id, so that it stays the same when a namesake arrives.
func studentName(student graph.Student) string {
	return labelWithID(cmp.Or(student.Name, student.ID), student.ID)
}

// names tells schools or classes apart: those that would share a name get their ids too.
type names map[string][]string

func foldedLabel(id, name string) string {
	return strings.ToLower(dav.NameKey(label(cmp.Or(name, id), maxLabel)))
}

func (n names) add(id, name string) {
	if key := foldedLabel(id, name); !slices.Contains(n[key], id) {
		n[key] = append(n[key], id)
	}
}

func (n names) of(id, name string) string {
	if len(n[foldedLabel(id, name)]) > 1 && id != "" {
		return labelWithID(cmp.Or(name, id), id)
	}
	return label(cmp.Or(name, id), maxLabel)
}
