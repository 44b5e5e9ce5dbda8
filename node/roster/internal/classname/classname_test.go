package classname

import "testing"

func TestWhatATitleSaysOfAClass(t *testing.T) {
	for title, want := range map[string]string{
		"1年2組": "1年2組", "令和8年度 第２学年Ａ組 名簿": "2年A組", "三年十二組": "3年12組", "名簿_1-2": "1年2組", "1A": "1年A組", "2年 さくら組": "2年さくら組",
		"学年 3 組 1": "3年1組", "1年": "1年", "B組": "B組", "ひまわり学級": "ひまわり組", "1年1組 1年2組": "", "1年 1組 2組": "1年", "1・2年": "",
		"1年生 学級名簿": "1年", "1年 各クラス": "1年", "令和8年4月1日現在": "", "R8-4-1": "", "名簿 2026-04": "", "2026年度": "", "Sheet1": "", "第一中学校": "",
	} {
		if got := InTitle(title).String(); got != want {
			t.Errorf("%s: %q, want %q", title, got, want)
		}
	}
}

func TestTheYearInATitle(t *testing.T) {
	for title, want := range map[string]int{"令和８年度 名簿": 2026, "R8年度": 2026, "令和元年度": 2019, "2027年度": 2027, "2026(令和8)年度": 2026, "2026年4月1日": 0} {
		if got := YearIn(title); got != want {
			t.Errorf("%s: %d", title, got)
		}
	}
}
