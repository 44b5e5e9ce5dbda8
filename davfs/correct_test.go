package davfs

import (
	"maps"
	"strings"
	"testing"

	"kaban/enforce/graph"
	"kaban/internal/davtest"
)

func anyNameWillDo(_, _ string) bool { return true }

func share(c davtest.Client, path, teacher string) {
	c.T.Helper()
	c.Raw("PUT", c.URL(path)+"?share="+teacher+"&until=2020-01-31", "").Is(204)
}

func TestAbsorbKeepsBothOfEverything(t *testing.T) {
	const essay = "ePortfolio/作文.txt"
	kept, duplicate := newSchool(t), newSchool(t).has("Record/2019/math/old.txt", "2019-06-01", "old")
	for name, s := range map[string]*school{"kept": kept, "duplicate": duplicate} {
		c := s.as("homeroom")
		c.Put(essay, name+" 1").Is(201)
		c.Put(essay, name+" 2").Is(204)
		c.Put("Personal/gone.txt", name).Is(201)
		c.Do("DELETE", "Personal/gone.txt", "").Is(204)
	}
	here, there := kept.as("homeroom"), duplicate.as("homeroom")
	here.Put(photo, pngOf(7, 8)).Is(201)
	mark(here, photo, `{"regions":[]}`).Is(204)
	there.Put(photo, pngOf(100, 200)).Is(201)
	mark(there, photo, leftHalf).Is(204)
	hidden := shadesOf(duplicate.as("officer"), photo)
	here.Put("Personal/x", "a file").Is(201)
	there.Do("MKCOL", "Personal/x", "").Is(201)
	there.Put("Personal/x/in.txt", "in a folder").Is(201)
	there.Put("Personal/wrong.txt", "another child's").Is(201)
	there.Do("PROPPATCH", essay, davtest.SetProperty("colour", "crimson")).Is(207)
	there.Raw("DELETE", there.URL("Personal/wrong.txt")+"?withdraw", "").Is(200)
	share(duplicate.as("s"), essay, "guest")
	date := duplicate.as("math").Stat("Record/2019/math/old.txt")

	renamed := must(kept.repo.Absorb(duplicate.repo, "s2", anyNameWillDo))
	if want := (map[string]string{photo: "ePortfolio/photo (s2).png", essay: "ePortfolio/作文 (s2).txt", "Personal/x": "Personal/x (s2)"}); !maps.Equal(renamed, want) {
		t.Fatalf("renamed: %v", renamed)
	}
	kept.restart()
	for path, name := range map[string]string{essay: "kept", renamed[essay]: "duplicate"} {
		here.Get(path).Reads(name + " 2")
		if history := historyOf(here, path); history != name+" 1" {
			t.Errorf("the history of %s is %q", path, history)
		}
	}
	here.Do("PROPFIND", renamed[essay], "", "Depth", "0").Has("crimson")
	here.Do("PROPFIND", essay, "", "Depth", "0").Lacks("crimson")
	kept.as("guest").Get(renamed[essay]).Is(200)
	kept.as("guest").Get(essay).Is(404)
	here.Get("Personal/x").Reads("a file")
	here.Get("Personal/x (s2)/in.txt").Reads("in a folder")
	if officer := kept.as("officer"); shadesOf(officer, renamed[photo]) != hidden || hidden[0] == 100 || shadesOf(officer, photo) != [2]uint32{7, 8} {
		t.Error("a picture has lost its marks or its release")
	}
	if now := kept.as("math").Stat("Record/2019/math/old.txt"); now.Modified != date.Modified {
		t.Errorf("%+v was %+v", now, date)
	}
	expectTrash(here, "Personal/gone.txt") // once, as for any name that was deleted twice
	if deleted := historyOf(here, "Personal/gone.txt"); deleted != "duplicate,kept" && deleted != "kept,duplicate" {
		t.Errorf("of the deleted files there are %q", deleted)
	}
	if withdrawn := must(kept.repo.Kept("Personal/wrong.txt")); len(withdrawn) != 1 {
		t.Errorf("of what was withdrawn there is %+v", withdrawn)
	}
	if checked := must(kept.repo.Check(func(int) error { return nil })); checked.Flaws != nil || checked.Mended != nil {
		t.Errorf("the check finds %+v", checked)
	}
	there.Get(essay).Reads("duplicate 2")
}

func TestAbsorbGivesNoNameWithOtherRules(t *testing.T) {
	const card = "Personal/card.txt"
	duplicate := newSchool(t).has(card, "2019-06-01", "two")
	endsAlike := func(a, b string) bool { return strings.HasSuffix(a, "card.txt") == strings.HasSuffix(b, "card.txt") }
	if renamed := must(newSchool(t).has(card, "2019-06-01", "one").repo.Absorb(duplicate.repo, "s2", endsAlike)); renamed[card] != "Personal/(s2) card.txt" {
		t.Errorf("renamed: %v", renamed)
	}
	_, err := newSchool(t).has(card, "2019-06-01", "one").repo.Absorb(duplicate.repo, "s2", func(a, b string) bool { return a == b })
	if err == nil || !strings.Contains(err.Error(), "both have "+card) {
		t.Errorf("got %v", err)
	}
}

func TestWhatNamesATeacherFollowsThemAndPassesToNobody(t *testing.T) {
	const essay, test = "ePortfolio/a.txt", "Record/2019/math/a.txt"
	s := newSchool(t).has(essay, "2019-06-01", "essay")
	share(s.as("s"), essay, "guest")
	share(s.as("s"), essay, "stranger")
	s.as("math").Put(test, "first").Is(201)
	token := s.as("math").Lock(test, davtest.LockBody)
	swap := graph.Corrections{
		{Serial: 1, Of: graph.ATeacher, From: "math", To: "x"}, {Serial: 2, Of: graph.ATeacher, From: "both", To: "math"}, {Serial: 3, Of: graph.ATeacher, From: "x", To: "both"},
		{Serial: 4, Of: graph.ATeacher, From: "guest", To: "visitor"}, {Serial: 5, Of: graph.ATeacher, From: "stranger"},
	}
	for range 2 { // the second time, nothing is swapped back
		check(t, s.repo.Correct(swap))
		s.restart()
	}
	s.as("visitor").Get(essay).Reads("essay")
	s.as("guest").Get(essay).Is(404)
	s.as("stranger").Get(essay).Is(404)
	s.as("math").Do("UNLOCK", test, "", "Lock-Token", token).Is(403, 409)
	s.as("both").Do("UNLOCK", test, "", "Lock-Token", token).Is(204)
	withdraw := func(c davtest.Client) davtest.Response { return c.Raw("DELETE", c.URL(test)+"?withdraw", "") }
	withdraw(s.as("math")).Is(403)
	withdraw(s.as("both")).Is(200)
}
