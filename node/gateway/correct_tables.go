package gateway

import (
	"errors"
	"strings"

	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/node/internal/api"
	"kaban/node/internal/auth"
)

// followCorrection leaves nothing in the gateway's database that would pass to the next holder of an id.
// The superseded copies stay under it, since that is how their nodes have them.
func followCorrection(tx *bbolt.Tx, c graph.Correction) error {
	all := graph.Corrections{c}
	err := errors.Join(
		correctRolls(tx, all),
		rekey(tx, sharers, func(key []string, row *sharer) {
			key[0], key[1] = all.Follow(graph.ATeacher, key[0]), all.Follow(graph.AStudent, key[1])
			known, _, _ := sharers.Get(tx, boltdb.Key(key...)) // rekey has read it once
			row.Student, row.Until = key[1], max(row.Until, known.Until)
		}),
		rekey(tx, folderNames, func(key []string, row *bearer) {
			key[2] = all.Follow(graph.Entity(key[0]), key[2])
			row.ID = key[2]
		}),
		rekey(tx, incomingStudents, func(key []string, row *api.IncomingStudent) {
			key[0], key[1] = all.Follow(graph.ASchool, key[0]), all.Follow(graph.AStudent, key[1])
			row.School, row.Student = key[0], key[1]
		}))
	if c.Of.IsPerson() {
		err = errors.Join(err, auth.Correct(tx, c))
	}
	if c.Of != graph.AStudent {
		return err
	}
	heir := c.To
	if c.Merge { // the log that goes on anchors the other, and answers for its breaks
		lost, _, lostErr := breaks.Get(tx, c.From)
		kept, _, keptErr := breaks.Get(tx, c.To)
		if heir, err = "", errors.Join(err, lostErr, keptErr); lost != nil {
			err = errors.Join(err, breaks.Put(tx, c.To, append(kept, lost...)))
		}
	}
	if title, found, titleErr := titles.Get(tx, c.From); found {
		title.Student = heir
		err = errors.Join(err, titleErr, titles.Put(tx, c.From, title))
	}
	return errors.Join(err, sightings.DeleteAll(tx, boltdb.Key(c.From)),
		bequeath(tx, anchors, c.From, heir), bequeath(tx, breaks, c.From, heir), bequeath(tx, holders, c.From, heir), bequeath(tx, titles, c.From, heir))
}

// bequeath gives a student's row to another id, or with "" to none.
func bequeath[Row any](tx *bbolt.Tx, table boltdb.Table[Row], from, to string) error {
	row, found, err := table.Get(tx, from)
	if err != nil || !found {
		return err
	}
	if to != "" {
		err = table.Put(tx, to, row)
	}
	return errors.Join(err, table.Delete(tx, from))
}

// rekey moves the rows whose keys follow changes, and drops those that it gives a retracted id.
func rekey[Row any](tx *bbolt.Tx, table boltdb.Table[Row], follow func(key []string, row *Row)) error {
	moved, gone := map[string]Row{}, []string{}
	err := table.Each(tx, "", func(old string, row Row) error {
		key := strings.Split(strings.TrimSuffix(old, "\x00"), "\x00")
		if follow(key, &row); boltdb.Key(key...) == old {
			return nil
		}
		gone = append(gone, old)
		for _, id := range key {
			if _, retracted := graph.Retracted(id); retracted {
				return nil
			}
		}
		moved[boltdb.Key(key...)] = row
		return nil
	})
	for _, key := range gone {
		err = errors.Join(err, table.Delete(tx, key))
	}
	for key, row := range moved {
		err = errors.Join(err, table.Put(tx, key, row))
	}
	return err
}
