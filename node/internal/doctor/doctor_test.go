//go:build unix

package doctor

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"kaban/internal/disk"
	"kaban/internal/durable"
	"kaban/internal/say"
	"kaban/node/internal/api"
	"kaban/node/internal/auth"
	"kaban/node/internal/https"
	"kaban/policies/check"
)

func wellKept() Facts {
	now, roomy := time.Date(2026, 12, 1, 0, 0, 0, 0, time.UTC), disk.State{Free: 1 << 40, Reserve: 1 << 27}
	return Facts{
		Now: now, Synchronised: Known(true, nil),
		Safeguards: Known(api.Safeguards{
			SecondFactor: "staff", PasswordMinLength: 12, LockoutAfter: 20, LastBackup: api.BackupMade{At: now.Add(-day), File: "/mnt/a", Apart: true},
			HTTPS: https.Standing{Way: https.ByACME, Begins: now.Add(-30 * day), Expires: now.Add(60 * day)},
		}, nil),
		Status: Known(api.ClusterStatus{Disk: roomy, Nodes: []api.NodeStatus{
			{Name: "local", Alive: true, Students: 1, NodeHealth: api.NodeHealth{Disk: roomy}}, {Name: "retired", Revoked: true},
		}}, nil),
	}
}

func TestEachFaultIsFoundWithItsRemedyInBothLanguages(t *testing.T) {
	var f Facts
	s, status, broken := &f.Safeguards.Value, &f.Status.Value, errors.New("no answer")
	for i, c := range []struct {
		spoil func()
		want  string // beside the warning of the second copy
	}{
		{func() {}, ""},
		{func() { s.SecondFactor = "none" }, "second-factor:problem"},
		{func() { s.SecondFactor = "administrators" }, "second-factor:problem"},
		{func() { f.Accounts.Value = []auth.Summary{{User: "a", NeedsSecondFactor: true, HasPassword: true}} }, "second-factor:warning"},
		{func() { f.Accounts.Err = broken }, "second-factor:unchecked"},
		{func() { s.PasswordMinLength = 11 }, "password-length:warning"},
		{func() { s.LockoutAfter = 0 }, "lock-out:problem"},
		{func() { s.HTTPS.Way = https.Plain }, "https:problem"},
		{func() { s.HTTPS.Way = https.Local }, "https:warning"},
		{func() { s.HTTPS.Way = https.ByProxy }, "https:warning"},
		{func() { s.HTTPS.Way = https.ByAuthority }, "https:warning"},
		{func() { s.HTTPS.Problem = "down" }, "https:problem"},
		{func() { s.HTTPS.Expires = time.Time{} }, "https:problem"},
		{func() { s.HTTPS.Expires = f.Now.Add(-day) }, "https:problem"},
		{func() { s.HTTPS.Expires = f.Now.Add(day) }, "https:warning"},
		{func() { s.LastBackup = api.BackupMade{} }, "backup:problem second-copy:problem"},
		{func() { s.LastBackup.At = f.Now.Add(-2 * day) }, "backup:problem"},
		{func() { s.LastBackup.At = f.Now.Add(day) }, "backup:unchecked"},
		{func() { s.LastBackup.Lacks = 1 }, "backup:problem"},
		{func() { s.LastBackup.Apart = false }, "second-copy:problem"},
		{func() { status.Nodes[0].Disk.Full = true }, "disk-reserve:problem"},
		{func() { status.Disk.Free = 1 << 29 }, "disk-reserve:warning"},
		{func() { status.Nodes[0] = api.NodeStatus{Name: "down", Students: 1} }, "disk-reserve:unchecked clock:unchecked"},
		{func() { status.Nodes[0].ClockOffset = -120 }, "clock:problem"},
		{func() { f.Synchronised.Value = false }, "clock:warning"},
		{func() { f.Synchronised.Err = broken }, "clock:unchecked"},
		{func() { f.Exposed.Value = []string{"a"} }, "file-permissions:problem"},
		{func() { f.Exposed.Err = broken }, "file-permissions:unchecked"},
		{func() { f.Elsewhere = []string{"annex"} }, "file-permissions:warning"},
		{func() { f.Leavers.Value = []string{"a"} }, "leavers:problem"},
		{func() { f.Leavers.Err = broken }, "leavers:unchecked"},
		{func() { f.PromotedStudents.Value = []string{"s1"} }, "administrators:problem"},
		{func() { f.PromotedStudents.Err = broken }, "administrators:unchecked"},
		{func() { status.PolicyWarnings = []api.PolicyWarning{{}} }, "policy:problem"},
		{func() { f.Policy.Value = []check.Finding{{}} }, "policy:warning"},
		{func() { f.Policy.Err = broken }, "policy:unchecked"},
		{func() { f.Status.Err = broken }, "disk-reserve:unchecked clock:unchecked policy:unchecked"},
		{func() { f.Safeguards.Err = broken }, "second-factor:unchecked password-length:unchecked lock-out:unchecked https:unchecked backup:unchecked second-copy:unchecked"},
	} {
		f = wellKept()
		c.spoil()
		for _, language := range []say.Language{say.English, say.Japanese} {
			report := Examine(f, language)
			var got []string
			for _, finding := range report.Findings {
				if name := finding.Check + ":" + string(finding.Status); finding.Status != OK && name != "second-copy:warning" {
					got = append(got, name)
				}
				if (finding.Remedy == "") != (finding.Status == OK) || strings.Contains(finding.Message+finding.Remedy, "%!") ||
					hiragana.MatchString(finding.Message) != (language == say.Japanese) {
					t.Errorf("%d: %+v", i, finding)
				}
			}
			if strings.Join(got, " ") != c.want || report.Passed != (c.want == "" || strings.HasSuffix(c.want, "warning")) {
				t.Errorf("%d: got %v, passed %v; want %s", i, got, report.Passed, c.want)
			}
		}
	}
}

func TestASettingThatIsWrittenLacksOnlyTheRestart(t *testing.T) {
	var f Facts
	for _, want := range []string{"Put `", "only the restart"} {
		for _, finding := range Examine(f, say.English).Findings[:3] {
			if finding.Status == OK || !strings.Contains(finding.Remedy, want) {
				t.Errorf("%q is not in %+v", want, finding)
			}
		}
		f.Written.SecondFactor, f.Written.PasswordMinLength, f.Written.LockoutAfter = "staff", 12, 20
	}
}

var hiragana = regexp.MustCompile(`\p{Hiragana}`)

func TestExposedFilesAreNamed(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "school")
	for _, name := range []string{"kaban.toml", "admin/signing-key.json", "gateway/trust.json", "gateway/kaban-authority.crt", "nodes/local/repositories/hana/state.db", "own.key"} {
		if err := durable.WriteFile(filepath.Join(dir, name), nil); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		name    string
		mode    os.FileMode
		exposed bool
	}{
		{".", 0o755, false}, {".", 0o777, true}, {"kaban.toml", 0o644, true}, {"admin/signing-key.json", 0o640, true}, {"gateway", 0o755, true},
		{"gateway/kaban-authority.crt", 0o644, false}, {"nodes/local/repositories", 0o755, true}, {"own.key", 0o640, false}, {"own.key", 0o644, true},
	} {
		path := filepath.Join(dir, c.name)
		_ = os.Chmod(path, c.mode)
		exposed, err := Exposed(dir, filepath.Join(dir, "own.key"), "")
		if err != nil || (len(exposed) > 0) != c.exposed || c.exposed && !strings.HasPrefix(exposed[0], path+" ") {
			t.Errorf("%s at %o: %v, %v", c.name, c.mode, exposed, err)
		}
		_ = os.Chmod(path, 0o700)
	}
	if Apart(dir, filepath.Join(dir, "own.key")) || Apart(dir, filepath.Join(dir, "absent")) || !Apart(dir, os.DevNull) {
		t.Error("only what is on another file system is apart")
	}
}
