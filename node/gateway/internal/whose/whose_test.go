package whose

import (
	"cmp"
	"strings"
	"testing"
)

var class = []Pupil{
	{"s01", "青木 陽菜", "あおき ひな", 1}, {"s02", "佐藤 杏", "さとう あん", 2}, {"s03", "佐藤 杏", "さとう あんず", 3},
	{"std-04", "髙橋 花子", "たかはし はなこ", 4}, {"20261221", "林 莉子", "はやし りこ", 5}, {"7700123", "山﨑 七海", "やまざき ななみ", 6},
}

func told(matches []Match) string {
	var words []string
	for _, m := range matches {
		words = append(words, cmp.Or(m.Pupil, string(m.Reason)))
	}
	return strings.Join(words, " ")
}

func TestAFileIsMatchedOnlyWhenItsNameIsCertain(t *testing.T) {
	for names, want := range map[string]string{
		"04.pdf|０６.pdf|1.png":                 "std-04 7700123 s01",
		"001.pdf|004.pdf":                     "s01 std-04",
		"1.pdf|2.pdf|3.pdf|4.pdf|5.pdf|6.pdf": "s01 s02 s03 std-04 20261221 7700123",
		"第2回_04.pdf|第2回_06.pdf":               "std-04 7700123",
		"1年1組4番.pdf|出席番号6.pdf":                "std-04 7700123",
		"高橋花子.pdf|ﾔﾏｻﾞｷ ﾅﾅﾐ.pdf|あおきひなさん.pdf":           "std-04 7700123 s01",
		"Ｓ０１.pdf|math_STD-04.pdf|7700123.pdf":          "s01 std-04 7700123",
		"scan0003_山崎七海.pdf|2026-12-03 青木 陽菜.pdf|林.pdf": "7700123 s01 20261221",
		"03_佐藤杏.pdf|02 佐藤.pdf":                         "s03 s02",
		"漢字_3_青木陽菜.pdf|漢字_3_林莉子.pdf|漢字_3_高橋花子.pdf":     "s01 20261221 std-04",

		"scan_01.pdf|scan_04.pdf|IMG_0002.jpg|0003.pdf": "running-number running-number running-number running-number",
		"20261221.pdf|12-04.pdf|4月5日.pdf|答案 (2).pdf":    "running-number running-number running-number running-number",
		"1.pdf|2.pdf|3.pdf": "running-number running-number running-number",
		"004.pdf|005.pdf":   "running-number running-number",
		"04_鈴木一郎.pdf|No.5.pdf|s011.pdf|41.pdf": "running-number running-number running-number running-number",
		"佐藤杏.pdf|佐藤.pdf|青木陽菜と林莉子.pdf":          "several several several",
		"04_青木陽菜.pdf|s01 林莉子.pdf|6番 青木 太郎.pdf": "conflict conflict conflict",
		"小林莉子.pdf|青木 太郎.pdf|.pdf":              "no-sign no-sign no-sign",
		"04.pdf|高橋花子.pdf|s01.pdf":              "twice twice s01",
	} {
		if got := told(Files(strings.Split(names, "|"), class)); got != want {
			t.Errorf("%s: got %s, want %s", names, got, want)
		}
	}
}

func TestThePartsOfAPDFGoByOrderUnlessSomethingSpeaksAgainstIt(t *testing.T) {
	for _, c := range []struct{ pages, absent, want string }{
		{"|||||", "", "s01 s02 s03 std-04 20261221 7700123"},
		{"||", "s02 s03 20261221", "s01 std-04 7700123"},
		{"||", "s02", "misfit misfit misfit"},
		{"青木陽菜,|,|", "s02 s03 20261221", "misfit misfit misfit"},
		{"氏名高橋花子 80点|青木 陽菜|", "", "std-04 s01 misfit"},
		{"高橋花子||", "s02 s03 20261221", "std-04 conflict conflict"},
		{"青木陽菜,高橋花子|,林莉子", "", "several conflict"},
		{"青木陽菜|青木陽菜|佐藤杏|林莉子", "20261221", "twice twice several conflict"},
	} {
		var parts [][]string
		for part := range strings.SplitSeq(c.pages, "|") {
			parts = append(parts, strings.Split(part, ","))
		}
		if got := told(Parts(parts, class, strings.Fields(c.absent))); got != c.want {
			t.Errorf("%q without %q: got %s, want %s", c.pages, c.absent, got, c.want)
		}
	}
	if got := told(InOrder(2, []Pupil{{ID: "a", Number: 1}, {ID: "b"}}, nil)); got != "unnumbered unnumbered" {
		t.Errorf("a class that lacks a number: %s", got)
	}
}

func TestFilesGoByOrderUnlessANameSpeaksAgainstIt(t *testing.T) {
	for names, want := range map[string]string{
		"scan1.pdf|scan2.pdf|scan3.pdf": "s01 std-04 7700123", "高橋花子.pdf|scan2.pdf|scan3.pdf": "std-04 conflict conflict", "scan1.pdf": "misfit",
	} {
		if got := told(FilesInOrder(strings.Split(names, "|"), class, []string{"s02", "s03", "20261221"})); got != want {
			t.Errorf("%s: got %s, want %s", names, got, want)
		}
	}
}
