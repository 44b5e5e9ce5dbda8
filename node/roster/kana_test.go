package roster

import (
	"slices"
	"strings"
	"testing"

	"kaban/enforce/graph"
)

func TestKanaIsReadAndKeptWhenATableLeavesItOut(t *testing.T) {
	set := oneRoster("bulk", bulkRows)
	set["users.csv"] = strings.NewReplacer(
		"HomeClass\n", "HomeClass,metadata.jp.kanaGivenName,metadata.jp.KanaFamilyName\n", "山田,home\n", "山田,home,ハナコ,ヤマダ\n").Replace(set["users.csv"])
	s := schoolFrom(t, set.folder(t))
	expect := func(want string) {
		t.Helper()
		students := s.Known.Students
		if got := students[slices.IndexFunc(students, func(s graph.Student) bool { return s.ID == "hana" })].Kana; got != want {
			t.Errorf("the kana is %q, want %q", got, want)
		}
	}
	expect("ヤマダ ハナコ")
	s.imports(oneFile(t, "students.csv", "id,name\nhana,山田 華子\n"), false)
	expect("ヤマダ ハナコ")
	s.imports(oneFile(t, "生徒.csv", "生徒ID,氏名,ふりがな\nhana,山田 華子,やまだ はなこ\n"), false)
	expect("やまだ はなこ")
}

func TestLostCharactersAreNoted(t *testing.T) {
	plan := emptySchool(t).importsText("students.csv", "id,name\nq1,??森 三奈\nq2,\uFFFD森 四季\nq3,〓田 五月\nq4,\uE000川 六花\n")
	if expectNotes(t, plan, "(q1) was lost when the file was saved", "(q2) was lost", "(q3) was lost"); strings.Contains(strings.Join(plan.Notes, ""), "(q4) was lost") {
		t.Error(plan.Notes)
	}
}
