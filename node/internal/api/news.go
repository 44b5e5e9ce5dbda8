package api

import (
	"time"

	"kaban/cluster/peer"
	"kaban/davfs"
	"kaban/enforce/graph"
)

// AskNews answers by student, and leaves out those about whom the node cannot decide.
var AskNews = peer.Route[NewsRequest, map[string]News]{Path: "/v1/news", Callers: gateway}

// NewsRequest asks what a user's home page is to tell.
type NewsRequest struct {
	User    string `json:"user"`
	Address string `json:"address"`
	// Since has, for each student, the time after which a change is new to the user.
	Since map[string]time.Time `json:"since"`
}

// News is about one student.
type News struct {
	davfs.News
	// Running are the instances that the user may watch, and Schools those that they name.
	Running []Instance     `json:"running,omitempty"`
	Schools []graph.School `json:"schools,omitempty"`
}
