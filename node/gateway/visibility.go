package gateway

import (
	"context"
	"errors"
	"iter"
	"maps"

	"golang.org/x/sync/errgroup"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/contain"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/tree"
	"kaban/node/internal/api"
	"kaban/node/internal/registry"
)

type treeKey struct {
	user string
	day  calendar.Date
}

// treeOf returns every folder that a user's relations could give them.
func (g *gateway) treeOf(ctx context.Context, user string) (*tree.Folder, error) {
	today := g.calendar.DateOf(g.Now())
	root, err := g.trees.Get(ctx, treeKey{user, today}, func(ctx context.Context) (*tree.Folder, error) {
		paths, err := g.graph.PathsFrom(ctx, user)
		if err != nil {
			return nil, err
		}
		if len(paths) == 0 {
			if err := g.checkGraphIsCurrent(ctx); err != nil {
				return nil, err
			}
			if slice, err := g.graph.Slice(ctx, user); !errors.Is(err, graph.ErrNotFound) {
				own := tree.OfStudent(slice.Student)
				g.noteNames(own.Namings())
				return own, err
			}
		}
		root := tree.OfTeacher(paths, g.calendar, today)
		err = errors.Join(g.addSharers(ctx, root, user, today), g.addIncoming(ctx, root, user, today))
		g.noteNames(root.Namings()) // the graph can also be changed by hand
		return root, err
	})
	if err != nil {
		return nil, dav.Unavailable("The graph cannot be reached.", err)
	}
	return root, nil
}

// askNodes says of each student's folder whether the user sees anything in it. If its node
// cannot say, a folder shows if its relation has begun: an outage must not shorten a listing.
func (g *gateway) askNodes(ctx context.Context, asked api.VisibilityRequest, leaves []*tree.Folder) []bool {
	visible := make([]bool, len(leaves))
	for i, answer := range g.visibilities(ctx, asked, leaves) {
		visible[i] = shows(leaves[i], answer)
	}
	return visible
}

func shows(leaf *tree.Folder, answer api.Visibility) bool {
	return answer == api.Shown || (answer == api.Unknown && leaf.Begun)
}

func (g *gateway) visibilities(ctx context.Context, asked api.VisibilityRequest, leaves []*tree.Folder) []api.Visibility {
	visible, byNode := make([]api.Visibility, len(leaves)), map[string][]int{}
	for i, leaf := range leaves {
		byNode[leaf.Person.Node] = append(byNode[leaf.Person.Node], i)
	}
	asked.Corrected = g.correcting.last.Load()
	g.askEach(ctx, maps.Keys(byNode), func(ctx context.Context, node registry.Node) error {
		request, indexes := asked, byNode[node.Name]
		for _, i := range indexes {
			request.Questions = append(request.Questions, leaves[i].Question)
		}
		answers, err := api.Visible.Call(ctx, g.client, node.Target(), request)
		for n, answer := range answers[:min(len(answers), len(indexes))] {
			visible[indexes[n]] = answer
		}
		return err
	})
	return visible
}

// askEach calls ask for several nodes side by side, and passes over those that do not answer.
func (g *gateway) askEach(ctx context.Context, names iter.Seq[string], ask func(context.Context, registry.Node) error) {
	var asking errgroup.Group
	asking.SetLimit(callsAtOnce)
	for name := range names {
		asking.Go(func() (err error) {
			defer contain.As(&err) // as a node that does not answer
			node, err := g.reachable(name)
			if err != nil {
				return err
			}
			ctx, stop := g.watch(ctx, node)
			defer stop()
			return ask(ctx, node)
		})
	}
	if err := asking.Wait(); err != nil {
		g.Log.Debug("a node did not answer", "cause", err)
	}
}
