package names

import (
	"regexp"
	"slices"
)

var (
	// As in 青空市立さくら中学校: who runs it, its own name, and its level.
	japaneseSchool = regexp.MustCompile(`^(.*?[都道府県市区町村私国]立)?(.+?)(?:(小|中|高)(?:等?学校|学|校)?)?$`)
	commonWords    = []string{"the", "of", "school", "academy"}
	levelWords     = []string{"elementary", "primary", "junior", "middle", "senior", "high", "secondary"}
)

// SameSchool reports whether two names differ only in spelling, or in how fully they are written.
func SameSchool(a, b string) bool {
	x, y := schoolOf(a), schoolOf(b)
	agree := func(a, b string) bool { return a == "" || b == "" || alike(a, b) }
	return agree(x.founder, y.founder) && agree(x.level, y.level) && alike(x.own, y.own)
}

type school struct{ founder, own, level string }

func schoolOf(name string) (s school) {
	for _, word := range wordsOf(name) {
		if slices.Contains(levelWords, word) {
			if s.level == "" { // "junior" says as much as "junior high"
				s.level = word
			}
		} else if !slices.Contains(commonWords, word) {
			s.own += word
		}
	}
	if parts := japaneseSchool.FindStringSubmatch(s.own); parts != nil {
		s = school{parts[1], parts[2], s.level + parts[3]}
	}
	return s
}
