package tree

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"kaban/enforce/graph"
	"kaban/internal/natural"
)

// seat gives a student's folder its place on the class's list for a year. Of two
// spells in the class, the later one's number counts.
func (f *Folder) seat(path graph.Path) {
	if path.Number != 0 && (f.Number == 0 || path.StudentPeriod.From > f.numbered) {
		f.Number, f.numbered = path.Number, path.StudentPeriod.From
	}
}

var fullSize = strings.NewReplacer("ぁ", "あ", "ぃ", "い", "ぅ", "う", "ぇ", "え", "ぉ", "お", "っ", "つ", "ゃ", "や", "ゅ", "ゆ", "ょ", "よ", "ゎ", "わ")

// readingOf sorts as a class list does: either kind of kana alike, the family name first,
// and small kana and voicing marks only between names that are otherwise the same.
func readingOf(student graph.Student) string {
	exact := strings.Map(func(r rune) rune {
		if 'ァ' <= r && r <= 'ヶ' {
			return r - 'ァ' + 'ぁ'
		}
		return unicode.ToLower(r)
	}, strings.Join(strings.Fields(norm.NFKD.String(cmp.Or(student.Kana, student.Name, student.ID))), " "))
	plain := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, exact)
	return fullSize.Replace(plain) + "\x00" + norm.NFC.String(exact)
}

// sorted returns students by number and then by reading, and other folders by name. The caller must not change the list.
func (f *Folder) sorted() []*Folder {
	f.sorting.Do(func() {
		readings, keys := make(map[*Folder]string, len(f.children)), map[*Folder]string{}
		for _, child := range f.children {
			if child.Student != "" && child.Name != child.Student { // a list of ids stays in their order
				readings[child] = readingOf(child.Person)
			} else if child.Student == "" {
				keys[child] = natural.Key(child.Name)
			}
		}
		f.inOrder = slices.SortedFunc(maps.Values(f.children), func(a, b *Folder) int {
			return cmp.Or(cmp.Compare(cmp.Or(a.Number, math.MaxInt), cmp.Or(b.Number, math.MaxInt)), cmp.Compare(readings[a], readings[b]),
				cmp.Compare(keys[a], keys[b]), cmp.Compare(a.Name, b.Name))
		})
	})
	return f.inOrder
}
