package tree

import (
	"slices"
	"strings"
	"testing"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/dav"
)

func TestNamesAreValidOnWindows(t *testing.T) {
	for name, want := range map[string]string{
		`A/B\C:D*E?F"G<H>I|`: "A／B＼C：D＊E？F＂G＜H＞I｜", "..": "_", ". hidden .": "hidden", "con": "_con", "LPT1.txt": "_LPT1.txt",
		"a\r\nb\u202Ec": "a  b c", "\uFA19崎\U000E0100": "\uFA19崎\U000E0100", strings.Repeat("あ", 100): strings.Repeat("あ", 40),
	} {
		if got := label(name, maxLabel); got != want {
			t.Errorf("%q gives %q", name, got)
		}
	}
	if err := dav.CheckName(studentName(graph.Student{ID: strings.Repeat("あ", 64), Name: strings.Repeat("い", 100)})); err != nil {
		t.Error(err)
	}
}

func TestNamesakesStayApartAndAnEndedRelationRenamesNothing(t *testing.T) {
	tokyo, _ := calendar.New("Asia/Tokyo", "04-01")
	today, all := tokyo.Year(2019).From+100, func(leaves []*Folder) []bool { return slices.Repeat([]bool{true}, len(leaves)) }
	for _, end := range []calendar.Date{calendar.Forever, today - 1} {
		period := calendar.Period{From: tokyo.Year(2018).From, To: end}
		path := func(school, class string) graph.Path {
			return graph.Path{
				Student: graph.Student{ID: "s", Name: "S"}, TeacherPeriod: period, StudentPeriod: period,
				School: graph.School{ID: school, Name: "第一中学校"}, Class: graph.Class{ID: class, Name: class[:1]},
			}
		}
		root := OfTeacher([]graph.Path{path("east", "a1"), path("east", "A2"), path("west", "b")}, tokyo, today)
		for folder, want := range map[string]string{
			"":             "第一中学校 (east),第一中学校 (west)",
			"第一中学校 (east)": "a (a1) (2018),a (a1) (2019),A (A2) (2018),A (A2) (2019)",
			"第一中学校 (west)": "b (2018),b (2019)",
		} {
			if reached, _ := root.Follow(dav.Path{folder}); strings.Join(reached.Visible(true, all), ",") != want {
				t.Errorf("%q holds %q", folder, reached.Visible(true, all))
			}
		}
	}
}

func TestOnlyACurrentClassTakesChanges(t *testing.T) {
	tokyo, _ := calendar.New("Asia/Tokyo", "04-01")
	today, student := tokyo.Year(2019).From+100, graph.Student{ID: "s", Name: "S"}
	path := func(class string, from, to calendar.Date) graph.Path {
		period := calendar.Period{From: from, To: to}
		return graph.Path{Student: student, TeacherPeriod: period, StudentPeriod: period, School: graph.School{ID: "x"}, Class: graph.Class{ID: class}}
	}
	root := OfTeacher([]graph.Path{
		path("long", tokyo.Year(2018).From, calendar.Forever), path("left", today-9, today-1), path("last day", today-9, today),
		path("back", today-9, today-5), path("back", today, today+5), path("next", tokyo.Year(2020).From, calendar.Forever),
	}, tokyo, today)
	root.AddSharer(student)
	root.AddSharer(graph.Student{ID: "t", Name: "T"})
	for folder, want := range map[string]dav.ReadOnly{
		"x/long (2018)/S (s)": dav.RelationEnded, "x/long (2019)/S (s)": "", "x/left (2019)/S (s)": dav.RelationEnded, "x/last day (2019)/S (s)": "",
		"x/back (2019)/S (s)": "", "x/next (2020)/S (s)": dav.SecondFolder, SharedFolder + "/S (s)": dav.SecondFolder, SharedFolder + "/T (t)": "",
	} {
		if leaf, _ := root.Follow(strings.Split(folder, "/")); leaf.Student == "" || root.ReadOnly(leaf) != want {
			t.Errorf("%s leads to %q, and is %q", folder, leaf.Student, root.ReadOnly(leaf))
		}
	}
}
