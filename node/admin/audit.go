package admin

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/textsearch"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/chain"
)

// GatewayLog stands for the gateway's own log where a student's id is expected.
const GatewayLog = ""

// readLogs reads logs in turn, and checks each against its chain and the anchors that
// other machines hold. visit gets the entries that can be read, and done each log's report.
func (c *Client) readLogs(ctx context.Context, logs []string, visit func(audit.Entry), done func(LogReport)) error {
	// Anchors come first: a log read after them cannot honestly be shorter, nor a break be missed.
	anchors, err := call(ctx, c, rosterTimeout, api.Anchors, api.None{})
	if err != nil {
		return err
	}
	breaks, err := call(ctx, c, rosterTimeout, api.Breaks, api.None{})
	if err != nil {
		return err
	}
	for _, student := range logs {
		path, heads, broken := repositoryPath(api.ReadLog, student, nil), []chain.Head{anchors[student]}, breaks[student]
		body, _ := json.Marshal(anchors[student]) // a head cannot fail
		if student == GatewayLog {
			if heads, broken, err = c.witnessed(ctx); err != nil {
				return err
			}
			path = api.GatewayLogPath
			body, _ = json.Marshal(heads)
		}
		found, err := c.readLog(ctx, student, path, body, heads, visit)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		done(reportOn(student, found, broken, err))
	}
	return nil
}

// readLog also reads the logs that one has merged. Each entry is given as that of the student's present id.
func (c *Client) readLog(ctx context.Context, student, path string, body []byte, heads []chain.Head, visit func(audit.Entry)) (found chain.Report, err error) {
	var visitOwn func(audit.Entry)
	if visit != nil {
		visitOwn = func(entry audit.Entry) { entry.Student = student; visit(entry) }
	}
	err = c.stream(ctx, path, bytes.NewReader(body), func(log io.Reader) (err error) {
		found, err = chain.Receive(log, heads, visitOwn)
		return err
	})
	for _, head := range found.Merged {
		if err != nil || student == GatewayLog {
			break
		}
		var part chain.Report
		body, _ := json.Marshal(head) // a head cannot fail
		part, err = c.readLog(ctx, student, repositoryPath(api.ReadMergedLog, student, nil), body, []chain.Head{head}, visit)
		found.Entries += part.Entries
		for _, finding := range part.Findings {
			finding.Text = "in a log that was merged into it, " + finding.Text
			found.Add(finding)
		}
	}
	return found, err
}

func (c *Client) witnessed(ctx context.Context) (heads []chain.Head, breaks chain.Breaks, err error) {
	status, err := c.Status(ctx)
	for _, node := range status.Nodes {
		if node.Breaks != nil {
			breaks = append(breaks, *node.Breaks...)
		}
		if !slices.Contains(heads, node.Witnessed) {
			heads = append(heads, node.Witnessed)
		}
	}
	return heads, breaks, err
}

// VerifyLogs checks a student's log, or with GatewayLog every log. Damage that it is the first to meet is recorded.
func (c *Client) VerifyLogs(ctx context.Context, student string, progress Progress) (reports []LogReport, err error) {
	roster, err := c.Roster(ctx)
	if err != nil {
		return nil, err
	}
	return c.reportOnLogs(ctx, roster, student, nil, progress)
}

// presentID returns the id under which a student's log is kept. Asking for the log of any other
// text would fail, and pass for damage.
func presentID(roster graph.Roster, typed string) (string, error) {
	const maxSuggested = 10
	for _, id := range []string{typed, roster.Corrections.Follow(graph.AStudent, typed)} {
		if slices.ContainsFunc(roster.Students, func(s graph.Student) bool { return s.ID == id }) {
			return id, nil
		}
	}
	var fitting []say.Text
	wanted := textsearch.NameKey(typed)
	for _, s := range roster.Students {
		if wanted != "" && len(fitting) < maxSuggested && strings.Contains(textsearch.NameKey(s.ID+"\x00"+s.Name+"\x00"+s.Kana), wanted) {
			fitting = append(fitting, say.Same(fmt.Sprintf("%s (%s)", s.ID, s.Name)))
		}
	}
	if len(fitting) > 0 {
		return "", say.Error("no student has the id %.80q; did you mean %v?", "ID が %.80q の生徒はいません。%v ではありませんか", typed, say.Join(fitting))
	}
	return "", say.Error("no student has the id %.80q; `kaban roster export` lists the ids", "ID が %.80q の生徒はいません。ID は `kaban roster export` で確認できます", typed)
}

func (c *Client) reportOnLogs(ctx context.Context, roster graph.Roster, student string, visit func(audit.Entry), progress Progress) (reports []LogReport, err error) {
	logs := []string{student}
	if student == GatewayLog {
		for _, student := range roster.Students {
			logs = append(logs, student.ID)
		}
	} else if logs[0], err = presentID(roster, student); err != nil {
		return nil, err
	}
	err = c.readLogs(ctx, logs, visit, func(report LogReport) {
		reports = append(reports, report)
		progress(len(reports), len(logs))
	})
	return reports, err
}

func repositoryPath(operation, student string, query url.Values) string {
	return api.RepositoryPath + "/" + operation + "/" + url.PathEscape(student) + "?" + query.Encode()
}

func (c *Client) stream(ctx context.Context, path string, body io.Reader, read func(io.Reader) error) error {
	answer, err := c.peers.Post(ctx, c.gateway, path, body)
	if err != nil {
		return err
	}
	defer answer.Close()
	return read(answer)
}
