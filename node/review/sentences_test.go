package review

import (
	"slices"
	"strings"
	"testing"

	"kaban/enforce/graph"
)

func TestSentencesNameWhoGainsAndLosesWhat(t *testing.T) {
	all, reading := Access{Read: full, Write: true, Delete: true}, Access{Read: full}
	roster := graph.Roster{Teachers: []graph.Teacher{{ID: "sato", Name: "佐藤"}}, Students: []graph.Student{{ID: "a", Name: "一花"}}}
	changes := []Change{{User: "ito", Student: "a", Files: []FileChange{
		{Path: "Record/2019/数学/test.txt", Before: all, After: reading}, {Path: "Record/2019/数学/*", Before: all, After: nothing},
	}}}
	for _, student := range strings.Fields("a b c d e") {
		changes = append(changes, Change{User: "sato", Student: student, Files: []FileChange{
			{Path: "Personal/*", Before: nothing, After: all}, {Path: "ePortfolio/*", Before: nothing, After: all},
		}})
	}
	if got := Sentences(changes, roster, "en", false); !slices.Equal(got, []string{
		"ito will no longer be able to change and delete saved files in the 2019 数学 records of 一花 (a). They can still read them.",
		"ito will no longer be able to read, change and delete new files in the 2019 数学 records of 一花 (a).",
		"佐藤 (sato) will be able to read, change and delete the ePortfolio and the personal files of 一花 (a), b, c and 2 more students.",
	}) {
		t.Errorf("%q", got)
	}
	if got := Sentences(changes, roster, "ja", true)[2]; got != "佐藤（sato）は、一花（a）、b、c、d、eのeポートフォリオと個人情報を閲覧・編集・削除できるようになります。" {
		t.Error(got)
	}
}
