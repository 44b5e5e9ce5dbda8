package gateway

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/internal/dav"
	"kaban/node/admin"
	"kaban/node/audit"
	"kaban/node/gateway/internal/accountpages"
	"kaban/node/gateway/internal/adminpages"
	"kaban/node/gateway/internal/classpages"
	"kaban/node/gateway/internal/homepages"
	"kaban/node/gateway/internal/publicpages"
	"kaban/node/gateway/internal/studentpages"
	"kaban/node/gateway/internal/tree"
	"kaban/node/gateway/internal/userpages"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/api"
	"kaban/node/internal/auth"
	"kaban/node/internal/server"
	"kaban/policies/xacml"
)

// sharers tells a teacher's tree which nodes to ask. It grants nothing, and may be out of date.
const sharers = boltdb.Table[sharer]("sharers") // by teacher and student

type sharer struct {
	Student string        `json:"student"`
	Until   calendar.Date `json:"until"`
}

func (g *gateway) pages() *web.Site {
	return web.New(web.Config{
		Gateway: forPages{g}, Accounts: g.accounts, SignIn: g.signIn, Secret: g.pageSecret(),
		URL: g.addresses.URL(), Settings: g.Settings, Calendar: g.calendar, Now: g.Now, Log: g.Log,
	}, publicpages.Group(), homepages.Group(), accountpages.Group(), userpages.Group(), classpages.Group(), studentpages.Group(), adminpages.Group())
}

// forPages is all that the web pages can ask of the gateway.
type forPages struct{ g *gateway }

func (p forPages) Route(w http.ResponseWriter, r *http.Request, caller server.Caller, path dav.Path) error {
	return p.g.route(w, r, caller, path)
}

func (p forPages) Students(ctx context.Context, user string, match func(graph.Student) bool) (paths []dav.Path, err error) {
	root, err := p.g.treeOf(ctx, user)
	if err != nil {
		return nil, err
	}
	var candidates []dav.Path
	var leaves []*tree.Folder
	for path, leaf := range root.Walk {
		if match(leaf.Person) {
			candidates, leaves = append(candidates, path), append(leaves, leaf)
		}
	}
	for i, visible := range p.g.askNodes(ctx, api.VisibilityRequest{User: user}, leaves) {
		if visible {
			paths = append(paths, candidates[i])
		}
	}
	return paths, nil
}

func (p forPages) Number(ctx context.Context, user string, folder dav.Path) (int, error) {
	root, err := p.g.treeOf(ctx, user)
	if err != nil {
		return 0, err
	}
	if leaf, depth := root.Follow(folder); depth == len(folder) {
		return leaf.Number, nil
	}
	return 0, nil
}

func (p forPages) StudentsWithWorkflows(ctx context.Context, user string, match func(graph.Student) bool) (students []graph.Student, err error) {
	root, err := p.g.treeOf(ctx, user)
	if err != nil {
		return nil, err
	}
	var leaves []*tree.Folder
	for _, leaf := range root.ByStudent().Walk {
		if match(leaf.Person) {
			leaves = append(leaves, leaf)
		}
	}
	for i, has := range p.g.askNodes(ctx, api.VisibilityRequest{User: user, Workflows: true}, leaves) {
		if has {
			students = append(students, leaves[i].Person)
		}
	}
	return students, nil
}

func (p forPages) Person(ctx context.Context, id string) (web.Person, error) {
	slice, err := p.g.slices.Of(ctx, id)
	if err == nil {
		person := web.Person{Known: true, IsStudent: true, Name: slice.Student.Name}
		for _, path := range slice.Paths {
			// A student is not told of next year's teachers, or of who reads their application.
			if shared, _ := path.Shared(); path.Kind == graph.Manage || shared.From > p.g.calendar.DateOf(p.g.Now()) {
				continue
			}
			if !slices.ContainsFunc(person.Teachers, func(t graph.Teacher) bool { return t.ID == path.Teacher.ID }) {
				person.Teachers = append(person.Teachers, path.Teacher)
			}
		}
		return person, nil
	} else if !errors.Is(err, graph.ErrNotFound) {
		return web.Person{}, err
	}
	paths, err := p.g.graph.PathsFrom(ctx, id)
	if err != nil || len(paths) > 0 {
		return web.Person{Known: err == nil, Name: append(paths, graph.Path{})[0].Teacher.Name}, err
	}
	standing, err := p.g.accounts.Standing(id) // a teacher with no students yet
	return web.Person{Known: standing.Exists, Name: id}, err
}

func (p forPages) NoteShare(teacher, student string, until calendar.Date) error {
	defer p.g.trees.Invalidate()
	key := boltdb.Key(teacher, student)
	known, _, err := sharers.Read(p.g.state, key)
	if err != nil {
		return err
	}
	return sharers.Write(p.g.state, key, sharer{student, max(until, known.Until)})
}

func (g *gateway) addSharers(ctx context.Context, root *tree.Folder, teacher string, today calendar.Date) error {
	noted, err := sharers.ReadAll(g.state, boltdb.Key(teacher))
	for _, note := range noted {
		if note.Until >= today {
			slice, err := g.graph.Slice(ctx, note.Student)
			if err != nil && !errors.Is(err, graph.ErrNotFound) {
				return err
			} else if err == nil {
				root.AddSharer(slice.Student)
			}
		}
	}
	return err
}

func (p forPages) entryOf(caller server.Caller, action, detail string) audit.Entry {
	return audit.Entry{Time: p.g.Now().UTC(), User: caller.User, From: caller.Address, Action: action, Detail: detail, Outcome: audit.Permitted, Corrected: p.g.correcting.last.Load()}
}

func (p forPages) Act(caller server.Caller, action, detail string, act func() error) error {
	return p.g.recorded(p.entryOf(caller, action, detail), act)
}

func (p forPages) NotDone(caller server.Caller, action, detail string, cause error) error {
	outcome := audit.Failed
	if _, denied := errors.AsType[auth.Denial](cause); denied {
		outcome = audit.Refused
	}
	p.g.disk.Ease()
	return p.g.audit.Append(withCause(p.entryOf(caller, action, detail), outcome, cause))
}

func (p forPages) AnnounceAccounts() { p.g.member.Announce(0) }

func (p forPages) Policy() *xacml.Engine {
	if policy := p.g.member.Policy(); policy != nil {
		return policy.Engine
	}
	return nil
}

func (p forPages) Administer(user string) (*admin.Client, error) {
	return admin.ConnectAs(p.g.Dir, p.g.addresses.Peers, user)
}
