package gateway

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/tree"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/api"
	"kaban/node/internal/registry"
	"kaban/node/internal/server"
)

// looks say from when each user's home page lists changes. They grant nothing.
const looks = boltdb.Table[web.Looks]("looks") // by user

func (p forPages) Looks(user string) (web.Looks, error) {
	kept, _, err := looks.Read(p.g.state, user)
	return kept, err
}

func (p forPages) KeepLooks(user string, latest web.Looks) error {
	return looks.Write(p.g.state, user, latest)
}

func (p forPages) Classes(ctx context.Context, user string) (classes []web.Class, err error) {
	root, err := p.g.treeOf(ctx, user)
	if err != nil {
		return nil, err
	}
	var folders []dav.Path
	var leaves []*tree.Folder
	for path, leaf := range root.Walk {
		if leaf.Current() {
			folders, leaves = append(folders, path.Parent()), append(leaves, leaf)
		}
	}
	for i, visible := range p.g.askNodes(ctx, api.VisibilityRequest{User: user}, leaves) {
		if !visible && !isApplying(folders[i], leaves[i]) {
			continue
		}
		if len(classes) == 0 || !classes[len(classes)-1].Folder.Is(folders[i]) {
			name, year := tree.SplitClass(folders[i].Name())
			classes = append(classes, web.Class{Folder: folders[i], Name: name, Year: year})
		}
		classes[len(classes)-1].Students++
	}
	return classes, nil
}

func seatOf(in tree.Seat) web.Seat {
	seat := web.Seat{Student: in.Person, Folder: in.Path}
	if in.Current() {
		seat.Class, _ = tree.SplitClass(in.Path.Parent().Name())
		seat.Number = in.Number
	}
	return seat
}

func (p forPages) SeatsWithWorkflows(ctx context.Context, user string, match func(graph.Student) bool) (seats []web.Seat, err error) {
	students, err := p.StudentsWithWorkflows(ctx, user, match)
	if err != nil {
		return nil, err
	}
	root, err := p.g.treeOf(ctx, user)
	if err != nil {
		return nil, err
	}
	found := map[string]bool{}
	for _, student := range students {
		found[student.ID] = true
	}
	for _, seat := range root.Seats() {
		if found[seat.Student] {
			seats = append(seats, seatOf(seat))
		}
	}
	return seats, nil
}

func (p forPages) News(ctx context.Context, caller server.Caller, since web.Bookmark) ([]web.StudentNews, error) {
	root, err := p.g.treeOf(ctx, caller.User)
	if err != nil {
		return nil, err
	}
	seats := root.Seats()
	all, byNode := make([]web.StudentNews, len(seats)), map[string][]int{}
	for i, seat := range seats {
		all[i] = web.StudentNews{Seat: seatOf(seat), Unreached: true, Met: seat.Begun}
		byNode[seat.Person.Node] = append(byNode[seat.Person.Node], i)
	}
	p.g.askEach(ctx, maps.Keys(byNode), func(ctx context.Context, node registry.Node) error {
		request := api.NewsRequest{User: caller.User, Address: caller.Address, Since: map[string]time.Time{}}
		for _, i := range byNode[node.Name] {
			request.Since[seats[i].Student] = since.For(seats[i].Student)
		}
		answers, err := api.AskNews.Call(ctx, p.g.client, node.Target(), request)
		for _, i := range byNode[node.Name] {
			if news, told := answers[seats[i].Student]; told && err == nil {
				all[i].News, all[i].Unreached = news, false
			}
		}
		return err
	})
	return all, nil
}

// TeachersOf leaves out whoever has left or is yet to come, and whoever reads the student's application.
func (p forPages) TeachersOf(ctx context.Context, student string) (paths []graph.Path, err error) {
	slice, err := p.g.slices.Of(ctx, student)
	if err != nil {
		return nil, err
	}
	today, taken := p.g.calendar.DateOf(p.g.Now()), map[string]bool{}
	for _, kind := range []graph.Kind{graph.Belong, graph.Teach, graph.Staff} {
		closer := len(paths)
		for _, path := range slice.Paths {
			if shared, _ := path.Shared(); path.Kind == kind && shared.From <= today && today <= shared.To && !taken[path.Teacher.ID] {
				paths, taken[path.Teacher.ID] = append(paths, path), true
			}
		}
		slices.SortFunc(paths[closer:], func(a, b graph.Path) int {
			return cmp.Or(cmp.Compare(a.Teacher.Name, b.Teacher.Name), cmp.Compare(a.Teacher.ID, b.Teacher.ID))
		})
	}
	return paths, nil
}

func (p forPages) Foresee(ctx context.Context, teacher, student string, file enforce.Resource) (enforce.Decision, error) {
	policy := p.g.member.Policy()
	if policy == nil {
		return enforce.Decision{}, errors.New("no policy is in force")
	}
	slice, err := p.g.slices.Between(ctx, teacher, student)
	if err != nil {
		return enforce.Decision{}, err
	}
	roles, err := p.g.slices.Roles(ctx, slice, teacher)
	if err != nil {
		return enforce.Decision{}, err
	}
	facts := enforce.Facts{Policy: policy.Engine, Parts: policy.Parts, Calendar: p.g.calendar, Now: p.g.Now(), User: teacher, Roles: roles, Student: student, Paths: slice.Paths}
	return enforce.NewJudge(facts).Decide(enforce.Read, file), nil
}
