package parts

import (
	"regexp/syntax"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"kaban/policies/xacml"
)

// mention is a path, or a stretch of one, that a rule or a Place spells out.
type mention struct {
	pieces []piece
	// fromTop and toEnd say that nothing comes before it in the path, or after it.
	fromTop, toEnd bool
}

// piece is what a mention has between two slashes.
type piece struct {
	text, folded string
	// begins and ends say that the name does so with the text. With both, it is the whole name.
	begins, ends bool
}

func (p piece) fits(folded string) bool {
	switch {
	case p.begins && p.ends:
		return folded == p.folded
	case p.begins:
		return strings.HasPrefix(folded, p.folded)
	case p.ends:
		return strings.HasSuffix(folded, p.folded)
	default:
		return strings.Contains(folded, p.folded)
	}
}

func mentionOf(text string, fromTop, toEnd bool) mention {
	m, names := mention{fromTop: fromTop, toEnd: toEnd}, strings.Split(norm.NFC.String(text), "/")
	for i, name := range names {
		p := piece{name, foldLetters(name), i > 0 || fromTop, i < len(names)-1 || toEnd}
		if p.begins && p.ends {
			p.folded = fold(name)
		}
		m.pieces = append(m.pieces, p)
	}
	return m
}

// mentionOfPlace goes as far as the first **. A name with a * stands for any.
func mentionOfPlace(pattern string) mention {
	before, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimSpace(pattern), "/"), "**")
	m := mentionOf(before, true, true)
	for i, p := range m.pieces {
		if p.text == "" || strings.Contains(p.folded, "*") {
			m.pieces[i] = piece{}
		}
	}
	return m
}

// These stand in an expanded regular expression for its anchors, and for whatever is not spelt out. No name holds them.
const startMark, endMark, gapMark = "\x01", "\x02", "\x03"

func mentionsIn(tests []xacml.TextTest) (all []mention) {
	for _, test := range tests {
		if !test.Regexp {
			all = append(all, mentionOf(test.Constant, !test.OpenStart, !test.OpenEnd))
			continue
		}
		parsed, err := syntax.Parse(test.Constant, syntax.Perl)
		if err != nil { // XML Schema has a few forms of its own, so take what comes before them
			literal := test.Constant[:max(0, strings.IndexAny(test.Constant, `\[(.*+?{|`))]
			all = append(all, mentionOf(strings.TrimPrefix(literal, "^"), strings.HasPrefix(literal, "^"), false))
			continue
		}
		for _, text := range expand(parsed) {
			for stretch := range strings.SplitSeq(text, gapMark) {
				all = append(all, mentionOf(strings.Trim(stretch, startMark+endMark), strings.HasPrefix(stretch, startMark), strings.HasSuffix(stretch, endMark)))
			}
		}
	}
	return all
}

// expand returns the texts that a regular expression spells out, one for each choice in it.
func expand(re *syntax.Regexp) (texts []string) {
	const mostTexts, mostInClass = 256, 4
	switch re.Op {
	case syntax.OpLiteral:
		if re.Flags&syntax.FoldCase != 0 { // how [Hh] is parsed
			return []string{strings.ToLower(string(re.Rune)), string(re.Rune)}
		}
		return []string{string(re.Rune)}
	case syntax.OpEmptyMatch:
		return []string{""}
	case syntax.OpBeginText:
		return []string{startMark}
	case syntax.OpEndText:
		return []string{endMark}
	case syntax.OpCapture:
		return expand(re.Sub[0])
	case syntax.OpQuest:
		texts = append(expand(re.Sub[0]), "")
	case syntax.OpAlternate:
		for _, sub := range re.Sub {
			texts = append(texts, expand(sub)...)
		}
	case syntax.OpCharClass: // (a|b) is parsed as one
		for span := range slices.Chunk(re.Rune, 2) {
			for r := span[0]; r <= span[1]; r++ {
				if texts = append(texts, string(r)); len(texts) > mostInClass {
					return []string{gapMark}
				}
			}
		}
	case syntax.OpConcat:
		texts = []string{""}
		for _, sub := range re.Sub {
			heads, tails := texts, expand(sub)
			if texts = nil; len(heads)*len(tails) > mostTexts {
				tails = []string{gapMark}
			}
			for _, head := range heads {
				for _, tail := range tails {
					texts = append(texts, head+tail)
				}
			}
		}
	}
	if texts == nil || len(texts) > mostTexts {
		return []string{gapMark}
	}
	return texts
}

// fits reports whether piece k can be name i of a path, whose names are folded. A mention from the
// top fits the folders on the way to what it names, too.
func (m mention) fits(folded []string, k, i int) bool {
	first, pieces := i-k, m.pieces
	if m.fromTop {
		pieces = pieces[:k+1]
	}
	if last := first + len(pieces); first < 0 || last > len(folded) || (m.fromTop && first > 0) || (!m.fromTop && m.toEnd && last < len(folded)) {
		return false
	}
	for j, p := range pieces {
		if !p.fits(folded[first+j]) {
			return false
		}
	}
	return true
}
