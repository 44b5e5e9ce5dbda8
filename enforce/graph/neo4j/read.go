package neo4j

import (
	"context"
	"sync"
	"time"

	"kaban/internal/contain"
	"kaban/internal/pulse"
)

// keepPlan stops Neo4j from planning a query anew whenever the number of files has grown enough,
// which takes seconds and holds up every node's call of it. These queries must therefore
// have a plan that suits any size of graph.
const keepPlan = `CYPHER replan=skip `

// Just after an import the indexes' statistics are still those of an empty graph, by which a scan
// of every student looks as cheap as a lookup. These hints follow the MATCH that finds one person.
const (
	seekStudent = ` USING INDEX SEEK student:Student(id) `
	seekTeacher = ` USING INDEX SEEK teacher:Teacher(id) `
)

// withHead wraps a query that returns one map a row, for read.
func withHead(query string) string {
	return keepPlan + matchHead + `RETURN {head: ` + headMap + `, rows: COLLECT {` + query + `}}`
}

// byID passes an id as $by.id. A bare string would have Neo4j plan the query anew for ids of
// another length.
func byID(id string) row { return row{"by": row{"id": id}} }

// read runs a query made by withHead. It fails in a database that is empty or not Kaban's,
// which would otherwise answer that no student exists.
func (s *store) read(ctx context.Context, query, id string) ([]row, error) {
	found, err := s.readWith(ctx, query, byID(id))
	return found.rows("rows"), err
}

func (s *store) readWith(ctx context.Context, query string, parameters row) (row, error) {
	found, err := s.fetchOrRehearse(ctx, query, parameters)
	if err != nil {
		return nil, err
	}
	if _, err := decodeHead(asRow(found["head"])); err != nil {
		return nil, s.failure(err)
	}
	return found, nil
}

// fetchOrRehearse runs a read-only query once more, in the background, if the caller gave up.
// A server that has just started can take seconds to plan a query, and drops that work when the
// caller leaves, so callers with short deadlines would never get an answer.
func (s *store) fetchOrRehearse(ctx context.Context, query string, parameters row) (row, error) {
	found, err := s.fetchWatched(ctx, quickLimit, query, parameters)
	if err != nil && expired(ctx) {
		s.rehearsal.start(func(ctx context.Context) {
			_, _ = s.fetchWatched(ctx, rehearsalLimit, query, parameters) // only the server's cached plan is wanted
		})
	}
	return found, err
}

// fetchWatched is fetch for a short query that requests wait for. A connection that a cut has
// stalled would otherwise keep its place among the few, long after the link has healed.
func (s *store) fetchWatched(ctx context.Context, limit time.Duration, query string, parameters row) (found row, err error) {
	ctx, stop := s.pulse.Watch(ctx, pulse.Needed)
	defer stop()
	err = s.call(ctx, s.reading, limit, func(ctx context.Context) error {
		return s.pulse.Unstick(ctx, func(ctx context.Context) error {
			found, err = s.query(ctx, query, parameters)
			return err
		})
	})
	return found, err
}

// background runs one task at a time, and drops those that arrive meanwhile.
type background struct {
	ctx    context.Context
	cancel context.CancelFunc
	busy   sync.Mutex
}

func (b *background) start(task func(context.Context)) {
	if !b.busy.TryLock() {
		return
	}
	go func() {
		defer contain.Log()
		defer b.busy.Unlock()
		if b.ctx.Err() == nil {
			task(b.ctx)
		}
	}()
}

// stop ends the running task and waits for it. No other runs afterwards.
func (b *background) stop() {
	b.cancel()
	b.busy.Lock()
	defer b.busy.Unlock()
}
