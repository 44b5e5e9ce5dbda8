package store

import (
	"errors"
	"slices"

	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
)

// correctedTable has the serial of the last of the roster's corrections that the stored ids have been through.
const correctedTable, correctedKey = boltdb.Table[int64]("corrected"), "serial"

// Corrected returns that serial.
func (s *Store) Corrected() int64 { return s.corrected.Load() }

// Correct rewrites the ids of users and schools by the corrections that it has not seen, whole or not at all.
// The shares and locks of whoever is retracted end.
func (s *Store) Correct(all graph.Corrections) error {
	if all.Last() <= s.Corrected() {
		return nil
	}
	return s.Update("", func(*Tx) error {
		c := corrector(all.Since(s.Corrected()))
		if len(c) == 0 { // another request was first
			return nil
		}
		shares := s.shares
		err := s.db.Update(func(db *bbolt.Tx) error {
			return errors.Join(
				rewrite(db, ledgerTable, func(r *row) bool { return c.retirement(&r.Retirement) }),
				rewrite(db, journalTable, c.postings),
				rewrite(db, folderTable, func(f *deletedFolder) bool { return c.retirement(&f.Retirement) }),
				rewrite(db, draftTable, func(author *string) bool { return c.users(author) }),
				rewrite(db, lockTable, c.lock), rewrite(db, shareTable, c.shares),
				rewrite(db, runningTable, c.instance), rewrite(db, endedTable, c.instance),
				s.storeLastID(db), correctedTable.Put(db, correctedKey, all.Last()))
		})
		if err != nil {
			return err
		}
		if err := errors.Join(s.loadRunning(), s.db.View(s.loadRows)); err != nil || slices.Equal(shares, s.shares) {
			return err
		}
		return s.copySharesTo(s.Dir())
	})
}

// rewrite stores the rows of which change reports that it has changed them.
func rewrite[Row any](db *bbolt.Tx, table boltdb.Table[Row], change func(*Row) bool) error {
	changed := map[string]Row{}
	err := table.Each(db, "", func(key string, row Row) error {
		if change(&row) {
			changed[key] = row
		}
		return nil
	})
	for key, row := range changed {
		err = errors.Join(err, table.Put(db, key, row))
	}
	return err
}

// A corrector's methods report whether they have changed anything.
type corrector graph.Corrections

func (c corrector) users(ids ...*string) (changed bool) {
	for _, id := range ids {
		if now := graph.Corrections(c).Follow(graph.ATeacher, *id); now != *id {
			*id, changed = now, true
		}
	}
	return changed
}

func isRetracted(user string) bool {
	_, is := graph.Retracted(user)
	return is
}

func (c corrector) retirement(r *Retirement) bool {
	ids := []*string{&r.SavedBy, &r.Author}
	if r.Removal != nil {
		ids = append(ids, &r.Removal.By)
	}
	if r.Withdrawal != nil {
		ids = append(ids, &r.Withdrawal.By)
	}
	return c.users(ids...)
}

func (c corrector) postings(all *[]posting) (changed bool) {
	for _, p := range *all {
		changed = (p.Row != nil && c.retirement(&p.Row.Retirement)) || changed
	}
	return changed
}

func (c corrector) lock(lock *Lock) bool {
	changed := c.users(&lock.User)
	if isRetracted(lock.User) {
		lock.Expires = lock.Expires.AddDate(-1, 0, 0)
	}
	return changed
}

func (c corrector) shares(all *[]Share) (changed bool) {
	for i := range *all {
		changed = c.users(&(*all)[i].By, &(*all)[i].Teacher) || changed
	}
	*all = slices.DeleteFunc(*all, func(share Share) bool { return isRetracted(share.By) || isRetracted(share.Teacher) })
	return changed
}

func (c corrector) instance(stored *storedInstance) bool {
	instance := stored.Instance
	if instance == nil {
		return false
	}
	ids, school := []*string{&instance.Starter}, instance.School
	for i := range instance.Steps {
		ids = append(ids, &instance.Steps[i].User)
	}
	instance.School = graph.Corrections(c).Follow(graph.ASchool, school)
	return c.users(ids...) || instance.School != school
}
