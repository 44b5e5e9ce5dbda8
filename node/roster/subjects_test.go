package roster

import (
	"slices"
	"testing"

	"kaban/enforce/graph"
)

func TestACellOfSubjects(t *testing.T) {
	for cell, want := range map[string][]string{
		"数学、理科": {"数学", "理科"}, "数学・理科": {"数学", "理科"}, "数学／理科": {"数学", "理科"}, "数学　理科": {"数学", "理科"}, "数学と理科": {"数学", "理科"},
		`"art, math"`: {"art", "math"}, "数学･技術・家庭": {"技術・家庭", "数学"}, "技術・家庭": {"技術・家庭"}, "論理・表現I": {"論理・表現I"},
		"social studies": {"social studies"}, "ことばと文化": {"ことばと文化"}, "ビジネス・マナー": {"ビジネス・マナー"},
	} {
		var got []string
		for _, r := range sakuraSchool(t).importsText("relations.csv", relationsHeader+"ito,teach,c1a,"+cell+",2019-04-01,\n").Changes.Relations {
			got = append(got, r.Subject)
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%s: %q", cell, got)
		}
	}
	for cell, cause := range map[string]string{"数学・探究": "could be one subject or several", "〃": "nothing to repeat", "数学、同上": "nothing to repeat", "同左": "nothing to repeat", "、": "needs a subject"} {
		sakuraSchool(t).refuses(oneFile(t, "relations.csv", relationsHeader+"ito,teach,c1a,"+cell+",2019-04-01,\n"), "row 2, column subject", cause)
	}
}

func TestDittosTakeTheSubjectAbove(t *testing.T) {
	s := listedSchool(t)
	plan := s.importsText("relations.csv", relationsHeader+"ito,teach,c1a,数学、数字,2019-04-01,2020-03-31\nkato,teach,c1a,〃,2019-04-01,2020-03-31\nsato,teach,c1a,同上,2019-04-01,2020-03-31\n")
	expectNotes(t, plan, "is read as 2 subjects", "new subjects, each with a folder of its own: 数学, 数字")
	s.has("sato", "teach c1a (数字) "+allYear, "teach c1a (数学) "+allYear)
}

func TestAStoredDittoCanStillBeEnded(t *testing.T) {
	s := sakuraSchool(t)
	s.Known.Relations = []graph.Relation{{Person: "ito", Kind: graph.Teach, Target: "c1a", Subject: "〃", Period: tokyo.Year(2019), Year: 2019}}
	s.importsText("relations.csv", relationsHeader+"ito,teach,c1a,〃,2019-04-01,2019-04-30\n")
	s.has("ito", "teach c1a (〃) from 2019-04-01 to 2019-04-30")
}
