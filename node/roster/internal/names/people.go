package names

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Person is a name and, if it is known, its reading.
type Person struct{ Name, Kana string }

// Likeness is what a new name is to an old one.
type Likeness int

// A brother, a sister and a twin are each Another: only the given name tells them apart.
const (
	Another Likeness = iota
	NewFamilyName
	Respelt
)

// Compare judges a change of name.
func Compare(old, now Person) Likeness {
	a, b := parse(old.Name), parse(now.Name)
	oldKana, newKana := parseKana(old.Kana), parseKana(now.Kana)
	read := oldKana.whole != "" && newKana.whole != ""
	otherReading := read && !readAlike(oldKana, newKana)
	switch {
	case a.whole == b.whole, !otherReading && homophones.Replace(a.whole) == homophones.Replace(b.whole):
		return Respelt
	case read && oldKana.whole == newKana.whole && couldBeReadAlike(a, b), oldKana.whole != "" && b.whole == oldKana.whole:
		return Respelt
	case isRespelt(a, b):
		if hasLost := strings.ContainsRune(a.whole+b.whole, lost); hasLost && otherReading || len(a.words) != len(b.words) && otherGiven(oldKana, newKana) {
			return Another
		}
		return Respelt
	case !otherReading && sameGiven(a, b, read && oldKana.family != "" && newKana.family != ""):
		return NewFamilyName
	}
	return Another
}

// homophones are kanji that are read alike in names, and so are often typed for each other. No family tells twins apart by them.
var homophones = strings.NewReplacer("華", "花", "朗", "郎", "菜", "奈", "汰", "太", "輔", "介", "助", "介", "理", "里", "莉", "里", "梨", "里",
	"佳", "香", "雄", "男", "夫", "男", "哉", "也", "依", "衣", "紗", "沙", "希", "紀", "次", "二")

// name has no family and no given names if it is one word.
type name struct {
	words  []string
	whole  string
	family string
	given  []string // the one that the person is called by comes first
}

// Frequent family names, which show that a name in Latin letters is in the Japanese order.
var romanized = strings.Fields(`sato suzuki takahashi tanaka ito watanabe yamamoto nakamura kobayashi kato yoshida yamada sasaki yamaguchi
	matsumoto inoue kimura hayashi saito shimizu yamazaki mori abe ikeda hashimoto yamashita ishikawa nakajima maeda fujita ogawa goto okada
	hasegawa murakami kondo ishii sakamoto endo aoki fujii nishimura fukuda ota miura fujiwara okamoto matsuda nakagawa nakano harada ono`)

func parse(text string) name {
	written := strings.Fields(text)
	n := parseIn(text, true)
	if len(n.words) < 2 {
		return n
	}
	isCapitals := func(word string) bool {
		return len(word) > 2 && !strings.Contains(word, ".") && word == strings.ToUpper(word) && text != strings.ToUpper(text)
	}
	isFamily := func(word string) bool {
		return slices.Contains(romanized, sound(word)) || slices.Contains(romanized, word)
	}
	switch {
	case has(text, unicode.Han) || strings.ContainsAny(text, ",，、"):
		return n
	case has(n.whole, unicode.Hiragana) || has(text, unicode.Hangul):
		return parseIn(text, !strings.ContainsAny(text, "・･"))
	default:
		return parseIn(text, isCapitals(written[0]) || isFamily(n.words[0]) && !isFamily(n.words[len(n.words)-1]))
	}
}

func parseKana(text string) name {
	return parse(strings.NewReplacer("ー", "", "ｰ", "").Replace(text))
}

func parseIn(text string, familyFirst bool) name {
	words := wordsOf(text)
	n, last := name{words: words, whole: strings.Join(words, "")}, len(words)-1
	if last > 0 && familyFirst {
		n.family, n.given = words[0], words[1:]
	} else if last > 0 {
		n.family, n.given = words[last], words[:last]
	}
	return n
}

func isRespelt(a, b name) bool {
	if strings.Trim(a.whole, string(lost)) == "" || strings.Trim(b.whole, string(lost)) == "" {
		return false
	}
	if alike(a.whole, b.whole) || within(a.words, b.words) || within(b.words, a.words) {
		return true
	}
	return a.family != "" && a.family == b.family && slices.EqualFunc(a.given, b.given, func(x, y string) bool {
		return sameWord(x, y) || isInitialOf(x, y) || isInitialOf(y, x)
	})
}

func isInitialOf(initial, word string) bool {
	return len(initial) == 1 && len(word) > 1 && word[0] == initial[0]
}

var silentH = regexp.MustCompile(`([aeiou])h([^aeiou]|$)`)

// sound makes one of Yuki and Yuuki, Sara and Sarah, and Ota and Ohta.
func sound(word string) string {
	if !has(word, unicode.Latin) {
		return word
	}
	return string(slices.Compact([]rune(strings.ReplaceAll(silentH.ReplaceAllString(word, "$1$2"), "ou", "o"))))
}

// sameWord forgives two letters that changed places in a long word, but no other letter: Mario and Maria may be twins.
func sameWord(a, b string) bool {
	const long = 5
	for i := 1; len(a) >= long && len(a) == len(b) && i+1 < len(a) && a[i] < utf8.RuneSelf; i++ {
		if a[:i]+a[i+1:i+2]+a[i:i+1]+a[i+2:] == b {
			return true
		}
	}
	return sound(a) == sound(b)
}

// sameGiven is for names whose family names differ. confirmed says that the given names are read alike.
func sameGiven(a, b name, confirmed bool) bool {
	if a.family == "" {
		a, b = b, a
	}
	switch {
	case b.family != "":
		return a.family != b.family && sound(a.given[0]) == sound(b.given[0]) && !strings.ContainsRune(a.given[0], lost) &&
			(!has(a.whole, unicode.Han) || within(a.given, b.given) || within(b.given, a.given))
	case a.family != "":
		family, found := strings.CutSuffix(b.whole, strings.Join(a.given, ""))
		return found && !strings.HasPrefix(family, a.family) && isFamilyName(family, confirmed)
	}
	// With no spaces, it takes a shared end that could be a given name, after what could be two family names.
	x, y := []rune(a.whole), []rune(b.whole)
	shared := sharedEnd(x, y)
	if len(x) > 2 && len(y) > 2 && slices.Equal(x[:2], y[:2]) && !confirmed {
		return false
	}
	if shared == 1 && !confirmed && (len(x) != 3 || len(y) != 3 || strings.ContainsRune(commonEndings, x[2])) {
		return false
	}
	return shared > 0 && isFamilyName(string(x[:len(x)-shared]), confirmed) && isFamilyName(string(y[:len(y)-shared]), confirmed)
}

// Many given names end in one of these, so that sharing it means nothing.
const commonEndings = "子郎朗美太花華香菜奈衣乃斗人也哉介輔平一二三男雄夫樹希紀里莉音"

var longFamilyNames = strings.Fields("佐々木 長谷川 五十嵐 久保田 大久保 小笠原 佐久間 小野寺 宇佐美 早乙女 長谷部 波多野 小野田 日比野 宇都宮")

// isFamilyName doubts a third kanji, which is more often the start of the given name.
func isFamilyName(text string, confirmed bool) bool {
	length := utf8.RuneCountInString(text)
	return length > 0 && (confirmed || has(text, unicode.Han) && length <= 2 || slices.Contains(longFamilyNames, text))
}

func sharedEnd(x, y []rune) (n int) {
	for n < len(x) && n < len(y) && x[len(x)-1-n] == y[len(y)-1-n] {
		n++
	}
	return n
}

// otherGiven reports whether two readings, each of several words, differ by more than a word that was added.
func otherGiven(a, b name) bool {
	return a.family != "" && b.family != "" && !within(a.words, b.words) && !within(b.words, a.words) && a.whole != b.whole
}

// readAlike reports whether two readings can have one given name.
func readAlike(a, b name) bool {
	if a.family == "" {
		a, b = b, a
	}
	switch {
	case b.family != "":
		return a.given[0] == b.given[0] || a.whole == b.whole
	case a.family != "":
		return strings.HasSuffix(b.whole, a.given[0]) || a.whole == b.whole
	default:
		return sharedEnd([]rune(a.whole), []rune(b.whole)) >= 2
	}
}

// couldBeReadAlike guards against a row whose name was typed over while its kana stayed.
func couldBeReadAlike(a, b name) bool {
	for _, script := range []*unicode.RangeTable{unicode.Han, unicode.Latin} {
		if has(a.whole, script) != has(b.whole, script) {
			return true
		}
	}
	if has(a.whole, unicode.Latin) {
		return false
	}
	shared := 0
	for _, r := range a.whole {
		if strings.ContainsRune(b.whole, r) {
			shared++
		}
	}
	return 2*shared >= utf8.RuneCountInString(a.whole)
}
