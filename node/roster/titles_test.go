package roster

import (
	"strings"
	"testing"
)

const gridHead = "学級,担任\n1-1,kato\n"

func expectNoNote(t testing.TB, notes []string, text string) {
	t.Helper()
	if strings.Contains(strings.Join(notes, "\n"), text) {
		t.Errorf("got %q\nwant no note with %q", notes, text)
	}
}

func principalsSchool(t testing.TB) *school {
	s := listedSchool(t)
	s.importsText("a.csv", gridHead+"校長,sato\n")
	return s
}

func TestANewTitleReplacesTheOld(t *testing.T) {
	s := principalsSchool(t)
	expectNotes(t, s.importsText("a.csv", gridHead+"校長,ito\n"), "two principals")
	expectNoNote(t, s.imports(oneFile(t, "a.csv", gridHead+"校長,ito\n教諭,sato\n司書,sato\n"), true).Notes, "two principals")
	s.hasRoles("sato", "sakura:post=teacher;sakura:post=librarian")
	s.hasRoles("ito", "sakura:post=principal")

	s.Year = 2018
	expectNotes(t, s.importsText("a.csv", gridHead+"校長,sato\n"), "present role stays")
	s.hasRoles("sato", "sakura:post=teacher;sakura:post=librarian")
}

func TestAFormerPrincipalReturns(t *testing.T) {
	for word, want := range map[string]string{"講師": "sakura:post=lecturer", "勤務": "sakura:post=principal"} {
		s := sakuraSchool(t)
		s.importsText("relations.csv", relationsHeader+"sato,校長,sakura,,2017-04-01,2018-03-31\n")
		plan := s.importsText("relations.csv", relationsHeader+"sato,"+word+",sakura,,2019-12-01,\n")
		if s.hasRoles("sato", want); word == "勤務" {
			expectNotes(t, plan, "old role post=principal counts again")
		}
	}
}

func TestATitleOfEverySchoolStaysOnlyAtTheOthers(t *testing.T) {
	s := sakuraSchool(t)
	s.importsText("teachers.csv", "id,name,roles\nsato,佐藤 架空,post=principal\n")
	s.importsText("relations.csv", relationsHeader+"sato,staff,ume,,2019-04-01,\nsato,講師,sakura,,2019-04-01,\n")
	s.hasRoles("sato", "ume:post=principal;sakura:post=lecturer")
}

func TestNextYearsTitlesGrantNothingEarly(t *testing.T) {
	s := principalsSchool(t)
	s.importsText("a.csv", gridHead+"教頭,ito\n養護教諭,kato\n")
	const next = "id,name,roles\nsato,佐藤 架空,教諭\nito,伊藤 仮名,校長\nkato,加藤 見本,養護教諭\nmori,森 新任,教頭\n"
	s.Year = 2020
	expectNotes(t, s.importsText("teachers.csv", next), "(sato) changes title", "(ito) changes title")
	s.hasRoles("sato", "")
	s.hasRoles("ito", "")
	s.hasRoles("kato", "sakura:post=nurse")
	s.hasRoles("mori", "sakura:post=vice-principal")
	s.Today = day("2020-04-01")
	s.importsText("teachers.csv", next)
	s.hasRoles("sato", "sakura:post=teacher")
	s.hasRoles("ito", "sakura:post=principal")
}

func TestRolesInJapaneseAreReadBack(t *testing.T) {
	s := principalsSchool(t)
	s.School, s.Language = "", "ja"
	written := s.WrittenRoles(index(s.Known.Teachers, teacherID)["sato"])
	plan := must(s.Import(must(s.Enter("teachers", map[string]string{"id": "sato", "name": "佐藤 架空", "roles": written})), false))
	if written != "校長（さくら中学校）" || len(plan.Lines) > 0 {
		t.Error(written, plan.Lines)
	}
	plan = must(s.Import(must(s.Enter("teachers", map[string]string{"id": "mori", "name": "森 新任", "roles": "養護教諭"})), false))
	expectNotes(t, plan, "役割「養護教諭」")
	expectNoNote(t, plan.Notes, formName)
	for post, title := range postTitles {
		if postOf(title) != post {
			t.Errorf("%s is not read as %s", title, post)
		}
	}
}

func TestReplacingIsAdvisedOnlyWithoutItAndForAWholeGrid(t *testing.T) {
	s, path := principalsSchool(t), oneFile(t, "a.csv", "学級,担任\n1-1,ito\n")
	expectNotes(t, must(s.plan(path, false)), "--replace with the whole school's grid")
	expectNoNote(t, must(s.plan(path, true)).Notes, "--replace")
}
