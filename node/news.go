package node

import (
	"context"
	"maps"
	"net/http"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"kaban/cluster/peer"
	"kaban/davfs"
	"kaban/enforce"
	"kaban/internal/contain"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/host"
)

// answerNews takes all of a user's students here in one call, side by side.
func (n *node) answerNews(ctx context.Context, _ peer.Identity, asked api.NewsRequest) (map[string]api.News, error) {
	students, answers := slices.Collect(maps.Keys(asked.Since)), map[string]api.News{}
	if !n.expect(ctx, asked.User, students) {
		return answers, nil
	}
	var mu sync.Mutex
	var looking errgroup.Group
	looking.SetLimit(runtime.GOMAXPROCS(0))
	for _, student := range students {
		looking.Go(func() (err error) {
			defer contain.As(&err)
			news, err := n.newsOf(ctx, asked, student)
			if err == nil {
				mu.Lock()
				defer mu.Unlock()
				answers[student] = news
			}
			return err
		})
	}
	if err := looking.Wait(); err != nil && ctx.Err() == nil {
		n.Log.Warn("a home page lacks a student", "cause", err)
	}
	return answers, nil
}

func (n *node) newsOf(ctx context.Context, asked api.NewsRequest, student string) (news api.News, err error) {
	facts, err := n.facts(ctx, asked.User, student)
	if err != nil {
		return news, err
	}
	err = n.host.Use(ctx, student, func(repo host.Repository) error {
		record := func(events ...davfs.Event) error {
			common := audit.Entry{Time: n.Now().UTC(), User: asked.User, From: asked.Address, Student: student, Method: http.MethodGet, PolicyVersion: facts.policyVersion}
			return repo.Audit.Append(entriesOf(common, events)...)
		}
		judge, err := n.judge(ctx, facts, repo)
		if err != nil {
			return err
		}
		if news.News, err = repo.NewsFor(judge, asked.Since[student], record); err != nil {
			return err
		}
		var watched api.Workflows
		event := davfs.Event{Action: string(enforce.Watch)}
		for _, instance := range repo.Running() {
			if decision := judge.MayWatch(instance); decision.Permit && !instance.Kept() {
				watched.Instances, event.Decision = append(watched.Instances, api.InstanceOf(instance)), decision
			}
		}
		if watched.Instances == nil {
			return nil
		}
		if err := n.addSchools(ctx, facts, &watched); err != nil {
			return err
		}
		news.Running, news.Schools = watched.Instances, watched.Schools
		return record(event)
	})
	return news, err
}
