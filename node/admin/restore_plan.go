package admin

import (
	"archive/tar"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/node/internal/api"
)

// Selection is the part of a backup to bring back into a live installation.
type Selection struct {
	// Students are restored, or else all whom the graph now places on Node.
	Students []string
	Node     string
	// To, if not empty, is the node that gets them.
	To string
	// AllowEmpty gives those whom the backup lacks an empty repository.
	AllowEmpty bool
}

// Restoration is what a restore will do, and after Restore what it has done.
type Restoration struct {
	BackupMade time.Time `json:"backupMade"`
	// Rejoin are lost nodes that join again in the gateway's folder.
	Rejoin   []string          `json:"rejoin"`
	Students []RestoredStudent `json:"students"`
	// Problems are the students who are not restored.
	Problems []Problem `json:"problems"`
	Warnings []string  `json:"warnings"`

	// present has the id that each of the Students has now, by that in the backup.
	present map[string]string
}

// RestoredStudent is one repository in a Restoration.
type RestoredStudent struct {
	Student string `json:"student"`
	From    string `json:"from"`
	To      string `json:"to"`
	// Empty says that the backup lacks the repository.
	Empty bool `json:"empty,omitempty"`
	// Newer are files that the backup lacks, or has with another date. Only the first
	// kind is known unless the present repository could be Compared.
	Newer    []string `json:"newer"`
	Compared bool     `json:"compared"`
	api.Restored

	dates map[string]time.Time // of its files in the backup
}

// PlanRestore checks a whole backup, and says what Restore would do. It changes nothing.
func (c *Client) PlanRestore(ctx context.Context, from io.Reader, chosen Selection) (*Restoration, error) {
	roster, err := c.Roster(ctx)
	if err != nil {
		return nil, err
	}
	students, err := chosen.among(roster.Students)
	if err != nil {
		return nil, err
	}
	isChosen, dates := map[string]bool{}, map[string]map[string]time.Time{} // by the present id, and by that in the backup
	for _, student := range students {
		isChosen[student.ID] = true
	}
	var backup catalogue // whose graph comes before its repositories
	err = backup.read(from, func(header *tar.Header, _ io.Reader) error {
		student, name := splitRepository(header.Name)
		now, _ := backup.presentID(student, roster.Corrections)
		if path, isRecord := davfs.FileOf(name); isRecord && isChosen[now] && header.Typeflag == tar.TypeReg {
			if dates[student] == nil {
				dates[student] = map[string]time.Time{}
			}
			dates[student][path] = header.ModTime
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if !backup.trust.Cluster.SameInstallation(c.trust.Cluster) {
		return nil, errors.New("the backup is of another installation, whose students may only share their ids with these")
	}
	plan := &Restoration{BackupMade: backup.made, Rejoin: []string{}, Students: []RestoredStudent{}, Problems: []Problem{}, Warnings: backup.report.Warnings}
	former, duplicates := backup.formerIDs(roster.Corrections)
	plan.present = map[string]string{}
	for _, student := range students {
		for _, duplicate := range duplicates[student.ID] {
			plan.Warnings = append(plan.Warnings, mergedSince(duplicate, student.ID))
		}
		if id, found := former[student.ID]; found {
			plan.present[id] = student.ID
		}
		cause := backup.lacks(former[student.ID])
		if cause == "" || chosen.AllowEmpty {
			plan.Students = append(plan.Students, RestoredStudent{Student: student.ID, From: student.Node, Empty: cause != "", dates: dates[former[student.ID]]})
		} else {
			plan.Problems = append(plan.Problems, Problem{Student: student.ID, Node: student.Node, Cause: cause + "; use another backup, or --allow-empty to start an empty one"})
		}
	}
	for _, problem := range backup.report.Problems {
		if problem.Path != "" && plan.present[problem.Student] != "" {
			plan.Warnings = append(plan.Warnings, "the backup lacks "+problem.String())
		}
	}
	for _, student := range backup.graph.Students {
		if now, _ := backup.presentID(student.ID, roster.Corrections); student.Node == chosen.Node && !isChosen[now] {
			plan.Warnings = append(plan.Warnings, fmt.Sprintf("%s has left node %s since the backup, and stays as it is", student.ID, student.Node))
		}
	}
	surveyed, err := c.findNewer(ctx, plan)
	if err != nil {
		return nil, err
	}
	return plan, c.chooseNodes(ctx, plan, chosen, surveyed.CanHost)
}

func (s Selection) among(all []graph.Student) ([]graph.Student, error) {
	chosen := slices.DeleteFunc(all, func(student graph.Student) bool {
		return !slices.ContainsFunc(s.Students, func(id string) bool { return strings.EqualFold(id, student.ID) }) && (s.Node == "" || student.Node != s.Node)
	})
	for _, id := range s.Students {
		if !slices.ContainsFunc(chosen, func(student graph.Student) bool { return strings.EqualFold(student.ID, id) }) {
			return nil, fmt.Errorf("the roster has no student %q; if it should, `kaban roster import` adds them first", id)
		}
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("no student is on node %q; `kaban status` lists the nodes, and --student ID restores one who has moved", s.Node)
	}
	return chosen, nil
}

// splitRepository is the reverse of folderOf, and returns no student for any other name.
func splitRepository(name string) (student, inside string) {
	if parts := strings.SplitN(name, "/", 5); len(parts) == 5 && name == folderOf(graph.Student{Node: parts[1], ID: parts[3]})+"/"+parts[4] {
		return parts[3], parts[4]
	}
	return "", ""
}

// lacks returns why a backup does not have a student's repository, or "".
func (c *catalogue) lacks(student string) string {
	if _, found := slices.BinarySearchFunc(c.graph.Students, student, func(s graph.Student, id string) int { return cmp.Compare(s.ID, id) }); !found {
		return "the student was added after the backup"
	}
	for _, problem := range c.report.Problems {
		if problem.Student == student && problem.Path == "" {
			return "it was left out of the backup (" + problem.Cause + ")"
		}
	}
	return ""
}

// findNewer asks the nodes, and the graph for what a node has lost or cannot tell.
func (c *Client) findNewer(ctx context.Context, plan *Restoration) (api.Surveyed, error) {
	var ids []string
	for _, student := range plan.Students {
		ids = append(ids, student.Student)
	}
	surveyed, surveyErr := call(ctx, c, rosterTimeout, api.Survey, ids)
	present, err := c.inventory(ctx, ids)
	for i := range plan.Students {
		student, newer := &plan.Students[i], map[string]bool{}
		for _, file := range present[student.Student] {
			if !file.Modified.Equal(student.dates[file.Path]) {
				newer[file.Path] = true
			}
		}
		for _, path := range surveyed.Files[student.Student] {
			if _, found := student.dates[path]; !found {
				newer[path] = true
			}
		}
		student.Newer = append([]string{}, slices.Sorted(maps.Keys(newer))...)
		student.Compared = len(present[student.Student]) > 0 || (present[student.Student] != nil && surveyed.Files[student.Student] == nil)
	}
	return surveyed, errors.Join(surveyErr, err)
}

// chooseNodes keeps each student on their node if that runs, or can be made to without stranding others.
func (c *Client) chooseNodes(ctx context.Context, plan *Restoration, chosen Selection, canHost bool) error {
	held, running := map[string]int{}, map[string]int{}
	for range 2 { // one missed answer is no reason to leave a node
		status, err := c.Status(ctx)
		if err != nil {
			return err
		}
		for _, node := range status.Nodes {
			if held[node.Name] = node.Students; node.Alive {
				running[node.Name] = node.Students
			}
		}
	}
	for _, student := range plan.Students {
		held[student.From]--
	}
	for i := range plan.Students {
		student := &plan.Students[i]
		student.To = cmp.Or(chosen.To, student.From)
		_, runs := running[student.To]
		_, known := held[student.To]
		switch {
		case runs:
		case canHost && known && (chosen.To != "" || chosen.Node != "" || held[student.To] == 0 || len(running) == 0):
			if chosen.To != "" && student.To != student.From && held[student.To] > 0 {
				return fmt.Errorf("node %s is down; `kaban status` lists those that run", chosen.To)
			}
			plan.Rejoin, running[student.To] = append(plan.Rejoin, student.To), 0
		case chosen.To != "":
			return fmt.Errorf("no node %q is running; `kaban status` lists those that are", chosen.To)
		case len(running) == 0:
			return errors.New("no node is running; have one join with `kaban node invite`, and start it")
		default:
			student.To = slices.MinFunc(slices.Sorted(maps.Keys(running)), func(a, b string) int { return running[a] - running[b] })
			running[student.To]++
		}
	}
	return nil
}
