package enforce

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"kaban/enforce/graph"
	"kaban/internal/fresh"
)

const (
	cachedSlices = 1024
	cachedPairs  = 32768
	// pairsAtOnce keeps one query well within the time that a request waits.
	pairsAtOnce = 100
	cachedRoles = 4096
)

// Slices is a node's cached part of the graph. A slice in use is confirmed at least
// every 30 s; one that could not be confirmed for maxStale is an error.
type Slices struct {
	source   graph.Source
	revision atomic.Uint64
	slices   *fresh.Cache[string, *graph.Slice]
	pairs    *fresh.Cache[pair, *graph.Slice]
	roles    *fresh.Cache[string, []graph.Role]
	posts    *fresh.Cache[string, []graph.Post]
	schools  *fresh.Cache[struct{}, []graph.School]
}

// NewSlices returns an empty cache over source.
func NewSlices(source graph.Source, maxStale time.Duration) *Slices {
	return &Slices{
		source:  source,
		slices:  fresh.New[string, *graph.Slice](cachedSlices, maxStale),
		pairs:   fresh.New[pair, *graph.Slice](cachedPairs, maxStale),
		roles:   fresh.New[string, []graph.Role](cachedRoles, maxStale),
		posts:   fresh.New[string, []graph.Post](cachedRoles, maxStale),
		schools: fresh.New[struct{}, []graph.School](1, maxStale),
	}
}

// Invalidate says that the graph has changed.
func (s *Slices) Invalidate() {
	s.slices.Invalidate()
	s.pairs.Invalidate()
	s.roles.Invalidate()
	s.posts.Invalidate()
	s.schools.Invalidate()
}

// Heard takes the revision that the graph gave when it was asked at some time, in case gossip has
// not told of it. Unless the graph is editable past its revisions, the same one confirms the cached paths.
func (s *Slices) Heard(revision uint64, asked time.Time, editable bool) {
	if s.revision.Swap(revision) != revision {
		s.Invalidate()
	} else if !editable {
		s.slices.Vouch(asked)
		s.pairs.Vouch(asked)
	}
}

// Forget drops a student's slice, so that not even an outage brings it back.
func (s *Slices) Forget(student string) {
	s.slices.Forget(student)
	s.pairs.ForgetEach(func(p pair) bool { return p.student == student })
}

// Of returns a student's slice, which the caller must not change, or graph.ErrNotFound.
func (s *Slices) Of(ctx context.Context, student string) (*graph.Slice, error) {
	slice, err := s.slices.Get(ctx, student, func(ctx context.Context) (*graph.Slice, error) {
		slice, err := s.source.Slice(ctx, student)
		if errors.Is(err, graph.ErrNotFound) {
			return nil, nil
		}
		return &slice, err
	})
	return confirmedSlice(slice, err)
}

type pair struct{ user, student string }

// Between is Of with only one user's paths, which cost the graph about the same after twelve years as after one.
func (s *Slices) Between(ctx context.Context, user, student string) (*graph.Slice, error) {
	key := pair{user, student}
	return confirmedSlice(s.pairs.Get(ctx, key, func(ctx context.Context) (*graph.Slice, error) {
		found, err := s.fetchPairs(ctx, []pair{key})
		return found[key], err
	}))
}

// Expect begins to load, in a few queries, what Between is about to be asked.
func (s *Slices) Expect(user string, students []string) {
	for some := range slices.Chunk(students, pairsAtOnce) {
		keys := make([]pair, len(some))
		for i, student := range some {
			keys[i] = pair{user, student}
		}
		s.pairs.Prefetch(keys, s.fetchPairs)
	}
}

// fetchPairs takes those of one user.
func (s *Slices) fetchPairs(ctx context.Context, keys []pair) (map[pair]*graph.Slice, error) {
	user, students := keys[0].user, make([]string, len(keys))
	for i, key := range keys {
		students[i] = key.student
	}
	found, err := s.source.SlicesFor(ctx, user, students)
	byPair := make(map[pair]*graph.Slice, len(found))
	for _, slice := range found {
		byPair[pair{user, slice.Student.ID}] = &slice
	}
	return byPair, err
}

func confirmedSlice(slice *graph.Slice, err error) (*graph.Slice, error) {
	if err != nil {
		return nil, fmt.Errorf("the graph could not be confirmed: %w", err)
	}
	if slice == nil {
		return nil, graph.ErrNotFound
	}
	return slice, nil
}

// Roles returns a user's roles, from the slice if the user is in it.
func (s *Slices) Roles(ctx context.Context, slice *graph.Slice, user string) ([]graph.Role, error) {
	if user == slice.Student.ID {
		return nil, nil
	}
	for i := range slice.Paths {
		if teacher := &slice.Paths[i].Teacher; teacher.ID == user {
			return teacher.Roles, nil
		}
	}
	roles, err := s.roles.Get(ctx, user, func(ctx context.Context) ([]graph.Role, error) { return s.source.Roles(ctx, user) })
	if err != nil {
		return nil, fmt.Errorf("the graph could not be confirmed: %w", err)
	}
	return roles, nil
}

// Posts returns a user's relations to schools, which the caller must not change.
func (s *Slices) Posts(ctx context.Context, user string) ([]graph.Post, error) {
	posts, err := s.posts.Get(ctx, user, func(ctx context.Context) ([]graph.Post, error) { return s.source.Posts(ctx, user) })
	if err != nil {
		return nil, fmt.Errorf("the graph could not be confirmed: %w", err)
	}
	return posts, nil
}

// Schools returns them all, in a list that the caller must not change.
func (s *Slices) Schools(ctx context.Context) ([]graph.School, error) {
	return s.schools.Get(ctx, struct{}{}, s.source.Schools)
}
