package boltdb

import (
	"sync"

	"go.etcd.io/bbolt"
)

// Memo reads a table of which every request needs a row. It keeps the rows that it has decoded
// until the database's next commit. It is safe for concurrent use.
type Memo[T any] struct {
	db    *bbolt.DB
	table Table[T]

	mu     sync.Mutex // guards the fields below
	commit int
	rows   map[string]T
}

// Memo returns one for the table in db.
func (t Table[T]) Memo(db *bbolt.DB) *Memo[T] { return &Memo[T]{db: db, table: t} }

// Read is Table.Read, but the caller must not change what the row refers to.
func (m *Memo[T]) Read(key string) (row T, found bool, err error) {
	tx, err := m.db.Begin(false)
	if err != nil {
		return row, false, err
	}
	defer tx.Rollback() //nolint:errcheck // it has only read
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.rows == nil || m.commit != tx.ID() {
		m.commit, m.rows = tx.ID(), map[string]T{}
	}
	if row, found = m.rows[key]; found {
		return row, true, nil
	}
	if row, found, err = m.table.Get(tx, key); found && err == nil {
		m.rows[key] = row
	}
	return row, found, err
}
