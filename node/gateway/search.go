package gateway

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"

	"golang.org/x/sync/errgroup"

	"kaban/enforce/graph"
	"kaban/internal/contain"
	"kaban/internal/dav"
	"kaban/internal/pulse"
	"kaban/internal/say"
	"kaban/internal/textsearch"
	"kaban/node/internal/api"
	"kaban/node/internal/server"
)

const (
	searchesAtOnce  = 16
	maxSearchAnswer = 16 << 20 // from one node
)

var errSearchIncomplete = dav.RefuseInBoth(http.StatusServiceUnavailable, say.Both(
	"Some students' records cannot be searched just now, so no result is given. Try again shortly.",
	"いま検索できない生徒の記録があるため、結果を表示できません。しばらくしてからやり直してください。"))

func searchesTree(r *http.Request, path dav.Path) bool {
	return r.Method == http.MethodGet && dav.Query(r.URL).Has("search") &&
		(len(path) > 0 && path[0] == treeFolder || len(path) == 1 && path[0] == api.StudentsFolder)
}

// search answers GET ?search above the repositories. It has each student's node count first, and then asks
// for the hits that fit in the list, so that an excerpt which is cut is not logged as read.
func (g *gateway) search(w http.ResponseWriter, r *http.Request, caller server.Caller, path dav.Path) error {
	if _, err := textsearch.ParsePhrase(r.URL.Query().Get("search")); err != nil {
		return err
	}
	students, err := g.studentsBelow(r.Context(), caller.User, path)
	if errors.Is(err, dav.ErrAbsent) {
		return dav.Nowhere(w, r)
	} else if err != nil {
		return err
	}
	counts, err := g.searchEach(r, caller, students, make([]int, len(students)))
	if err != nil {
		return err
	}
	var all textsearch.Answer
	var listed []string
	var quotas []int
	room := textsearch.MaxHits
	for i, count := range counts {
		all.Unread += count.Unread
		if quota := min(count.Total, room); quota > 0 {
			listed, quotas, room = append(listed, students[i]), append(quotas, quota), room-quota
		} else {
			all.Total += count.Total
		}
	}
	answers, err := g.searchEach(r, caller, listed, quotas)
	if err != nil {
		return err
	}
	for _, answer := range answers {
		all.Hits, all.Total = append(all.Hits, answer.Hits...), all.Total+answer.Total
	}
	all.Write(w)
	return nil
}

// studentsBelow returns each student in a folder of the user's tree once, in the tree's order.
func (g *gateway) studentsBelow(ctx context.Context, user string, path dav.Path) (students []string, err error) {
	if len(path) > 1 {
		if names, err := g.listTree(ctx, user, path, false); err != nil {
			return nil, err
		} else if len(names) == 0 {
			return nil, dav.ErrAbsent
		}
	}
	root, err := g.treeOf(ctx, user)
	if err != nil {
		return nil, err
	}
	folder, present, err := g.trace(root, path[1:])
	if err != nil {
		return nil, err
	}
	if len(present) != len(path)-1 {
		return nil, dav.ErrAbsent
	}
	seen := map[string]bool{}
	for _, leaf := range folder.Walk {
		if !seen[leaf.Student] {
			seen[leaf.Student], students = true, append(students, leaf.Student)
		}
	}
	return students, nil
}

// searchEach fails if any node does: an outage must not shorten a list.
func (g *gateway) searchEach(r *http.Request, caller server.Caller, students []string, quotas []int) ([]textsearch.Answer, error) {
	answers := make([]textsearch.Answer, len(students))
	asking, ctx := errgroup.WithContext(r.Context())
	asking.SetLimit(searchesAtOnce)
	for i, student := range students {
		asking.Go(func() (err error) {
			defer contain.As(&err)
			if err = ctx.Err(); err == nil {
				answers[i], err = g.searchStudent(ctx, r, caller, student, quotas[i])
			}
			return err
		})
	}
	if err := asking.Wait(); err != nil {
		return nil, errors.Join(errSearchIncomplete, err)
	}
	return answers, nil
}

func (g *gateway) searchStudent(ctx context.Context, r *http.Request, caller server.Caller, student string, quota int) (answer textsearch.Answer, err error) {
	at, err := g.resolve(ctx, caller, dav.Path{api.StudentsFolder, student})
	if errors.Is(err, graph.ErrNotFound) { // retracted since the tree was made
		return answer, nil
	} else if err != nil {
		return answer, err
	}
	ctx, stop := g.watch(ctx, at.node)
	defer stop()
	out := onward(r, http.MethodGet, at)
	out.URL.RawQuery = url.Values{"search": {r.URL.Query().Get("search")}}.Encode()
	out.Header.Set(textsearch.QuotaHeader, strconv.Itoa(quota))
	response, err := g.client.Do(at.node.Target(), out.WithContext(ctx))
	if err != nil {
		return answer, pulse.Explain(ctx, err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return answer, fmt.Errorf("searching %s: its node answers %s", student, response.Status)
	}
	answer, err = textsearch.ReadAnswer(response.Header, io.LimitReader(response.Body, maxSearchAnswer))
	answer.Hits = answer.Hits[:min(len(answer.Hits), quota)]
	for i := range answer.Hits { // a node speaks only for its own student
		answer.Hits[i].Student = student
	}
	return answer, err
}
