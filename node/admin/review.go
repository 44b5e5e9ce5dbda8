package admin

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/review"
	"kaban/node/roster"
	"kaban/policies"
	"kaban/policies/xacml"
)

// InForce is the policy and the day as the gateway has them.
type InForce struct {
	Policy   *xacml.Engine
	Calendar calendar.Calendar
	Today    calendar.Date

	attached policies.Attachments
	isDraft  bool
}

// Trying returns the same day under a policy that is not published.
func (now InForce) Trying(draft *Draft) InForce {
	now.Policy, now.attached, now.isDraft = draft.Engine, draft.Attachments, true
	return now
}

// InForce asks the gateway.
func (c *Client) InForce(ctx context.Context) (now InForce, err error) {
	status, err := c.Status(ctx)
	if err != nil {
		return now, err
	}
	now.Today = status.Today
	if now.Calendar, err = calendar.New(status.TimeZone, status.YearStart); err != nil {
		return now, err
	}
	published, err := c.Policy(ctx, 0)
	if errors.Is(err, graph.ErrNotFound) {
		now.Policy, err = policies.Nothing()
	} else if err == nil {
		now.Policy, now.attached = published.Engine, published.Attachments
	}
	return now, err
}

// Over returns what the policy means for a roster.
func (now InForce) Over(roster graph.Roster) *review.World {
	return review.NewWorld(now.Policy, now.Calendar, roster).With(now.attached)
}

// AccessChanges compares the policy in force over roster with another world, today. It also
// returns how many students' files it had to leave out, because their nodes do not answer.
func (c *Client) AccessChanges(ctx context.Context, now InForce, roster graph.Roster, after *review.World) ([]review.Change, int, error) {
	students := make([]string, len(roster.Students))
	for i, student := range roster.Students {
		students[i] = student.ID
	}
	files, err := c.inventory(ctx, students)
	if err != nil {
		return nil, 0, err
	}
	return review.Diff(now.Over(roster), after, files, now.Today), len(students) - len(files), nil
}

// Question is what explain and who need to know of one file on one day.
type Question struct {
	// World has the student's running workflows.
	World *review.World
	// Student is the id as the roster spells it.
	Student string
	// File stands for one saved at the start of the day, unless it is Found.
	File  davfs.Listed
	Found bool
	// Folder says that a folder was named, and File stands for any file in it.
	Folder bool
	// Unanswered says that the student's node gave neither files nor running workflows.
	Unanswered bool
}

// Ask gathers what decisions about a file depend on, or with no name, those about a repository.
func (c *Client) Ask(ctx context.Context, now InForce, student, name string, day calendar.Date) (Question, error) {
	path, err := dav.SplitPath(review.FileFor(name))
	if err != nil {
		return Question{}, err
	}
	roster, err := c.Roster(ctx)
	if err != nil {
		return Question{}, err
	}
	q := Question{World: now.Over(roster), Folder: review.FileFor(name) != name}
	q.File = davfs.Listed{Path: q.World.Respell(path.String()), Modified: now.Calendar.Start(day)}
	if q.Student, err = q.World.FindStudent(student); err != nil {
		return q, err
	}
	inventory, err := c.inventory(ctx, []string{q.Student})
	files, answered := inventory[q.Student]
	for _, spelling := range []string{dav.NameKey(q.File.Path), path.Key()} { // the one that was typed wins
		if i := slices.IndexFunc(files, func(file davfs.Listed) bool { return dav.NameKey(file.Path) == spelling }); i >= 0 {
			q.File, q.Found = files[i], true
		}
	}
	if !q.Found && len(path) > 0 && slices.ContainsFunc(files, func(file davfs.Listed) bool { return liesBelow(file, q.File.Path) }) {
		q.File.Path, q.Folder = review.FileFor(q.File.Path+"/"), true
	}
	if !q.Found {
		q.World.SupposeUnsaved()
	}
	if q.Unanswered = !answered; err != nil || !answered {
		return q, err
	}
	if q.Found && !now.isDraft {
		q.World.Consult(func(inquiry review.Inquiry) (map[string]davfs.Portion, error) {
			return c.portions(ctx, q.Student, inquiry)
		})
	}
	var running []*workflow.Instance
	err = c.stream(ctx, repositoryPath(api.Running, q.Student, nil), nil, func(body io.Reader) error { return json.NewDecoder(body).Decode(&running) })
	q.World.Include(q.Student, running, now.Today, day)
	return q, err
}

func liesBelow(file davfs.Listed, folder string) bool {
	return strings.HasPrefix(dav.NameKey(file.Path), dav.NameKey(folder)+"/")
}

func (c *Client) portions(ctx context.Context, student string, inquiry review.Inquiry) (portions map[string]davfs.Portion, err error) {
	body, err := json.Marshal(inquiry)
	if err != nil {
		return nil, err
	}
	err = c.stream(ctx, repositoryPath(api.Examine, student, nil), bytes.NewReader(body), func(answer io.Reader) error { return json.NewDecoder(answer).Decode(&portions) })
	return portions, err
}

// Search is a search of the audit logs. An empty Student or User is any.
type Search struct {
	Student, User string
	calendar.Period
	Calendar calendar.Calendar
	// Limit is the most entries that may match.
	Limit int
}

// SearchLogs returns the matching entries, oldest first, and a report on each log that it read.
func (c *Client) SearchLogs(ctx context.Context, search Search, progress Progress) (found []audit.Entry, reports []LogReport, err error) {
	known, err := c.Roster(ctx)
	if err != nil {
		return nil, nil, err
	}
	found, inUse := []audit.Entry{}, map[string]bool{}
	for _, teacher := range known.Teachers {
		inUse[teacher.ID] = true
	}
	for _, student := range known.Students {
		inUse[student.ID] = true
	}
	reports, err = c.reportOnLogs(ctx, known, search.Student, func(written audit.Entry) {
		// A former id still finds its entries, and a retracted one stands in them, until somebody else has it.
		entry := written.Follow(known.Corrections)
		if id, retracted := graph.Retracted(entry.User); retracted && !inUse[id] {
			entry.User = id
		}
		day := search.Calendar.DateOf(entry.Time)
		byUser := entry.User == search.User || strings.HasPrefix(entry.User, search.User+":") || (written.User == search.User && !inUse[search.User])
		if search.From <= day && day <= search.To && (search.User == "" || byUser) && len(found) <= search.Limit {
			found = append(found, entry)
		}
	}, progress)
	if err == nil && len(found) > search.Limit {
		err = say.Error("over %d entries match; narrow the search by student, user or date", "該当する記録が%d件を超えています。生徒、操作した人、期間で絞ってください", search.Limit)
	}
	slices.SortStableFunc(found, func(a, b audit.Entry) int { return a.Time.Compare(b.Time) })
	return found, reports, err
}

// ApplyPlanned is Apply for changes that were worked out at a revision, and that someone has
// approved since. It fails with graph.ErrConflict if the roster has changed meanwhile.
func (c *Client) ApplyPlanned(ctx context.Context, changes graph.Roster, revision uint64) error {
	if err := c.checkRevision(ctx, revision); err != nil {
		return err
	}
	return c.Apply(ctx, changes)
}

func (c *Client) checkRevision(ctx context.Context, revision uint64) error {
	status, err := c.Status(ctx)
	if err != nil {
		return err
	}
	if status.GraphRevision != revision {
		return fmt.Errorf("%w since these changes were shown, so none was made; try again", graph.ErrConflict)
	}
	return nil
}

// Installation returns what a roster is planned against, and the graph's revision from just
// before it was read. The day is the gateway's, whose clock is the one that decisions follow.
func (c *Client) Installation(ctx context.Context) (installation roster.Installation, revision uint64, err error) {
	status, err := c.Status(ctx)
	if err != nil {
		return installation, 0, err
	}
	installation.Today = status.Today
	if installation.Calendar, err = calendar.New(status.TimeZone, status.YearStart); err != nil {
		return installation, 0, err
	}
	for _, node := range status.Nodes {
		if node.Alive {
			installation.Nodes = append(installation.Nodes, node.Name)
		}
	}
	installation.Known, err = c.Roster(ctx)
	return installation, status.GraphRevision, err
}
