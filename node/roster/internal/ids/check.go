package ids

import (
	"regexp"
	"strings"
	"unicode"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

var (
	wholeNumber = regexp.MustCompile(`^0*(\d+)(\.0+)?$`)
	mangled     = regexp.MustCompile(`^(\d(\.\d+)?[Ee]\+\d+|\d\d?月\d\d?日|\d\d?-` + months + `|` + months + `-\d\d)$`)
	total       = regexp.MustCompile(`(?i)^(total|合計|総計|小計|計)$`)
)

const months = `(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)`

// checkNew also refuses what a spreadsheet makes of an id: it would be a second person or place.
func (r *Registry) checkNew(kind Kind, id string) error {
	if m := wholeNumber.FindStringSubmatch(id); m != nil && r.asNumber[key{kind, m[1]}] != "" {
		return say.Error("%q is the same number as the known %s %q; format the column as text and write the id in full", "「%s」は、登録済みの%s「%s」と同じ数です。列の書式を「文字列」にして、ID を省略せずに書いてください", id, kind.Word(), r.asNumber[key{kind, m[1]}])
	}
	if mangled.MatchString(id) {
		return say.Error("%q looks like an id that a spreadsheet has made a date or rounded; format the column as text and type it again", "「%s」は、表計算ソフトが日付に変えたか丸めた ID のようです。列の書式を「文字列」にして入力し直してください", id)
	}
	if total.MatchString(id) {
		return say.Error("this looks like a row of totals; remove it", "合計の行のようです。削除してください")
	}
	return CheckID(id)
}

// CheckID is graph.CheckID in both languages.
func CheckID(id string) error {
	err := graph.CheckID(id)
	if err == nil {
		return nil
	}
	japanese := "「" + id + "」は ID に使えません。64文字までの文字、数字、_ を使ってください。途中には . @ + - も使えます"
	return say.Error("%s", "%s", say.Text{English: err.Error(), Japanese: japanese})
}

// CheckName says why text cannot be the name of a person or place.
func CheckName(name string) error {
	if name == "" {
		return say.Error("it is empty", "空欄です")
	}
	if strings.ContainsFunc(name, unicode.IsControl) { // two stray quotes swallow the rows between them
		return say.Error("it has a line break or another control character; remove it, or look for a stray quote", "改行などの制御文字が入っています。削除するか、余分な引用符がないか確かめてください")
	}
	return nil
}
