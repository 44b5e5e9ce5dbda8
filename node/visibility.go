package node

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"kaban/cluster/peer"
	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/internal/contain"
	"kaban/internal/dav"
	"kaban/node/internal/api"
	"kaban/node/internal/host"
)

// studentsOf returns the students here of whom the user sees anything.
func (n *node) studentsOf(ctx context.Context, user string) (ids []string, err error) {
	students, err := n.gateway.Students(ctx, n.Name)
	if err != nil {
		return nil, dav.Unavailable("The graph cannot be reached.", err)
	}
	all := make([]string, len(students))
	for i, student := range students {
		all[i] = student.ID
	}
	n.expect(ctx, user, all)
	for _, student := range all {
		visible, err := n.visible(ctx, user, student, func(graph.Path) bool { return true })
		if err != nil {
			return nil, err
		}
		if visible[0] {
			ids = append(ids, student)
		}
	}
	return ids, nil
}

// visible reports, for each choice of the user's paths, whether those alone show anything of a student.
func (n *node) visible(ctx context.Context, user, student string, choices ...func(graph.Path) bool) (visible []bool, err error) {
	facts, err := n.facts(ctx, user, student)
	if err != nil {
		return nil, err
	}
	err = n.host.Use(ctx, student, func(repo host.Repository) (err error) {
		judges := make([]*enforce.Judge, len(choices))
		for i, chosen := range choices {
			narrowed := facts
			narrowed.Paths = nil
			for _, path := range facts.Paths {
				if chosen(path) {
					narrowed.Paths = append(narrowed.Paths, path)
				}
			}
			if judges[i], err = n.judge(ctx, narrowed, repo); err != nil {
				return err
			}
		}
		visible, err = repo.Shows(judges...)
		return err
	})
	return visible, err
}

// answerVisibility takes all the questions about one student together, and students side by side.
func (n *node) answerVisibility(ctx context.Context, _ peer.Identity, asked api.VisibilityRequest) ([]api.Visibility, error) {
	var students []string
	answers, about := make([]api.Visibility, len(asked.Questions)), map[string][]int{}
	for i, question := range asked.Questions {
		if about[question.Student] = append(about[question.Student], i); len(about[question.Student]) == 1 {
			students = append(students, question.Student)
		}
	}
	if current := n.catchUp(ctx, asked.Corrected) == nil; !current || !n.expect(ctx, asked.User, students) {
		return answers, nil // all unknown
	}
	var looking sync.WaitGroup
	workers := min(len(students), runtime.GOMAXPROCS(0))
	for worker := range workers {
		looking.Go(func() {
			for at := worker; at < len(students); at += workers {
				_ = contain.Run(func() error { n.answerAbout(ctx, asked, about[students[at]], answers); return nil }) // they stay unknown
			}
		})
	}
	looking.Wait()
	return answers, nil
}

// answerAbout leaves the answers at those indexes unknown if it cannot decide.
func (n *node) answerAbout(ctx context.Context, asked api.VisibilityRequest, indexes []int, answers []api.Visibility) {
	student := asked.Questions[indexes[0]].Student
	var visible []bool
	var err error
	if asked.Workflows {
		var has bool
		has, err = n.hasWorkflows(ctx, asked.User, student)
		visible = slices.Repeat([]bool{has}, len(indexes))
	} else {
		choices := make([]func(graph.Path) bool, len(indexes))
		for at, i := range indexes {
			choices[at] = func(path graph.Path) bool { return slices.Contains(asked.Questions[i].Via, api.ViaOf(path)) }
		}
		visible, err = n.visible(ctx, asked.User, student, choices...)
	}
	if err != nil {
		return
	}
	for at, i := range indexes {
		if answers[i] = api.Hidden; visible[at] {
			answers[i] = api.Shown
		}
	}
}
