// Package textsearch finds a name or a phrase however it is spelt, and has the wire form of a search.
// It is given text, and knows nothing of files or of who may read them.
package textsearch

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Each pair is a form that family registers keep, and the everyday one that is typed for it.
const variantPairs = "髙高﨑崎嵜崎碕崎𠮷吉邊辺邉辺齋斉齊斉斎斉澤沢濱浜濵浜廣広國国櫻桜德徳惠恵眞真嶋島嶌島瀨瀬龍竜瀧滝關関榮栄壽寿實実" +
	"將将學学藏蔵邨村冨富峯峰桒桑栁柳舘館黑黒淺浅萬万與与來来亞亜圓円條条禮礼凜凛遙遥彌弥曾曽槇槙渕淵穗穂緖緒橫横增増" +
	"寬寛淸清靑青巖巌惣総聰聡晉晋莊荘樂楽豐豊會会澁渋鹽塩內内吳呉步歩每毎戶戸ゖけゕかぢじづず"

var variants = func() map[rune]rune {
	pairs, plain := []rune(variantPairs), map[rune]rune{}
	for i := 0; i < len(pairs); i += 2 {
		plain[pairs[i]] = pairs[i+1]
	}
	return plain
}()

// Everyday returns the form that is typed for a kanji or kana: 高 for 髙.
func Everyday(r rune) rune {
	if plain, has := variants[r]; has {
		return plain
	}
	return r
}

// fold returns what a normalized character is compared as, or -1 if it does not count.
func fold(r rune) rune {
	switch {
	case 'ァ' <= r && r <= 'ヶ':
		return Everyday(r - 'ァ' + 'ぁ')
	case 'ぁ' <= r && r <= '\u9FFF':
		return Everyday(r)
	case r <= unicode.MaxASCII:
		return unicode.ToLower(r)
	case r == '’':
		return '\''
	case unicode.In(r, unicode.Variation_Selector, unicode.Cf):
		return -1
	default:
		return Everyday(unicode.ToLower(unicode.ToUpper(r)))
	}
}

// NameKey is equal for spellings that differ in width, case, spaces, kind of kana or a kanji's form.
func NameKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '・' {
			return -1
		}
		return fold(r)
	}, norm.NFKC.String(name))
}
