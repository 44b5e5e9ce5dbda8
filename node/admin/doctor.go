package admin

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/internal/api"
	"kaban/node/internal/doctor"
	"kaban/node/internal/home"
	"kaban/node/internal/https"
	"kaban/node/roster"
	"kaban/node/settings"
	"kaban/policies/check"
)

// Diagnosis is what `kaban doctor` finds.
type Diagnosis = doctor.Report

// NoteBackup has the gateway remember a backup that is now in its place, for Diagnose.
func (c *Client) NoteBackup(ctx context.Context, file string, report BackupReport) error {
	file, err := filepath.Abs(file)
	if err == nil {
		_, err = call(ctx, c, callTimeout, api.NoteBackup, api.BackupMade{At: time.Now().UTC(), File: file, Apart: doctor.Apart(c.dir, file), Lacks: len(report.Problems)})
	}
	return err
}

// Diagnose checks the installation, in "en" or "ja". What cannot be had is a finding, not an error.
// usual is nil, unless the gateway runs only for this, without its settings for clients.
func (c *Client) Diagnose(ctx context.Context, usual *settings.Settings, language string) Diagnosis {
	f := doctor.Facts{
		Now: time.Now(), Synchronised: doctor.Known(doctor.Synchronised()),
		Safeguards: doctor.Known(call(ctx, c, callTimeout, api.AskSafeguards, api.None{})),
		Status:     doctor.Known(c.Status(ctx)), Accounts: doctor.Known(c.Accounts(ctx)),
	}
	if written, err := settings.Load(c.dir, nil); err == nil {
		f.Written = written
	}
	safeguards := &f.Safeguards.Value
	if usual != nil {
		safeguards.HTTPS, safeguards.TLSKey = https.Inspect(home.Gateway(c.dir), *usual), usual.TLSKey
	}
	f.Exposed = doctor.Known(doctor.Exposed(c.dir, safeguards.TLSKey, safeguards.LastBackup.File))
	for _, node := range f.Status.Value.Nodes {
		if _, err := os.Stat(string(home.Node(c.dir, node.Name))); err != nil && !node.Revoked {
			f.Elsewhere = append(f.Elsewhere, node.Name)
		}
	}
	installation, revision, err := c.Installation(ctx)
	f.PromotedStudents = doctor.Known(promotedStudents(installation.Known, f.Accounts.Value), cmp.Or(err, f.Accounts.Err))
	if f.Leavers.Err, f.Policy.Err = err, err; err == nil {
		leavers, err := c.EnabledLeavers(ctx, installation)
		for _, leaver := range leavers {
			f.Leavers.Value = append(f.Leavers.Value, leaver.ID)
		}
		f.Leavers.Err = err
		f.Policy = doctor.Known(c.checkInForce(ctx, installation, checkedState{c.dir, f.Status.Value.PolicyVersion, revision}))
	}
	return doctor.Examine(f, say.Language(language))
}

func promotedStudents(known graph.Roster, accounts []Account) (students []string) {
	for _, account := range accounts {
		if account.Administrator && slices.ContainsFunc(known.Students, func(s graph.Student) bool { return s.ID == account.User }) {
			students = append(students, account.User)
		}
	}
	return students
}

// DiagnoseUnreached is Diagnose for an installation whose gateway, for a cause, neither answers nor starts.
func DiagnoseUnreached(dir string, cause error, language string) Diagnosis {
	f := doctor.Facts{Now: time.Now(), Exposed: doctor.Known(doctor.Exposed(dir))}
	f.Safeguards.Err, f.Status.Err, f.Accounts.Err, f.Leavers.Err, f.Policy.Err = cause, cause, cause, cause, cause
	f.PromotedStudents.Err = cause
	return doctor.Examine(f, say.Language(language))
}

type checkedState struct {
	dir              string
	policy, revision uint64
}

type checkedPolicy struct {
	checkedState
	findings []check.Finding
}

// lastChecked spares an administrator's home page the reasoning about a policy and roster that have not changed.
var lastChecked atomic.Pointer[checkedPolicy]

func (c *Client) checkInForce(ctx context.Context, installation roster.Installation, state checkedState) ([]check.Finding, error) {
	if last := lastChecked.Load(); last != nil && last.checkedState == state {
		return last.findings, nil
	}
	published, err := c.Policy(ctx, state.policy)
	if err != nil {
		return nil, err
	}
	findings, err := DraftOf(published).Check(ctx, installation.Known)
	if err == nil {
		lastChecked.Store(&checkedPolicy{state, findings})
	}
	return findings, err
}
