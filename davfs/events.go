package davfs

import (
	"errors"
	"net/http"

	"kaban/davfs/internal/store"
	"kaban/enforce"
	"kaban/internal/dav"
)

// Event is something that a request is about to be given or to do, or its refusal.
type Event struct {
	// Action is an Operation's Audit. A COPY or MOVE also has a read, write or delete for each file.
	Action string
	Path   string
	// Detail is the id of an earlier version, or where a file goes to or comes from.
	Detail string
	// Content identifies what is read or withdrawn, whatever its name is.
	Content  string
	Decision enforce.Decision
	// Status and Reason are set if the request ends in an error.
	Status int
	Reason string
}

// event describes an action on a file or folder that the user has been found to have.
func (v *view) event(action enforce.Action, it item, detail string) Event {
	decision := it.read
	switch {
	case action == listAction || (action == enforce.Read && it.folder):
		if action = listAction; it.folder {
			decision = v.firstPermit
		}
	case action == withdrawAction:
		decision = v.decide(enforce.Write, it.path, false, it.stored.Modified)
	case action != enforce.Read && it.file && it.stored.Kind == store.File:
		decision = v.decide(it.needs(action), it.path, false, it.stored.Modified)
	case action != enforce.Read:
		decision = v.decide(action, it.path, it.folder, v.judge.Now())
	}
	event := Event{Action: string(action), Path: it.path.String(), Detail: detail, Decision: decision}
	if action == enforce.Read || action == withdrawAction {
		event.Content = it.stored.ContentID()
	}
	return event
}

func (v *view) events(action enforce.Action, items []item, detail string) []Event {
	events := make([]Event, len(items))
	for i, it := range items {
		events[i] = v.event(action, it, detail)
	}
	return events
}

// record logs the request's operation on a file or folder. It must succeed before anything is sent or changed.
func (q *request) record(v *view, it item) error { return q.recordWith(v, it, q.query.Get("version")) }

func (q *request) recordWith(v *view, it item, detail string) error {
	return q.access.Record(v.event(enforce.Action(q.op.Audit), it, detail))
}

// recordError lets a refusal through even if it cannot be recorded: it gives nothing away.
func (q *request) recordError(err error) {
	refusal := &dav.Refusal{Status: http.StatusServiceUnavailable, Reason: "The server could not do this."}
	errors.As(err, &refusal)
	event := Event{Action: string(enforce.Write), Path: q.path[:min(len(q.path), maxDepth)].String(), Detail: q.destination.String(), Decision: q.lastDecision}
	switch {
	case q.delegated != nil:
		event = *q.delegated
	case q.op != nil && q.op.Audit != "":
		event.Action = q.op.Audit
	case q.Method == http.MethodGet || q.Method == http.MethodHead:
		event.Action = string(enforce.Read)
	}
	event.Status, event.Reason = refusal.Status, refusal.Reason
	if text, both := refusal.InBoth(); both {
		event.Reason = text.English
	}
	if refusal == errDiskFull { // a client may try without end, and each entry takes from the reserve
		event.Reason = "The disk is full."
	}
	if err := q.access.Record(event); err != nil {
		q.access.Log.Error("a refusal was not recorded", "cause", err)
	}
}
