package api

import "kaban/cluster/peer"

// What administrators ask of the gateway about second factors and app passwords.
var (
	// ResetFactors takes a user's id.
	ResetFactors = peer.Route[string, None]{Path: "/v1/admin/reset-second-factor", Callers: admins}
	// AddLimitedAppPassword has a path of its own, since a gateway of an earlier release would ignore the limits.
	AddLimitedAppPassword = peer.Route[LimitedDevice, string]{Path: "/v1/admin/limited-app-password", Callers: admins}
)

// LimitedDevice is a device, and the limits of its app password.
type LimitedDevice struct {
	Device
	// Expires is as auth.ParseExpiry reads it.
	Expires  string `json:"expires,omitempty"`
	ReadOnly bool   `json:"readOnly,omitempty"`
}

// String is for the audit log.
func (d LimitedDevice) String() string {
	text := d.User + ": " + d.Name
	if d.ReadOnly {
		text += ", read-only"
	}
	if d.Expires != "" {
		text += ", expires " + d.Expires
	}
	return text
}
