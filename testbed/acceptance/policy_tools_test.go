//go:build unix

package acceptance

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"kaban/internal/testkit"
	"kaban/node/review"
)

func expectIn(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func TestExplainAndWhoAgreeWithTheAccessTable(t *testing.T) {
	t.Parallel()
	b := startBed(t, "--scenario", referenceSchool, "--today", "2019-12-14")
	for _, file := range rowsOf(referenceSchool, "files.csv") {
		if file[0] != "std-o" && file[0] != "std-p" {
			continue
		}
		var readers []review.Reader
		check(t, json.Unmarshal([]byte(b.run("policy", "who", file[0], file[1], "--json")), &readers))
		got := map[string]right{}
		for _, reader := range readers {
			got[reader.User] = right{reader.Read, reader.Write}
		}
		for user := range b.Users {
			if want := referenceTable()(user, file[0], file[1], ""); got[user] != want {
				t.Errorf("%s, %s/%s: %v, want %v", user, file[0], file[1], got[user], want)
			}
		}
	}
	expectIn(t, b.run("policy", "explain", "test", "std-o", "Record/2019/math/term1.txt"),
		"test -teach math-> a-2-1 <-belong- std-o, shared 2019-04-01 to 2019-08-31", "full, by Kaban.schoolRecords.subjectYearsTaught")
	expectIn(t, b.run("policy", "explain", "test", "std-o", "Record/2019/math/record.txt"), "denied", "resourceDate is 2019-12-04", "sharedTo is 2019-08-31")
	expectIn(t, b.run("policy", "explain", "highschool_teacher", "std-g", "ePortfolio/portfolio.txt", "--on", "2020/1/10"), "masked, by Kaban.schoolRecords.admissions")
	for _, folder := range []string{"Record/2019/math/", "Record/2019/math"} {
		expectIn(t, b.run("policy", "explain", "test", "std-o", folder), "std-o/Record/2019/math/*")
	}
	expectIn(t, b.run("policy", "explain", "test", "std-o", "Personal/a.txt", "--action", "share"), "test may not share std-o/Personal/a.txt")
	expectIn(t, b.run("policy", "explain", "test", "std-o", "Personal/a.txt", "--action", "share", "--lang", "ja"), "「共有」ができません")
	expectIn(t, b.run("policy", "who", "std-o", "Personal/a.txt", "--lang", "ja"), "利用者", "全体")
	b.fails(`no teacher or student "tset"`, "policy", "explain", "tset", "std-o", "Personal/a.txt")
}

func TestChangingThePolicyAndTakingItBack(t *testing.T) {
	t.Parallel()
	b, own := startSmallBed(t), filepath.Join(t.TempDir(), "own")
	officer := b.onNode("officer", "hana")
	b.run("policy", "default", "--out", own)
	b.fails("exists", "policy", "default", "--out", own)
	expectIn(t, b.run("policy", "test", own), "0 failed")
	expectIn(t, b.run("policy", "diff", own), "Nobody gains or loses")

	source := filepath.Join(own, "default.alfa")
	unmasked := strings.ReplaceAll(string(must(os.ReadFile(source))), "on permit { obligation mask }", "")
	check(t, os.WriteFile(source, []byte(unmasked), 0o600))
	expectIn(t, b.run("policy", "diff", source), "officer", "gains", "masked → full", "hana/ePortfolio/作文.txt", "ken/Record/2018/math/a.txt")
	for _, command := range []string{"test", "publish"} {
		b.fails("should get masked of pupil/ePortfolio/essay.txt, but gets full", "policy", command, source)
	}

	// With no roster beside them, cases are about the installation's own people.
	tests := filepath.Join(own, "default.tests")
	check(t, os.RemoveAll(tests))
	check(t, os.Rename(writeFiles(t, "cases.csv", "user,student,file,date,expect\nofficer,hana,ePortfolio/a,2019-12-14,full\n"), tests))
	b.fails("masked → full", "policy", "publish", source) // shown, and then not confirmed
	officer.Get("ePortfolio/作文.txt").Reads(scoredMasked)
	b.runWith("yes\n", "policy", "publish", source)
	testkit.Until(t, "the new policy", func() bool { return officer.Get("ePortfolio/作文.txt").Body == scored })

	b.fails("kaban policy history", "policy", "rollback", "9", "--yes")
	expectIn(t, b.run("policy", "rollback", "--yes"), "version 3")
	testkit.Until(t, "the old policy", func() bool { return officer.Get("ePortfolio/作文.txt").Body == scoredMasked })
	var history []struct{ Version uint64 }
	if check(t, json.Unmarshal([]byte(b.run("policy", "history", "--json")), &history)); len(history) != 3 {
		t.Errorf("the history is %+v", history)
	}
	if b.run("policy", "show") != b.run("policy", "default") || b.run("policy", "show", "2") != unmasked {
		t.Error("a published text has changed")
	}
}
