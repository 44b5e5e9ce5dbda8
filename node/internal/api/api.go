// Package api lists the calls between the gateway, nodes and administrators, and who may make each. It
// holds their routes and messages, and answers none of them.
package api

import (
	"cmp"
	"crypto/ed25519"
	"encoding/binary"
	"hash/fnv"
	"time"

	"kaban/cluster/peer"
	"kaban/davfs"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/disk"
	"kaban/node/internal/auth"
	"kaban/node/internal/chain"
	"kaban/node/internal/home"
)

// None is the request or answer of a call that needs none.
type None struct{}

var (
	strangers = []peer.Role{""}
	nodes     = []peer.Role{peer.Node}
	admins    = []peer.Role{peer.Admin}
	gateway   = []peer.Role{peer.Gateway}
)

// What nodes ask of the gateway.
var (
	Join   = peer.Route[JoinRequest, Welcome]{Path: "/v1/join", Callers: strangers}
	Renew  = peer.Route[ed25519.PublicKey, []byte]{Path: "/v1/renew", Callers: nodes}
	Hello  = peer.Route[home.Addresses, ClusterSettings]{Path: "/v1/hello", Callers: nodes}
	SignIn = peer.Route[auth.Attempt, Verdict]{Path: "/v1/sign-in", Callers: nodes}
	// Anchor extends the anchors of the caller's students' logs, and answers with them as they then are.
	Anchor = peer.Route[map[string]chain.Extension, map[string]chain.Head]{Path: "/v1/audit/anchor", Callers: nodes}
	// Witness takes a node's anchor of the gateway's own log, and answers with what follows it.
	Witness = peer.Route[chain.Head, chain.Extension]{Path: "/v1/audit/witness", Callers: nodes}
	// AskMove takes a student's id.
	AskMove      = peer.Route[string, MoveState]{Path: "/v1/move-state", Callers: nodes}
	NoteIncoming = peer.Route[IncomingStudent, None]{Path: "/v1/refer", Callers: nodes}

	// The embedded graph. A node is answered about its own students only.
	Head      = peer.Route[None, graph.Head]{Path: "/v1/graph/head", Callers: nodes}
	Slice     = peer.Route[string, graph.Slice]{Path: "/v1/graph/slice", Callers: nodes}
	Roles     = peer.Route[string, []graph.Role]{Path: "/v1/graph/roles", Callers: nodes}
	SlicesFor = peer.Route[UserAndStudents, []graph.Slice]{Path: "/v1/graph/slices-for", Callers: nodes}
	Posts     = peer.Route[string, []graph.Post]{Path: "/v1/graph/posts", Callers: nodes}
	Schools   = peer.Route[None, []graph.School]{Path: "/v1/graph/schools", Callers: nodes}
	Students  = peer.Route[None, []graph.Student]{Path: "/v1/graph/students", Callers: nodes}
	SetFiles  = peer.Route[StudentFiles, None]{Path: "/v1/graph/files", Callers: nodes}
)

// What administrators ask of the gateway.
var (
	Status      = peer.Route[None, ClusterStatus]{Path: "/v1/admin/status", Callers: admins}
	NextVersion = peer.Route[None, uint64]{Path: "/v1/admin/next-version", Callers: admins}
	Publish     = peer.Route[[]byte, None]{Path: "/v1/admin/publish", Callers: admins}
	History     = peer.Route[None, []graph.Policy]{Path: "/v1/admin/policy-history", Callers: admins}
	// Bundle takes a version, or 0 for the one in force.
	Bundle = peer.Route[uint64, []byte]{Path: "/v1/admin/bundle", Callers: admins}
	// Inventory takes students' ids. Those whose node does not answer are left out.
	Inventory         = peer.Route[[]string, map[string][]davfs.Listed]{Path: "/v1/admin/inventory", Callers: admins}
	Roster            = peer.Route[None, graph.Roster]{Path: "/v1/admin/roster", Callers: admins}
	Apply             = peer.Route[graph.Roster, graph.Head]{Path: "/v1/admin/apply", Callers: admins}
	SetPassword       = peer.Route[Login, None]{Path: "/v1/admin/password", Callers: admins}
	Accounts          = peer.Route[None, []auth.Summary]{Path: "/v1/admin/accounts", Callers: admins}
	SetDisabled       = peer.Route[Switch, None]{Path: "/v1/admin/disable", Callers: admins}
	SetAdministrator  = peer.Route[Switch, None]{Path: "/v1/admin/administrator", Callers: admins}
	AddAppPassword    = peer.Route[Device, string]{Path: "/v1/admin/app-password", Callers: admins}
	RevokeAppPassword = peer.Route[Device, None]{Path: "/v1/admin/revoke-app-password", Callers: admins}
	// InviteUsers answers with the link that each user opens to choose a password.
	InviteUsers = peer.Route[[]string, map[string]string]{Path: "/v1/admin/invite-users", Callers: admins}
	// Anchors answers with those of the students' logs.
	Anchors = peer.Route[None, map[string]chain.Head]{Path: "/v1/admin/anchors", Callers: admins}
	// Breaks answers with the reasons for which students' logs got new anchors.
	Breaks = peer.Route[None, map[string]chain.Breaks]{Path: "/v1/admin/anchor-breaks", Callers: admins}
	// Replaced answers, for each member, with the enrolments that its name had before.
	Replaced = peer.Route[None, map[string][]string]{Path: "/v1/admin/replaced", Callers: admins}
	// Invite takes a node's name, and answers with the secret of a one-time token.
	Invite = peer.Route[string, string]{Path: "/v1/admin/invite", Callers: admins}
	Revoke = peer.Route[string, None]{Path: "/v1/admin/revoke", Callers: admins}
	Move   = peer.Route[MoveRequest, Moved]{Path: "/v1/admin/move", Callers: admins}
)

// What the gateway asks of nodes.
var (
	Health = peer.Route[None, NodeHealth]{Path: "/v1/health", Callers: gateway}
	Ping   = peer.Route[None, None]{Path: "/v1/ping", Callers: gateway}
	// Visible answers, for each question, whether the user sees anything of that student.
	Visible = peer.Route[VisibilityRequest, []Visibility]{Path: "/v1/shows", Callers: gateway}
	// List takes students' ids, and gives the names and dates of their files.
	List = peer.Route[[]string, map[string][]davfs.Listed]{Path: "/v1/list", Callers: gateway}
	// Settle has a node keep or drop its sealed copy of a student's repository.
	Settle = peer.Route[string, None]{Path: "/v1/handover/settle", Callers: gateway}
)

// The streams of a handover, each followed by "/<student>/<move id>". The gateway calls both.
const (
	SendPath    = "/v1/handover/send"
	ReceivePath = "/v1/handover/receive"
)

// Streams for administrators. The gateway answers the first two, and passes RepositoryPath,
// followed by "/<operation>/<student>", on to the student's node. A request for a log has its anchors as its body.
const (
	GatewayLogPath      = "/v1/admin/audit-log"
	GatewaySnapshotPath = "/v1/admin/snapshot"
	RepositoryPath      = "/v1/admin/repository"
)

// The operations on a repository. Import takes the query "path" and "modified", and the file as its body.
const (
	ReadLog = "audit-log"
	// ReadMergedLog takes the head of a log that the student's has merged as its body.
	ReadMergedLog = "merged-audit-log"
	Backup        = "backup"
	Export        = "export"
	Import        = "import"
	// Running answers with the running instances of workflows, as JSON.
	Running = "running"
	// Examine takes an Inquiry, and answers with each user's davfs.Portion if the file is a document.
	Examine = "examine"
)

// Verdict answers a sign-in, unless the guesser must Wait.
type Verdict struct {
	Right bool `json:"right"`
	// As is the id, in place of Right, if the user gave another name. A node of an earlier release would take that name for the id.
	As   string        `json:"as,omitempty"`
	Wait time.Duration `json:"wait,omitempty"`
	// Corrected is as in Relayed.
	Corrected int64 `json:"corrected,omitempty"`
	// Limited is the id, in place of Right and As, if the password has limits. A node of an earlier release would ignore them.
	Limited  string    `json:"limited,omitempty"`
	ReadOnly bool      `json:"readOnly,omitempty"`
	Expires  time.Time `json:"expires,omitzero"`
}

// Pass returns what an attempt opens now: a remembered verdict does not outlast its password.
func (v Verdict) Pass(attempt auth.Attempt) auth.Pass {
	if (auth.AppTerms{Expires: v.Expires}).Expired() {
		return auth.Pass{}
	}
	return auth.Pass{User: v.User(attempt), ReadOnly: v.ReadOnly, Expires: v.Expires}
}

// User returns the id of whoever has signed in by an attempt, or "".
func (v Verdict) User(attempt auth.Attempt) string {
	if v.Right {
		return attempt.User
	}
	return cmp.Or(v.As, v.Limited)
}

// Switch turns something on or off for a user.
type Switch struct {
	User string `json:"user"`
	On   bool   `json:"on"`
}

// Device is one of a user's.
type Device struct {
	User string `json:"user"`
	Name string `json:"name"`
}

// HealthPatience is how long the gateway waits for Health before it takes a node for dead.
const HealthPatience = 1500 * time.Millisecond

// Login is a user's id and password.
type Login struct {
	User     string `json:"user"`
	Password string `json:"password"`
}

// JoinRequest redeems a token for a certificate.
type JoinRequest struct {
	Secret string            `json:"secret"`
	Key    ed25519.PublicKey `json:"key"`
	// Former is the enrolment that the node's folder had, if any.
	Former string `json:"former,omitempty"`
}

// Welcome is what a node needs to be a member.
type Welcome struct {
	Authority   []byte           `json:"authority"`
	Certificate []byte           `json:"certificate"`
	Cluster     home.ClusterKeys `json:"cluster"`
	// Outdated are students whose repositories in that folder, if it has any, have been replaced on another machine.
	Outdated []string `json:"outdated,omitempty"`
}

// ClusterSettings is what all members must agree on, so only the gateway is told it.
type ClusterSettings struct {
	TimeZone  string          `json:"timeZone"`
	YearStart string          `json:"yearStart"`
	Graph     GraphLogin      `json:"graph"`
	Seeds     []string        `json:"seeds"`
	Charter   Signed[Charter] `json:"charter"`
	// Superseded are the students for whom the asking node's MoveState would say so.
	Superseded []string `json:"superseded,omitempty"`
	Restores   Restores `json:"restores,omitzero"`
	// AuditEntries is the length of the gateway's own log.
	AuditEntries uint64 `json:"auditEntries"`
}

// GraphLogin says how to reach Neo4j; no URL means the gateway's own graph.
type GraphLogin struct {
	URL string `json:"url"`
	Login
	CA string `json:"ca,omitempty"` // in PEM
}

// UserAndStudents names the paths that a node wants.
type UserAndStudents struct {
	User     string   `json:"user"`
	Students []string `json:"students"`
}

// StudentFiles is the whole list of a student's files.
type StudentFiles struct {
	Student string       `json:"student"`
	Files   []graph.File `json:"files"`
}

// VisibilityRequest asks what belongs in a user's tree.
type VisibilityRequest struct {
	User      string     `json:"user"`
	Questions []Question `json:"questions"`
	// Workflows asks instead whether the user may see or start a workflow.
	Workflows bool `json:"workflows,omitempty"`
	// Corrected is as in Relayed.
	Corrected int64 `json:"corrected,omitempty"`
}

// Question is about one student, and those of the user's paths that Via names.
type Question struct {
	Student string `json:"student"`
	Via     []Via  `json:"via"`
}

// Visibility answers a Question. One listing can ask thousands, so both are short.
type Visibility int

// The answers. A node that could not decide leaves it Unknown.
const (
	Unknown Visibility = iota
	Hidden
	Shown
)

// Via names the paths through one class, or to one school's applicant, that begin on a day.
type Via uint64

// ViaOf returns the name of a path. A clash would only join two of the user's own paths.
func ViaOf(path graph.Path) Via {
	shared, _ := path.Shared()
	hash := fnv.New64a()
	_, _ = hash.Write(binary.BigEndian.AppendUint32([]byte(path.School.ID+"/"+path.Class.ID), uint32(shared.From))) // never fails
	return Via(hash.Sum64())
}

// MoveRequest asks for a student's repository to be handed to a node.
type MoveRequest struct {
	Student string `json:"student"`
	To      string `json:"to"`
}

// MoveState tells a node where a student's repository stands.
type MoveState struct {
	// Open is the id of the move under way, or "".
	Open string `json:"open"`
	// Yours says that the graph names the asking node, and no move has left the repository elsewhere.
	Yours bool `json:"yours"`
	// Elsewhere says that it names another, which is known to have the repository.
	Elsewhere bool `json:"elsewhere"`
	// Superseded says that it names another, whose repository was not made from the asking node's copy.
	Superseded bool `json:"superseded,omitempty"`
	// Former says that the id has been corrected and is nobody's, so that a copy under it is Superseded.
	Former bool `json:"former,omitempty"`
	// Title is set if the last move or restore left the repository on the asking node.
	Title Signed[Title] `json:"title,omitzero"`
}

// Moved says what a move carried.
type Moved struct {
	From  string `json:"from"`
	Files int    `json:"files"`
	Bytes int64  `json:"bytes"`
}

// NodeHealth is what a node says of itself.
type NodeHealth struct {
	Ready              bool      `json:"ready"`
	Problem            string    `json:"problem,omitempty"`
	PolicyVersion      uint64    `json:"policyVersion"`
	Members            int       `json:"members"`
	CertificateExpires time.Time `json:"certificateExpires,omitzero"`
	// Damaged counts the repositories in which it has found damage.
	Damaged int `json:"damaged,omitempty"`
	// Witnessed is this node's anchor of the gateway's audit log.
	Witnessed chain.Head `json:"witnessed,omitzero"`
	// LogRestore is the Restores.Log of the log that it anchors.
	LogRestore string `json:"logRestore,omitempty"`
	// Breaks are the reasons for which it gave up earlier ones. A pointer keeps a NodeStatus comparable.
	Breaks *chain.Breaks `json:"auditBreaks,omitempty"`
	Disk   disk.State    `json:"disk,omitzero"`
}

// NodeStatus is a node as the gateway finds it. Of a dead node, PolicyVersion is 0.
type NodeStatus struct {
	Name     string `json:"name"`
	Alive    bool   `json:"alive"`
	Revoked  bool   `json:"revoked"`
	URL      string `json:"url,omitempty"`
	Students int    `json:"students"`
	// ClockOffset is known even of a node that its clock keeps from being reached.
	ClockOffset ClockOffset `json:"clockOffsetSeconds,omitempty"`
	NodeHealth
}

// ClusterStatus is the installation as the gateway finds it.
type ClusterStatus struct {
	Gateway       string        `json:"gateway"`
	Today         calendar.Date `json:"today"`
	TimeZone      string        `json:"timeZone"`
	YearStart     string        `json:"yearStart"`
	Graph         string        `json:"graph"`
	GraphProblem  string        `json:"graphProblem,omitempty"`
	GraphRevision uint64        `json:"graphRevision"`
	PolicyVersion uint64        `json:"policyVersion"`
	Nodes         []NodeStatus  `json:"nodes"`

	PolicyWarnings []PolicyWarning `json:"policyWarnings,omitempty"`
	// Disk is the gateway's.
	Disk disk.State `json:"disk,omitzero"`
	// Warnings tell of full disks and wrong clocks, with their remedies.
	Warnings []string `json:"warnings,omitempty"`
}

// PolicyWarning is a flaw of the policy in force that only an administrator can mend.
type PolicyWarning struct {
	Kind string `json:"kind"`
	// Message says it all in English, the remedies included.
	Message string `json:"message"`
	// Remedy is the commands for a school that uses the default policy unchanged.
	Remedy               []string `json:"remedy"`
	RemedyKeepingChanges []string `json:"remedyKeepingChanges"`
}
