package roster

import (
	"testing"

	"kaban/enforce/graph"
)

func TestLastYearsListIsQuestioned(t *testing.T) {
	const last = listHeader + "p01,1,1,1,青空 一花,\np02,3,1,1,海野 二郎,\n"
	s := sakuraSchool(t)
	s.importsText("a.csv", last)
	s.Today = day("2020-04-02")
	expectNoNote(t, s.importsText("a.csv", listHeader+"p01,2,1,1,青空 一花,\n").Notes, "repeats")
	s.refuses(oneFile(t, "a.csv", last), "last year's list?", "(p01) goes down", "(p02) returns to", "--year")
	expectNotes(t, must(s.plan(oneFile(t, "a.csv", listHeader+"p02,3,1,1,海野 二郎,\n"), false)), "repeats a year")
	s.Year = 2019
	if plan := s.importsText("a.csv", last); len(plan.Lines) > 0 {
		t.Error(plan.Lines)
	}
	s.Year = 2020
	expectNotes(t, s.importsText("a.csv", last), "repeats a year")
}

func TestTypedIDsAreConvertedAsImportedOnes(t *testing.T) {
	s := listedSchool(t)
	if c := must(s.Rename("ｐ０１", "　２６０００２", "")).Correction; c.From != "p01" || c.To != "260002" {
		t.Error(c)
	}
	must(s.Merge("ｐ０１", "ｐ０２"))
	must(s.Retract("ｐ０１", ""))
	must(s.RetractRelation(RelationWords{Person: "ｐ０１", Relation: "belong", Target: "ｃ１ａ"}))
	must(s.Transfer("ｐ０３", "ｃ１ａ", s.Today))
	s.Known = s.Known.Corrected(graph.Correction{Of: graph.AStudent, From: "p01", To: "２６"})
	if c := must(s.Rename("２６", "26", "")).Correction; c.From != "２６" || c.To != "26" {
		t.Error(c)
	}
}

func TestARetractedTransferIsPutBack(t *testing.T) {
	s, on := listedSchool(t), day("2019-12-01")
	before := s.Known
	s.School = ""
	s.Known = must(s.Transfer("p02", "１年２組", on)).After(s.Known)
	if back := must(s.Transfer("p02", "c1a", s.Today)).Changes.Relations; back[len(back)-1].Number != 2 {
		t.Error(back)
	}
	a := must(s.RetractRelation(RelationWords{Person: "p02", Relation: "belong", Target: "sakura-1-2"}))
	expectNotes(t, Plan{Notes: a.Notes}, "in no class from 2019-12-01", "`kaban roster transfer p02 c1a --on 2019-12-01`")
	s.Known = a.After(s.Known)
	s.Known = must(s.Transfer("p02", "c1a", on)).After(s.Known)
	s.is(before)
	expectNoNote(t, must(s.Retract("p02", "")).Notes, "in no class")

	s.importsText("classes.csv", "id,name,school\nu2,2年1組,ume\n")
	_, err := s.Transfer("p02", "2年1組", on)
	expectError(t, err, "(u2) of うめ小学校")
}

func TestAMergeIsComparedForBothEntries(t *testing.T) {
	s := listedSchool(t)
	s.Known = *must(s.Merge("p03", "p01")).Compared(s.Known)
	check(t, s.Known.Check())
	for _, pupil := range []string{"p01", "p03"} {
		s.has(pupil, "belong c1a "+allYear, "belong sakura-1-2 "+allYear)
	}
}
