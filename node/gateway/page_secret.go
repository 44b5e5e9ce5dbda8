package gateway

import (
	"crypto/rand"

	"kaban/internal/boltdb"
)

// pageSecrets has one row, by which a page from before a restart can still leave its author a draft. It opens nothing.
const pageSecrets = boltdb.Table[string]("page-secret")

// pageSecret makes do with one for this run if none can be stored, as on a full disk.
func (g *gateway) pageSecret() string {
	const key = "tokens"
	secret, found, err := pageSecrets.Read(g.state, key)
	if err != nil || !found {
		secret = rand.Text()
		if err := pageSecrets.Write(g.state, key, secret); err != nil {
			g.Log.Warn("text typed in a page may not outlast a restart", "cause", err)
		}
	}
	return secret
}
