package auth

import (
	"maps"
	"sync"
	"time"

	"go.etcd.io/bbolt"
)

// appUses are the last uses of app passwords that are not on disk yet: a file manager signs in with every request.
type appUses struct {
	mu     sync.Mutex
	byHash map[string]appUse
}

type appUse struct {
	user string
	at   time.Time
}

func (u *appUses) note(user string, app appPassword) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.byHash == nil {
		u.byHash = map[string]appUse{}
	}
	u.byHash[app.Hash] = appUse{user, time.Now().UTC().Truncate(time.Second)}
}

func (u *appUses) last(app appPassword) time.Time {
	u.mu.Lock()
	defer u.mu.Unlock()
	if use, found := u.byHash[app.Hash]; found {
		return use.at
	}
	return app.LastUsed
}

func (u *appUses) all() map[string]appUse {
	u.mu.Lock()
	defer u.mu.Unlock()
	return maps.Clone(u.byHash)
}

// forget drops the uses that have been saved, unless they have been overtaken.
func (u *appUses) forget(saved map[string]appUse) {
	u.mu.Lock()
	defer u.mu.Unlock()
	maps.DeleteFunc(u.byHash, func(hash string, use appUse) bool { return saved[hash] == use })
}

// SaveUses stores when each app password was last used, in one transaction, and writes nothing if none was.
func (a *Accounts) SaveUses() error {
	uses := a.uses.all()
	if len(uses) == 0 {
		return nil
	}
	err := a.db.Update(func(tx *bbolt.Tx) error {
		for hash, use := range uses {
			stored, _, err := accountTable.Get(tx, use.user)
			for i, app := range stored.Apps {
				if err == nil && app.Hash == hash {
					stored.Apps[i].LastUsed = use.at
					err = accountTable.Put(tx, use.user, stored)
				}
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		a.uses.forget(uses)
	}
	return err
}
