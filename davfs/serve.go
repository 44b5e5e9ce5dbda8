package davfs

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/url"

	"kaban/davfs/internal/store"
	"kaban/enforce"
	"kaban/enforce/mask"
	"kaban/internal/dav"
	"kaban/internal/durable"
)

// Access says who a request comes from, and where they see the repository.
type Access struct {
	// Mount is the names in the request's URL that lead to the repository's root.
	Mount []string
	// Judge returns the user's judge as of now. A long upload asks again before it is saved.
	Judge func(context.Context) (*enforce.Judge, error)
	// Record writes to the audit log. If it fails, nothing is sent or changed.
	Record func(...Event) error
	// OpenedBy searches that log for the readers of any of these contents, each once and in order. It may be nil.
	OpenedBy func(...Trace) ([]Opening, error)
	// These answer GET ?openings, GET ?workflows and PUT ?fire. They may be nil.
	Openings, Workflows, Fire Handler
	// Relayed admits the methods with which the gateway copies between repositories.
	Relayed bool
	// ReadOnly, if not empty, is why Mount takes no changes: "password" for a read-only app password,
	// "ended" for the folder of a relation
	// that has, or "second" for one beside the folder of a current relation.
	ReadOnly string
	// Damaged, which may be nil, is told when the request has met a damaged file.
	Damaged func()
	Log     *slog.Logger
}

// request is one WebDAV request on its way through a repository.
type request struct {
	*http.Request
	w      http.ResponseWriter
	repo   *Repository
	access Access

	op          *Operation // nil if there is none
	query       url.Values
	path        dav.Path
	destination dav.Path // of a COPY or MOVE
	ifLists     []dav.IfList

	delegated    *Event // what a Handler has made of the request
	undecided    error
	lastDecision enforce.Decision // on path or destination
}

// Serve answers one request.
func (r *Repository) Serve(w http.ResponseWriter, httpRequest *http.Request, access Access) {
	q := &request{Request: httpRequest, w: w, repo: r, access: access, query: dav.Query(httpRequest.URL)}
	if err := q.serve(); err != nil {
		dav.WriteError(w, httpRequest, access.Log, q.noteError(err))
	}
	if q.undecided != nil {
		access.Log.Warn("refused for want of a decision", "cause", q.undecided)
	}
}

// noteError reports damage and records a refusal. It returns the error as the client may have it.
func (q *request) noteError(err error) error {
	if err = asRefusal(err); errors.Is(err, errDamaged) && q.access.Damaged != nil {
		q.access.Damaged()
	}
	q.recordError(err)
	return err
}

func (q *request) serve() error {
	whole, err := dav.ParsePath(q.URL)
	if err != nil {
		return err
	}
	var inside bool
	if q.path, inside = q.unmount(whole); !inside {
		return dav.Nowhere(q.w, q.Request)
	}
	if q.op, err = q.findOperation(); err != nil {
		return err
	}
	if err := checkLength(q.path); err != nil {
		return err
	}
	if q.ifLists, err = dav.ParseIf(q.Request); err != nil {
		return err
	}
	if q.access.ReadOnly != "" && q.op.is(changes) {
		return dav.ReadOnly(q.access.ReadOnly).Refusal()
	}
	if q.op.is(grows) {
		q.stopAtReserve()
	}
	return q.op.serve(q)
}

func (q *request) options() error {
	dav.Options(q.w)
	return nil
}

func (q *request) unmount(whole dav.Path) (p dav.Path, inside bool) {
	if !whole.Within(q.access.Mount) {
		return nil, false
	}
	return whole[len(q.access.Mount):], true
}

func (q *request) href(p dav.Path, folder bool) string {
	return dav.Path(q.access.Mount).Join(p...).Href(folder)
}

func (q *request) viewOf(tree store.Tree, judge *enforce.Judge) *view {
	return &view{repo: q.repo, tree: tree, judge: judge, observe: q.observe, readOnly: q.access.ReadOnly}
}

func (q *request) observe(p dav.Path, decision enforce.Decision) {
	if decision.Err != nil {
		q.undecided = decision.Err
	}
	if p.Is(q.path) || p.Is(q.destination) {
		q.lastDecision = decision
	}
}

// look runs read on the user's view. Nothing in it may wait for the client.
func (q *request) look(read func(*view) error) error {
	judge, err := q.access.Judge(q.Context())
	if err != nil {
		return err
	}
	return q.repo.store.View(func(tree store.Tree) error { return read(q.viewOf(tree, judge)) })
}

// change runs write alone on the user's view, so that what it checks still holds when it acts.
func (q *request) change(write func(*view, *store.Tx) error) error {
	judge, err := q.access.Judge(q.Context())
	if err != nil {
		return err
	}
	q.repo.options.Disk.Ease()
	return q.repo.store.Update(judge.User(), func(tx *store.Tx) error { return write(q.viewOf(tx.Tree, judge), tx) })
}

// answerStored ends a request that made something new, or replaced something.
func (q *request) answerStored(replaced bool) {
	if replaced {
		q.w.WriteHeader(http.StatusNoContent)
	} else {
		q.w.WriteHeader(http.StatusCreated)
	}
}

func asRefusal(err error) error {
	if withheld, ok := errors.AsType[*mask.WithheldError](err); ok {
		return dav.Refuse(http.StatusForbidden, "This file is withheld, because it cannot be masked with certainty: "+withheld.Cause+". Ask whoever saved it.")
	}
	if _, damaged := errors.AsType[*durable.Damage](err); damaged {
		return errors.Join(errDamaged, err, errors.New("`kaban check` names the remedy"))
	}
	switch {
	case errors.Is(err, store.ErrQuota):
		return errQuota
	case errors.Is(err, store.ErrOverQuota):
		return errOverQuota
	case errors.Is(err, store.ErrDiskFull):
		return errors.Join(errDiskFull, err)
	case errors.Is(err, store.ErrChanged):
		return dav.Unavailable("The file changed while it was being read.", err)
	default:
		return err
	}
}
