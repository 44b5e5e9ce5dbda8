package adminpages

import "testing"

func TestPagesNameTheirOwnControls(t *testing.T) {
	label := func(key string) string { return key + "（detail）" }
	for _, c := range []struct {
		japanese   bool
		text, want string
	}{
		{true, "どの学校のものかを --school ID で指定してください", "どの学校のものかを「entry-school」で指定してください"},
		{true, "年度（--year）を指定", "年度を指定"},
		{true, "置き換え（--replace）で取り込む", "「roster-replace」で取り込む"},
		{true, "二重登録なら `kaban roster merge a ID` で統合し", "二重登録なら「mistake-merge」で統合し"},
		{false, "say which with --year: 2026, or a--school", "say which with “roster-year”: 2026, or a--school"},
	} {
		if got := inPageWords([]string{c.text}, c.japanese, label)[0]; got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
