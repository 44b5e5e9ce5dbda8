package officeview

import (
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"kaban/enforce/mask/internal/markup"
)

const levels = 9

type level struct {
	format, pattern string
	start           int
}

// list is an abstract numbering, which counts on through all the instances that share it.
type list struct {
	levels [levels]level
	// counted are the items so far.
	counted [levels]int
}

type instance struct {
	*list
	// restarts are the numbers at which its levels begin when it is first used.
	restarts map[int]int
}

type lists map[string]instance

func listsOf(tree *markup.Node) lists {
	abstract, all := map[string]*list{}, lists{}
	for n := range tree.Each("w:abstractNum") {
		l := &list{}
		for lvl := range n.Each("w:lvl") {
			if i, pattern := lvl.Int("w:ilvl"), lvl.Child("w:lvlText").Get("w:val"); i >= 0 && i < levels && len(pattern) < 100 {
				l.levels[i] = level{lvl.Child("w:numFmt").Get("w:val"), pattern, lvl.Child("w:start").Int("w:val")}
			}
		}
		abstract[n.Get("w:abstractNumId")] = l
	}
	for n := range tree.Each("w:num") {
		in := instance{abstract[n.Child("w:abstractNumId").Get("w:val")], map[int]int{}}
		for override := range n.Each("w:lvlOverride") {
			if start := override.Child("w:startOverride"); start != nil {
				in.restarts[override.Int("w:ilvl")] = start.Int("w:val")
			}
		}
		all[n.Get("w:numId")] = in
	}
	return all
}

// next counts an item, and returns its level from 1 and its marker. The level is 0 if it is in no list.
func (all lists) next(id string, at int) (depth int, marker string) {
	in := all[id]
	if in.list == nil || at < 0 || at >= levels {
		return 0, ""
	}
	if start, restarts := in.restarts[at]; restarts {
		in.counted[at] = start - in.levels[at].start
		delete(in.restarts, at)
	}
	in.counted[at]++
	clear(in.counted[at+1:])
	marker = in.levels[at].pattern
	if in.levels[at].format == "bullet" && strings.ContainsFunc(marker, func(r rune) bool { return r >= 0xE000 && r <= 0xF8FF }) {
		return at + 1, "•" // a symbol font's own code
	}
	for i, l := range in.levels[:at+1] {
		count := in.counted[i]
		if count == 0 && i < at {
			count = 1
		}
		marker = strings.ReplaceAll(marker, "%"+strconv.Itoa(i+1), numeral(l.format, l.start+count-1))
	}
	return at + 1, marker
}

const (
	aiueo = "アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワヲン"
	iroha = "イロハニホヘトチリヌルヲワカヨタレソツネナラムウヰノオクヤマケフコエテアサキユメミシヱヒモセスン"
)

var alphabets = map[string]string{
	"lowerLetter": "abcdefghijklmnopqrstuvwxyz", "upperLetter": "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
	"lowerRoman": "ⅰⅱⅲⅳⅴⅵⅶⅷⅸⅹⅺⅻ", "upperRoman": "ⅠⅡⅢⅣⅤⅥⅦⅧⅨⅩⅪⅫ", "decimalEnclosedCircle": "①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳",
	"aiueo": aiueo, "aiueoFullWidth": aiueo, "iroha": iroha, "irohaFullWidth": iroha,
	"japaneseCounting": "一二三四五六七八九十", "ideographDigital": "一二三四五六七八九", "ideographTraditional": "甲乙丙丁戊己庚辛壬癸",
}

// numeral falls back on digits past the end of an alphabet.
func numeral(format string, n int) string {
	switch letters := []rune(alphabets[format]); {
	case n >= 1 && n <= len(letters):
		return string(letters[n-1])
	case format == "none":
		return ""
	case strings.HasPrefix(format, "decimalFullWidth"):
		return width.Widen.String(strconv.Itoa(n))
	}
	return strconv.Itoa(n)
}
