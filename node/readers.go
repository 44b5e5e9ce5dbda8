package node

import (
	"bytes"
	"context"
	"math"
	"net/http"
	"slices"
	"time"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/internal/dav"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/host"
)

// unknownReader stands for the readers in entries that a log has lost. No account can have this id.
const unknownReader = "(unknown)"

// searchLog is chain.Log.Search that also knows of entries which were cut off. Without the anchor, all is in doubt.
func (n *node) searchLog(ctx context.Context, repo host.Repository, student string, window int64, mayMatter func([]byte) bool, visit func(audit.Entry)) (doubtfulUntil time.Time, err error) {
	anchorErr := n.host.CompareWithAnchor(ctx, repo, student)
	corrections := n.corrections.all()
	doubtfulUntil, err = repo.Audit.Search(window, mayMatter, func(e audit.Entry) { visit(e.Follow(corrections)) })
	if anchorErr != nil {
		n.Log.Warn("whether an audit log is whole cannot be told", "cause", anchorErr)
		doubtfulUntil = n.Now().UTC()
	}
	return doubtfulUntil, err
}

// openedBy returns, for each content, who has opened it and when they first did. It reads all of the student's log.
func (n *node) openedBy(ctx context.Context, repo host.Repository, student string, traces ...davfs.Trace) ([][]davfs.Opening, error) {
	found, byID := make([][]davfs.Opening, len(traces)), map[string][]int{}
	for i, trace := range traces {
		found[i] = []davfs.Opening{}
		for _, id := range trace.IDs {
			byID[id] = append(byID[id], i)
		}
	}
	mayMatter := func(text []byte) bool {
		if _, rest, named := bytes.Cut(text, []byte(`,"content":"`)); named {
			id, _, _ := bytes.Cut(rest, []byte(`"`))
			return byID[string(id)] != nil
		}
		return bytes.Contains(text, []byte(`"action":"read"`)) || bytes.Contains(text, []byte(`"action":"export"`))
	}
	doubtfulUntil, err := n.searchLog(ctx, repo, student, math.MaxInt64, mayMatter, func(e audit.Entry) {
		if e.Outcome != audit.Permitted || e.Method == http.MethodHead || (e.Action != string(enforce.Read) && e.Action != api.Export) {
			return
		}
		opened := byID[e.Content]
		for i := 0; e.Content == "" && i < len(traces); i++ {
			if opensUnnamed(e, traces[i]) {
				opened = append(opened, i)
			}
		}
		for _, i := range opened {
			if !slices.ContainsFunc(found[i], func(o davfs.Opening) bool { return o.User == e.User }) {
				found[i] = append(found[i], davfs.Opening{User: e.User, Time: e.Time})
			}
		}
	})
	for i, trace := range traces {
		// A content with several ids has been dated anew, and is older than it says.
		if !doubtfulUntil.IsZero() && (len(trace.IDs) > 1 || !trace.From.After(doubtfulUntil)) {
			found[i] = append(found[i], davfs.Opening{User: unknownReader, Time: doubtfulUntil, Unknown: true})
		}
	}
	return found, err
}

// openedByAny returns each user who has opened any of the contents, with their first time, in order.
func (n *node) openedByAny(ctx context.Context, repo host.Repository, student string, traces ...davfs.Trace) ([]davfs.Opening, error) {
	ofEach, err := n.openedBy(ctx, repo, student, traces...)
	if err != nil {
		return nil, err
	}
	all, first := slices.Concat(ofEach...), []davfs.Opening{}
	slices.SortStableFunc(all, func(a, b davfs.Opening) int { return a.Time.Compare(b.Time) })
	for _, opening := range all {
		if !slices.ContainsFunc(first, func(o davfs.Opening) bool { return o.User == opening.User }) {
			first = append(first, opening)
		}
	}
	return first, nil
}

// opensUnnamed judges an entry that names no content: an export, or a reading that was logged with format 1.
func opensUnnamed(e audit.Entry, trace davfs.Trace) bool {
	wasCurrent := !e.Time.Before(trace.From) && !e.Time.After(trace.Until)
	return (trace.Version != "" && e.Detail == trace.Version) || (wasCurrent && (e.Action == api.Export || dav.NameKey(e.Path) == trace.Path))
}
