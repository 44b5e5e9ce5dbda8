package davfs

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"kaban/enforce"
	"kaban/internal/dav"
)

// Operation is one thing that a repository answers.
type Operation struct {
	// Method and Query select it. Query is the names that the URL's query must have, joined by "&".
	Method, Query string
	// Rights are the actions that the policy must permit. The handler asks, since only it knows on what.
	Rights []enforce.Action
	// Audit is its action in the audit log, whether it is done or refused.
	Audit string

	traits traits
	serve  func(*request) error
}

type traits uint8

const (
	// alsoHEAD answers HEAD as well.
	alsoHEAD traits = 1 << iota
	// changes is refused through a read-only folder.
	changes
	// grows takes room on the disk even without content, which is checked where it is staged.
	grows
	// betweenNodes is a step of the gateway's COPY or MOVE between students. No client can send it.
	betweenNodes
	// discreet answers another method as for a student who does not exist, and not with 405.
	discreet
)

// The actions of the audit log that are none of a policy's.
const (
	listAction     enforce.Action = "list"
	withdrawAction enforce.Action = "withdraw"
)

// operations is all that a repository answers. A request gets the first row that fits it.
// Each row needs a sample in operations_test.go and in the twin test, and a line in the manual.
var operations []Operation

// A handler can refer to the table, so it cannot be the variable's initial value.
func init() {
	const read, write, remove, list = enforce.Read, enforce.Write, enforce.Delete, listAction
	row := func(method, query string, audit enforce.Action, traits traits, serve func(*request) error, rights ...enforce.Action) Operation {
		return Operation{method, query, rights, string(audit), traits, serve}
	}
	operations = []Operation{
		row("GET", "openings", enforce.Audit, discreet, (*request).openings, enforce.Audit),
		row("GET", "workflows", enforce.Watch, discreet, (*request).workflows, enforce.Watch),
		row("PUT", "fire", enforce.Fire, discreet, (*request).fire, enforce.Fire),

		row("GET", "shown&picture", read, 0, (*request).getShownPicture, read),
		row("GET", "shown&media", read, 0, (*request).getMedia, read),
		row("GET", "shown", read, 0, (*request).describeShown, read),
		row("GET", "thumbnail", read, 0, (*request).getThumbnail, read),

		row("GET", "version", read, alsoHEAD, (*request).getVersion, read),
		row("COPY", "version", write, changes, (*request).restoreVersion, read, write),
		row("DELETE", "version", withdrawAction, changes, (*request).withdrawVersion, read, write),
		row("GET", "versions", list, alsoHEAD, (*request).listVersions, read),
		row("GET", "trash&folders", list, alsoHEAD, (*request).listDeletedFolders, write),
		row("GET", "trash", list, alsoHEAD, (*request).listTrash, read, write),
		row("COPY", "trash", write, changes, (*request).restoreDeleted, write),
		row("DELETE", "withdraw", withdrawAction, changes, (*request).withdrawCurrent, read, write),

		row("GET", "search", read, 0, (*request).search, read),
		row("GET", "about", list, 0, (*request).about, read),
		row("GET", "zip", read, alsoHEAD, (*request).zip, read),
		row("GET", "preview", read, alsoHEAD, (*request).getPreview, read, write),
		row("GET", "marks&page", read, alsoHEAD, (*request).getPage, read, write),
		row("GET", "marks", list, alsoHEAD, (*request).getMarks, read, write),
		row("PUT", "marks", write, changes|grows, (*request).setMarks, read, write),
		row("PUT", "share", enforce.Share, changes|grows, (*request).share, read, enforce.Share),
		row("DELETE", "share", enforce.Share, changes, (*request).share),

		row("OPTIONS", "", "", 0, (*request).options),
		row("GET", "", read, alsoHEAD, (*request).get, read),
		row("PROPFIND", "", list, 0, (*request).propfind, read),
		row("PUT", "", write, changes, (*request).put, write),
		row("MKCOL", "", write, changes|grows, (*request).mkcol, write),
		row("DELETE", "", remove, changes, (*request).delete, read, remove),
		row("COPY", "", write, changes|grows, (*request).copy, read, write),
		row("MOVE", "", write, changes, (*request).move, read, write, remove),
		row("PROPPATCH", "", write, changes|grows, (*request).proppatch, read, write),
		row("LOCK", "", write, changes|grows, (*request).lock, write),
		row("UNLOCK", "", write, 0, (*request).unlock), // a lock may have been taken before the relation ended

		row(dav.MethodSendCopy, "", read, betweenNodes, (*request).sendCopy, read),
		row(dav.MethodSendMove, "", read, betweenNodes|changes, (*request).sendMove, read, remove),
		row(dav.MethodReceive, "", write, betweenNodes|changes|grows, (*request).receive, write),
		row(dav.MethodFinishMove, "", remove, betweenNodes|changes, (*request).finishMove, read, remove),
	}
}

// Operations returns all that a repository answers.
func Operations() []Operation {
	all := slices.Clone(operations)
	for i := range all {
		all[i].Rights = slices.Clone(all[i].Rights)
	}
	return all
}

// String names it as the manual does: "GET ?versions", or "PUT".
func (op Operation) String() string { return strings.TrimSuffix(op.Method+" ?"+op.Query, " ?") }

func (op *Operation) is(trait traits) bool { return op.traits&trait != 0 }

// subject is the first name of its query, which the operations on one thing share.
func (op *Operation) subject() string {
	subject, _, _ := strings.Cut(op.Query, "&")
	return subject
}

func (op *Operation) fits(query url.Values) bool {
	for name := range strings.SplitSeq(op.Query, "&") {
		if name != "" && !query.Has(name) {
			return false
		}
	}
	return true
}

// findOperation never takes a request with one of the table's queries for a plain one: a PUT ?about
// must not overwrite the file.
func (q *request) findOperation() (*Operation, error) {
	first := 0
	for !operations[first].fits(q.query) { // a row with no query fits any
		first++
	}
	subject := operations[first].subject()
	for i := first; i < len(operations) && operations[i].subject() == subject; i++ {
		op := &operations[i]
		if (op.Method == q.Method || (q.Method == http.MethodHead && op.is(alsoHEAD))) && op.fits(q.query) && (q.access.Relayed || !op.is(betweenNodes)) {
			return op, q.checkSpelling(op)
		}
	}
	if subject == "" || operations[first].is(discreet) {
		return nil, dav.Nowhere(q.w, q.Request)
	}
	allowed := methodsFor(subject)
	return nil, dav.NotAllowed(q.w, "?"+subject+" takes only "+strings.Join(allowed, ", ")+".", allowed...)
}

// checkSpelling refuses a plain change whose query looks like one of the table's: PUT ?mark would
// overwrite the file with its marks. Any other query is the client's own business.
func (q *request) checkSpelling(plain *Operation) error {
	if plain.Query != "" || !plain.is(changes) {
		return nil
	}
	const telling = 4 // letters
	for name := range q.query {
		for _, op := range operations {
			if op.Query != "" && strings.HasPrefix(strings.ToLower(name), op.Query[:min(telling, len(op.Query))]) {
				return dav.Refuse(http.StatusBadRequest, "There is no such query, and nothing was changed. Did you mean ?"+op.subject()+"?")
			}
		}
	}
	return nil
}

// methodsFor returns the methods that a client can use with a query, but for some.
func methodsFor(subject string, but ...string) (methods []string) {
	for _, op := range operations {
		if op.subject() != subject || op.is(betweenNodes) || slices.Contains(methods, op.Method) || slices.Contains(but, op.Method) {
			continue
		}
		if methods = append(methods, op.Method); op.is(alsoHEAD) {
			methods = append(methods, "HEAD")
		}
	}
	return methods
}
