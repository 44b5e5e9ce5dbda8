package api

import (
	"time"

	"kaban/enforce/workflow"
)

// Inquiry asks what users get of a stored file under the rules on parts. It names no policy: one
// that the asker chose could test the content, word by word.
type Inquiry struct {
	Path    string               `json:"path"`
	Users   []string             `json:"users"`
	Now     time.Time            `json:"now"`
	Running []*workflow.Instance `json:"running"`
}
