package whose

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	digits      = regexp.MustCompile(`[0-9]+`)
	scannerWord = regexp.MustCompile(`scan|img|image|dsc|doc|page|photo|pic|file|copy|untitled|スキャン|イメージ|ページ|コピー|ファイル|文書|画像|写真|無題`)
	counter     = regexp.MustCompile(`^ ?(回|年|組|月|日|時|分|点|学期|章|枚|限|問|級|[a-z]{1,2}\b)`)
	counted     = regexp.MustCompile(`(第|問|\b(no|p|v|ver|vol))[ .]*$|\( *$`)
)

// numbering is what the digits of a file's name say.
type numbering struct {
	// marked has 番 after it. bare is the name's only number that counts nothing else, and pattern the name without it.
	marked, bare int
	wide         bool // bare has three digits, as scanners write
	pattern      string
	hasDigits    bool
}

func numberingOf(stem string) (n numbering) {
	unexplained := 0
	for _, at := range digits.FindAllStringIndex(stem, -1) {
		before, number, after := stem[:at[0]], stem[at[0]:at[1]], stem[at[1]:]
		value, _ := strconv.Atoi(number) // one that is too long is nobody's
		last, _ := utf8.DecodeLastRuneInString(before)
		switch n.hasDigits = true; {
		case strings.HasSuffix(strings.TrimRight(before, " _:"), "出席番号"),
			strings.HasPrefix(strings.TrimLeft(after, " "), "番") && !strings.Contains(after, "番目") && !counted.MatchString(before):
			if n.marked != 0 {
				return numbering{hasDigits: true}
			}
			n.marked = value
		case counter.MatchString(after), counted.MatchString(before):
		default:
			if unexplained++; len(number) <= 3 && !unicode.IsLetter(last) {
				n.bare, n.wide, n.pattern = value, len(number) == 3, before+after
			}
		}
	}
	if unexplained != 1 || n.marked != 0 || scannerWord.MatchString(stem) {
		n.bare = 0
	}
	return n
}

// series are the bare numbers of the names that are otherwise alike.
type series map[int]bool

// mayBeRunning reports whether a machine could have counted these out. If a pupil was absent, all that follow would be wrong.
func (s series) mayBeRunning(wide bool, class []Pupil) bool {
	numbers := slices.Sorted(maps.Keys(s))
	if unbroken := numbers[len(numbers)-1]-numbers[0] == len(numbers)-1; !unbroken || wide {
		return unbroken
	}
	wholeClass := len(s) == len(class) && len(those(class, func(p Pupil) bool { return s[p.Number] })) == len(class)
	return numbers[0] == 1 && len(numbers) > 2 && !wholeClass
}

// Files matches files by their names.
func Files(names []string, class []Pupil) []Match {
	stems, byID, numbers := make([]string, len(names)), make([][]Pupil, len(names)), make([]numbering, len(names))
	alike, sharing := map[string]series{}, map[int]int{}
	for i, name := range names {
		stems[i] = plain(strings.TrimSuffix(name, path.Ext(name)))
		byID[i] = those(class, func(p Pupil) (found bool) {
			stems[i], found = cutID(stems[i], p.ID)
			return found
		})
		if numbers[i] = numberingOf(stems[i]); numbers[i].bare != 0 {
			if alike[numbers[i].pattern] == nil {
				alike[numbers[i].pattern] = series{}
			}
			alike[numbers[i].pattern][numbers[i].bare] = true
			sharing[numbers[i].bare]++
		}
	}
	matches := make([]Match, len(names))
	for i, n := range numbers {
		if len(names) > 2 && sharing[n.bare] == len(names) { // it is the test's number
			n.bare = 0
		}
		// Beside words that no other file has, which may be a stranger's name, a bare number is not enough.
		s := alike[n.pattern]
		suffices := n.bare != 0 && (len(s) > 1 || spell(n.pattern).key == "") && !s.mayBeRunning(n.wide, class)
		matches[i] = weigh(stems[i], byID[i], n, suffices, class)
	}
	return onlyOnce(matches)
}

// weigh proposes the one pupil on whom all the signs in a name agree.
func weigh(stem string, byID []Pupil, n numbering, bareSuffices bool, class []Pupil) Match {
	spelt, number := spell(stem), max(n.marked, n.bare)
	letters := spell(digits.ReplaceAllString(strings.ReplaceAll(stem, "番", " "), " ")).key
	byName := those(class, func(p Pupil) bool { return spelt.has(p.Name) || spelt.has(p.Kana) })
	twoNames := slices.ContainsFunc(byName, func(p Pupil) bool { return !areNamesakes(p, byName[0]) })
	if len(byName) == 0 && letters != "" { // a family name counts if it is the only word
		byName = those(class, func(p Pupil) bool {
			return letters == spell(familyOf(p.Name)).key || letters == spell(familyOf(p.Kana)).key
		})
	}
	byNumber := those(class, func(p Pupil) bool { return number != 0 && p.Number == number })
	var match Match
	var left []Pupil
	switch {
	case len(byID) > 1, twoNames:
		return Match{Reason: Several}
	case len(byID) > 0:
		match.Reason, left = ByID, byID
	case len(byName) > 0:
		match.Reason, left = ByName, byName
	case len(byNumber) > 0 && (n.marked != 0 || bareSuffices):
		match.Reason = ByNumber
		// "3番 青木 太郎" is of another class, if our 青木 is No. 1.
		left = those(byNumber, func(p Pupil) bool {
			return len(those(class, func(other Pupil) bool {
				return familyOf(other.Name) != familyOf(p.Name) && spelt.has(familyOf(other.Name))
			})) == 0
		})
	case n.hasDigits:
		return Match{Reason: RunningNumber}
	default:
		return Match{Reason: NoSign}
	}
	left = those(left, func(p Pupil) bool {
		return (len(byName) == 0 || slices.Contains(byName, p)) && (number == 0 || p.Number == 0 || p.Number == number)
	})
	switch len(left) {
	case 0:
		return Match{Reason: Conflict}
	case 1:
		return Match{left[0].ID, match.Reason}
	default:
		return Match{Reason: Several}
	}
}

// areNamesakes reports whether one written name could mean either pupil.
func areNamesakes(a, b Pupil) bool {
	same := func(x, y string) bool { return x != "" && spell(x).key == spell(y).key }
	return a == b || same(a.Name, b.Name) || same(a.Kana, b.Kana)
}

// FilesInOrder deals files out as InOrder does, unless the name of one says that it is another pupil's.
func FilesInOrder(names []string, class []Pupil, absent []string) []Match {
	matches, byName := InOrder(len(names), class, absent), Files(names, class)
	contradicted := false
	for i, m := range byName {
		contradicted = contradicted || (m.Pupil != "" && m.Pupil != matches[i].Pupil)
	}
	for i, m := range byName {
		switch {
		case m.Pupil != "":
			matches[i] = m
		case contradicted && matches[i].Reason == ByOrder:
			matches[i] = Match{Reason: Conflict}
		}
	}
	return matches
}
