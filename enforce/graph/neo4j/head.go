package neo4j

import (
	"context"
	"errors"
	"fmt"
	"time"

	"kaban/enforce/graph"
)

const format = 1

const (
	matchHead = `MATCH (head:Kaban {id: 'head'}) `
	headMap   = `head {.format, .revision, .policyVersion, .policyHash, .corrected}`
	readHead  = keepPlan + matchHead + `RETURN ` + headMap

	// Cypher has no statement that only locks; writing a property does, until the transaction ends.
	lockHead  = matchHead + `SET head.lock = true REMOVE head.lock RETURN ` + headMap
	storeHead = matchHead + `SET head.revision = $revision, head.policyVersion = $version, head.policyHash = $hash, head.corrected = $corrected`
)

func decodeHead(r row) (graph.Head, error) {
	if r == nil {
		return graph.Head{}, errors.New("the database holds no Kaban graph; check the graph setting, and start the gateway to prepare a new one")
	}
	if stored, _ := r["format"].(int64); stored != format {
		return graph.Head{}, fmt.Errorf("the graph has format %v, and this release reads format %d; use the release that wrote it", r["format"], format)
	}
	revision, hasRevision := r["revision"].(int64)
	version, hasVersion := r["policyVersion"].(int64)
	hash, hasHash := r["policyHash"].(string)
	if !hasRevision || !hasVersion || !hasHash || revision < 0 || version < 0 {
		return graph.Head{}, errors.New("the Kaban node has lost its revision, policyVersion or policyHash; undo the edit or restore a backup")
	}
	corrected, _ := r["corrected"].(int64) // absent until the first correction
	return graph.Head{Revision: uint64(revision), Policy: graph.Policy{Version: uint64(version), Hash: hash}, Corrected: corrected}, nil
}

func (s *store) Head(ctx context.Context) (graph.Head, error) {
	found, err := s.fetchOrRehearse(ctx, readHead, nil)
	if err != nil {
		return graph.Head{}, err
	}
	head, err := decodeHead(found)
	return head, s.failure(err)
}

// update runs change in one transaction and stores the head that it leaves.
// The head's lock puts the updates of all processes in one order.
func (s *store) update(ctx context.Context, limit time.Duration, change func(context.Context, transaction, *graph.Head) error) (graph.Head, error) {
	var head graph.Head
	err := s.transact(ctx, limit, func(ctx context.Context, tx transaction) error {
		found, err := tx.one(ctx, lockHead, nil)
		if err != nil {
			return err
		}
		if head, err = decodeHead(found); err != nil {
			return err
		}
		before := head
		if err := change(ctx, tx, &head); err != nil || head == before {
			return err
		}
		return tx.run(ctx, storeHead, row{"revision": head.Revision, "version": head.Policy.Version, "hash": head.Policy.Hash, "corrected": unlessZero(head.Corrected)})
	})
	if err != nil {
		return graph.Head{}, err
	}
	return head, nil
}

func (s *store) SetPolicy(ctx context.Context, policy graph.Policy) (graph.Head, error) {
	return s.update(ctx, quickLimit, func(_ context.Context, _ transaction, head *graph.Head) error {
		if policy.Version <= head.Policy.Version {
			return fmt.Errorf("%w: policy version %d is in force", graph.ErrConflict, head.Policy.Version)
		}
		head.Policy = policy
		return nil
	})
}
