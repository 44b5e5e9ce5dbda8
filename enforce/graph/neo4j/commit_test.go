//go:build integration

package neo4j

import (
	"cmp"
	"context"
	"io"
	"testing"

	bolt "github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"kaban/enforce/graph"
	"kaban/internal/neo4jtest"
)

// failingDriver is a real one, whose next commit fails. Which side of a real deadlock loses is the server's choice.
type failingDriver struct {
	bolt.DriverWithContext
	next error
}

type failingSession struct {
	bolt.SessionWithContext
	driver *failingDriver
}

type failingTransaction struct {
	bolt.ExplicitTransaction
	driver *failingDriver
}

func (d *failingDriver) NewSession(ctx context.Context, config bolt.SessionConfig) bolt.SessionWithContext {
	return failingSession{d.DriverWithContext.NewSession(ctx, config), d}
}

func (s failingSession) BeginTransaction(ctx context.Context, config ...func(*bolt.TransactionConfig)) (bolt.ExplicitTransaction, error) {
	tx, err := s.SessionWithContext.BeginTransaction(ctx, config...)
	return failingTransaction{tx, s.driver}, err
}

func (tx failingTransaction) Commit(ctx context.Context) error {
	failure := tx.driver.next
	if tx.driver.next = nil; failure != nil {
		return cmp.Or(tx.Rollback(ctx), failure)
	}
	return tx.ExplicitTransaction.Commit(ctx)
}

func testFailedCommits(t *testing.T, server *neo4jtest.Server) {
	g := small(t, server)
	driver := &failingDriver{DriverWithContext: g.(*store).driver}
	g.(*store).driver = driver
	before := must(g.Head(t.Context())).Revision

	driver.next = &bolt.ConnectivityError{Inner: io.EOF}
	cannotAnswer(t, failure(g.Apply(t.Context(), graph.Roster{})), "may or may not")

	driver.next = &bolt.Neo4jError{Code: "Neo.TransientError.Transaction.DeadlockDetected"}
	same(t, must(g.Apply(t.Context(), graph.Roster{})).Revision, before+1)
}
