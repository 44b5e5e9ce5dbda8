package admin

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/node/internal/api"
	"kaban/node/internal/home"
)

// CheckReport is what a check of an installation has found.
type CheckReport struct {
	Repositories int `json:"repositories"`
	api.Checked
	// Warnings need no remedy now, such as old damage that an audit log has recorded.
	Warnings []string `json:"warnings"`
}

// Check reads everything against its digests while it serves: all there is, or only these students' repositories.
func (c *Client) Check(ctx context.Context, ids []string, progress Progress) (CheckReport, error) {
	report := CheckReport{Checked: api.Checked{Mended: []string{}, Damaged: []api.Damage{}}, Warnings: []string{}}
	var logs []string
	if len(ids) == 0 {
		members, err := api.CheckMembers.Call(ctx, c.peers, c.gateway, api.None{})
		report.Add(members)
		if err != nil || slices.ContainsFunc(members.Damaged, func(d api.Damage) bool { return d.Remedy == home.GatewayRemedy }) { // it may know no student
			return report, err
		}
		_, err = signingKeyIn(c.dir, c.trust.Cluster)
		report.Note(api.Damage{File: string(home.SigningKey(c.dir)), Remedy: replaceSigningKey}, err)
		former, err := c.FormerNodes(ctx)
		if err != nil {
			return report, err
		}
		for _, name := range former {
			report.Warnings = append(report.Warnings, c.FormerNodeWarning(name))
		}
		logs = append(logs, GatewayLog)
	}
	students, err := c.studentsNamed(ctx, ids)
	if err != nil {
		return report, err
	}
	down := map[string]bool{}
	for i, student := range students {
		if progress(i, len(students)); down[student.Node] {
			continue
		}
		checked, err := askRepository[api.Checked](ctx, c, api.Check, student.ID, nil)
		if err == nil {
			report.Repositories, logs = report.Repositories+1, append(logs, student.ID)
			report.Add(checked)
		} else if down[student.Node], err = c.noteUnchecked(ctx, &report, student, err); err != nil {
			return report, err
		}
	}
	progress(len(students), len(students))
	for _, name := range report.Misspelt {
		report.Warnings = append(report.Warnings, fmt.Sprintf("%s has %q, which the policy spells %q; it opens, under the rules for that name. Have a teacher rename it, or move its files there",
			name.Student, name.Path, name.CountsAs))
	}
	return report, c.readLogs(ctx, logs, nil, report.noteLog)
}

func (c *Client) studentsNamed(ctx context.Context, ids []string) ([]graph.Student, error) {
	roster, err := c.Roster(ctx)
	if err != nil || len(ids) == 0 {
		return roster.Students, err
	}
	students := make([]graph.Student, len(ids))
	for i, id := range ids {
		at := slices.IndexFunc(roster.Students, func(student graph.Student) bool { return strings.EqualFold(student.ID, id) })
		if at < 0 {
			return nil, fmt.Errorf("there is no student %q", id)
		}
		students[i] = roster.Students[at]
	}
	return students, nil
}

// noteUnchecked names a node that is down once, in the place of all its students.
func (c *Client) noteUnchecked(ctx context.Context, report *CheckReport, student graph.Student, cause error) (isDown bool, err error) {
	status, err := c.Status(ctx)
	for _, node := range status.Nodes {
		if node.Name == student.Node && !node.Alive {
			remedy := fmt.Sprintf("start it and check again; if it is lost, run `kaban restore BACKUP --node %s`", node.Name)
			report.Note(api.Damage{Node: node.Name, Remedy: remedy}, fmt.Errorf("node %s is down, so its %d students are not checked: %s", node.Name, node.Students, node.Problem))
			if here := home.Node(c.dir, node.Name); !davfs.IsVacant(here.Repositories()) {
				remedy := fmt.Sprintf("run `kaban node invite %s`, and `kaban node join` with its token; the repositories stay", node.Name)
				report.Note(api.Damage{Node: node.Name, File: string(here.Membership()), Remedy: remedy}, here.Membership().Verify())
			}
			return true, nil
		}
	}
	report.Note(api.Damage{Node: student.Node, Student: student.ID, Remedy: "mend that cause, and check again"}, fmt.Errorf("the repository of %s is not checked: %w", student.ID, cause))
	return false, err
}

func (r *CheckReport) noteLog(log LogReport) {
	name := "the audit.log of " + cmp.Or(log.Student, "the gateway")
	if log.OnlyLost && log.settled {
		log.Problem, log.Warning = "", strings.TrimSuffix(log.Problem+"; "+log.Warning, "; ")
	}
	if log.Warning != "" {
		r.Warnings = append(r.Warnings, name+": "+log.Warning)
	}
	unopened := slices.ContainsFunc(r.Damaged, func(d api.Damage) bool { return d.Student == log.Student && d.Student != "" && d.Path == "" })
	if log.Problem != "" && !unopened {
		r.Note(api.Damage{Student: log.Student, Remedy: "a log is never rewritten; a backup has the entries from before, and `kaban audit` reads what is left"}, fmt.Errorf("%s: %s", name, log.Problem))
	}
}

// PlanAccept returns what Accept would take.
func (c *Client) PlanAccept(ctx context.Context, student, path string) ([]davfs.Flaw, error) {
	return askRepository[[]davfs.Flaw](ctx, c, api.PlanAccept, student, url.Values{"path": {path}})
}

// Accept is davfs.Repository.Accept on a student's node.
func (c *Client) Accept(ctx context.Context, student, path string) ([]davfs.Flaw, error) {
	return askRepository[[]davfs.Flaw](ctx, c, api.Accept, student, url.Values{"path": {path}})
}
