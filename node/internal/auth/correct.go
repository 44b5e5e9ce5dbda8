package auth

import (
	"errors"
	"slices"

	"go.etcd.io/bbolt"

	"kaban/enforce/graph"
)

// Correct has a person's account follow their id, or go with it.
func Correct(tx *bbolt.Tx, c graph.Correction) error {
	from, found, err := accountTable.Get(tx, c.From)
	if err != nil || !found {
		return err
	}
	if err := accountTable.Delete(tx, c.From); err != nil || c.To == "" {
		return err
	}
	kept, found, err := accountTable.Get(tx, c.To)
	if from.Invitation = (invitation{}); found { // the link has the old id in it
		from = kept.with(from, c.From)
	}
	if from.Factors.Handle != "" {
		err = errors.Join(err, handleTable.Put(tx, from.Factors.Handle, c.To))
	}
	return errors.Join(err, accountTable.Put(tx, c.To, from))
}

// with adds a duplicate's ways to sign in, where the account has none of its own. A disabled one has none to give.
func (stored account) with(duplicate account, id string) account {
	if duplicate.Disabled {
		return stored
	}
	if stored.Password.Hash == nil {
		stored.Password = duplicate.Password
	}
	if stored.Identity == "" {
		stored.Identity, stored.ByRoster = duplicate.Identity, duplicate.ByRoster
	}
	if !stored.Factors.exist() && duplicate.Factors.exist() {
		stored.Factors = duplicate.Factors
	}
	stored.Administrator = stored.Administrator || duplicate.Administrator
	for _, app := range duplicate.Apps {
		for slices.Contains(stored.devices(), app.Device) {
			app.Device += " (" + id + ")"
		}
		stored.Apps = append(stored.Apps, app)
	}
	return stored
}
