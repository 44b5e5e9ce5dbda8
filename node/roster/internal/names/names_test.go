package names

import (
	"slices"
	"strings"
	"testing"
)

// Each case is "name/kana > name/kana".
func TestCompare(t *testing.T) {
	for want, cases := range map[Likeness][]string{
		Respelt: {
			"青空 一花 > 青空一花", "青空 太郎 > 青空 太朗", "青空 一花 > 青空　一花", "髙橋 一花 > 高橋 一花", "渡邊 惠 > 渡辺 恵", "葛\U000E0100西 一花 > 葛西 一花", "??森 一花 > 𠮷森 一花",
			"青空 一? > 青空 一花", "\uE000田 一花 > 吉田 一花", "青空 一花 > 青空 マリア 一花", "青空 一花 > 一花 青空", "佐藤 > 佐藤 架空", "ｱｵｿﾞﾗ ｲﾁｶ > あおぞら いちか",
			"青空 一花/あおぞら いちか > 青空 一華/アオゾラ イチカ", "青空 一花/あおぞら いちか > 青空 一花/あおぞら ひとか", "青空 一花/あおぞら いちか > あおぞら いちか",
			"Mina Example > ＭＩＮＡ　ＥＸＡＭＰＬＥ", "Mina Example > Mina Rose Example", "Mina Example > Example, Mina", "José Example > Jose Example",
			"Jon Example > John Example", "Micheal Example > Michael Example", "M. Example > Mina Example", "Mina Example/みな > ミナ エグザンプル/みな",
		},
		NewFamilyName: {
			"青空 一花 > 海野 一花", "青空 一花/あおぞら いちか > 海野 一花/うみの いちか", "青空一花 > 海野一花", "青空 一花 > 海野一花", "青空一花 > 佐々木一花",
			"青空翔 > 海野翔", "青空一花/あおぞらいちか > 森一花/もりいちか", "青空一花/あおぞら いちか > 勅使河原一花/てしがわら いちか",
			"Mina Example > Mina Sample", "Mina Example/みな > Mina Sample/みな", "Mina Example > Mina Example-Sample", "Mina Rose Example > Mina Sample",
			"AOZORA Ichika > UMINO Ichika", "Example, Mina > Sample, Mina", "Yamada Ichika > Suzuki Ichika", "ミナ・エグザンプル > ミナ・サンプル",
		},
		Another: {
			"青空 一花 > 新井 転入", "青空 一花 > 青空 二葉", "青空 一花 > 青空 二花", "青空一花 > 青空二花", "青空由美子 > 青空久美子", "青空 美子 > 青空久美子",
			"青空健 > 青空健太", "青空太郎 > 海野健太郎", "林花子 > 森良子", "青空 翔 > 海野大翔", "青空 一花 マリア > 青空 二葉 マリア", "青空 一花 > ?? ??",
			"青空 陽菜/あおぞら ひな > 海野 陽菜/うみの はるな", "青空 ??/あおぞら いちか > 青空 二葉/あおぞら ふたば", "青空 一花/あおぞら いちか > 新井 転入/あおぞら いちか",
			"青空 一花/あおぞら いちか > 海野 一華/うみの いちか", "Mina Example > Nina Example", "Mario Example > Maria Example", "Yui Example > Yuki Example",
			"Mary Jane Example > Mary Ann Example", "Yamada Ichika > Yamada Futaba", "AOZORA Ichika > AOZORA Futaba", "Mina > Nina", "Joanna > Susanna",
		},
	} {
		for _, c := range cases {
			var people [2]Person
			for i, text := range strings.Split(c, " > ") {
				people[i].Name, people[i].Kana, _ = strings.Cut(text, "/")
			}
			if got := Compare(people[0], people[1]); got != want {
				t.Errorf("%s: got %d, want %d", c, got, want)
			}
		}
	}
}

func TestSameSchool(t *testing.T) {
	for want, cases := range map[bool][]string{
		true: {"さくら中学校 > 青空市立さくら中学校", "さくら中 > サクラ中学校", "もも高校 > もも高等学校", "Ａ中学校 > A 中学校", "North > North Junior High School"},
		false: {
			"さくら中学校 > かえで中学校", "さくら小学校 > さくら中学校", "第一中学校 > 第二中学校", "青空市立東中学校 > 海野市立東中学校", "東中学校 > 北東中学校",
			"North School > South School", "North Elementary School > North High School",
		},
	} {
		for _, c := range cases {
			if a, b, _ := strings.Cut(c, " > "); SameSchool(a, b) != want {
				t.Errorf("%s: want %v", c, want)
			}
		}
	}
}

func TestKeysMeetAcrossSpellings(t *testing.T) {
	for _, pair := range [][2]string{{"髙橋　一花", "高橋一花"}, {"Example, Mina", "mina example"}, {"ｱｵｿﾞﾗ ｲﾁｶ", "あおぞらいちか"}} {
		if !slices.ContainsFunc(Keys(pair[0]), func(key string) bool { return slices.Contains(Keys(pair[1]), key) }) {
			t.Errorf("%q have no key in common", pair)
		}
	}
	if keys := slices.Concat(Keys(" "), Keys("?? 一花")); keys != nil {
		t.Error(keys)
	}
}
