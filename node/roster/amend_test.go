package roster

import (
	"strings"
	"testing"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
)

// mistaken has a class and a school that share an id, and a student who was once "old".
func mistaken() Installation {
	in := func(year int, person string, kind graph.Kind, subject string) graph.Relation {
		return graph.Relation{Person: person, Kind: kind, Target: "c1", Subject: subject, Period: tokyo.Year(year), Year: year}
	}
	return Installation{Calendar: tokyo, Today: day("2019-12-14"), Nodes: []string{"one"}, Known: graph.Roster{
		Schools:  []graph.School{{ID: "north", Name: "北中"}},
		Classes:  []graph.Class{{ID: "c1", Name: "1組", School: "north"}, {ID: "north", Name: "特別", School: "north"}},
		Teachers: []graph.Teacher{{ID: "sato", Name: "佐藤"}},
		Students: []graph.Student{{ID: "hana", Name: "山田 花子", Node: "one"}, {ID: "ken", Name: "森 健", Node: "one"}},
		Relations: []graph.Relation{
			in(2019, "hana", graph.Belong, ""), in(2018, "sato", graph.Teach, "math"), in(2019, "sato", graph.Teach, "math"), in(2019, "sato", graph.Teach, "art"),
		},
		Corrections: graph.Corrections{
			{Serial: 1, Of: graph.AStudent, From: "old", To: "between"}, {Serial: 2, Of: graph.AStudent, From: "between", To: "hana"}, {Serial: 3, Of: graph.ATeacher, From: "gone"},
		},
	}}
}

func TestAmendments(t *testing.T) {
	in, april := mistaken(), day("2018-04-01")
	type outcome struct {
		Amendment
		err error
	}
	of := func(a Amendment, err error) outcome { return outcome{a, err} }
	teaching := func(subject string, from *calendar.Date) outcome {
		return of(in.RetractRelation(RelationWords{"Sato", "teach", "C1", subject, from}))
	}
	table := func(rows string) outcome {
		return of(in.RetractRows(must(in.Open(files{"relations.csv": "person,relation,target,subject,from,to\n" + rows}.folder(t)))))
	}
	for i, c := range []struct {
		got       outcome
		says      string
		retracted int
	}{
		{teaching("ART", nil), "Retract the post of 佐藤 (sato) as art teacher", 1},
		{teaching("", &april), "from 2018-04-01", 1},
		{teaching("math", nil), "--subject math --from 2019-04-01", 0},
		{teaching("art", &april), "no relation has that subject and first day", 0},
		{of(in.RetractRelation(RelationWords{Person: "ken", Relation: "belong", Target: "c1"})), "has no belong relation", 0},
		{table("sato,teach,c1,math,2018-04-01,\nken,belong,c1,,2019-04-01,\n"), "does not have the place of 森 健", 1},
		{table("sato,teach,c1,math,2018-04-02,\n"), "none of the file's relations", 0},
		{of(in.Retract("c1", "")), "Retract the class", 4},
		{of(in.Retract("sato", "")), "account is removed", 3},
		{of(in.Retract("north", "")), "--kind", 0},
		{of(in.Retract("north", graph.ASchool)), "has classes", 0},
		{of(in.Retract("gone", "")), "done already", 0},
		{of(in.Retract("old", "")), `is now "hana"`, 0},
		{of(in.Rename("hana", "HANA", "")), "to HANA", 0},
		{of(in.Rename("hana", "old", "")), "to old", 0},
		{of(in.Rename("hana", "c1", "")), "to c1", 0},
		{of(in.Rename("HANA", "hana", "")), "already the id", 0},
		{of(in.Rename("between", "hana", "")), "done already", 0},
		{of(in.Rename("hana", "KEN", "")), "roster merge hana ken", 0},
		{of(in.Rename("hana", "Sato", "")), "choose another", 0},
		{of(in.Rename("hana", "a/b", "")), "cannot be an id", 0},
		{of(in.Merge("ken", "hana")), "names differ", 0},
		{of(in.Merge("hana", "HANA")), "one entry", 0},
		{of(in.Merge("sato", "hana")), "no student", 0},
	} {
		said := strings.Join(append(c.got.Lines, c.got.Notes...), "\n")
		if c.got.err != nil {
			said = c.got.err.Error()
			if japanese := say.Of(c.got.err).Japanese; japanese == said || strings.Contains(japanese, "%!") {
				t.Errorf("case %d in Japanese: %s", i, japanese)
			}
		}
		left := len(c.got.After(in.Known).Relations)
		if !strings.Contains(said, c.says) || len(c.got.Retracted) != c.retracted || left != len(in.Known.Relations)-c.retracted {
			t.Errorf("case %d leaves %d relations, and says:\n%s", i, left, said)
		}
	}
}

func TestARelationWithAFormerIDIsToldTheNewOne(t *testing.T) {
	_, err := mistaken().Open(files{"relations.csv": "person,relation,target,from,to\nold,belong,c1,2020-04-01,\n"}.folder(t))
	if err == nil || !strings.Contains(err.Error(), "write hana instead") {
		t.Errorf("got %v", err)
	}
}

func TestAFileWithAFormerIDMakesNoSecondStudent(t *testing.T) {
	for _, c := range []struct {
		row      string
		reassign bool
		refusal  string
	}{
		{"OLD,山田　花子", false, "write hana in the file"}, {"old,山田花子", true, "write hana in the file"},
		{"old,別の 生徒", false, "--reassign"}, {"old,別の 生徒", true, ""}, {"gone,別の 生徒", false, ""},
	} {
		in := mistaken()
		in.Reassign = c.reassign
		_, err := in.Import(must(in.Open(files{"students.csv": "id,name\n" + c.row + "\n"}.folder(t))), false)
		if (err == nil) != (c.refusal == "") || (err != nil && !strings.Contains(err.Error(), c.refusal)) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
