package api

import "kaban/cluster/peer"

// What administrators ask of the gateway about one account. Each takes a user's id.
var (
	Unbind = peer.Route[string, None]{Path: "/v1/admin/unbind", Callers: admins}
	Unlock = peer.Route[string, None]{Path: "/v1/admin/unlock", Callers: admins}
	// These two answer false, and change nothing, if the user is the last administrator.
	DisableUnlessLast = peer.Route[string, bool]{Path: "/v1/admin/disable-unless-last", Callers: admins}
	DemoteUnlessLast  = peer.Route[string, bool]{Path: "/v1/admin/demote-unless-last", Callers: admins}
)
