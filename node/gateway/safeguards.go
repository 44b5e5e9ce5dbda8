package gateway

import (
	"context"
	"net/http"

	"kaban/cluster/peer"
	"kaban/internal/boltdb"
	"kaban/node/internal/api"
	"kaban/node/internal/https"
)

const backups, lastBackup = boltdb.Table[api.BackupMade]("backups"), "last"

func (g *gateway) serveSafeguards(mux *http.ServeMux) {
	api.AskSafeguards.Handle(mux, func(context.Context, peer.Identity, api.None) (api.Safeguards, error) {
		s := g.Settings
		last, _, err := backups.Read(g.state, lastBackup)
		return api.Safeguards{
			SecondFactor: s.SecondFactor, PasswordMinLength: s.PasswordMinLength, LockoutAfter: s.LockoutAfter,
			HTTPS: https.Inspect(g.folder, s), TLSKey: s.TLSKey, LastBackup: last,
		}, err
	})
	api.NoteBackup.Handle(mux, func(_ context.Context, _ peer.Identity, made api.BackupMade) (api.None, error) {
		return api.None{}, backups.Write(g.state, lastBackup, made)
	})
}
