package textsearch

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestWhatMatches(t *testing.T) {
	for _, c := range []struct{ text, typed, excerpt string }{
		{"髙橋さんの作文", "高橋", "髙橋さんの作文"}, {"葛\U000E0100城", "葛城", "葛\U000E0100城"},
		{"ＡＢＣ Test", "abc TEST", "ＡＢＣ Test"}, {"ｱﾚﾙｷﾞｰあり", "あれるぎー", "ｱﾚﾙｷﾞｰあり"}, {"か\u3099っこう", "がっこう", "か\u3099っこう"},
		{"山田　太郎", "山田太郎", "山田 太郎"}, {"two\r\n  words", "two words", "two words"},
		{"修学\u2028旅行", "修学旅行", "修学旅行"}, {"school\u2028trip", "school trip", "school trip"}, {"photo-\u2028synthesis", "photosynthesis", "photo- synthesis"},
		{"music at noon", "cat", ""}, {"修学\u2029旅行", "修学旅行", ""},
		{"修学<masked>旅行", "修学旅行", ""}, {"a <masked> b", "a b", ""}, {"a<masked>b", "a<masked>b", ""}, {"a<masked>b", "mask", ""},
		{strings.Repeat("前", 99) + "的" + strings.Repeat("後", 99), "的", "…" + strings.Repeat("前", before) + "的" + strings.Repeat("後", after) + "…"},
		{"x<masked>" + strings.Repeat("前", before-2) + "的" + strings.Repeat("後", after-2) + "<masked>x", "的",
			"…<masked>" + strings.Repeat("前", before-2) + "的" + strings.Repeat("後", after-2) + "<masked>…"},
	} {
		phrase, err := ParsePhrase(c.typed)
		if got := NewIndex(c.text, true).Excerpt(phrase); err != nil || got != c.excerpt {
			t.Errorf("%q in %q gives %q, %v; want %q", c.typed, c.text, got, err, c.excerpt)
		}
	}
}

func TestBadPhrasesAreRefused(t *testing.T) {
	for _, typed := range []string{"", " \u3000\n", "\u200B", "\xff", strings.Repeat("a", MaxPhrase+1)} {
		if _, err := ParsePhrase(typed); err == nil {
			t.Errorf("%q is taken", typed)
		}
	}
}

func TestATextFindsItself(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOfN(rapid.RuneFrom([]rune("aＡ 髙ｷﾞ\u3099㍿ﬁ-<\u2028\uFE00")), 0, 12, -1).Draw(t, "text")
		if phrase, err := ParsePhrase(text); err == nil {
			if front, match, back := NewIndex(text, true).Split(phrase); front+match+back != text || !phrase.In(text) {
				t.Fatalf("it is split as %q, %q, %q", front, match, back)
			}
		}
	})
}
