package api

import (
	"time"

	"kaban/cluster/peer"
	"kaban/node/internal/https"
)

// What `kaban doctor` asks of the gateway, and `kaban backup` tells it.
var (
	AskSafeguards = peer.Route[None, Safeguards]{Path: "/v1/admin/safeguards", Callers: admins}
	NoteBackup    = peer.Route[BackupMade, None]{Path: "/v1/admin/backup-made", Callers: admins}
)

// Safeguards are as the gateway runs with them, which flags may have made differ from kaban.toml.
type Safeguards struct {
	SecondFactor      string         `json:"secondFactor"`
	PasswordMinLength int            `json:"passwordMinLength"`
	LockoutAfter      int            `json:"lockoutAfter"`
	HTTPS             https.Standing `json:"https"`
	TLSKey            string         `json:"tlsKey,omitempty"`
	LastBackup        BackupMade     `json:"lastBackup,omitzero"`
}

// BackupMade is a backup that was written to its end.
type BackupMade struct {
	At   time.Time `json:"at"`
	File string    `json:"file"`
	// Apart says that the file was on another file system than the installation.
	Apart bool `json:"apart"`
	// Lacks counts the files and repositories that were left out.
	Lacks int `json:"lacks"`
}
