package node

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/internal/dav"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/chain"
	"kaban/node/internal/host"
)

const (
	openingsWindow = 8 << 20 // bytes at the end of the log, some 20,000 entries
	maxOpenings    = 500
)

// serveOpenings answers GET ?openings with who else has read the repository's files, newest first.
// Of a file that the asker does not see, it gives only the top folder: a misfiled one's name can tell much.
// If the log may have lost readings, a last entry says so.
func (n *node) serveOpenings(ctx context.Context, w http.ResponseWriter, judge *enforce.Judge, repo host.Repository, event *davfs.Event, record func(...davfs.Event) error) error {
	whole, _ := davfs.Classify("ePortfolio/*", judge.Now())
	whole.Path = "ePortfolio/"
	if event.Decision = judge.Decide(enforce.Audit, whole); !event.Decision.Permit {
		return dav.ErrAbsent
	}
	var readings []audit.Entry
	var paths []string
	doubtfulUntil, err := n.searchLog(ctx, repo, judge.Student(), openingsWindow, func([]byte) bool { return true }, func(e audit.Entry) {
		if e.User != judge.User() && e.Outcome == audit.Permitted && (e.Action == string(enforce.Read) || e.Action == api.Export) {
			readings = append(readings, audit.Entry{Time: e.Time, User: e.User, Action: e.Action, Path: e.Path, Outcome: e.Outcome, Relation: e.Relation, Rule: e.Rule, Masked: e.Masked})
			paths = append(paths, e.Path)
		}
	})
	known, knownErr := repo.Knows(judge, paths...)
	if err = errors.Join(err, knownErr, record(*event)); err != nil {
		return err
	}
	slices.SortStableFunc(readings, func(a, b audit.Entry) int { return a.Time.Compare(b.Time) }) // a merged log has its own order
	openings := []audit.Entry{}
	for _, e := range readings {
		if !known[e.Path] {
			e.Path, _, _ = strings.Cut(e.Path, "/")
		}
		// A program reads one file several times to open it once.
		if len(openings) == 0 || !repeats(e, openings[len(openings)-1]) {
			openings = append(openings, e)
		}
	}
	slices.Reverse(openings)
	if openings = openings[:min(len(openings), maxOpenings)]; !doubtfulUntil.IsZero() {
		openings = append(openings, audit.Entry{Time: doubtfulUntil, User: unknownReader, Action: string(chain.Lost), Outcome: audit.Failed})
	}
	dav.WriteJSON(w, openings)
	return nil
}

func repeats(e, last audit.Entry) bool {
	return e.User == last.User && e.Path == last.Path && e.Masked == last.Masked && e.Time.Sub(last.Time) < time.Minute
}
