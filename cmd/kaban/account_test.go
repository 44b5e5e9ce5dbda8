package main

import (
	"strings"
	"testing"
	"time"

	"kaban/enforce/graph"
	"kaban/node/admin"
)

func TestOnlyStaffArePromotedAndByName(t *testing.T) {
	roster := graph.Roster{Teachers: []graph.Teacher{{ID: "t1", Name: "見本 先生"}}, Students: []graph.Student{{ID: "s1", Name: "見本 花"}}}
	if who, err := promotable(roster, "t1"); err != nil || who != "t1 (見本 先生)" {
		t.Errorf("a teacher: %q, %v", who, err)
	}
	if _, err := promotable(roster, "s1"); err == nil || !strings.Contains(err.Error(), "s1 (見本 花) is a student") {
		t.Errorf("a student: %v", err)
	}
}

func TestAnAccountsWaitsAreInTheSchoolsZone(t *testing.T) {
	at := time.Date(2026, 12, 1, 20, 0, 0, 0, time.UTC)
	got := accountState(admin.Account{InvitedUntil: at, LockedUntil: at, CodesLockedUntil: at}, time.FixedZone("JST", 9*60*60))
	if want := strings.ReplaceAll("invited until T, password locked until T, codes locked until T", "T", "2026-12-02 05:00 JST"); got != want {
		t.Errorf("got %s", got)
	}
}

func TestInvitingSomeoneDisabledWarns(t *testing.T) {
	var said strings.Builder
	cmd := inviteCommand()
	cmd.SetErr(&said)
	warnOfDisabled(cmd, []admin.Account{{User: "t1", Disabled: true}, {User: "t2"}, {User: "t3", Disabled: true}}, []string{"t1", "t2"})
	if got := said.String(); strings.Count(got, "\n") != 1 || !strings.Contains(got, "kaban account enable t1") {
		t.Errorf("got %q", got)
	}
}

func TestSlipsAreNotWrittenUnderAnotherFormatsName(t *testing.T) {
	for name, refused := range map[string]bool{"": false, "slips.html": false, "pdf": false, "x.pdf": true, "X.PDF": true, "x.docx": true} {
		if err := checkSlipsName(name); (err != nil) != refused {
			t.Errorf("%q: %v", name, err)
		}
	}
}
