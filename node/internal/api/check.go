package api

import (
	"errors"

	"kaban/cluster/peer"
	"kaban/internal/durable"
)

// The operations on a repository that is, or may be, damaged.
const (
	// Check answers with a Checked.
	Check = "check"
	// PlanAccept takes the query "path", and answers with the list of davfs.Flaw that Accept would, with no change.
	PlanAccept = "plan accept"
	Accept     = "accept"
)

// DamageFile is the name, in the snapshot for a backup, of the list of Damage that is left out of it.
const DamageFile = "damage.json"

var (
	// CheckMembers reads the own files of the gateway and of every node.
	CheckMembers = peer.Route[None, Checked]{Path: "/v1/admin/check", Callers: admins}
	// CheckNode is its part on one node.
	CheckNode = peer.Route[None, Checked]{Path: "/v1/check", Callers: gateway}
)

// Damage is something that is missing, is not as it was stored, or could not be checked.
type Damage struct {
	Node    string `json:"node,omitempty"`
	Student string `json:"student,omitempty"`
	// Path is a record's name, and Version its id if it is not the current content.
	Path    string `json:"path,omitempty"`
	Version string `json:"version,omitempty"`
	// File is its place on that member's disk, if the problem is one file's.
	File    string `json:"file,omitempty"`
	Problem string `json:"problem"`
	Remedy  string `json:"remedy"`
}

// Checked is what a check has read and found.
type Checked struct {
	// Files and Bytes count records and their versions. Digested are those that had no digest, and now have one.
	Files    int   `json:"files"`
	Bytes    int64 `json:"bytes"`
	Digested int   `json:"digested"`
	// Mended are files that were set right from what Kaban holds elsewhere.
	Mended   []string   `json:"mended"`
	Damaged  []Damage   `json:"damaged"`
	Misspelt []Misspelt `json:"misspelt,omitempty"`
}

// Misspelt is a stored name that the policy spells otherwise. It is decided as CountsAs.
type Misspelt struct {
	Student  string `json:"student"`
	Path     string `json:"path"`
	CountsAs string `json:"countsAs"`
}

// Add takes in another check's findings.
func (c *Checked) Add(other Checked) {
	c.Files, c.Bytes, c.Digested = c.Files+other.Files, c.Bytes+other.Bytes, c.Digested+other.Digested
	c.Mended, c.Damaged = append(c.Mended, other.Mended...), append(c.Damaged, other.Damaged...)
	c.Misspelt = append(c.Misspelt, other.Misspelt...)
}

// Note adds err, if there is one, to what about says.
func (c *Checked) Note(about Damage, err error) {
	if damage, ok := errors.AsType[*durable.Damage](err); ok {
		about.File = damage.File
		err = damage
	}
	if err != nil {
		about.Problem = err.Error()
		c.Damaged = append(c.Damaged, about)
	}
}

// Mend has write replace a file that read finds fault with.
func (c *Checked) Mend(node, file string, read, write func() error) {
	if read() == nil {
		return
	}
	if err := write(); err != nil {
		c.Note(Damage{Node: node, File: file, Remedy: "see that its disk takes writes, and check again"}, err)
	} else {
		c.Mended = append(c.Mended, file)
	}
}

// MendCopy is Mend for a file that should have these bytes.
func (c *Checked) MendCopy(node, file string, content []byte) {
	c.Mend(node, file, func() error { return durable.Compare(file, content) }, func() error { return durable.WriteFile(file, content) })
}
