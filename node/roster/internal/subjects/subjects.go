// Package subjects tells a list of subjects in one cell from one subject whose name has several words.
package subjects

import (
	"regexp"
	"slices"
	"strings"

	"kaban/internal/say"
	"kaban/internal/table"
)

var (
	usual = strings.Fields(`国語 書写 社会 地理 歴史 公民 算数 数学 理科 物理 化学 生物 地学 生活 音楽 図工 図画工作 美術 書道 芸術 家庭 家庭科 技術 技家
		体育 保健 保体 保健体育 英語 外国語 外国語活動 道徳 総合 学活 特活 情報 現代文 古典 日本史 世界史
		japanese math maths mathematics science english history geography socialstudies music art pe physics chemistry biology`)
	// compounds are single subjects, the longer ones first.
	compounds = []string{"倫理・政治・経済", "技術・家庭", "保健・体育", "図画・工作", "政治・経済", "地理・歴史", "論理・表現", "技・家", "保・体"}

	separators = regexp.MustCompile(`[、,;/\n\r]`)
	// A subject's own name may have one of these in it.
	joiners = regexp.MustCompile(`\s*[&+と]\s*|\s+and\s+|\s+`)
)

// IsUsual reports whether most schools have a subject of this name.
func IsUsual(text string) bool {
	return slices.Contains(usual, table.Key(text)) || slices.Contains(compounds, table.Key(text))
}

// Split returns the subjects in a cell whose widths are folded. inUse tells those that the roster has.
func Split(cell string, inUse func(string) bool) (all []string, err error) {
	isSubject := func(text string) bool { return IsUsual(text) || inUse(text) }
	for _, item := range separators.Split(cell, -1) {
		item = table.Trim(item)
		dotted, joined := splitAtDots(item), joiners.Split(item, -1)
		switch {
		case item == "":
		case IsUsual(item):
			all = append(all, item)
		case len(dotted) > 1 && every(dotted, isSubject):
			all = append(all, dotted...)
		case inUse(item):
			all = append(all, item)
		case len(dotted) > 1 && slices.ContainsFunc(dotted, isSubject):
			return nil, say.Error("%q could be one subject or several; put 、 between subjects, or write one subject without the ・",
				"「%s」が1つの教科か複数の教科か分かりません。複数なら「、」で区切り、1つなら「・」を使わずに書いてください", item)
		case every(joined, isSubject):
			all = append(all, joined...)
		default:
			all = append(all, item)
		}
	}
	if i := slices.IndexFunc(all, func(s string) bool { return table.IsDitto(s) || table.IsLeftDitto(s) }); i >= 0 {
		return nil, table.NothingToRepeat(all[i])
	}
	return all, nil
}

func every(texts []string, is func(string) bool) bool {
	return !slices.ContainsFunc(texts, func(text string) bool { return !is(text) })
}

func splitAtDots(text string) (parts []string) {
	for text != "" {
		end := 0
		if i := slices.IndexFunc(compounds, func(c string) bool { return strings.HasPrefix(text, c) }); i >= 0 {
			end = len(compounds[i])
		}
		more, rest, _ := strings.Cut(text[end:], "・")
		parts, text = append(parts, table.Trim(text[:end]+more)), table.Trim(rest)
	}
	return parts
}
