package node

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/internal/dav"
	"kaban/node/internal/api"
	"kaban/node/internal/host"
)

const (
	maxFiringBytes = 16 << 10
	maxReason      = 500 // characters
)

// attempt is one request to fire.
type attempt struct {
	api.Firing
	node   *node
	facts  grounds
	repo   host.Repository
	event  *davfs.Event // of the audit log
	record func(...davfs.Event) error

	// fresh is the instance to start, if the request can start one.
	fresh *workflow.Instance
	// joins says that the request means the student's shared instance, if one is running when its turn comes.
	joins bool
}

// serve answers PUT ?fire. No page of another site can send a PUT: the browser would
// first ask for leave, and Kaban gives none.
func (a *attempt) serve(w http.ResponseWriter, r *http.Request) (err error) {
	if err := a.checkInvolved(r.Context()); err != nil {
		return err
	}
	if err := a.read(w, r); err != nil {
		return err
	}
	if a.facts, err = a.node.facts(r.Context(), a.facts.User, a.facts.Student); err != nil { // the body may have been slow to come
		return err
	}
	fired, err := a.run(r.Context())
	if err == nil {
		dav.WriteJSON(w, fired)
	}
	return err
}

// checkInvolved gives anyone else the answer for a student who does not exist, before the body is read.
func (a *attempt) checkInvolved(ctx context.Context) error {
	if standing(enforce.NewJudge(a.facts.Facts), a.facts).Permit {
		return nil
	}
	running := func() ([]*workflow.Instance, error) { return a.repo.Running(), nil }
	for _, list := range []func() ([]*workflow.Instance, error){running, a.repo.Instances} { // the cheaper first
		instances, err := list()
		if err != nil {
			return err
		}
		judge, err := a.node.judgeFor(ctx, a.facts, instances)
		if err != nil || slices.ContainsFunc(instances, func(in *workflow.Instance) bool { return involvement(judge, in).Permit }) {
			return err
		}
	}
	return dav.ErrForbidden
}

func badFiring(format string, args ...any) error {
	return dav.Refuse(http.StatusBadRequest, fmt.Sprintf(format, args...))
}

// read keeps nothing that is unfit for the audit log.
func (a *attempt) read(w http.ResponseWriter, r *http.Request) error {
	var asked api.Firing
	body := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxFiringBytes))
	body.DisallowUnknownFields()
	if err := body.Decode(&asked); err != nil {
		return badFiring("The body must be JSON of up to %d KiB, with workflow and transition, and perhaps instance, reason or school: %.100s.", maxFiringBytes>>10, err)
	}
	asked.Reason = strings.Join(strings.Fields(asked.Reason), " ")
	unfit := func(r rune) bool {
		return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == utf8.RuneError
	}
	if utf8.RuneCountInString(asked.Reason) > maxReason || strings.ContainsFunc(asked.Reason, unfit) {
		return badFiring("A reason is plain UTF-8 text of up to %d characters.", maxReason)
	}
	if names := asked.Workflow + asked.Transition + asked.Instance + asked.School; asked.Workflow == "" || asked.Transition == "" || len(names) > 1024 || strings.ContainsFunc(names, unfit) {
		return badFiring("Name the workflow and the transition as the net spells them.")
	}
	a.Firing, a.event.Detail = asked, host.DescribeFiring(asked)
	return nil
}

// run does all that needs the network, and then fires.
func (a *attempt) run(ctx context.Context) (api.Fired, error) {
	related, err := a.repo.Find(a.Workflow, a.Instance)
	if err != nil {
		return api.Fired{}, err
	}
	if net := a.facts.nets.Find(a.Workflow); a.Instance == "" && net != nil && net.Event(a.Transition) != nil && net.Start().Enables(net.Event(a.Transition)) {
		if a.fresh, a.joins = workflow.New(net, workflow.NewID(), a.School), net.Shared && a.School == ""; !a.joins {
			related = nil
		}
	} else if a.School != "" {
		return api.Fired{}, badFiring("A school is named only when a workflow starts, and %q does not start a workflow %q.", a.Transition, a.Workflow)
	}
	judge, err := a.node.judgeFor(ctx, a.facts, related)
	if err != nil {
		return api.Fired{}, err
	}
	if a.fresh != nil && !a.joins {
		if err := a.prepareStart(ctx, judge); err != nil {
			return api.Fired{}, err
		}
	}
	var next *workflow.Instance
	err = a.repo.Fire(a.node.host.RecordTimed(a.repo, a.facts.Student), func(now davfs.Moment) (*workflow.Instance, error) {
		next, err = a.fire(judge, now)
		return next, err
	})
	if err != nil {
		if a.fresh != nil {
			a.node.endIncoming(a.facts.Student, a.fresh)
		}
		return api.Fired{}, err
	}
	if next.Ended() {
		a.node.endIncoming(a.facts.Student, next)
	}
	fired := api.Fired{Instance: next.ID, Ended: next.Ended(), Kept: next.Kept()}
	if (a.joins || next.Net.Shared) && !judge.MayWatch(next).Permit {
		fired.Instance = ""
	}
	return fired, nil
}

func (a *attempt) lacksSchool() error {
	return badFiring("%s needs a school: give its id.", a.Workflow)
}

// prepareStart tells the gateway of a school first, or its teachers might never find the student.
func (a *attempt) prepareStart(ctx context.Context, judge *enforce.Judge) error {
	if a.event.Decision = judge.MayFire(a.fresh, enforce.Firing{Transition: a.Transition}); !a.event.Decision.Permit {
		return dav.ErrForbidden
	}
	if !a.fresh.Net.AsksSchool {
		if a.School != "" {
			return badFiring("%s takes no school.", a.Workflow)
		}
		return nil
	}
	schools, err := a.node.slices.Schools(ctx)
	if err != nil {
		return dav.Unavailable("The graph cannot be reached.", err)
	}
	if a.School == "" {
		return a.lacksSchool()
	}
	if !slices.ContainsFunc(schools, func(school graph.School) bool { return school.ID == a.School }) {
		return badFiring("%s needs the id of a school in the roster, and %q is none; ?workflows, or `kaban workflow list --json`, has the schools.", a.Workflow, a.School)
	}
	own, err := a.node.ownSchools(ctx, a.facts, a.fresh.Net)
	if err != nil {
		return err
	}
	if slices.Contains(own, a.School) {
		return dav.Refuse(http.StatusBadRequest, api.OwnSchool)
	}
	if err := a.node.noteIncoming(ctx, api.IncomingStudent{School: a.School, Student: a.facts.Student, Instance: a.fresh.ID}); err != nil {
		return dav.Unavailable("The gateway cannot be told of the school.", err)
	}
	return nil
}
