package tree

import (
	"fmt"
	"slices"
	"testing"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
)

func TestPupilsAreInOrderOfNumberAndThenKana(t *testing.T) {
	cal, err := calendar.New("Asia/Tokyo", "04-01")
	if err != nil {
		t.Fatal(err)
	}
	var paths []graph.Path
	add := func(id, kana string, year, number int) {
		paths = append(paths, graph.Path{
			Student: graph.Student{ID: id, Name: "生徒", Kana: kana}, Kind: graph.Belong, Number: number,
			TeacherPeriod: calendar.Period{To: calendar.Forever}, StudentPeriod: cal.Year(year),
			School: graph.School{ID: "j"}, Class: graph.Class{ID: "c"},
		})
	}
	add("a", "", 2019, 0)
	add("b", "かわい そら", 2019, 0)
	add("c", "ｶﾞﾄｳ ﾊﾅ", 2019, 0)
	add("d", "カトウ　ハナ", 2019, 0)
	add("e", "おのだ あい", 2019, 0)
	add("f", "オノ ユイ", 2019, 0)
	add("g", "あおき", 2019, 10)
	add("h", "わだ", 2019, 2)
	add("g", "あおき", 2018, 1)
	add("h", "わだ", 2018, 30)
	var got []string
	for path, leaf := range OfTeacher(paths, cal, cal.Year(2019).To).Walk {
		got = append(got, fmt.Sprint(path[1:].String(), leaf.Number))
	}
	want := []string{
		"c (2018)/生徒 (g)1", "c (2018)/生徒 (h)30", "c (2019)/生徒 (h)2", "c (2019)/生徒 (g)10", "c (2019)/生徒 (f)0",
		"c (2019)/生徒 (e)0", "c (2019)/生徒 (d)0", "c (2019)/生徒 (c)0", "c (2019)/生徒 (b)0", "c (2019)/生徒 (a)0",
	}
	if !slices.Equal(got, want) {
		t.Errorf("\n got %q\nwant %q", got, want)
	}
}
