package node

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/internal/dav"
	"kaban/node/internal/api"
	"kaban/node/internal/host"
	"kaban/policies/nets"
)

// judge returns the judge of files, who knows what is running in the repository.
func (n *node) judge(ctx context.Context, facts grounds, repo host.Repository) (*enforce.Judge, error) {
	facts.Workflows = repo.Running()
	return n.judgeFor(ctx, facts, facts.Workflows)
}

// judgeFor asks the graph for the user's posts only if one of the instances names a school.
func (n *node) judgeFor(ctx context.Context, facts grounds, instances []*workflow.Instance) (_ *enforce.Judge, err error) {
	if facts.User != facts.Student && slices.ContainsFunc(instances, func(in *workflow.Instance) bool { return in.School != "" }) {
		if facts.Posts, err = n.slices.Posts(ctx, facts.User); err != nil {
			return nil, dav.Unavailable("This node cannot confirm the graph, so it cannot decide.", err)
		}
	}
	return enforce.NewJudge(facts.Facts), nil
}

func firable(judge *enforce.Judge, instance *workflow.Instance) (names []string) {
	for _, event := range instance.Enabled() {
		if judge.MayFire(instance, enforce.Firing{Transition: event.Name}).Permit {
			names = append(names, event.Name)
		}
	}
	return names
}

// workflowsFor returns what the user may see, and the decision by which they may see anything.
func (n *node) workflowsFor(ctx context.Context, facts grounds, repo host.Repository) (api.Workflows, enforce.Decision, error) {
	seen := api.Workflows{Student: facts.Student, Instances: []api.Instance{}, Startable: []api.Instance{}, Schools: []graph.School{}}
	all, err := repo.Instances()
	if err != nil {
		return seen, enforce.Decision{}, err
	}
	judge, err := n.judgeFor(ctx, facts, all)
	if err != nil {
		return seen, enforce.Decision{}, err
	}
	ground := standing(judge, facts)
	slices.SortFunc(all, func(a, b *workflow.Instance) int { return cmp.Compare(b.ID, a.ID) })
	for _, ended := range []bool{false, true} {
		for _, instance := range all {
			if instance.Ended() != ended {
				continue
			}
			if watch := judge.MayWatch(instance); watch.Permit {
				shown := api.InstanceOf(instance)
				shown.MayFire = firable(judge, instance)
				seen.Instances, ground = append(seen.Instances, shown), watch
			}
		}
	}
	for _, net := range facts.nets.All() {
		fresh := workflow.New(net, "", "")
		shown := api.InstanceOf(fresh)
		if shown.MayFire = firable(judge, fresh); shown.MayFire == nil {
			continue
		}
		repeats := !net.AsksSchool && fresh.Repeats(facts.User, all) != nil
		if net.Shared { // whoever may not watch the instance must not learn of it from a missing offer
			repeats = slices.ContainsFunc(seen.Instances, func(in api.Instance) bool { return in.Workflow == net.Name && !in.Ended })
		}
		if !repeats {
			seen.Startable = append(seen.Startable, shown)
		}
	}
	return seen, ground, nil
}

// standing is a permit if the user may watch or start any of the policy's workflows.
func standing(judge *enforce.Judge, facts grounds) enforce.Decision {
	for _, net := range facts.nets.All() {
		fresh := workflow.New(net, "", "")
		if decision := involvement(judge, fresh); decision.Permit {
			return decision
		}
	}
	return enforce.Decision{}
}

// involvement is a permit if the user may watch an instance, or fire any of its transitions.
// Until it has started, only those count that could start it.
func involvement(judge *enforce.Judge, instance *workflow.Instance) enforce.Decision {
	decision := judge.MayWatch(instance)
	if !decision.Permit && instance.Kept() {
		decision = judge.MayFire(instance, enforce.Firing{Transition: nets.TakeBack})
	}
	for i := range instance.Net.Events {
		event := &instance.Net.Events[i]
		if !decision.Permit && event.After == 0 && (instance.Fired > 0 || instance.Marking.Enables(event)) {
			decision = judge.MayFire(instance, enforce.Firing{Transition: event.Name})
		}
	}
	return decision
}

// serveWorkflows answers GET ?workflows. Whoever may neither see nor start one is a stranger.
func (n *node) serveWorkflows(w http.ResponseWriter, r *http.Request, facts grounds, repo host.Repository, event *davfs.Event, record func(...davfs.Event) error) error {
	seen, ground, err := n.workflowsFor(r.Context(), facts, repo)
	if err != nil {
		return err
	}
	if event.Decision = ground; !ground.Permit {
		return dav.ErrAbsent
	}
	if err := n.addSchools(r.Context(), facts, &seen); err != nil {
		return err
	}
	if err := record(*event); err != nil {
		return err
	}
	dav.WriteJSON(w, seen)
	return nil
}

// addSchools adds those that the instances name, and those that the user could.
func (n *node) addSchools(ctx context.Context, facts grounds, seen *api.Workflows) (err error) {
	var asking []*api.Instance
	for i := range seen.Startable {
		if in := &seen.Startable[i]; in.Net.AsksSchool {
			if in.OwnSchools, err = n.ownSchools(ctx, facts, in.Net); err != nil {
				return err
			}
			asking = append(asking, in)
		}
	}
	if asking == nil && !slices.ContainsFunc(seen.Instances, func(in api.Instance) bool { return in.School != "" }) {
		return nil
	}
	schools, err := n.slices.Schools(ctx)
	if err != nil {
		return dav.Unavailable("The graph cannot be reached.", err)
	}
	for _, school := range schools {
		if slices.ContainsFunc(seen.Instances, func(in api.Instance) bool { return in.School == school.ID }) ||
			slices.ContainsFunc(asking, func(in *api.Instance) bool { return !slices.Contains(in.OwnSchools, school.ID) }) {
			seen.Schools = append(seen.Schools, school)
		}
	}
	return nil
}

// ownSchools returns the schools that the student attends today, if the net asks for another.
func (n *node) ownSchools(ctx context.Context, facts grounds, net *nets.Net) (ids []string, err error) {
	if !net.AsksAnother {
		return nil, nil
	}
	slice, err := n.slices.Of(ctx, facts.Student) // one user's paths do not tell of attendance
	if err != nil {
		return nil, dav.Unavailable("The graph cannot be reached.", err)
	}
	today := facts.Calendar.DateOf(facts.Now)
	for _, attended := range slice.Attendance {
		if attended.From <= today && today <= attended.To {
			ids = append(ids, attended.School)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

// nets returns those of the policy in force, if there is one.
func (n *node) nets() *nets.Set {
	if policy := n.member.Policy(); policy != nil {
		return policy.Nets
	}
	return nil
}

// hasWorkflows reports whether GET ?workflows would answer the user.
func (n *node) hasWorkflows(ctx context.Context, user, student string) (has bool, err error) {
	facts, err := n.facts(ctx, user, student)
	if err != nil || standing(enforce.NewJudge(facts.Facts), facts).Permit {
		return err == nil, err
	}
	err = n.host.Use(ctx, student, func(repo host.Repository) error {
		_, ground, err := n.workflowsFor(ctx, facts, repo)
		has = ground.Permit
		return err
	})
	return has, err
}
